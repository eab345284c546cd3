"""The max-SINR iteration: each stream's filter in turn, forwards and in the reversed network.

Reference: K. Gomadam, V. Cadambe and S. Jafar, arXiv:0803.3816.
"""

import math
from collections.abc import Iterator
from typing import Any

from iagraph.solvers.alternating.small_matrices import (
    cholesky,
    covariances,
    multiply,
    solve_lower,
    solve_upper,
    squared,
)
from iagraph.solvers.alternating.steps import End, Steps
from iagraph.solvers.loop import Iterate, Solver, has_stopped
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes


def match(end: End, sent: Any) -> float:
    """Set the filters to Q^-1 S, for the signal S and the interference and noise Q. Set `factor`
    to the Cholesky factor of I + S^H Q^-1 S. Returns the sum rate."""
    covariances(end.gains, end.there, end.here, sent, end.heard, end.covariance)
    rate = 0.0
    for unit in range(len(sent)):
        noisy, filters, factor = end.covariance[unit], end.filters[unit], end.factor[unit]
        # Noise below the rounding of the interference would leave the matrix singular.
        noise = 1.0
        for i in range(len(noisy)):
            noise += 1e-15 * noisy[i, i].real
        for i in range(len(noisy)):
            noisy[i, i] += noise
        cholesky(noisy)
        multiply(end.direct[unit], sent[unit], filters)
        solve_lower(noisy, filters)
        for i in range(len(factor)):
            for j in range(i + 1):
                total = 1 + 0j if i == j else 0j
                for k in range(len(filters)):
                    total += filters[k, i].conjugate() * filters[k, j]
                factor[i, j] = total
        cholesky(factor)
        solve_upper(noisy, filters)
        for i in range(len(factor)):
            rate += 2 * math.log2(factor[i, i].real)
    return rate


def weigh(filters: Any, factor: Any, out: Any) -> None:
    """F L^-H."""
    for row in range(len(filters)):
        for i in range(len(factor)):
            total = filters[row, i]
            for k in range(i):
                total -= out[row, k] * factor[i, k].conjugate()
            out[row, i] = total * (1 / factor[i, i].real)


def _best_filters(end: End, sent: Any) -> float:
    """Each stream's max-SINR filter, with an equal part of its node's power. Up to its scale, that
    is the stream's column of the MMSE filter, Q^-1 S L^-H L^-1. Returns the sum rate."""
    rate = match(end, sent)
    for unit in range(len(sent)):
        filters, factor = end.filters[unit], end.factor[unit]
        weigh(filters, factor, filters)
        for i in range(len(factor) - 1, -1, -1):
            for row in range(len(filters)):
                total = filters[row, i]
                for k in range(i + 1, len(factor)):
                    total -= filters[row, k] * factor[k, i]
                filters[row, i] = total * (1 / factor[i, i].real)
        for i in range(len(factor)):
            power = 0.0
            for row in range(len(filters)):
                power += squared(filters[row, i]) * end.node_streams[unit]
            scale = 1 / math.sqrt(power) if power > 0 else 0.0
            for row in range(len(filters)):
                filters[row, i] *= scale
    return rate


def _loop(tx: End, rx: End, costs: Any, first: int, last: int, rule: Any) -> int:
    for step in range(first, last):
        if step:
            _best_filters(tx, rx.filters)
        costs[step] = -_best_filters(rx, tx.filters)
        if has_stopped(costs, step + 1, *rule):
            return step + 1
    return last


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    return Steps(
        _loop, PairView.of(problem, "max-sinr"), problem.tx.at_full_power(tx), rx, in_span=True
    )


MAX_SINR = Solver(
    "max-sinr", _iterate, max_iterations=2000, patience=20, min_progress=1e-6, aligns=False
)
