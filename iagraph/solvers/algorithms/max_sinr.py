"""The max-SINR iteration: each stream's filter in turn, forwards and in the reversed network.

Reference: K. Gomadam, V. Cadambe and S. Jafar, arXiv:0803.3816.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint


def _best_filters(view: PairView, precoders: Complexes) -> tuple[Complexes, float]:
    """Each stream's max-SINR filter, with an equal part of its node's power, and the sum rate."""
    matched, sinr, modes = view.whitened(precoders)
    # Up to its scale, that is the stream's column of the MMSE filter.
    filters = (
        matched @ (modes / (1 + sinr[:, None])) @ adjoint(modes) * view.rx.side.columns[:, None]
    )
    lengths = np.linalg.norm(filters, axis=1) * np.sqrt(view.rx.whole.streams[view.rx.nodes, None])
    return filters / np.where(lengths, lengths, 1)[:, None], float(np.log2(1 + sinr).sum())


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    view = PairView.of(problem, "max-sinr")
    precoders = view.tx.split(problem.tx.at_full_power(tx))
    while True:
        filters, rate = _best_filters(view, precoders)
        yield Iterate(view.tx.join(precoders), view.rx.join(filters), -rate)
        precoders = _best_filters(view.reversed, filters)[0]


MAX_SINR = Solver(
    "max-sinr", _iterate, max_iterations=2000, patience=20, min_progress=1e-6, aligns=False
)
