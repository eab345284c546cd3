"""Weighted MMSE: climbs the sum rate under each transmitter's power limit.

At high SNR its steps are tiny and point the same way, so they get momentum, which is dropped
whenever the rate would fall.

Reference: Q. Shi, M. Razaviyayn, Z.-Q. Luo and C. He, IEEE Transactions on Signal Processing
59(9), 2011.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, Floats, adjoint

_NEWTON_STEPS = 30


def _powers(view: PairView, precoders: Complexes) -> Floats:
    return view.tx.node_sums(np.square(np.abs(precoders)).sum(axis=(1, 2)))


def _within_limit(view: PairView, precoders: Complexes) -> Complexes:
    return np.asarray(precoders / np.sqrt(_powers(view, precoders).clip(1))[:, None, None])


def _step(view: PairView, matched: Complexes, sinr: Floats, modes: Complexes) -> Complexes:
    """V = (Σ H^H U W U^H H + μ)^-1 H^H U W, with the least μ ≥ 0 that respects the limit."""
    weighted = matched @ modes / np.sqrt(1 + sinr[:, None])  # U W^(1/2)
    own = view.reversed.direct @ weighted
    values, vectors = np.linalg.eigh(view.reversed.interference(weighted) + own @ adjoint(own))
    target = adjoint(vectors) @ view.reversed.direct @ matched
    # Directions that no receiver hears are 0/0, and get no power.
    heard = values > 1e-14 * values[:, -1:]
    target, values = target * heard[:, :, None], np.where(heard, values, 1)
    energy, multiplier = np.square(np.abs(target)).sum(axis=2), np.zeros(len(values))
    for _ in range(_NEWTON_STEPS):  # 1/sqrt(power) is concave in μ, so this never overshoots
        shifted = values + multiplier[:, None]
        power = view.tx.node_sums((energy / shifted**2).sum(axis=1))
        over = power > 1 + 1e-12
        if not over.any():
            break
        slope = view.tx.node_sums((energy / shifted**2 / shifted).sum(axis=1))
        multiplier[over] += (power * (np.sqrt(power) - 1))[over] / slope[over]
    return _within_limit(view, vectors @ (target / (values + multiplier[:, None])[:, :, None]))


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    view = PairView.of(problem, "wmmse")
    precoders = stepped = view.tx.split(problem.tx.at_full_power(tx))
    state, run = view.whitened(precoders), 0
    while True:
        rate = float(np.log2(1 + state[1]).sum())
        yield Iterate(view.tx.join(precoders), view.rx.join(state[0]), -rate)
        earlier, stepped = stepped, _step(view, *state)
        precoders = _within_limit(view, stepped + run / (run + 3) * (stepped - earlier))
        state, run = view.whitened(precoders), run + 1
        if np.log2(1 + state[1]).sum() < rate:
            precoders, state, run = stepped, view.whitened(stepped), 0


WMMSE = Solver("wmmse", _iterate, max_iterations=2000, patience=50, min_progress=1e-6, aligns=False)
