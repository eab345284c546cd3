"""Gauss-Newton that holds the direct links at full rank.

On structured channels, zero leakage says nothing about the direct links, and the easiest way to
reach it is to lose them. So this solves U H V = I for each message's own streams, together with
U H V = 0 for all others. The filters are free matrices here, and each message has its own, which
also covers X networks. Real channels and a real start give real filters.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from iagraph.solvers.algorithms.damping import Damping
from iagraph.solvers.algorithms.normal_equations import NormalEquations
from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    view = PairView.normalised(problem)
    v, w = view.tx.split(tx), view.rx.split(rx)
    served = np.flatnonzero(problem.streams)
    gains = np.concatenate([view.cross, view.direct[served]])
    # Every entry of a filter is an unknown, so each has as many spare dimensions as it has rows.
    sending, hearing = (
        replace(x.side, dims=x.side.dims + x.side.streams, ends=np.r_[x.side.ends, served])
        for x in (view.tx, view.rx)
    )
    at_tx, at_rx = sending.ends, hearing.ends
    wanted = (at_tx == at_rx)[:, None, None] * np.eye(v.shape[2]) * sending.columns[at_tx, None]
    equations, damping = NormalEquations(sending, hearing), Damping(len(gains))
    m, n = sending.spare.shape[1], hearing.spare.shape[1]
    gains, shapes, v, w = gains[:, :n, :m], (v.shape[1], w.shape[1]), v[:, :m], w[:, :n]

    def at(v: Complexes, w: Complexes) -> tuple[float, Any]:
        residual = adjoint(w[at_rx]) @ gains @ v[at_tx] - wanted
        return float(np.square(np.abs(residual)).sum()), (v, w, residual)

    def trial(amount: float) -> tuple[float, Any]:
        step = equations.factorise(adjoint(w[at_rx]) @ gains, gains @ v[at_tx], amount)
        x, y = step(residual)
        bend = step(y[at_rx] @ gains @ x[at_tx])
        return at(v + x + bend[0], w + adjoint(y + bend[1]))

    def orthonormal(filters: Complexes, rows: int) -> Complexes:
        padded = np.zeros((len(filters), rows, filters.shape[2]), np.complex128)
        padded[:, : filters.shape[1]] = filters
        return np.asarray(np.linalg.qr(padded)[0] * sending.columns[:, None])

    found: tuple[float, Any] | None = at(v, w)
    while found is not None:
        cost, (v, w, residual) = found
        filters = map(orthonormal, (v, w), shapes)
        yield Iterate(view.tx.join(next(filters)), view.rx.join(next(filters)), cost)
        found = damping.descend(cost, trial) if cost else None


HELD_DIRECT_LINKS = Solver(
    "gauss-newton", _iterate, max_iterations=300, patience=20, min_progress=0.1
)
