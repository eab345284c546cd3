"""The rank test written out plainly for python-flint: nothing eliminated, and another prime."""

import numpy as np

from iagraph.feasibility.system import System
from iagraph.support.arrays import Ints

PRIME = 2**61 - 1  # python-flint may abort on a modulus that is not prime


def reference_rank(system: System, a_ranks: Ints, b_ranks: Ints, rng: np.random.Generator) -> int:
    """The rank of (X, Y) -> A X + Y B for one draw of A and B of at most these ranks."""
    from flint import nmod_mat

    def draw(rows: int, columns: int, rank: int) -> list[list[int]]:
        if rank >= min(rows, columns):
            return list(rng.integers(PRIME, size=(rows, columns)).tolist())
        left, right = (
            rng.integers(PRIME, size=shape).astype(object)
            for shape in ((rows, rank), (rank, columns))
        )
        return list((left @ right % PRIME).tolist())

    matrix, row = nmod_mat(system.equations, system.variables, PRIME), 0
    x_start = np.cumsum([0, *(system.dt * (system.m - system.dt))]).tolist()
    y_start = np.cumsum([x_start[-1], *(system.dr * (system.n - system.dr))]).tolist()
    columns = system.tx, system.rx, *system.per_link[:4], a_ranks, b_ranks
    for t, r, m, n, dt, dr, a_rank, b_rank in zip(*(x.tolist() for x in columns), strict=True):
        a, b = draw(dr, m - dt, a_rank), draw(n - dr, dt, b_rank)
        for i, j in np.ndindex(dr, dt):
            for k in range(m - dt):
                matrix[row, x_start[t] + k * dt + j] = a[i][k]
            for k in range(n - dr):
                matrix[row, y_start[r] + i * (n - dr) + k] = b[k][j]
            row += 1
    return int(matrix.rank())
