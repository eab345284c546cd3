"""Exact linear algebra modulo a prime, on floating-point BLAS.

Residues are whole doubles of magnitude at most about p/2. A sum of `PANEL` products of them
stays below 2^53, so every operation is exact in whatever order BLAS adds.
"""

import numpy as np

from iagraph.support.arrays import Floats, Ints
from iagraph.support.deadline import Deadline

PRIME = 8_388_593  # the largest below 2^23
PANEL = 256
_CACHED_ENTRIES = 2**16


def draw(rng: np.random.Generator, *shape: int) -> Floats:
    return rng.integers(-(PRIME // 2), PRIME // 2 + 1, shape).astype(np.float64)


def reduce(matrix: Floats) -> Floats:
    """Bring whole numbers below 2^53 back into range, in place. A multiple of p becomes 0."""
    step = max(_CACHED_ENTRIES * len(matrix) // max(matrix.size, 1), 1)
    for start in range(0, len(matrix), step):
        block = matrix[start : start + step]
        quotient = block * (1 / PRIME)
        np.rint(quotient, out=quotient)
        quotient *= PRIME
        block -= quotient
    return matrix


def product(a: Floats, b: Floats) -> Floats:
    result = np.zeros((a.shape[0], b.shape[1]))
    for start in range(0, len(b), PANEL):
        result += a[:, start : start + PANEL] @ b[start : start + PANEL]
        reduce(result)
    return result


def echelon(matrix: Floats) -> tuple[Floats, Ints]:
    """A basis of the row space that is the identity in its pivot columns, and those columns."""
    if len(matrix) > 1:
        top, top_pivots = echelon(matrix[: len(matrix) // 2])
        bottom, pivots = echelon(_cleared(matrix[len(matrix) // 2 :], top, top_pivots))
        return np.concatenate([_cleared(top, bottom, pivots), bottom]), np.concatenate(
            [top_pivots, pivots]
        )
    if not matrix.any():
        return matrix[:0], np.zeros(0, np.int64)
    pivot = (matrix[0] != 0).argmax(keepdims=True)
    return reduce(matrix * pow(int(matrix[0, pivot[0]]), -1, PRIME)), pivot


def _cleared(rows: Floats, basis: Floats, pivots: Ints) -> Floats:
    """`rows` less the combinations of `basis` that clear their pivot columns."""
    taken: Floats = (
        np.dot(rows[:, pivots], basis) if len(basis) <= PANEL else product(rows[:, pivots], basis)
    )
    return reduce(np.subtract(rows, taken, out=taken))


def null_space(matrix: Floats) -> Floats:
    """Columns that span {z: matrix @ z = 0}."""
    basis, pivots = echelon(matrix)
    free = np.delete(np.arange(matrix.shape[1]), pivots)
    null = np.zeros((matrix.shape[1], len(free)))
    null[free, np.arange(len(free))] = 1
    null[pivots] = -basis[:, free]
    return null


def rank(matrix: Floats, deadline: Deadline | None = None) -> int:
    """The rank, by eliminating a panel of rows at a time. It overwrites `matrix`."""
    found = 0
    while matrix.size:
        if deadline is not None:
            deadline.check()
        basis, pivots = echelon(matrix[:PANEL])
        found += len(pivots)
        # The pivot columns are done with: move the others that stand before them into their place.
        size, rest = len(pivots), matrix[PANEL:]
        multipliers = rest[:, pivots]
        vacated, moved = pivots[pivots >= size], np.setdiff1d(np.arange(size), pivots)
        rest[:, vacated], basis[:, vacated] = rest[:, moved], basis[:, moved]
        matrix, basis = rest[:, size:], basis[:, size:]
        for start in range(0, len(matrix), 2 * PANEL):
            block = matrix[start : start + 2 * PANEL]
            block -= multipliers[start : start + 2 * PANEL] @ basis
            reduce(block)
    return found
