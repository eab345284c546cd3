"""The damped least-squares step of Gauss-Newton, with one side eliminated."""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import pairwise

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.blas import zherk
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from iagraph.solvers.algorithms.envelope_cholesky import EnvelopeCholesky
from iagraph.solvers.problem import Side
from iagraph.support.arrays import Bools, Complexes, Ints, adjoint

_DENSE_ENTRIES = 1_000_000

Step = Callable[[Complexes], tuple[Complexes, Complexes]]


class NormalEquations:
    """Minimises Σ‖E + A X + Y B‖² + damping·(‖X‖² + ‖Y‖²) over all links.

    Whitened node by node, the equations read x + F^H y = g and F x + y = h, where the coupling
    F has one block a link. The side with more unknowns is eliminated. What is left joins only
    nodes with a common neighbour, so in a large network it is zero far from its diagonal.
    """

    def __init__(self, tx: Side, rx: Side) -> None:
        self.tx, self.rx = tx, rx
        self.x_exists = tx.spare[:, :, None] & tx.columns[:, None]
        self.y_exists = rx.columns[:, :, None] & rx.spare[:, None]
        self.swap = self.x_exists.sum() > self.y_exists.sum()
        tx_order, rx_order = _band_order(tx, rx), _band_order(rx, tx)
        self.x_number, self.y_number = (
            _numbers(self.x_exists, tx_order),
            _numbers(self.y_exists, rx_order),
        )
        x, y = self.x_number[tx.ends][:, None, None], self.y_number[rx.ends][:, :, :, None, None]
        link, i, k, j, c = np.nonzero((x >= 0) & (y >= 0))
        rows, columns = y[link, i, k, 0, 0], x[link, 0, 0, j, c]
        shape = int(self.y_exists.sum()), int(self.x_exists.sum())
        sizes = self.y_exists.sum(axis=(1, 2))[rx_order]
        if self.swap:
            rows, columns, shape = columns, rows, shape[::-1]
            sizes = self.x_exists.sum(axis=(1, 2))[tx_order]
        # The coupling has a row for each eliminated unknown; its entries are A[i, j] B[k, c]*.
        order = np.lexsort((columns, rows))
        self.from_a = ((link * y.shape[1] + i) * x.shape[3] + j)[order]
        self.from_b = ((link * y.shape[2] + k) * x.shape[4] + c)[order]
        starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
        self.coupling = csr_array(
            (np.zeros(len(rows), np.complex128), columns[order], starts), shape
        )
        self.node_rows = [
            (a, b) for a, b in pairwise(np.r_[0, np.cumsum(sizes)]) if starts[a] < starts[b]
        ]

    def factorise(self, a: Complexes, b: Complexes, damping: float) -> Step:
        """A function from the residuals E to X and Y. It holds until the next call.

        If a link has several such equations, A, B and E list them along a first axis.
        """
        a, b = (x if x.ndim == 4 else x[None] for x in (a, b))
        tx_white = _whitener(self.tx.gather(_summed(adjoint(a) @ a)), damping)
        rx_white = _whitener(_summed(map(self.rx.covariance, b)), damping)
        a, b = a @ adjoint(tx_white)[self.tx.ends], rx_white[self.rx.ends] @ b
        coupling = self.coupling
        layers = zip(a, b.conj(), strict=True)
        coupling.data[:] = _summed(
            x.ravel()[self.from_a] * y.ravel()[self.from_b] for x, y in layers
        )
        if self.swap:
            np.conjugate(coupling.data, out=coupling.data)
        invert = self._schur_inverse() if coupling.nnz else None

        def step(residual: Complexes) -> tuple[Complexes, Complexes]:
            x = -self.tx.gather(_summed(adjoint(a) @ residual))
            y = -self.rx.gather(_summed(residual @ adjoint(b)))
            if invert is not None:
                g, h = _packed(x, self.x_number), _packed(y, self.y_number)
                kept, eliminated = (h, g) if self.swap else (g, h)
                kept[:] = invert(kept - (coupling.T @ eliminated.conj()).conj())
                eliminated -= coupling @ kept
                x, y = g[self.x_number] * self.x_exists, h[self.y_number] * self.y_exists
            return adjoint(tx_white) @ x, y @ rx_white

        return step

    def _schur_inverse(self) -> Callable[[Complexes], Complexes]:
        """Applies the inverse of I - F^H F."""
        if self.coupling.shape[0] * self.coupling.shape[1] > _DENSE_ENTRIES:
            return EnvelopeCholesky(self.coupling.shape[1], self._blocks()).solve
        # The transpose is in BLAS's order, and gives the conjugate of F^H F.
        schur = zherk(-1.0, self.coupling.toarray().T, lower=1)
        schur[np.diag_indices_from(schur)] += 1
        factor = cho_factor(schur, lower=True, overwrite_a=True, check_finite=False)
        return lambda right: cho_solve(factor, right.conj(), check_finite=False).conj()

    def _blocks(self) -> list[tuple[Ints, Complexes]]:
        """For each eliminated node, the columns that its rows of F reach, and those rows."""
        starts, indices, data = self.coupling.indptr, self.coupling.indices, self.coupling.data
        return [
            (
                indices[starts[top] : starts[top + 1]].astype(np.int64),
                data[starts[top] : starts[bottom]].reshape(bottom - top, -1),
            )
            for top, bottom in self.node_rows
        ]


def _summed(layers: Iterable[Complexes]) -> Complexes:
    return reduce(np.add, layers)


def _band_order(side: Side, other: Side) -> Ints:
    """An order of one side's nodes in which those with a common neighbour lie close."""
    shape = len(side.dims), len(other.dims)
    links = csr_array((np.ones(len(side.ends)), (side.ends, other.ends)), shape)
    return np.asarray(reverse_cuthill_mckee(links @ links.T, symmetric_mode=True))


def _numbers(exists: Bools, order: Ints) -> Ints:
    """A running number for each unknown, node by node in this order, and -1 for padding."""
    numbers = np.empty(exists.shape, np.int64)
    numbers[order] = np.cumsum(exists[order]).reshape(exists.shape) - 1
    return np.where(exists, numbers, -1)


def _packed(padded: Complexes, numbers: Ints) -> Complexes:
    packed = np.empty(numbers.max() + 1, np.complex128)
    packed[numbers[numbers >= 0]] = padded[numbers >= 0]
    return packed


def _whitener(gram: Complexes, damping: float) -> Complexes:
    """The inverse Cholesky factor of each damped Gram matrix."""
    factor = np.linalg.cholesky(gram + damping * np.eye(gram.shape[1]))
    return np.asarray(np.linalg.inv(factor), np.complex128)
