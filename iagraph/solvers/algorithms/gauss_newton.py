"""Gauss-Newton on the Grassmannians, with Levenberg-Marquardt damping.

A precoder moves to V + V⊥ X and a decorrelator to U + Y U⊥. To first order a link's residual
E = U H V becomes E + A X + Y B, with A = U H V⊥ and B = U⊥ H V. The equations are
bilinear, so the rest is exactly Y U⊥ H V⊥ X. A second solve with the same factorisation cancels
it, which lets the steps follow the curved valleys of a tight system.

Reference: Ó. González, C. Lameiro and I. Santamaría, IEEE Signal Processing Letters 21(11), 2014.
"""

from collections.abc import Iterator
from typing import Any

from iagraph.solvers.algorithms.damping import Damping
from iagraph.solvers.algorithms.held_direct_links import HELD_DIRECT_LINKS
from iagraph.solvers.algorithms.normal_equations import NormalEquations
from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    if problem.channels.structured:  # there, zero leakage says nothing about the direct links
        return HELD_DIRECT_LINKS.iterate(problem, tx, rx)
    return _null_the_leakage(problem, tx, rx)


def _null_the_leakage(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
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


GAUSS_NEWTON = Solver(
    "gauss-newton",
    _iterate,
    max_iterations=300,
    patience=15,
    min_progress=0.02,
    fallback=HELD_DIRECT_LINKS,
)
