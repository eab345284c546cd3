"""Weighted MMSE: climbs the sum rate under each transmitter's power limit.

At high SNR its steps are tiny and point the same way, so they get momentum, which is dropped
whenever the rate would fall.

Reference: Q. Shi, M. Razaviyayn, Z.-Q. Luo and C. He, IEEE Transactions on Signal Processing
59(9), 2011.
"""

import math
from typing import Any

from iagraph.solvers.alternating.iteration import Alternating
from iagraph.solvers.alternating.lanes import anywhere, larger, where
from iagraph.solvers.alternating.max_sinr import match, sum_rate, weigh
from iagraph.solvers.alternating.small_matrices import (
    add_square,
    covariances,
    diagonalise,
    multiply,
    squared,
)
from iagraph.solvers.alternating.steps import End, Watch, some_stop
from iagraph.solvers.loop import Solver

_NEWTON_STEPS = 30
_STEPPED, _EARLIER, _TARGET = 0, 1, 2  # in the transmitters' spare filters


def _within_limit(tx: End, precoders: Any) -> None:
    power, (units, rows, columns) = tx.sums[0], precoders.shape
    power[:] = 0
    for unit in range(units):
        for i in range(rows):
            for j in range(columns):
                power[tx.node[unit]] += squared(precoders[unit, i, j])
    for unit in range(units):
        scale = 1 / math.sqrt(larger(power[tx.node[unit]], 1.0))
        for i in range(rows):
            for j in range(columns):
                precoders[unit, i, j] *= scale


def _diagonal_form(tx: End, rx: End) -> None:
    """Diagonalise Σ H^H U W U^H H, and write H^H U W in its eigenvectors."""
    weighted, target = rx.spare[0], tx.spare[_TARGET]
    for unit in range(len(weighted)):
        weigh(rx.filters[unit], rx.factor[unit], weighted[unit])  # U W^(1/2)
    covariances(tx.gains, tx.there, tx.here, weighted, tx.heard, tx.covariance)
    for unit in range(len(weighted)):
        matrix, vectors, top = tx.covariance[unit], tx.vectors[unit], 0.0
        multiply(tx.direct[unit], weighted[unit], tx.heard)
        add_square(tx.heard, matrix)
        diagonalise(matrix, len(matrix), vectors, tx.square)
        multiply(tx.direct[unit], rx.filters[unit], tx.heard)
        for i in range(len(matrix)):
            top = larger(top, matrix[i, i].real)
        for i in range(len(matrix)):
            heard = matrix[i, i].real > 1e-14 * top  # the others are 0/0, and get no power
            matrix[i, i] = where(heard, matrix[i, i].real, 1.0)
            for j in range(target.shape[2]):
                total = 0j
                for k in range(len(matrix)):
                    total += vectors[k, i].conjugate() * tx.heard[k, j]
                target[unit, i, j] = where(heard, total, 0.0)


def _step(tx: End, rx: End) -> None:
    """V = (Σ H^H U W U^H H + μ)^-1 H^H U W, with the least μ ≥ 0 that respects the limit."""
    _diagonal_form(tx, rx)
    target, power, slope, multiplier = tx.spare[_TARGET], tx.sums[0], tx.sums[1], tx.sums[2]
    multiplier[:] = 0
    for _ in range(_NEWTON_STEPS):  # 1/sqrt(power) is concave in μ, so this never overshoots
        power[:], slope[:], over = 0, 0, False
        for unit in range(len(target)):
            for i in range(target.shape[1]):
                inverse = 1 / (tx.covariance[unit, i, i].real + multiplier[tx.node[unit]])
                for j in range(target.shape[2]):
                    part = squared(target[unit, i, j] * inverse)
                    power[tx.node[unit]] += part
                    slope[tx.node[unit]] += part * inverse
        for node in range(len(power)):
            above = power[node] > 1 + 1e-12
            if anywhere(above):
                change = power[node] * (math.sqrt(power[node]) - 1) / slope[node]
                multiplier[node] += where(above, change, 0.0)
                over = True
        if not over:
            break
    for unit in range(len(target)):
        for i in range(target.shape[1]):
            for j in range(target.shape[2]):
                target[unit, i, j] *= 1 / (
                    tx.covariance[unit, i, i].real + multiplier[tx.node[unit]]
                )
        multiply(tx.vectors[unit], target[unit], tx.spare[_STEPPED, unit])
    _within_limit(tx, tx.spare[_STEPPED])


def _loop(tx: End, rx: End, costs: Any, first: int, last: int, watch: Watch) -> int:
    stepped, earlier = tx.spare[_STEPPED].reshape(-1), tx.spare[_EARLIER].reshape(-1)
    precoders, memory = tx.filters.reshape(-1), rx.sums[:, 0]  # the rate, and steps with momentum
    for step in range(first, last):
        if step:
            _step(tx, rx)
            push = memory[1] / (memory[1] + 3)
            for k in range(len(precoders)):
                precoders[k] = stepped[k] + push * (stepped[k] - earlier[k])
                earlier[k] = stepped[k]
            _within_limit(tx, tx.filters)
            memory[1] += 1
        match(rx, tx.filters)
        rate = sum_rate(rx)
        fell = rate < memory[0]
        if anywhere(fell):
            for k in range(len(precoders)):
                precoders[k] = where(fell, stepped[k], precoders[k])
            match(rx, tx.filters)
            rate, memory[1] = sum_rate(rx), where(fell, 0.0, memory[1])
        costs[step], memory[0] = -rate, rate
        if some_stop(watch, step + 1):
            return step + 1
    return last


WMMSE = Solver(
    "wmmse",
    Alternating(_loop, "wmmse", sees_signal=True),
    max_iterations=2000,
    patience=50,
    min_progress=1e-6,
    aligns=False,
    exact_rate=True,
)
