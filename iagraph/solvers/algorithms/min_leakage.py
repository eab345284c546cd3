"""Alternating leakage minimisation: Stage II of Ruan and Lau, arXiv:1105.0286.

With the precoders fixed, a receiver leaks least on the eigenvectors of the smallest eigenvalues of
its interference covariance. The reversed network gives the precoders in the same way. Neither step
can raise the leakage.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    # Each stream has the power 1/d of its transmitter.
    gains = problem.gains / np.sqrt(problem.tx.streams[problem.tx.ends])[:, None, None]
    reverse = adjoint(gains)
    while True:
        arriving = gains @ tx[problem.tx.ends]
        leaked = adjoint(rx[problem.rx.ends]) @ arriving
        yield Iterate(tx, rx, float(np.square(np.abs(leaked)).sum()))
        rx = problem.rx.weakest(problem.rx.covariance(arriving))[0]  # step 2
        returning = reverse @ rx[problem.rx.ends]
        tx = problem.tx.weakest(problem.tx.covariance(returning))[0]  # step 3


MIN_LEAKAGE = Solver("min-leakage", _iterate, max_iterations=5000, patience=100, min_progress=1e-4)
