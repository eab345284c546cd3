"""Gauss-Newton on the Grassmannians, with Levenberg-Marquardt damping.

A precoder moves to V + V⊥ X and a decorrelator to U + Y U⊥. To first order a link's residual
E = U H V becomes E + A X + Y B, with A = U H V⊥ and B = U⊥ H V. The equations are
bilinear, so the rest is exactly Y U⊥ H V⊥ X. A second solve with the same factorisation cancels
it, which lets the steps follow the curved valleys of a tight system.

Reference: Ó. González, C. Lameiro and I. Santamaría, IEEE Signal Processing Letters 21(11), 2014.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from iagraph.solvers.algorithms.normal_equations import NormalEquations
from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint

# The normal equations square the condition number, so less damping is lost in rounding.
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e6

T = TypeVar("T")


class Damping:
    """Levenberg and Marquardt's. It falls with the residual, which keeps the convergence
    quadratic."""

    def __init__(self, blocks: int) -> None:
        self.caution = 1 / max(blocks, 1)

    def descend(
        self, cost: float, trial: Callable[[float], tuple[float, T]]
    ) -> tuple[float, T] | None:
        """The first trial that lowers the cost, as the damping rises. None if none does."""
        while (damping := max(self.caution * cost, _LEAST_DAMPING)) <= _MOST_DAMPING:
            with suppress(np.linalg.LinAlgError):
                if (found := trial(damping))[0] < cost:
                    self.caution /= 1.5
                    return found
            self.caution = 3 * damping / cost
        return None


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    (tx, tx_rest), (rx, rx_rest) = problem.tx.frames(tx), problem.rx.frames(rx)
    cost = problem.leakage(tx, rx)
    yield Iterate(tx, rx, cost)
    equations, damping = NormalEquations(problem.tx, problem.rx), Damping(len(problem.gains))
    at_tx, at_rx = problem.tx.ends, problem.rx.ends

    def trial(amount: float) -> tuple[float, Any]:
        step = equations.factorise(a, b, amount)
        x, y = step(residual)
        bend = step(y[at_rx] @ unheard @ (tx_rest @ x)[at_tx])
        new_tx = problem.tx.frames(tx + tx_rest @ (x + bend[0]))
        new_rx = problem.rx.frames(rx + rx_rest @ adjoint(y + bend[1]))
        return problem.leakage(new_tx[0], new_rx[0]), (new_tx, new_rx)

    while cost:
        heard = adjoint(rx[at_rx]) @ problem.gains
        residual, a = heard @ tx[at_tx], heard @ tx_rest[at_tx]
        unheard = adjoint(rx_rest[at_rx]) @ problem.gains
        b = unheard @ tx[at_tx]
        if (found := damping.descend(cost, trial)) is None:
            return
        cost, ((tx, tx_rest), (rx, rx_rest)) = found
        yield Iterate(tx, rx, cost)


GAUSS_NEWTON = Solver("gauss-newton", _iterate, max_iterations=300, patience=15, min_progress=0.02)
