"""Raise the sum rate of an aligned solution, and keep every stream verified.

Spare antennas leave many aligned solutions, and they differ in how much of the signal they keep.
Max-SINR finds strong, nearly aligned filters. Gauss-Newton takes the shortest steps from there to
exact alignment, and water-filling then shares out each transmitter's power.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from iagraph.model.channels import power
from iagraph.planning.sizes import MANY_PAIRS
from iagraph.solvers.algorithms.gauss_newton import GAUSS_NEWTON
from iagraph.solvers.algorithms.held_direct_links import HELD_DIRECT_LINKS
from iagraph.solvers.alternating.max_sinr import MAX_SINR
from iagraph.solvers.loop import run
from iagraph.solvers.metrics import stream_slices
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution, measure, pair_filters
from iagraph.solvers.solve import solve_from
from iagraph.support.arrays import Floats, adjoint
from iagraph.support.budget import Budget

_WORK = 400  # starts times pairs times streams, roughly
_LEAST_SHARE = 1e-6  # of the power, so that a stream that water-filling would close is still sent


def with_better_rate(
    solution: Solution,
    budget: Budget,
    rng: np.random.Generator,
    progress: Callable[[str], None],
) -> Solution:
    if not solution.total_streams or solution.snr_db is None or not budget.scale:
        return solution
    if not budget.remaining and solution.channels.num_pairs > MANY_PAIRS:
        return solution
    channels, snr_db = solution.channels, solution.snr_db
    problem = Problem.build(channels, solution.streams, snr_db=snr_db, cut=solution.cut_channels)
    view, filters, best = (
        PairView.normalised(problem),
        pair_filters(solution),
        _water_filled(solution),
    )
    holding = channels.structured
    aligner = replace(HELD_DIRECT_LINKS if holding else GAUSS_NEWTON, max_iterations=40)
    starts = min(
        int(budget.scale * _WORK / (solution.total_streams * channels.num_pairs)),
        int(8 * budget.scale),
    )
    for start in range(1 + starts):
        if not budget.remaining or channels.num_pairs > MANY_PAIRS * budget.scale:
            break
        progress(f"raising the rate from {best.sum_rate:.1f} bit/s/Hz")
        tx, rx = (
            problem.random_start(rng)
            if start
            else (view.tx.join(filters.tx), view.rx.join(filters.rx))
        )
        # At a lower SNR the filters move freely, and at a higher one they leak less.
        for offset in (-20, -10, 0, 10) if start else (0, 10):
            solver = replace(MAX_SINR, max_iterations=300)
            tx, rx, _ = run(
                solver, solver.iterate(replace(problem, snr_db=snr_db + offset), tx, rx), 0, budget
            ).last
        if (found := solve_from(problem, aligner, tx, rx, budget=budget)).aligned:
            best = max(best, _water_filled(found), key=lambda x: x.sum_rate or 0)
    return best


def _water_filled(solution: Solution) -> Solution:
    """The same spans, with each pair's streams along the modes of its effective channel."""
    channels, filters = solution.channels, pair_filters(solution).orthonormal
    v, u = [np.array(x) for x in solution.precoders], [np.array(x) for x in solution.decorrelators]
    gains, snr = (
        [np.zeros(x.shape[1]) for x in v],
        power(solution.snr_db or 0) * channels.extension.size,
    )
    places = (stream_slices(nodes, filters.streams) for nodes in channels.direct.ends)
    for pair, ((r, t), columns, rows) in enumerate(
        zip(channels.direct.rx_tx(), *places, strict=True)
    ):
        d = filters.streams[pair]
        sent, heard = (
            filters.tx[pair, : len(v[t]), :d],
            adjoint(filters.rx[pair, : u[r].shape[1], :d]),
        )
        left, values, right = np.linalg.svd(heard @ channels[r, t] @ sent)
        v[t][:, columns], u[r][rows], gains[t][columns] = (
            sent @ adjoint(right),
            adjoint(left) @ heard,
            snr * values**2,
        )
    v = [x * np.sqrt(_shares(own)) for x, own in zip(v, gains, strict=True)]
    filled = measure(channels, solution.cut_channels, filters.streams, v, u, solution.snr_db)
    if not filled.aligned or (filled.sum_rate or 0) < (solution.sum_rate or 0):
        return solution
    return replace(
        filled, solver=solution.solver, stop_reason=solution.stop_reason, history=solution.history
    )


def _shares(gains: Floats) -> Floats:
    """The shares of a unit of power that give the highest Σ log(1 + share·gain)."""
    floors = 1 / gains.clip(1e-300)
    levels = (1 + np.cumsum(np.sort(floors))) / np.arange(1, len(gains) + 1)
    shares = (levels.min(initial=np.inf) - floors).clip(_LEAST_SHARE)
    return np.asarray(shares / shares.sum())
