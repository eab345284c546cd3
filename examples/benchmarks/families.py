"""The networks of the properness benchmark, as the five arrays of a constraint graph."""

import numpy as np
from scipy.spatial import KDTree

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def weigh(antennas: int, streams: np.ndarray, tx: np.ndarray, rx: np.ndarray) -> Arrays:
    freedoms = streams * (antennas - streams)
    return freedoms, freedoms.copy(), tx, rx, streams[tx] * streams[rx]


def geometric(pairs: int, antennas: int, interferers: int = 16, seed: int = 0) -> Arrays:
    """Pairs uniform in a square, in random order; each receiver hears its nearest neighbours."""
    rng = np.random.default_rng(seed)
    points = rng.random((pairs, 2))
    nearest = KDTree(points).query(points, interferers + 1)[1][:, 1:]
    rx = np.repeat(np.arange(pairs), interferers)
    return weigh(antennas, rng.integers(1, 3, pairs), nearest.ravel(), rx)


def within_radius(pairs: int, antennas: int, interferers: float = 16, seed: int = 0) -> Arrays:
    """Pairs uniform on a torus; each receiver hears all within a fixed radius, a Poisson number."""
    rng = np.random.default_rng(seed)
    tree = KDTree(rng.random((pairs, 2)), boxsize=1)
    near = tree.query_pairs(np.sqrt(interferers / (np.pi * pairs)), output_type="ndarray")
    rx, tx = np.r_[near, near[:, ::-1]].T
    order = np.lexsort((tx, rx))
    return weigh(antennas, rng.integers(1, 3, pairs), tx[order], rx[order])


def ring(pairs: int, reach: int = 8) -> Arrays:
    """Each receiver hears `reach` pairs to either side, and no freedom is to spare."""
    rx = np.repeat(np.arange(pairs), 2 * reach)
    tx = (rx + np.tile(np.r_[-reach:0, 1 : reach + 1], pairs)) % pairs
    return weigh(reach + 1, np.ones(pairs, np.int64), tx, rx)


def full(pairs: int) -> Arrays:
    """An odd number of fully connected pairs, and no freedom to spare."""
    rx, tx = np.nonzero(~np.eye(pairs, dtype=bool))
    return weigh((pairs + 1) // 2, np.ones(pairs, np.int64), tx.copy(), rx.copy())


def shuffled(arrays: Arrays, seed: int = 0) -> Arrays:
    """The same graph with its pairs and its links in random order."""
    tx_freedoms, rx_freedoms, tx, rx, constraints = arrays
    rng = np.random.default_rng(seed)
    place, order = rng.permutation(len(tx_freedoms)), rng.permutation(len(tx))
    back = np.argsort(place)
    return (
        tx_freedoms[back],
        rx_freedoms[back],
        place[tx[order]],
        place[rx[order]],
        constraints[order],
    )


FAMILIES = {
    "geometric, 14 antennas": lambda: geometric(100_000, 14),
    "geometric, 16 antennas": lambda: geometric(100_000, 16),
    "geometric, 22 antennas": lambda: geometric(100_000, 22),
    "fixed radius, 14 antennas": lambda: within_radius(100_000, 14),
    "fixed radius, 16 antennas": lambda: within_radius(100_000, 16),
    "tight ring": lambda: ring(100_000),
    "tight, fully connected": lambda: full(1_001),
}

# A near-critical network, and the tight ones without the order that makes them easy.
HARDER_FAMILIES = {
    "geometric, 13 antennas": lambda: geometric(100_000, 13),
    "tight ring, shuffled": lambda: shuffled(ring(100_000)),
    "tight, fully connected, shuffled": lambda: shuffled(full(1_001)),
}
