"""Families of growing networks on which methods are compared. The size is the number of pairs."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from iagraph.model.links import Links
from iagraph.model.network import Network
from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.scenarios.topologies import erdos_renyi, geometric, ring

Family: TypeAlias = Callable[[int, np.random.Generator], Network | ConstraintGraph]


def _full(pairs: int, rng: np.random.Generator) -> Network:
    """Fully connected and tight: M + N = K + 1."""
    return Network((pairs + 1) // 2, pairs // 2 + 1, [1] * pairs)


def _coprime(pairs: int, rng: np.random.Generator) -> Network:
    """Fully connected and tight, with two streams a pair and odd antenna counts."""
    m = max(pairs | 1, 3)
    return Network(m, max(2 * (pairs + 1) - m, 2), [2] * pairs)


def _ring(pairs: int, rng: np.random.Generator) -> Network:
    """A tight ring with its pairs in random order, so that no sweep along it solves it."""
    links, place = ring(pairs, 2).links, rng.permutation(pairs)
    return Network(3, 3, [1] * pairs, links=Links(place[links.tx], place[links.rx]))


def _chain(pairs: int, rng: np.random.Generator) -> ConstraintGraph:
    """One tight path. An even split overloads every node by one, and only the last has room."""
    nodes, step = 2 * pairs, np.arange(2 * pairs - 1)
    freedoms = np.full(nodes, 2 * nodes - 1)
    freedoms[0], freedoms[-1] = nodes - 1, 2 * nodes - 1
    return ConstraintGraph(freedoms[::2], freedoms[1::2], (step + 1) // 2, step // 2, 2 * nodes)


def _heavy(pairs: int, rng: np.random.Generator) -> ConstraintGraph:
    """Fully connected, with weights up to 2^40, and tight at a split far from the even one."""
    rx, tx = np.nonzero(~np.eye(pairs, dtype=bool))
    constraints = rng.integers(1, 2**40, len(tx))
    share = constraints * (tx > rx)
    freedoms = np.zeros((2, pairs), np.int64)
    np.add.at(freedoms[0], tx, share)
    np.add.at(freedoms[1], rx, constraints - share)
    return ConstraintGraph(freedoms[0], freedoms[1], tx, rx, constraints)


def _random(pairs: int, rng: np.random.Generator) -> Network:
    """Four interferers a receiver on average, and mixed antennas and streams near the boundary."""
    m, n = rng.integers(2, 7, (2, pairs))
    return erdos_renyi(pairs, min(4 / pairs, 0.7), m, n, rng.integers(1, 3, pairs), rng=rng)


def _geometric(pairs: int, rng: np.random.Generator) -> Network:
    """Sixteen interferers a receiver on average, 14 antennas, and one or two streams."""
    return geometric(pairs, 16, 14, 14, rng.integers(1, 3, pairs), rng=rng)


def _boundary(pairs: int, rng: np.random.Generator) -> Network:
    """Two to four streams a pair, and antennas for just a random split of the constraints.

    Most are proper, and many of those are infeasible. One in five then loses an antenna.
    """
    d = rng.integers(2, 5, pairs)
    links = erdos_renyi(pairs, min(rng.uniform(1.5, 3.5) / pairs, 1), rng=rng).links.with_rank(None)
    constraints = d[links.tx] * d[links.rx]
    on_tx = rng.binomial(constraints, rng.uniform(0.1, 0.9, len(links)))
    shares = (links.tx, on_tx), (links.rx, constraints - on_tx)
    spare = np.array([np.ceil(np.bincount(end, x, pairs) / d).astype(int) for end, x in shares])
    spare.flat[spare.argmax()] -= spare.any() and rng.random() < 0.2
    return Network(d + spare[0], d + spare[1], d, links=links)


FAMILIES: dict[str, Family] = {
    "full": _full,
    "coprime": _coprime,
    "ring": _ring,
    "chain": _chain,
    "heavy": _heavy,
    "random": _random,
    "geometric": _geometric,
    "boundary": _boundary,
}
