"""The max-SINR iteration: each stream's filter in turn, forwards and in the reversed network.

Reference: K. Gomadam, V. Cadambe and S. Jafar, arXiv:0803.3816.
"""

import math
from typing import Any

from iagraph.solvers.alternating.iteration import Alternating
from iagraph.solvers.alternating.lanes import anywhere, where
from iagraph.solvers.alternating.small_matrices import (
    cholesky,
    covariances,
    multiply,
    solve_lower,
    solve_upper,
    squared,
)
from iagraph.solvers.alternating.steps import End, Watch, some_stop
from iagraph.solvers.loop import Solver

_LARGEST_PRODUCT = 1e100


def match(end: End, sent: Any) -> None:
    """Set the filters to Q^-1 S, for the signal S and the interference and noise Q. Set `factor`
    to the Cholesky factor of I + S^H Q^-1 S."""
    covariances(end.gains, end.there, end.here, sent, end.heard, end.covariance)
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


def sum_rate(end: End) -> float:
    """After `match`."""
    rate, product = 0.0, 1.0  # a logarithm costs as much as a small network's whole step
    for unit in range(len(end.factor)):
        for i in range(end.factor.shape[1]):
            product *= end.factor[unit, i, i].real
            large = product > _LARGEST_PRODUCT
            if anywhere(large):
                rate += where(large, math.log2(product), 0.0)
                product = where(large, 1.0, product)
    return 2 * (rate + math.log2(product))


def weigh(filters: Any, factor: Any, out: Any) -> None:
    """F L^-H."""
    for row in range(len(filters)):
        for i in range(len(factor)):
            total = filters[row, i]
            for k in range(i):
                total -= out[row, k] * factor[i, k].conjugate()
            out[row, i] = total * (1 / factor[i, i].real)


def _best_filters(end: End) -> None:
    """Each stream's max-SINR filter, with an equal part of its node's power. Up to its scale, that
    is the stream's column of the MMSE filter, Q^-1 S L^-H L^-1. It follows `match`."""
    for unit in range(len(end.filters)):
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
            scale = where(power > 0, 1 / math.sqrt(power), 0.0)
            for row in range(len(filters)):
                filters[row, i] *= scale


def _loop(tx: End, rx: End, costs: Any, first: int, last: int, watch: Watch) -> int:
    for step in range(first, last):
        if step:
            match(tx, rx.filters)
            _best_filters(tx)
        match(rx, tx.filters)
        costs[step] = -sum_rate(rx)
        _best_filters(rx)
        if some_stop(watch, step + 1):
            return step + 1
    return last


MAX_SINR = Solver(
    "max-sinr",
    Alternating(_loop, "max-sinr", sees_signal=True),
    max_iterations=2000,
    patience=20,
    min_progress=1e-6,
    aligns=False,
    exact_rate=True,
)
