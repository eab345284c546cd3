"""Let the channels choose the streams: climb the sum rate while the noise fades away.

Streams that cannot be aligned lose their power on the way. This needs no count, so it also
finds what null spaces at the receivers, or in no common basis, make possible.

Each end in turn answers the other with its weighted MMSE filters, under one power limit for
the whole network. At high SNR that moves much faster than WMMSE does.
"""

import numpy as np

from iagraph.planning.search.candidates import Candidate, Demand, Stream
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, Floats

_FIRST_DB, _LAST_DB = 5.0, 70.0


def relaxed(
    problem: Problem, demand: Demand, iterations: int, rng: np.random.Generator
) -> Candidate:
    """`problem` has every stream that may be wanted, and all antennas."""
    view = PairView.scaled(problem, problem.cut_channels, 1 / problem.cut_channels.norms)
    weights = demand.worth / (demand.worth.mean() or 1) + 1e-3 + 2 * (demand.least > 0)

    def answer(view: PairView, sent: Complexes, noise: float) -> tuple[Complexes, Floats]:
        matched, sinr, modes = view.whitened(sent, noise)
        filters = matched @ modes * np.sqrt(weights[:, None] / (1 + sinr))[:, None]
        return filters * (np.sqrt(len(filters)) / (np.linalg.norm(filters) or 1)), sinr

    precoders = view.tx.side.random(rng)
    for noise in 10 ** (-np.linspace(_FIRST_DB, _LAST_DB, iterations + 1) / 10):
        filters = answer(view, precoders, noise)[0]
        precoders, sinr = answer(view.reversed, filters, noise)
    filters = view.whitened(precoders, noise)[0]
    alive = np.argwhere(sinr > noise**-0.3).tolist()
    return [Stream(p, precoders[p, :, k], None, filters[p, :, k]) for p, k in alive]
