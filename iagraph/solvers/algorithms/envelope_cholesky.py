"""Cholesky's factorisation of a large matrix that is zero far from its diagonal.

The factor has no entry below the *envelope*, the lowest row that a column or any before it reaches.
Columns are kept in dense panels that end there. That is about half the work of a band of even
width, and nearly all of it is matrix products.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.blas import zherk

from iagraph.support.arrays import Complexes, Ints, adjoint


class EnvelopeCholesky:
    """Factorises I - Σ F^H F. Each of `blocks` is the rising columns of one F, and its entries."""

    def __init__(self, size: int, blocks: list[tuple[Ints, Complexes]]) -> None:
        ends = np.arange(1, size + 1)
        for columns, _ in blocks:
            ends[columns[0]] = max(ends[columns[0]], columns[-1] + 1)
        ends = np.maximum.accumulate(ends)
        width = int(np.clip((ends - np.arange(size)).max() // 8, 32, 256))
        tops = np.arange(0, size, width)
        heights = ends[np.minimum(tops + width, size) - 1] - tops
        offsets = np.r_[0, np.cumsum(heights * width)]
        panel, inside = np.divmod(np.arange(size), width)
        origin = offsets[panel] - tops[panel] * width + inside  # of each column's row 0
        entries = np.zeros(offsets[-1], np.complex128)
        entries[origin + width * np.arange(size)] = 1
        for columns, block in blocks:
            gram, upper = zherk(1.0, block.T), columns[:, None] <= columns
            entries[(origin[columns, None] + width * columns)[upper]] -= gram[upper]
        self.panels = [
            (top, part.reshape(-1, width)[:, : size - top])
            for top, part in zip(tops.tolist(), np.split(entries, offsets[1:-1]), strict=True)
        ]
        for k, (top, own) in enumerate(self.panels):
            n = own.shape[1]
            own[:n] = cholesky(own[:n], lower=True, check_finite=False)
            own[n:] = solve_triangular(own[:n].conj(), own[n:].T, lower=True, check_finite=False).T
            for later, other in self.panels[k + 1 : k + -(-len(own) // width)]:
                rows = own[later - top :]
                other[: len(rows), : len(rows)] -= rows @ adjoint(rows[:width])

    def solve(self, right: Complexes) -> Complexes:
        x = right.copy()
        for top, own in self.panels:
            n, part = own.shape[1], x[top : top + len(own)]
            part[:n] = solve_triangular(own[:n], part[:n], lower=True, check_finite=False)
            part[n:] -= own[n:] @ part[:n]
        for top, own in reversed(self.panels):
            n, part = own.shape[1], x[top : top + len(own)]
            rest = part[:n] - (part[n:].conj() @ own[n:]).conj()
            part[:n] = solve_triangular(own[:n], rest, "C", lower=True, check_finite=False)
        return x
