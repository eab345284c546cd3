"""Alternating leakage minimisation: Stage II of Ruan and Lau, arXiv:1105.0286.

With the precoders fixed, a receiver leaks least on the eigenvectors of the smallest eigenvalues of
its interference covariance. The reversed network gives the precoders in the same way. Neither step
can raise the leakage.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from iagraph.solvers.alternating.small_matrices import covariances, diagonalise, multiply, squared
from iagraph.solvers.alternating.steps import End, Steps
from iagraph.solvers.loop import Iterate, Solver, has_stopped
from iagraph.solvers.pair_view import PairSide, PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes


def _quietest(end: End, sent: Any) -> None:
    covariances(end.gains, end.there, end.here, sent, end.heard, end.covariance)
    for node in range(len(end.dims)):
        matrix, vectors, size = end.covariance[node], end.vectors[node], end.dims[node]
        diagonalise(matrix, size, vectors, end.square)
        for column in range(end.streams[node]):
            least = 0
            for k in range(size):
                least = k if matrix[k, k].real < matrix[least, least].real else least
            matrix[least, least] = np.inf
            for k in range(size):
                end.filters[node, k, column] = vectors[k, least]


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


def _loop(tx: End, rx: End, costs: Any, first: int, last: int, rule: Any) -> int:
    for step in range(first, last):
        if step:
            _quietest(rx, tx.filters)  # step 2
            _quietest(tx, rx.filters)  # step 3
        costs[step] = _leakage(tx, rx)
        if has_stopped(costs, step + 1, *rule):
            return step + 1
    return last


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    # Each stream has the power 1/d of its transmitter.
    gains = problem.gains / np.sqrt(problem.tx.streams[problem.tx.ends])[:, None, None]
    sides = (PairSide(x, np.arange(len(x.dims)), x) for x in (problem.tx, problem.rx))
    return Steps(_loop, PairView(next(sides), next(sides), gains[:0], gains), tx, rx, in_span=False)


MIN_LEAKAGE = Solver("min-leakage", _iterate, max_iterations=5000, patience=100, min_progress=1e-4)
