"""What a report says about a verdict, a design or a repair, in any format."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from iagraph.feasibility.certificate import Evidence, Verdict
from iagraph.feasibility.result import WEIGHTS_ONLY, FeasibilityResult
from iagraph.model.links import full_ranks
from iagraph.model.network import Network
from iagraph.planning.design.repair import KINDS, Repair
from iagraph.planning.design.result import Design
from iagraph.properness.result import PropernessResult
from iagraph.support.errors import InputError
from iagraph.support.printing import listing, plural

MOST_ROWS = 200

Table = tuple[list[str], list[list[object]]]

# For each work: words that show that a proof uses it, and the reference.
_WORKS = {
    "ruan2011": (
        "freedom",
        "L. Ruan and V. K. N. Lau, “Dynamic interference mitigation for generalized partially "
        "connected quasi-static MIMO interference channel,” arXiv:1105.0286.",
    ),
    "gonzalez2014": (
        "rank test",
        "Ó. González, C. Beltrán and I. Santamaría, “A feasibility test for linear interference "
        "alignment in MIMO channels with constant coefficients,” arXiv:1202.0186.",
    ),
    "schofield1992": (
        "Schofield",
        "A. Schofield, “General representations of quivers,” Proceedings of the London "
        "Mathematical Society 65, 1992, Theorem 5.4.",
    ),
    "bresler2014": (
        "Bresler|symmetric theorem",
        "G. Bresler, D. Cartwright and D. Tse, “Feasibility of interference alignment for the MIMO "
        "interference channel,” arXiv:1303.5678.",
    ),
    "razaviyayn2012": (
        "divisible theorem",
        "M. Razaviyayn, G. Lyubeznik and Z.-Q. Luo, “On the degrees of freedom achievable through "
        "interference alignment in a MIMO interference channel,” arXiv:1104.0992.",
    ),
    "liu2013": (
        "Liu and Yang",
        "T. Liu and C. Yang, “On the feasibility of linear interference alignment for MIMO "
        "interference broadcast channels with constant coefficients,” arXiv:1207.1517.",
    ),
    "cadambe2008": (
        "Cadambe",
        "V. R. Cadambe and S. A. Jafar, “Interference alignment and the degrees of freedom for the "
        "K user interference channel,” arXiv:0707.0323.",
    ),
    "jafar2008": (
        "Shamai",
        "S. A. Jafar and S. Shamai, “Degrees of freedom region of the MIMO X channel,” IEEE "
        "Transactions on Information Theory 54(1), 2008.",
    ),
}


@dataclass(frozen=True)
class Contents:
    """`claim` is a few sentences, and `argument` its paragraphs. Lines of a paragraph that are
    indented form a list. Without `feasibility`, the report is about a graph of weights."""

    title: str
    claim: str
    argument: list[str]
    proved: bool
    properness: PropernessResult | None
    feasibility: FeasibilityResult | None = None
    changes: Table = field(default_factory=lambda: ([], []))

    @classmethod
    def of(cls, result: Any) -> Contents:
        if isinstance(result, PropernessResult):
            claim = f"The weighted graph is {'proper' if result else 'improper'}."
            argument = [str(result), f"This says nothing about feasibility: {WEIGHTS_ONLY}."]
            return cls(claim[:-1], claim, argument, True, result)
        if isinstance(result, FeasibilityResult):
            argument, proved = result.explain().split("\n\n"), result.evidence is Evidence.PROOF
            title = (
                f"The network is {result.verdict}"
                if result.verdict is not Verdict.UNDECIDED
                else "Feasibility is undecided"
            )
            return cls(title, _verdict(result), argument, proved, result.properness, result)
        if not isinstance(result, Design | Repair):
            raise InputError(
                f"a report is about a feasibility or properness result, a design or a repair, "
                f"not a {type(result).__name__}"
            )
        verdict, changes = cls.of(result.feasibility), ([], [])  # type: ignore[var-annotated]
        if isinstance(result, Repair):
            noun, verb = KINDS[result.kind]
            title = f"A repair by {noun}s {verb}"
            best = (
                f"No such repair of the original network costs less than {result.bound:g}, and "
                f"this one costs {result.cost:g}."
            )
            changes = (
                ["Changed", f"{noun.capitalize()}s before", "After"],
                list(map(list, result.changes)),
            )
            confirmed = result._design.bound_proved
        else:
            most, goal = result.goal == "streams", "weighted " * result.weighted + result.goal
            title = f"The {'most' if most else 'fewest'} {goal}"
            best = (
                f"It has {result.value:g} {goal}, and no feasible design has "
                f"{'more' if most else 'fewer'} than {result.bound:g}."
            )
            confirmed = result.bound_proved
        bound = (
            "For the bound, an integer program holds conditions that every feasible network meets, "
            "and rules out the designs that were shown infeasible. "
        ) + (
            "Its bound was confirmed in exact arithmetic."
            if confirmed
            else "Its bound was found in floating point, and so is no proof."
        )
        parts = [*verdict.argument, bound], verdict.proved and confirmed
        return cls(
            title,
            " ".join([verdict.claim, *_under(result.conditions, best)]),
            *parts,
            verdict.properness,
            result.feasibility,
            changes,
        )

    @property
    def references(self) -> dict[str, str]:
        text = " ".join(self.argument).lower()
        return {
            key: work
            for key, (words, work) in _WORKS.items()
            if any(x in text for x in words.lower().split("|"))
        }


def _under(conditions: tuple[str, ...], claim: str) -> list[str]:
    if not conditions:
        return [claim]
    return [*conditions, f"Under these conditions, {claim[0].lower()}{claim[1:]}"]


def _verdict(result: FeasibilityResult) -> str:
    network = result.network
    if result.verdict is Verdict.UNDECIDED:
        return "It is not known whether the network is feasible."
    channels = "almost all channels with this topology" + " and structure" * bool(
        result.certificate.structure
    )
    if network.coincidences.found and not network.coincidences.extension:
        channels = "the given channels"
    over = f" over {network.extension}" * bool(network.extension)
    streams = plural(int(network.streams.sum()), "stream")
    return (
        f"Linear interference alignment of the network's {streams}{over} is {result.verdict} "
        f"for {channels}."
    )


def network_table(network: Network, most: int = MOST_ROWS) -> Table:
    """A row for each of the first pairs, with the transmitters that its receiver hears."""
    links, direct, rows = network.links, network.direct, []
    low = links.rank < full_ranks(network, links)
    for pair, (r, t) in enumerate(direct.take(slice(most)).rx_tx()):
        heard = (links.rx == r).nonzero()[0]
        names = [
            f"{network.tx_names[links.tx[k]]}" + f" (rank {links.rank[k]})" * bool(low[k])
            for k in heard[:12]
        ]
        streams = f"{network.streams[pair]}"
        if direct.rank[pair] < min(network.tx_antennas[t], network.rx_antennas[r]):
            streams += f" (rank {direct.rank[pair]})"
        ends = (
            network.tx_names[t],
            int(network.tx_antennas[t]),
            network.rx_names[r],
            int(network.rx_antennas[r]),
        )
        rows.append([*ends, streams, listing(names, len(heard)) or "none"])
    return ["Transmitter", "Antennas", "Receiver", "Antennas", "Streams", "Interferers"], rows


def weights_table(result: PropernessResult, most: int = MOST_ROWS) -> Table:
    graph, overloads, blamed = result.graph, result.overloads, set(result.violating_nodes)
    sides = (graph.tx_names, graph.tx_freedoms), (graph.rx_names, graph.rx_freedoms)
    rows: list[list[object]] = [
        [name, free, overloads.get(name, 0), "yes" if name in blamed else "no"]
        for names, freedoms in sides
        for name, free in zip(names[: most // 2], freedoms.tolist(), strict=False)
    ]
    return ["Node", "Freedoms", "Overload", "In the violating set"], rows


def main_table(contents: Contents) -> tuple[Table, str]:
    """The table of the network or of its weights, and a sentence if it leaves rows out."""
    if contents.feasibility is not None:
        table, size = (
            network_table(contents.feasibility.network),
            contents.feasibility.network.num_pairs,
        )
    elif contents.properness is not None:
        table, size = weights_table(contents.properness), contents.properness.graph.num_nodes
    return table, f"Only the first {len(table[1]):,} of {size:,} rows are shown." * (
        size > len(table[1])
    )
