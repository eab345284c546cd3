"""Limits in words: block matrices, sums of dimensions, and the unfolding of an X network."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from iagraph.feasibility.layers.refuting import by_block_matrix
from iagraph.model.channel_model import ChannelModel
from iagraph.model.network import Network
from iagraph.model.weighted.node_names import pair_labels
from iagraph.proofs.certificate import Finding
from iagraph.proofs.context import Context
from iagraph.proofs.wording.naming import indented
from iagraph.support.budget import Budget
from iagraph.support.markup import displayed, formula
from iagraph.support.printing import listing, plural, printable
from iagraph.support.proof_files import Step

_SMALL_COPIES, _SMALL_ANTENNAS, _SECONDS = 3, 120, 4.0  # for an inequality that a person can follow
_MOST_TERMS = 12
_PRODUCT = formula("Z ⊗ H", r"Z \otimes H")
BLOCK_MATRICES = (
    "Take a copies of each transmitter and c copies of each receiver, where a and c may differ "
    f"from node to node. The block matrix B holds {_PRODUCT} for each interfering link H, with a "
    "random c x a matrix Z. It maps the copies of the precoders into the copies of the room for "
    "interference. So with v streams at a transmitter and u at a receiver,"
    + displayed(
        "Σ a v + Σ c u <= rows + columns - rank(B)",
        r"\sum a v + \sum c u \le \text{rows} + \text{columns} - \operatorname{rank}(B)",
    )
    + "in each slot, on average."
)
UNFOLDING = (
    "An X network is an ordinary network on its unfolded graph. There, each link has a node for "
    "the streams of its transmitter that are not its own message. These must lie inside the "
    "precoder, and arrive inside the receiver's room for interference."
)
DIMENSIONS = (
    "Every link is a multiple of the identity over the slots. Let f(S) be the dimension that the "
    "precoders of the pairs S span. A pair must add its streams to f of all that it hears, and "
    "subspaces obey"
    + displayed(
        "f(A ∪ B) + f(A ∩ B) <= f(A) + f(B).", r"f(A \cup B) + f(A \cap B) \le f(A) + f(B)."
    )
    + "No f is above the number of slots."
)


def node_name(network: Network, node: int) -> str:
    first = network.num_tx
    return printable(network.tx_names[node] if node < first else network.rx_names[node - first])


def inequality(labels: Sequence[object], weights: Mapping[int, int], room: Fraction | int) -> str:
    """Such as "2 d(a) + d(b) <= 3", with the labels of the pairs."""
    terms = [
        f"{'-' if x < 0 else '+'} {'' if abs(x) == 1 else f'{abs(x)} '}d({printable(labels[pair])})"
        for pair, x in list(weights.items())[:_MOST_TERMS]
    ]
    if len(weights) > _MOST_TERMS:
        terms.append(f"+ {plural(len(weights) - _MOST_TERMS, 'more term')}")
    return f"{' '.join(terms).removeprefix('+ ')} {formula('<=')} {room}"


def block_matrix(network: Network, step: Step) -> str:
    """The copies, the size and the rank of one block matrix."""
    if step["rule"] == "unfolded limit":
        inner = step["limit"]
        return (
            f"A block matrix on {plural(len(inner['copies']), 'node')} of the unfolded graph has "
            f"rank {inner['rank']:,}"
        )
    antennas, (nodes, copies) = (
        np.r_[network.tx_antennas, network.rx_antennas],
        np.transpose(step["copies"]),
    )
    sizes, is_tx = antennas[nodes] * copies, nodes < network.num_tx
    named = [node_name(network, v) + (f" ({x} times)" if x > 1 else "") for v, x in step["copies"]]
    return (
        f"With {listing(named)}, B is {sizes[~is_tx].sum():,} x {sizes[is_tx].sum():,} and has "
        f"rank {step['rank']:,}"
    )


def spans(labels: Sequence[object], step: Step) -> list[str]:
    """The terms of a sum of inequalities on dimensions, each as a sentence."""

    def f(*groups: list[int]) -> str:
        pairs = sorted({pair for group in groups for pair in group})
        return f"f({listing([labels[p] for p in pairs])})" if pairs else "0"

    at_most = formula("<=")
    lines = [
        (y, f"{f(heard)} + d({printable(labels[p])}) {at_most} {f(heard, [p])}")
        for y, p, heard in step["decoded"]
        if heard
    ]
    for y, a, b, c in (x for x in step["shared"] if x[1]):
        left, right = (
            (f(c), f(a, c)) if a == b else (f"{f(a, b, c)} + {f(c)}", f"{f(a, c)} + {f(b, c)}")
        )
        lines.append((y, f"{left} {at_most} {right}"))
    return [text + (f", taken {y:,} times." if y > 1 else ".") for y, text in lines]


def exceeded(context: Context, finding: Finding) -> str:
    network, step = context.network, finding.step or {}
    if finding.rule == "dimensions":
        lines = indented(spans(pair_labels(network), step))
        return (
            f"{DIMENSIONS} Add up these inequalities, in which d is a pair's streams:{lines}\nSo "
            f"{finding.reason}."
        )
    start = f"{UNFOLDING} " if step["rule"] == "unfolded limit" else ""
    return (
        _as_star(network, step)
        or f"{start}{BLOCK_MATRICES} {block_matrix(network, step)}. So {finding.reason}."
    )


def _as_star(network: Network, step: Step) -> str:
    """The words for one node with single copies of neighbours that it must all keep apart."""
    copies, size = dict(step.get("copies", ())), network.extension.size
    antennas, d = (
        np.r_[network.tx_antennas, network.rx_antennas],
        np.r_[network.tx_streams, network.rx_streams],
    )
    for centre in copies if set(copies.values()) == {1} else ():
        others, is_tx = [v for v in copies if v != centre], centre < network.num_tx
        if (
            all((v < network.num_tx) != is_tx for v in others)
            and antennas[others].sum() == step["rank"]
        ):
            names, amounts = (
                listing([node_name(network, v) for v in others]),
                " + ".join(map(str, d[others])),
            )
            sees = (
                f"must null {amounts} independent dimensions for {names}"
                if is_tx
                else f"sees {amounts} independent dimensions of interference from {names}"
            )
            return (
                f"The node {node_name(network, centre)} {sees}, and needs {d[centre]} more, but "
                f"has {antennas[centre] * size}."
            )
    return ""


def in_short(context: Context, finding: Finding) -> list[str]:
    """A simpler reason for a verdict of infeasible on one slot, if a small block matrix gives
    one."""
    network = context.network
    if (
        network.model is not ChannelModel.GENERIC
        or finding.feasible
        or finding.rule in ("direct rank", "single link")
    ):
        return []
    if (
        network.tx_antennas[finding.tx].sum() + network.rx_antennas[finding.rx].sum()
        > _SMALL_ANTENNAS
    ):
        return []
    links = network.links
    part = network.replace(
        links=links.take(np.isin(links.tx, finding.tx) & np.isin(links.rx, finding.rx))
    )
    effort = replace(context.effort, budget=Budget(_SECONDS))
    if (found := by_block_matrix(part, effort, _SMALL_COPIES)) is None:
        return []
    return [
        f"{exceeded(context, found)} No number of slots would mend that. The certificate reaches "
        "the same verdict in the following way."
    ]


def unfolded(_: Context, finding: Finding) -> str:
    kept = (
        " Generic filters of that kind also give each message its rank." if finding.feasible else ""
    )
    return f"{UNFOLDING} The rank test and its obstructions decide it: {finding.reason}.{kept}"


def columns_of(labels: Sequence[object], columns: Sequence[Sequence[Sequence[int]]]) -> str:
    return indented(
        [
            f"Pair {printable(x)} sends on {listing([tuple(y) for y in own])}."
            for x, own in zip(labels, columns, strict=True)
            if own
        ]
    )


def precoders(context: Context, finding: Finding) -> str:
    listed = columns_of(pair_labels(context.network), (finding.step or {})["precoders"])
    return (
        "Every link is a multiple of the identity over the slots. So a pair succeeds if its "
        "columns are independent of all that it hears. Exact ranks show that for these "
        f"columns:{listed}"
    )
