"""Parts of networks and graphs."""

from typing import Any

import numpy as np

from iagraph.model.conversions import as_network
from iagraph.model.links import Gains, Links
from iagraph.model.network import Network
from iagraph.model.weighted.graph import ConstraintGraph, names_of
from iagraph.support.arrays import Bools, Ints, indices


def renumbering(kept: Ints, nodes: int) -> Ints:
    """The new number of each node, or -1 if it is not kept."""
    number = np.full(nodes, -1)
    number[kept] = np.arange(len(kept))
    return number


def subnetwork(network: Network, pair_indices: Any = None, link_indices: Any = None) -> Network:
    """Return the network of these pairs, with those of these links that join them. None keeps all.

    Nodes keep their names, so `tx3` is still `tx3`.
    """
    network = as_network(network, "a subnetwork", structured=True)
    pairs, cross = np.arange(network.num_pairs), network.links
    if pair_indices is not None:
        pairs = indices(pair_indices, "pair_indices", network.num_pairs)
    if link_indices is not None:
        cross = cross.take(indices(link_indices, "link_indices", network.num_links))
    direct = network.direct.take(pairs)
    tx, rx = np.unique(direct.tx), np.unique(direct.rx)
    new_tx, new_rx = renumbering(tx, network.num_tx), renumbering(rx, network.num_rx)
    cross = cross.take((new_tx[cross.tx] >= 0) & (new_rx[cross.rx] >= 0))
    options: dict[str, Any] = {"extension": network.extension}
    for name in ("null_spaces", "left_null_spaces", "matrices"):
        if spaces := getattr(network, name):
            kept = (key for key in cross.rx_tx() + direct.rx_tx() if key in spaces)
            options[name] = {(new_rx[r], new_tx[t]): spaces[r, t] for r, t in kept}
    if network.positions is not None:
        options["positions"] = network.positions[0][tx], network.positions[1][rx]
    if gains := network.gains_db:
        gains = gains.take((new_tx[gains.tx] >= 0) & (new_rx[gains.rx] >= 0))
        options["gains_db"] = Gains(new_tx[gains.tx], new_rx[gains.rx], gains.db)
    return Network(
        network.tx_antennas[tx],
        network.rx_antennas[rx],
        network.streams[pairs],
        links=Links(new_tx[cross.tx], new_rx[cross.rx], cross.rank),
        direct=Links(new_tx[direct.tx], new_rx[direct.rx], direct.rank),
        tx_names=[network.tx_names[t] for t in tx.tolist()],
        rx_names=[network.rx_names[r] for r in rx.tolist()],
        **options,
    )


def without_links(network: Network, dropped: Bools) -> Network:
    gone = set(network.links.take(dropped).rx_tx())
    kept = {
        name: {key: x for key, x in getattr(network, name).items() if key not in gone}
        for name in ("null_spaces", "left_null_spaces", "matrices")
    }
    return network.replace(links=network.links.take(~dropped), **kept)


def subgraph(graph: ConstraintGraph, nodes: Ints, links: Ints) -> ConstraintGraph:
    """These nodes, numbered transmitters first, with those of these links that join them."""
    tx, rx = nodes[nodes < graph.num_tx], nodes[nodes >= graph.num_tx] - graph.num_tx
    new_tx = renumbering(tx, graph.num_tx)[graph.tx[links]]
    new_rx = renumbering(rx, graph.num_rx)[graph.rx[links]]
    kept = (new_tx >= 0) & (new_rx >= 0)
    names = names_of(graph.tx_names, graph.rx_names)
    sides = {"tx_names": tx, "rx_names": rx}
    if names:
        names = {
            key: [getattr(graph, key)[k] for k in side.tolist()] for key, side in sides.items()
        }
    weights = graph.constraints[links][kept]
    return ConstraintGraph(
        graph.tx_freedoms[tx], graph.rx_freedoms[rx], new_tx[kept], new_rx[kept], weights, **names
    )


def fewest(items: Ints, still_holds: Any) -> Ints:
    """Drop ever smaller runs of `items` for as long as `still_holds(rest)` is true."""
    run = max(len(items) // 2, 1)
    while run:
        start = 0
        while start < len(items):
            rest = np.delete(items, slice(start, start + run))
            if still_holds(rest):
                items = rest
            else:
                start += run
        run //= 2
    return items
