"""Cholesky's factorisation of a large matrix that is zero far from its diagonal.

The factor has no entry below the *envelope*, the lowest row that a column or any before it reaches.
Columns are kept in dense panels that end there. That is about half the work of a band of even
width, and nearly all of it is matrix products. Wide panels are updated in threads. Each update is
one product on one BLAS thread, so the result is the same on any number of cores.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from joblib import cpu_count
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.blas import zherk, ztrsm

from iagraph.support.arrays import Complexes, Ints, adjoint
from iagraph.support.blas_threads import one_blas_thread

_WORTH_THREADS = 96  # columns in a panel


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
            lower = columns[:, None] >= columns  # row by row, as the panels lie in memory
            places = (width * columns[:, None] + origin[columns])[lower]
            np.subtract.at(entries, places, zherk(1.0, block.T).T[lower])
        self.panels = [
            (top, part.reshape(-1, width)[:, : size - top])
            for top, part in zip(tops.tolist(), np.split(entries, offsets[1:-1]), strict=True)
        ]
        with ThreadPoolExecutor(cpu_count()) as pool:
            each = pool.map if width >= _WORTH_THREADS else map
            for k, (top, own) in enumerate(self.panels):
                n = own.shape[1]
                own[:n] = cholesky(own[:n], lower=True, check_finite=False)
                own[n:] = ztrsm(1.0, own[:n].T, own[n:].T, trans_a=2, overwrite_b=True).T
                reached = self.panels[k + 1 : k + -(-len(own) // width)]
                list(each(partial(_update, top, own), reached))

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


def _update(top: int, done: Complexes, panel: tuple[int, Complexes]) -> None:
    """Subtract from a later panel what the finished one, which starts at `top`, explains."""
    rows, later = done[panel[0] - top :], panel[1]
    with one_blas_thread():  # some libraries have a limit for each thread
        later[: len(rows), : len(rows)] -= rows @ adjoint(rows[: done.shape[1]])
