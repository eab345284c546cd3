"""The damped least-squares step of Gauss-Newton, with one side eliminated."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.blas import zgemv, zherk

from iagraph.model.arrays import Bools, Complexes, Ints, adjoint
from iagraph.solvers.problem import Side


class NormalEquations:
    """Minimises Σ‖E + A X + Y B‖² + damping·(‖X‖² + ‖Y‖²) over all links.

    Whitened node by node, the equations read x + F^H y = g and F x + y = h. The coupling F
    has one block a link, and the side with more unknowns is eliminated.
    """

    def __init__(self, tx: Side, rx: Side) -> None:
        self.tx, self.rx = tx, rx
        self.x_exists = tx.spare[:, :, None] & tx.columns[:, None]
        self.y_exists = rx.columns[:, :, None] & rx.spare[:, None]
        columns, rows = _numbers(self.x_exists)[tx.ends], _numbers(self.y_exists)[rx.ends]
        self.shape = int(self.y_exists.sum()), int(self.x_exists.sum())
        rows, columns = rows[:, :, :, None, None], columns[:, None, None]
        self.entry_exists = (rows >= 0) & (columns >= 0)
        self.entry_place = (rows + columns * self.shape[0])[self.entry_exists]

    def solve(
        self, residual: Complexes, a: Complexes, b: Complexes, damping: float
    ) -> tuple[Complexes, Complexes]:
        tx_white = _whitener(self.tx.gather(adjoint(a) @ a), damping)
        rx_white = _whitener(self.rx.gather(b @ adjoint(b)), damping)
        a, b = a @ adjoint(tx_white)[self.tx.ends], rx_white[self.rx.ends] @ b
        x, y = -self.tx.gather(adjoint(a) @ residual), -self.rx.gather(residual @ adjoint(b))
        if min(self.shape):
            x[self.x_exists], y[self.y_exists] = self._dense(
                a, b, x[self.x_exists], y[self.y_exists]
            )
        return adjoint(tx_white) @ x, y @ rx_white

    def _dense(
        self, a: Complexes, b: Complexes, g: Complexes, h: Complexes
    ) -> tuple[Complexes, Complexes]:
        blocks = a[:, :, None, :, None] * b.conj()[:, None, :, None, :]
        flat = np.zeros(self.shape[0] * self.shape[1], np.complex128)
        flat[self.entry_place] = blocks[self.entry_exists]
        coupling = flat.reshape(self.shape, order="F")
        # BLAS takes 0 for a matrix as it is, and 2 for its adjoint.
        swap = len(g) > len(h)
        kept, eliminated, back, forth = (h, g, 0, 2) if swap else (g, h, 2, 0)
        schur = zherk(-1.0, coupling, trans=back)
        schur[np.diag_indices_from(schur)] += 1
        factor = cho_factor(schur, overwrite_a=True, check_finite=False)
        right = kept - zgemv(1, coupling, eliminated, trans=back)
        kept = cho_solve(factor, right, check_finite=False)
        eliminated = eliminated - zgemv(1, coupling, kept, trans=forth)
        return (eliminated, kept) if swap else (kept, eliminated)


def _numbers(exists: Bools) -> Ints:
    """A running number for each unknown, and -1 for padding."""
    return np.where(exists, np.cumsum(exists).reshape(exists.shape) - 1, -1)


def _whitener(gram: Complexes, damping: float) -> Complexes:
    """The inverse Cholesky factor of each damped Gram matrix."""
    factor = np.linalg.cholesky(gram + damping * np.eye(gram.shape[1]))
    return np.asarray(np.linalg.inv(factor), np.complex128)
