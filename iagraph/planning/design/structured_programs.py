"""Integer programs for extensions, X networks and special channels, where no count holds.

Only the room on each link limits the streams here; see `competing_pairs`.
"""

import numpy as np

from iagraph.feasibility.structured import link_room
from iagraph.model.links import Links, competing_pairs, full_ranks
from iagraph.model.network import Network
from iagraph.planning.design.unknowns import MAX_VARIABLES, DesignProgram
from iagraph.support.arrays import Ints, sum_by
from iagraph.support.limits import require_at_most


def _all_links(network: Network) -> Links:
    require_at_most(
        (network.num_links + network.num_pairs) * network.num_pairs, 50 * MAX_VARIABLES, "terms"
    )
    groups = network.direct, network.links
    return Links(
        *(np.concatenate([getattr(x, key) for x in groups]) for key in ("tx", "rx", "rank"))
    )


def structured_stream_program(
    network: Network, low: Ints, high: Ints, weights: Ints | int
) -> DesignProgram:
    program, links, size = (
        DesignProgram(low, high, -1, weights),
        _all_links(network),
        network.extension.size,
    )
    m, n = network.tx_antennas, network.rx_antennas
    groups = [competing_pairs(links, network.direct)]
    groups += [
        np.arange(len(x))[:, None] == ends
        for x, ends in zip((m, n), network.direct.ends, strict=True)
    ]
    rooms = np.r_[link_room(network, links), m * size, n * size]
    for pairs, room in zip(np.vstack(groups), rooms.tolist(), strict=True):
        program.require(
            [x for p in np.flatnonzero(pairs).tolist() for x in program.value(p)], high=room
        )
    return program


def structured_antenna_range(network: Network) -> tuple[Ints, Ints]:
    """For each node: what its own streams need, and enough to separate all streams that it
    meets."""
    links, size = _all_links(network), network.extension.size
    own = np.r_[network.tx_streams, network.rx_streams]
    met = np.r_[network.rx_streams[links.rx], network.tx_streams[links.tx]]
    met = sum_by(np.r_[links.tx, links.rx + network.num_tx], met, len(own))
    return (-(-own // size)).clip(1), np.maximum(own, -(-met // size) + 1)


def structured_antenna_program(
    network: Network, low: Ints, high: Ints, weights: Ints | int
) -> DesignProgram:
    program, links = DesignProgram(low, high, 1, weights), _all_links(network)
    needed = -(
        -(competing_pairs(links, network.direct) @ network.streams) // network.extension.size
    )
    for k in np.flatnonzero(links.rank == full_ranks(network, links)).tolist():
        ends = int(links.tx[k]), int(links.rx[k]) + network.num_tx
        program.require([x for node in ends for x in program.at_least(node, int(needed[k]))], low=1)
    return program
