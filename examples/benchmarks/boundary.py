"""Random networks near the boundary of feasibility, where a verdict is hardest to reach."""

import numpy as np

import iagraph as ia


def low_rank(rng, max_pairs=10):
    """Pairs or cells whose links have rank 1, rank 2 or any rank.

    Antennas are taken away at random for as long as the network stays proper under the codimension
    count, so that this count decides nothing. Then a few are given back.
    """
    pairs = int(rng.integers(3, max_pairs + 1))
    streams = rng.integers(1, 4, pairs) if rng.random() < 0.6 else [rng.integers(2, 4)] * pairs
    network = ia.Network(60, 60, streams)
    if rng.random() < 0.25:
        users = rng.integers(1, 4, rng.integers(2, 5))
        streams, uplink = rng.integers(1, 3, users.sum()), bool(rng.integers(2))
        network = ia.Network.from_cells(len(users), users, 60, 60, streams, uplink=uplink)
    links = network.links.take(rng.random(network.num_links) < rng.uniform(0.4, 1.2))
    wanted = [1, 2, rng.integers(1, 3, len(links)), rng.integers(1, 6, len(links))][rng.integers(4)]

    def build(antennas):
        m, n = np.split(antennas, [network.num_tx])
        rank = np.minimum(wanted, np.minimum(m[links.tx], n[links.rx]))
        direct = network.direct.with_rank(None)
        return ia.Network(m, n, streams, links=links.with_rank(rank), direct=direct)

    least = np.r_[network.tx_streams, network.rx_streams]
    antennas, open_ = least + 16, list(range(len(least)))
    while open_:
        antennas[node := open_[rng.integers(len(open_))]] -= 1
        if antennas[node] < least[node] or not ia.check_properness(
            build(antennas), constraint_count="codimension"
        ):
            antennas[node] += 1
            open_.remove(node)
    np.add.at(antennas, rng.integers(len(least), size=rng.integers(len(least) // 3 + 1)), 1)
    return build(antennas)
