"""Let the channels choose the streams: minimise the rank of the interference.

log det(noise + interference) stands in for the rank, ever more closely as the noise fades. Each end
in turn answers the other with its weighted MMSE filters, under one power limit for the whole
network. Streams that cannot be aligned lose their power on the way. This needs no count, so it
works on any channels.

Reference: D. Papailiopoulos and A. Dimakis, "Interference alignment as a rank constrained rank
minimization", arXiv:1010.0476, for the formulation.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, Floats

_FIRST_DB, _LAST_DB = 5.0, 70.0
_STEPS = 300


def fading(
    view: PairView, precoders: Complexes, weights: Floats, steps: int
) -> Iterator[tuple[Complexes, Floats, float]]:
    """After each step: the precoders, each stream's SINR, and the noise."""

    def answer(view: PairView, sent: Complexes, noise: float) -> tuple[Complexes, Floats]:
        matched, sinr, modes = view.whitened(sent, noise)
        filters = matched @ modes * np.sqrt(weights[:, None] / (1 + sinr))[:, None]
        return filters * (np.sqrt(len(filters)) / (np.linalg.norm(filters) or 1)), sinr

    for noise in 10 ** (-np.linspace(_FIRST_DB, _LAST_DB, steps + 1) / 10):
        precoders, sinr = answer(view.reversed, answer(view, precoders, noise)[0], noise)
        yield precoders, sinr, noise


def is_alive(sinr: Floats, noise: float) -> Floats:
    """1 for each stream whose SINR grows as the noise fades, and 0 for the others."""
    return np.asarray(sinr > noise**-0.3, float)


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    view = PairView.normalised(problem)
    for v, sinr, noise in fading(view, view.tx.split(tx), np.ones(len(problem.streams)), _STEPS):
        v = (v * is_alive(sinr, noise)[:, None])[:, :, ::-1]  # the strongest first
        w = view.whitened(v, noise)[0]
        yield Iterate(view.tx.join(v), view.rx.join(w), -float(np.log2(1 + sinr).sum()))


RANK_MINIMISATION = Solver(
    "rank-minimisation", _iterate, max_iterations=_STEPS, patience=_STEPS, aligns=False, drops=True
)
