"""Conditions that every feasible network meets. Each returns the part that breaks it, or None.

A direct link needs the rank to carry its streams. Sylvester's inequality gives
rank(U H V) >= d_t + d_r + rank(H) - M - N, which must not be positive. And on generic links, no
node set can meet more constraints than it has freedoms.
"""

import numpy as np

from iagraph.feasibility.certificate import Finding
from iagraph.feasibility.system import System
from iagraph.model.network import Network
from iagraph.properness.result import PropernessResult
from iagraph.support.printing import plural, printable


def _link(network: Network, tx: int, rx: int) -> str:
    return printable(f"link from {network.tx_names[tx]} to {network.rx_names[rx]}")


def direct_rank(network: Network) -> Finding | None:
    for pair in np.flatnonzero(network.streams > network.direct.rank)[:1]:
        (tx, rx), rank = network.direct.take([pair]).ends, network.direct.rank[pair]
        reason = (
            f"the direct {_link(network, tx[0], rx[0])} has rank {rank} "
            f"and {plural(network.streams[pair], 'stream')}"
        )
        return Finding("direct rank", False, tx, rx, reason)
    return None


def single_link(network: Network, system: System) -> Finding | None:
    """Sylvester's rank inequality, which holds whatever the null spaces are."""
    m, n, dt, dr, rank = system.per_link
    for k in np.flatnonzero(dt + dr > m + n - rank)[:1]:
        reason = (
            f"the {_link(network, system.tx[k], system.rx[k])} cannot be nulled even alone: "
            f"d_t + d_r = {dt[k] + dr[k]} is above M + N - rank = {m[k] + n[k] - rank[k]}"
        )
        return Finding("single link", False, system.tx[[k]], system.rx[[k]], reason)
    return None


def overdetermined(properness: PropernessResult, count: str = "") -> Finding | None:
    """Generic links cannot meet more conditions than there are freedoms."""
    if properness.proper:
        return None
    tx, rx = properness.certificate.violating_tx, properness.certificate.violating_rx
    reason = f"{len(tx) + len(rx):,} nodes have more constraints than freedoms{count}"
    return Finding("improper", False, tx, rx, reason)
