"""The sum rate of each scheme on a batch of draws, at every SNR."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from time import thread_time
from typing import Any, NamedTuple

import numpy as np

from iagraph.experiments.curves.batch import Batch
from iagraph.model.channels import power
from iagraph.planning.pipeline import align
from iagraph.solvers.alternating.iteration import Alternating
from iagraph.solvers.baselines import BASELINES
from iagraph.solvers.loop import Solver, run
from iagraph.solvers.metrics import PairFilters
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution, pair_filters
from iagraph.solvers.solve import TOLERANCE, measured, solve
from iagraph.support.arrays import Floats

ALIGN = "align"
Generators = Sequence[np.random.Generator]


class Attempt(NamedTuple):
    """How an aligning scheme fared on one draw."""

    aligned: bool
    iterations: int
    seconds: float


def scheme_rates(
    name: str, solver: Solver | None, batch: Batch, snr_db: Floats, starts: int
) -> tuple[Floats, list[Attempt] | None]:
    """The rates `[draw, SNR]`. Filters are designed on the estimate, and rated on the truth."""
    rngs, draws = batch.generators(name), range(len(batch))
    if solver is None and name == ALIGN:
        rates, attempts = zip(*(_planned(batch, k, snr_db, rngs[k]) for k in draws), strict=True)
        return np.array(rates), list(attempts)
    if solver is None:
        baseline = BASELINES[name]
        return np.array(
            [baseline(batch.problem(k), batch.truth(k), snr_db, rngs[k]) for k in draws]
        ), None
    if not (solver.aligns or solver.drops):
        return _raised(solver, batch, snr_db, starts, rngs), None
    found = _aligned_in_lanes(solver, batch, starts, rngs) or [
        _aligned(solver, batch, k, starts, rngs[k]) for k in draws
    ]
    own = [(pair_filters(solution), batch.truth(k)) for k, (solution, _) in enumerate(found)]
    table = [[filters.rates(truth, db).sum() for db in snr_db] for filters, truth in own]
    return np.array(table), [attempt for _, attempt in found]


def _attempt(solution: Solution, batch: Batch, iterations: int, seconds: float) -> Attempt:
    return Attempt(bool(solution.total_verified == batch.streams.sum()), iterations, seconds)


def _planned(
    batch: Batch, k: int, snr_db: Floats, rng: np.random.Generator
) -> tuple[list[float], Attempt]:
    """`align` plans anew at each SNR. The attempt is that at the highest."""
    rates, attempts, seed = [], [], int(rng.integers(2**62))
    for db in snr_db.tolist():
        begun = thread_time()
        found = align(batch.estimate(k), batch.streams, snr_db=db, rng=seed, bound_time=0)
        attempts.append(_attempt(found, batch, found.iterations, thread_time() - begun))
        rates.append(float(pair_filters(found).rates(batch.truth(k), db).sum()))
    return rates, attempts[int(snr_db.argmax())]


def _aligned(
    solver: Solver, batch: Batch, k: int, starts: int, rng: np.random.Generator
) -> tuple[Solution, Attempt]:
    begun = thread_time()
    found = solve(batch.estimate(k), batch.streams, solver, rng, starts=starts)
    return found, _attempt(found, batch, found.iterations, thread_time() - begun)


def _aligned_in_lanes(
    solver: Solver, batch: Batch, starts: int, rngs: Generators
) -> list[tuple[Solution, Attempt]] | None:
    """What `solve` gives for each draw. Draws share the time by their iterations."""
    iterate, rule, begun = solver.iterate, solver.rule(TOLERANCE), thread_time()
    if not isinstance(iterate, Alternating) or iterate.sees_signal or batch.like.structured:
        return None
    if solver.drops or solver.fallback is not None:
        return None
    problems = [Problem.build(batch.estimate(k), batch.streams) for k in range(len(batch))]
    if len({np.r_[x.tx.ends, x.rx.ends].tobytes() for x in problems}) > 1:
        return None
    tried: list[list[tuple[Solution, int]]] = [[] for _ in problems]
    left = list(range(len(batch)))
    for _ in range(starts):
        gains = np.array([problems[k].gains for k in left])
        filters = problems[0].random_starts([rngs[k] for k in left])
        for k, ended in zip(
            left, iterate.many(rule, problems[0], gains, filters) or (), strict=True
        ):
            tried[k].append((measured(problems[k], solver, ended.tx, ended.rx), ended.iterations))
        if not (left := [k for k in left if not tried[k][-1][0].aligned]):
            break
    steps = np.array([sum(x + 1 for _, x in own) for own in tried])
    seconds = (steps / steps.sum() * (thread_time() - begun)).tolist()
    best = (max(own, key=lambda x: (x[0].total_verified, -x[0].leakage)) for own in tried)
    return [(x, _attempt(x, batch, n, s)) for (x, n), s in zip(best, seconds, strict=True)]


def _raised(solver: Solver, batch: Batch, snr_db: Floats, starts: int, rngs: Generators) -> Floats:
    """For a solver that raises the sum rate, and so runs anew at each SNR."""
    problem, size, extension = batch.template, len(batch), batch.like.extension
    each = zip(*(problem.random_starts(rngs) for _ in range(starts)), strict=True)
    tx, rx = (np.concatenate(x) for x in each)  # the draws of each start follow each other
    exact, runs = batch.known is batch.true and solver.exact_rate, None
    if isinstance(solver.iterate, Alternating) and solver.iterate.sees_signal:
        amplitudes = [sqrt(power(db) * extension.size) for db in snr_db.tolist()]
        stacks = np.tile(batch.known, (starts, 1, 1, 1))
        runs = solver.iterate.many(
            solver.rule(0), problem, stacks, (tx, rx), amplitudes, filters=not exact
        )
    problems = [batch.problem(k) for k in range(size if runs is None else 0)]
    ends: list[Any] = [*(runs or ())] or [
        run(solver, solver.iterate(replace(problems[k % size], snr_db=db), tx[k], rx[k]), 0).last
        for db in snr_db.tolist()
        for k in range(len(tx))
    ]
    costs = np.reshape([x.cost for x in ends], (len(snr_db), starts, size))
    if exact:
        return np.asarray(-costs.min(axis=1).T / (1 + extension.real))
    view, rates = PairView.normalised(problem), np.zeros((size, len(snr_db)))
    for (point, k), start in np.ndenumerate(costs.argmin(axis=1)):
        best = ends[(point * starts + start) * size + k]
        filters = PairFilters(batch.streams, view.tx.split(best.tx), view.rx.split(best.rx))
        rates[k, point] = filters.rates(batch.truth(k), float(snr_db[point])).sum()
    return rates
