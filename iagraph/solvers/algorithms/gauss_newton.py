"""Gauss-Newton on the Grassmannians, with Levenberg-Marquardt damping.

A precoder moves to V + V⊥ X and a decorrelator to U + Y U⊥. To first order a link's residual
E = U H V becomes E + A X + Y B, with A = U H V⊥ and B = U⊥ H V. The equations are
bilinear, so the rest is exactly Y U⊥ H V⊥ X. A second solve with the same factorisation cancels
it, which lets the steps follow the curved valleys of a tight system.

Reference: Ó. González, C. Lameiro and I. Santamaría, IEEE Signal Processing Letters 21(11), 2014.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.algorithms.normal_equations import NormalEquations
from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint

# The normal equations square the condition number, so less damping is lost in rounding.
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e6


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    (tx, tx_rest), (rx, rx_rest) = problem.tx.frames(tx), problem.rx.frames(rx)
    cost = problem.leakage(tx, rx)
    yield Iterate(tx, rx, cost)
    equations = NormalEquations(problem.tx, problem.rx)
    at_tx, at_rx = problem.tx.ends, problem.rx.ends
    caution = 1.0
    while True:
        heard = adjoint(rx[at_rx]) @ problem.gains
        residual, a = heard @ tx[at_tx], heard @ tx_rest[at_tx]
        unheard = adjoint(rx_rest[at_rx]) @ problem.gains
        b = unheard @ tx[at_tx]
        while True:
            # Damping that falls with the residual keeps the convergence quadratic.
            damping = max(caution * cost / len(residual), _LEAST_DAMPING)
            if damping > _MOST_DAMPING:
                return
            try:
                step = equations.factorise(a, b, damping)
            except np.linalg.LinAlgError:
                new_cost = np.inf
            else:
                x, y = step(residual)
                bend = step(y[at_rx] @ unheard @ (tx_rest @ x)[at_tx])
                x, y = x + bend[0], y + bend[1]
                new_tx = problem.tx.frames(tx + tx_rest @ x)
                new_rx = problem.rx.frames(rx + rx_rest @ adjoint(y))
                new_cost = problem.leakage(new_tx[0], new_rx[0])
            if new_cost < cost:
                break
            caution = 3 * damping * len(residual) / cost
        caution /= 1.5
        (tx, tx_rest), (rx, rx_rest), cost = new_tx, new_rx, new_cost
        yield Iterate(tx, rx, cost)


GAUSS_NEWTON = Solver("gauss-newton", _iterate, max_iterations=300, patience=15, min_progress=0.02)
