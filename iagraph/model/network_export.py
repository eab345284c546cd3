"""A `Network` in other forms: its constructor's arguments, code, and networkx attributes."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from iagraph.model.builders import PAIR_OPTIONS
from iagraph.model.links import cell_of_nodes, full_ranks
from iagraph.model.weighted.graph import names_of
from iagraph.support.arrays import Ints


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
        **names_of(network.tx_names, network.rx_names),
    }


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


def as_code(arguments: Mapping[str, Any]) -> str:
    """The call of `Network` with these arguments, less those that say nothing."""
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
    return f"Network({', '.join(parts)})"
