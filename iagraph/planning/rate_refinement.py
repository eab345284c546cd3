"""Trade exact alignment for sum rate at a finite SNR."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from iagraph.planning.sizes import MANY_PAIRS
from iagraph.solvers.loop import Solver
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution, measure, pair_filters
from iagraph.solvers.solve import solve_from
from iagraph.support.arrays import Ints, adjoint, group_by
from iagraph.support.budget import Budget

_STARTS = 16
# Of the streams that the alignment left out. At the last they drown it, which helps at low SNR.
_SEED_AMPLITUDES = 1e-3, 1e-1, 1e-2, 10
_UNUSED_SINR = 1e-6
_SHAKES = 200
_SAME_SUMMIT = 10  # shakes in a row that lead back to the same rate, after which there is no other


def refined(
    aligned: Sequence[Solution],
    caps: Ints,
    solver: Solver,
    budget: Budget,
    rng: np.random.Generator,
    progress: Callable[[str], None],
) -> Solution:
    """The best sum rate from these aligned starts; never less than theirs.

    Every pair may use up to its cap. Starts race, and the slower half drops out each round. The
    winner is then shaken, since the sum rate has many local maxima: a few pairs start afresh.
    """
    aligned = sorted(aligned, key=_rate, reverse=True)
    if not budget.remaining and aligned[0].channels.num_pairs > MANY_PAIRS:
        return aligned[0]
    problem = Problem.build(aligned[0].channels, caps, snr_db=aligned[0].snr_db)
    view = PairView.of(problem, solver.name)
    rx = problem.rx.random(rng, real := problem.channels.extension.real)

    def climb(start: Solution, amplitude: float, iterations: int, fresh: int = 0) -> Solution:
        own = pair_filters(start).tx
        precoders = amplitude * view.tx.side.random(rng, real)
        used = np.arange(own.shape[2]) < np.array(start.streams)[:, None, None]
        np.copyto(precoders[:, :, : own.shape[2]], own, where=used)
        if fresh:
            pairs = rng.permutation(len(precoders))[:fresh]
            precoders[pairs] = view.tx.side.random(rng, real)[pairs]
        limited = replace(solver, max_iterations=max(int(budget.scale * iterations), 1))
        return solve_from(problem, limited, view.tx.join(precoders), rx, budget=budget)

    runs: list[Solution] = []
    while len(runs) < _STARTS and (budget.remaining or not runs):
        progress(f"refining start {len(runs) + 1} of {_STARTS}")
        start, amplitude = aligned[len(runs) // 4 % len(aligned)], _SEED_AMPLITUDES[len(runs) % 4]
        runs.append(climb(start, amplitude, 250))
    while len(runs) > 1 and budget.remaining:
        runs = sorted(runs, key=_rate, reverse=True)[: len(runs) // 2]
        progress(f"refining: {_rate(runs[0]):.1f} bit/s/Hz")
        runs = [_joined(run, climb(run, 0, 2000 // len(runs))) for run in runs]

    best = current = max(runs, key=_rate)
    repeats = 0
    for _ in range(int(budget.scale * _SHAKES)):
        if repeats == _SAME_SUMMIT or not budget.remaining:
            break
        progress(f"refining: {_rate(best):.1f} bit/s/Hz")
        run = climb(current, _SEED_AMPLITUDES[0], 300, fresh=int(rng.integers(2, 6)))
        if _rate(run) > 0.98 * _rate(current):
            run = _joined(run, climb(run, 0, 700))
        repeats = repeats + 1 if abs(_rate(run) - _rate(best)) <= 1e-3 * _rate(best) else 0
        if _rate(run) > _rate(current) * (1 - 3e-3 * rng.exponential()):
            current, best = run, max(best, run, key=_rate)
    if budget.remaining:
        best = max(best, _joined(best, climb(best, 0, 4000)), key=_rate)
    return max(_without_unused(best, view), aligned[0], key=_rate)


def _joined(earlier: Solution, later: Solution) -> Solution:
    return replace(later, history=earlier.history + later.history[1:])


def _rate(solution: Solution) -> float:
    return float(solution.rates().sum())


def _without_unused(solution: Solution, view: PairView) -> Solution:
    """The same transmission, without the streams that have faded to nothing."""
    channels, precoders = solution.channels, pair_filters(solution).tx
    matched, sinr, modes = view.whitened(precoders)
    precoders, filters, used = precoders @ modes, matched @ modes, sinr > _UNUSED_SINR
    filters /= np.linalg.norm(filters, axis=1, keepdims=True).clip(1e-300)
    v, w = (
        [
            np.hstack(
                [
                    np.zeros((size, 0)),
                    *(columns[p][:size, used[p]] for p in pairs),
                ]
            )
            for pairs, size in zip(group_by(nodes, len(antennas)), antennas.tolist(), strict=True)
        ]
        for columns, nodes, antennas in (
            (precoders, channels.direct.tx, channels.tx_antennas),
            (filters, channels.direct.rx, channels.rx_antennas),
        )
    )
    u, snr_db = [adjoint(x) for x in w], solution.snr_db
    measured = measure(channels, solution.cut_channels, used.sum(axis=1), v, u, snr_db)
    return replace(
        measured, solver=solution.solver, stop_reason=solution.stop_reason, history=solution.history
    )
