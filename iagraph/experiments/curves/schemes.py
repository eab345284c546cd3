"""The sum rate of each solver and baseline on one draw, at every SNR. Nothing is cut at the
noise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from iagraph.model.channels import Channels, power
from iagraph.solvers.alternating.max_sinr import MAX_SINR
from iagraph.solvers.alternating.wmmse import WMMSE
from iagraph.solvers.loop import Solver, run
from iagraph.solvers.metrics import PairFilters
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import pair_filters
from iagraph.solvers.solve import solve
from iagraph.support.arrays import Complexes, Floats, adjoint

_RATE_AS_COST = MAX_SINR.iterate, WMMSE.iterate


def solver_rates(
    solver: Solver,
    problem: Problem,
    truth: Channels,
    snr_db: Floats,
    starts: int,
    rng: np.random.Generator,
) -> Floats:
    """The filters are designed on the problem's channels, and rated on the true ones."""
    if solver.aligns or solver.drops:  # its filters do not depend on the SNR
        filters = pair_filters(solve(problem.channels, problem.streams, solver, rng, starts=starts))
        return np.array([filters.rates(truth, db).sum() for db in snr_db])
    view, rates = PairView.normalised(problem), []
    begun = [problem.random_start(rng) for _ in range(starts)]
    for db in snr_db.tolist():
        runs = (run(solver, solver.iterate(replace(problem, snr_db=db), *x), 0).last for x in begun)
        best = min(runs, key=lambda x: x.cost)
        if truth is problem.channels and solver.iterate in _RATE_AS_COST:
            rates.append(-best.cost / (1 + truth.extension.real))
        else:
            filters = PairFilters(problem.streams, view.tx.split(best.tx), view.rx.split(best.rx))
            rates.append(filters.rates(truth, db).sum())
    return np.array(rates)


def _strongest(problem: Problem) -> tuple[Complexes, Complexes]:
    """Each pair's strongest modes, as unit columns at its transmitter and at its receiver."""
    view = PairView.normalised(problem)
    width, columns = view.tx.side.columns.shape[1], view.tx.side.columns[:, None]
    left, _, right = np.linalg.svd(view.direct)
    return adjoint(right)[:, :, :width] * columns, left[:, :, :width] * columns


def _tdma(problem: Problem, truth: Channels, snr_db: Floats, rng: np.random.Generator) -> Floats:
    """The pairs with streams take turns, each on its strongest modes with equal power."""
    (v, w), served = _strongest(problem), max(np.count_nonzero(problem.streams), 1)
    direct = PairView.scaled(problem, truth, 1.0).direct
    gains = (
        np.linalg.svd(adjoint(w) @ direct @ v, compute_uv=False) ** 2
        / problem.streams.clip(1)[:, None]
    )
    rates = [np.log2(1 + power(db) * truth.extension.size * gains).sum() for db in snr_db]
    return np.asarray(np.array(rates) / served / (1 + truth.extension.real))


def _all_at_once(problem: Problem, truth: Channels, snr_db: Floats, v: Complexes) -> Floats:
    """Precoders that ignore the interference, behind MMSE receivers."""
    view = PairView.normalised(problem)
    v = v / np.sqrt(problem.tx.streams[view.tx.nodes].clip(1))[:, None, None]
    views = (PairView.of(replace(problem, snr_db=db), "baseline") for db in snr_db.tolist())
    filters = (PairFilters(problem.streams, v, x.whitened(v)[0]) for x in views)
    return np.array([x.rates(truth, db).sum() for x, db in zip(filters, snr_db, strict=True)])


def _selfish(problem: Problem, truth: Channels, snr_db: Floats, rng: np.random.Generator) -> Floats:
    return _all_at_once(problem, truth, snr_db, _strongest(problem)[0])


def _isotropic(
    problem: Problem, truth: Channels, snr_db: Floats, rng: np.random.Generator
) -> Floats:
    v = PairView.normalised(problem).tx.side.random(rng, truth.extension.real)
    return _all_at_once(problem, truth, snr_db, v)


BASELINES: dict[str, Callable[[Problem, Channels, Floats, np.random.Generator], Floats]] = {
    "tdma": _tdma,
    "selfish": _selfish,
    "isotropic": _isotropic,
}
