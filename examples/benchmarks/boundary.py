"""Random networks near the boundary of feasibility, where a verdict is hardest to reach."""

import numpy as np

import iagraph as ia
from iagraph.testing.comparison.families import FAMILIES


def full_rank(rng, max_pairs=10):
    """The `boundary` family of `iagraph compare`."""
    return FAMILIES["boundary"](int(rng.integers(3, max_pairs + 1)), rng)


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


def beams(rng, sides="tx", max_streams=2, runs=False, cells=False, max_pairs=7):
    """Links that see random beams at the "tx" or "rx" end or at "both", or circular `runs` of them.

    Streams are added at random until the network is no longer shown feasible. The result is the
    network before or after that last stream.
    """
    pairs, m = int(rng.integers(3, max_pairs + 1)), int(rng.integers(max_streams + 1, 7))
    stations = np.sort(rng.permutation(pairs * 2)[:pairs] // 2) if cells else np.arange(pairs)
    stations = np.unique(stations, return_inverse=True)[1]
    shape, direct = (pairs, stations.max() + 1), ia.Links(stations, np.arange(pairs))

    def draw(antennas):
        lengths = rng.integers(0, antennas + 1, shape)
        lengths[direct.rx, direct.tx] = rng.integers(min(2, antennas), antennas + 1, pairs)
        places = (np.arange(antennas) + rng.integers(antennas, size=(*shape, 1))) % antennas
        return (places if runs else rng.permuted(places, axis=2)) < lengths[:, :, None]

    n = int(rng.integers(max_streams, m + 1))
    rx_beams = draw(n) if sides == "both" else None
    network = ia.Network.from_beams(draw(m), n, 0, rx_beams=rx_beams, direct=direct)
    for pair in rng.permutation(np.repeat(np.arange(pairs), max_streams)):
        streams = network.streams + (np.arange(pairs) == pair)
        served = np.bincount(stations, streams)[stations[pair]]
        if streams[pair] <= network.direct.rank[pair] and served <= max_streams:
            more = network.replace(streams=streams)
            if ia.check_feasibility(more, "rank", rng).verdict != "feasible":
                network = more if rng.integers(2) else network
                break
            network = more
    return network.reversed() if sides == "rx" else network


def intersections(rng, max_pairs=7, max_streams=1):
    """Null spaces at both ends that are spanned by a few shared vectors."""
    pairs, m = int(rng.integers(3, max_pairs + 1)), int(rng.integers(1, 4)) + max_streams
    vectors = rng.normal(size=(2, pairs, m + 2, m))
    spaces = {"null_spaces": {}, "left_null_spaces": {}}
    for r, t in np.ndindex(pairs, pairs):
        hidden = rng.integers(m)
        for side, own in zip(spaces.values(), (vectors[0, t], vectors[1, r]), strict=True):
            side[r, t] = ia.Subspace.span(rng.permutation(own)[:hidden], ambient=m)
    network = ia.Network(m, m, [1] * pairs, **spaces)
    streams = rng.integers(1, max_streams + 1, pairs)
    return network.replace(streams=np.minimum(streams, network.direct.rank))


def x_network(rng):
    """Two or three nodes on a side, with streams within one of Cadambe and Jafar's bound."""
    shape, m = rng.integers(2, 4, 2), int(rng.integers(2, 6))
    total = m * shape.prod() // (shape.sum() - 1) + rng.integers(-1, 2)
    streams = np.bincount(rng.permutation(shape.prod())[np.arange(total) % shape.prod()])
    streams = np.resize(np.r_[streams, [0] * shape.prod()], shape)
    return ia.Network.from_messages(
        max(m, streams.sum(0).max()), max(m, streams.sum(1).max()), streams
    )


def extension(rng):
    """Three or four pairs over 2 to 5 slots. Each pair asks for a third to a half of its space."""
    pairs, m = int(rng.integers(3, 5)), int(rng.integers(1, 3))
    kind = str(rng.choice(["independent", "constant", "scaled"]))
    slots = ia.Extension(int(rng.integers(2, 6)), kind, real=bool(rng.random() < 0.25))
    streams = np.round(m * slots.size * rng.uniform(1 / 3, 1 / 2, pairs)).astype(int)
    return ia.Network(m, m, streams, extension=slots)
