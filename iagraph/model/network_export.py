"""A `Network` in other forms: its constructor's arguments, notation, code and the weighted
graph."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from iagraph.model.builders import PAIR_OPTIONS
from iagraph.model.links import Gains, Links, cell_of_nodes, full_ranks, link_keys
from iagraph.model.notation import format_notation
from iagraph.model.weighted.constraint_counts import COUNTS
from iagraph.model.weighted.graph import ConstraintGraph, names_of
from iagraph.support.arrays import Ints, adjoint, vector
from iagraph.support.errors import InputError, choose, unknown

NO_COUNT = "counting freedoms and constraints says nothing about symbol extensions or X networks"


def arguments_of(network: Any) -> dict[str, Any]:
    """The keyword arguments that build this network."""
    return {
        "tx_antennas": network.tx_antennas,
        "rx_antennas": network.rx_antennas,
        "streams": network.streams,
        "links": network.links,
        "direct": network.direct,
        "null_spaces": dict(network.null_spaces),
        "left_null_spaces": dict(network.left_null_spaces),
        "positions": network.positions,
        "gains_db": network.gains_db,
        "extension": network.extension,
        "matrices": dict(network.matrices),
        **names_of(network.tx_names, network.rx_names),
    }


def changed_arguments(network: Any, changes: dict[str, Any]) -> dict[str, Any]:
    """The matrices are kept only while they still describe the links."""
    arguments = arguments_of(network)
    for name in changes.keys() - network.__dataclass_fields__.keys():
        raise unknown("argument", name, network.__dataclass_fields__)
    if "tx_antennas" in changes or "rx_antennas" in changes:
        m = changes.get("tx_antennas", network.tx_antennas)
        n = changes.get("rx_antennas", network.rx_antennas)
        m, n = vector(m, "tx_antennas", network.num_tx), vector(n, "rx_antennas", network.num_rx)
        changes.update(tx_antennas=m, rx_antennas=n)
        for key in ("links", "direct"):
            old = arguments[key]
            full = np.minimum(m[old.tx], n[old.rx])
            rank = np.where(old.rank == full_ranks(network, old), full, np.minimum(old.rank, full))
            arguments[key] = old.with_rank(rank)
    redefining = {"tx_antennas", "rx_antennas", "null_spaces", "left_null_spaces", "extension"}
    return arguments | ({"matrices": None} if redefining & changes.keys() else {}) | changes


def reversed_arguments(network: Any) -> dict[str, Any]:
    def turned(by_link: Mapping[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
        return {(t, r): value for (r, t), value in by_link.items()}

    return {
        "tx_antennas": network.rx_antennas,
        "rx_antennas": network.tx_antennas,
        "streams": network.streams,
        "links": Links(network.links.rx, network.links.tx, network.links.rank),
        "direct": Links(network.direct.rx, network.direct.tx, network.direct.rank),
        "null_spaces": turned(network.left_null_spaces),
        "left_null_spaces": turned(network.null_spaces),
        "gains_db": (gains := network.gains_db) and Gains(gains.rx, gains.tx, gains.db),
        "positions": network.positions and network.positions[::-1],
        "extension": network.extension,
        "matrices": {key: adjoint(x) for key, x in turned(network.matrices).items()},
        **names_of(network.rx_names, network.tx_names),
    }


def sizes_key(network: Any) -> tuple[bytes, ...]:
    links = network.links.take(np.argsort(link_keys(network.links)))
    arrays = [network.tx_antennas, network.rx_antennas, network.streams]
    arrays += [*links.ends, links.rank, *network.direct.ends, network.direct.rank]
    return tuple(array.tobytes() for array in arrays)


def special_matrices(network: Any) -> Mapping[tuple[int, int], Any]:
    """The network's matrices, if they say more than its topology does."""
    return network.matrices if network.coincidences.found else {}


def same_network(first: Any, second: Any) -> bool:
    fields = "tx_names", "rx_names", "extension", "null_spaces", "left_null_spaces"
    if sizes_key(first) != sizes_key(second) or any(
        getattr(first, x) != getattr(second, x) for x in fields
    ):
        return False
    a, b = special_matrices(first), special_matrices(second)
    return a.keys() == b.keys() and all(np.array_equal(a[key], b[key]) for key in a)


def notation_of(network: Any) -> str | None:
    k = network.num_pairs
    plain = (
        k == network.num_tx == network.num_rx > 0
        and network.num_links == k * (k - 1)
        and not (network.null_spaces or network.left_null_spaces or network.extension)
        and all(np.array_equal(end, np.arange(k)) for end in network.direct.ends)
        and all((x.rank == full_ranks(network, x)).all() for x in (network.links, network.direct))
    )
    columns = network.tx_antennas.tolist(), network.rx_antennas.tolist(), network.streams.tolist()
    return format_notation(zip(*columns, strict=True)) if plain else None


def weighted_graph(network: Any, constraint_count: str) -> ConstraintGraph:
    if (network := network.ordinary).structured:
        raise InputError(f"{NO_COUNT}; ask whether the network is feasible instead")
    counter = choose("constraint count", constraint_count, COUNTS)
    (tx, rx), rank, m, n = (
        network.links.ends,
        network.links.rank,
        network.tx_antennas,
        network.rx_antennas,
    )
    dt, dr = network.tx_streams[tx], network.rx_streams[rx]
    plain = constraint_count == "paper" and network.full_rank
    return ConstraintGraph(
        network.tx_streams * (m - network.tx_streams),
        network.rx_streams * (n - network.rx_streams),
        tx,
        rx,
        dt * dr if plain else counter(m[tx], n[rx], dt, dr, rank),
        **names_of(network.tx_names, network.rx_names),
    )


def node_attributes(network: Any) -> Iterator[dict[str, Any]]:
    """What each node's weight came from, transmitters first. Nodes of one `cell` are joined by
    direct links; a node with only one has that `pair`'s number, and its rank if that is low."""
    direct = network.direct
    cells = cell_of_nodes(direct, network.num_tx, network.num_rx)
    low = direct.rank < full_ranks(network, direct)
    sizes = (network.tx_antennas, network.tx_streams), (network.rx_antennas, network.rx_streams)
    for side, (antennas, streams) in enumerate(sizes):
        alone = np.flatnonzero(np.bincount(direct.ends[side])[direct.ends[side]] == 1)
        pair_of = dict(zip(direct.ends[side][alone].tolist(), alone.tolist(), strict=True))
        for node, values in enumerate(
            zip(antennas.tolist(), streams.tolist(), cells[side].tolist(), strict=True)
        ):
            data: dict[str, Any] = dict(zip(("antennas", "streams", "cell"), values, strict=True))
            if (pair := pair_of.get(node)) is not None:
                data |= {"pair": pair} | (
                    {"direct_rank": int(direct.rank[pair])} if low[pair] else {}
                )
            if network.positions is not None:
                data["x"], data["y"] = network.positions[side][node].tolist()
            yield data


def annotated(graph: Any, network: Any) -> Any:
    """The weighted networkx graph of a network, with what the weights came from."""
    for node, data in zip(graph, node_attributes(network), strict=True):
        graph.nodes[node].update(data)
    for (r, t), rank in zip(network.links.rx_tx(), network.links.rank.tolist(), strict=True):
        graph.edges[network.tx_names[t], network.rx_names[r]]["rank"] = rank
    if network.null_spaces or network.left_null_spaces:
        graph.graph["explicit_null_spaces"] = True  # so no reader takes the ranks for all there is
    return graph


def as_code(network: Any) -> str:
    """The call of `Network` that builds it, less the arguments that say nothing."""
    arguments = arguments_of(network)
    m: Ints = arguments["tx_antennas"]
    n: Ints = arguments["rx_antennas"]
    parts = [str(m.tolist()), str(n.tolist()), str(arguments["streams"].tolist())]
    for name in ("links", "direct"):
        (tx, rx), rank = arguments[name].ends, arguments[name].rank
        full = (rank == np.minimum(m[tx], n[rx])).all()
        if (
            name == "direct"
            and full
            and tx.tolist() == rx.tolist() == [*range(max(len(m), len(n)))]
        ):
            continue
        ranks = "" if full else f", rank={rank.tolist()}"
        parts.append(f"{name}=Links(tx={tx.tolist()}, rx={rx.tolist()}{ranks})")
    parts += [f"{name}={arguments[name]!r}" for name in PAIR_OPTIONS if arguments.get(name)]
    if matrices := {key: x.tolist() for key, x in special_matrices(network).items()}:
        parts.append(f"matrices={matrices}")
    return f"Network({', '.join(parts)})"
