"""Alternating leakage minimisation: Stage II of Ruan and Lau, arXiv:1105.0286.

With the precoders fixed, a receiver leaks least on the eigenvectors of the smallest eigenvalues of
its interference covariance. The reversed network gives the precoders in the same way. Neither step
can raise the leakage.
"""

from typing import Any

import numpy as np

from iagraph.solvers.alternating.iteration import Alternating
from iagraph.solvers.alternating.lanes import anywhere, where
from iagraph.solvers.alternating.small_matrices import covariances, diagonalise, multiply, squared
from iagraph.solvers.alternating.steps import End, Watch, some_stop
from iagraph.solvers.loop import Solver


def _quietest(end: End, sent: Any) -> None:
    covariances(end.gains, end.there, end.here, sent, end.heard, end.covariance)
    for node in range(len(end.dims)):
        matrix, vectors, size = end.covariance[node], end.vectors[node], end.dims[node]
        diagonalise(matrix, size, vectors, end.square)
        for column in range(end.streams[node]):
            least, value = 0.0, np.inf
            for k in range(size):
                least = where(matrix[k, k].real < value, k, least)
                value = where(matrix[k, k].real < value, matrix[k, k].real, value)
            for k in range(size):
                chosen = abs(least - k) < 0.5
                if anywhere(chosen):
                    matrix[k, k] = where(chosen, np.inf, matrix[k, k])
                    for row in range(size):
                        own = end.filters[node, row]
                        own[column] = where(chosen, vectors[row, k], own[column])


def _leakage(tx: End, rx: End) -> float:
    leakage = 0.0
    for link in range(len(rx.gains)):
        multiply(rx.gains[link], tx.filters[rx.there[link]], rx.heard)
        filters = rx.filters[rx.here[link]]
        for i in range(filters.shape[1]):
            for j in range(rx.heard.shape[1]):
                total = 0j
                for k in range(len(filters)):
                    total += filters[k, i].conjugate() * rx.heard[k, j]
                leakage += squared(total)
    return leakage


def _loop(tx: End, rx: End, costs: Any, first: int, last: int, watch: Watch) -> int:
    for step in range(first, last):
        if step:
            _quietest(rx, tx.filters)  # step 2
            _quietest(tx, rx.filters)  # step 3
        costs[step] = _leakage(tx, rx)
        if some_stop(watch, step + 1):
            return step + 1
    return last


MIN_LEAKAGE = Solver(
    "min-leakage",
    Alternating(_loop, "min-leakage", sees_signal=False),
    max_iterations=5000,
    patience=100,
    min_progress=1e-4,
    x_networks=False,
)
