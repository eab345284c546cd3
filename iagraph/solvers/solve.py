"""All solvers behind one signature."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.channels import as_channels
from iagraph.model.links import is_crossed
from iagraph.model.subspaces.subspace import Subspace
from iagraph.solvers.algorithms.gauss_newton import GAUSS_NEWTON
from iagraph.solvers.algorithms.held_direct_links import HELD_DIRECT_LINKS
from iagraph.solvers.algorithms.rank_minimisation import RANK_MINIMISATION
from iagraph.solvers.algorithms.three_pairs import CLOSED_FORM
from iagraph.solvers.algorithms.three_pairs_over_slots import over_slots_applies
from iagraph.solvers.alternating.max_sinr import MAX_SINR
from iagraph.solvers.alternating.min_leakage import MIN_LEAKAGE
from iagraph.solvers.alternating.wmmse import WMMSE
from iagraph.solvers.loop import Iterate, Solver, run
from iagraph.solvers.more_streams import grown
from iagraph.solvers.pair_view import PairView
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution, measure
from iagraph.solvers.transceivers import transceivers
from iagraph.support.arrays import Complexes, Seed, count, generator, real
from iagraph.support.blas_threads import one_blas_thread
from iagraph.support.errors import InputError, choose

SOLVERS = {
    solver.name: solver
    for solver in (GAUSS_NEWTON, MIN_LEAKAGE, MAX_SINR, WMMSE, CLOSED_FORM, RANK_MINIMISATION)
}

# Far below what verification asks. At a double root where a direct link vanishes, its gain
# falls only as the root of the residual, and must get below the bound for the stream to fail.
TOLERANCE = 1e-26
_NO_LEAKAGE = 1e-18


def solve(
    channels: Any,
    streams: ArrayLike,
    solver: str | Solver = "gauss-newton",
    rng: Seed = None,
    *,
    tx_spaces: Sequence[Subspace | None] | None = None,
    rx_spaces: Sequence[Subspace | None] | None = None,
    snr_db: float | None = None,
    starts: int = 3,
    max_iterations: int | None = None,
    tolerance: float = TOLERANCE,
) -> Solution:
    """Stage II: find precoders and decorrelators for the given streams, and verify them.

    A solver that fails proves nothing about feasibility.

    Parameters
    ----------
    channels : Channels, or what its constructor takes
    streams : a number, or one a pair
    solver : "gauss-newton", "min-leakage" or "closed-form" (three pairs), which align;
        "max-sinr" or "wmmse", which raise the sum rate at `snr_db`; "rank-minimisation",
        which takes `streams` as caps and keeps those that it can align; or a `Solver`
    rng : seeds the random starts
    tx_spaces, rx_spaces : a subspace for each node's filter; None leaves it all its antennas
    snr_db : 10·log10(P/σ²); gives rates, and modes below the noise need no nulling
    starts : the most random starts; the first that verifies every stream ends an alignment
    max_iterations : for each start; each solver has its own default
    tolerance : the cost at which the solver stops

    Examples
    --------
    >>> import iagraph as ia
    >>> channels = ia.random_channels(ia.Network.parse("(2x2,1)^3"), rng=0)
    >>> ia.solve(channels, 1, rng=0).verified_streams
    (1, 1, 1)
    """
    solver = as_solver(solver)
    problem = Problem.build(as_channels(channels), streams, tx_spaces, rx_spaces, snr_db)
    rng = generator(rng)
    if max_iterations is not None:
        solver = replace(solver, max_iterations=count(max_iterations, "max_iterations"))
    tolerance = real(tolerance, "tolerance", low=0)
    free = tx_spaces is None and rx_spaces is None
    if solver.iterate is GAUSS_NEWTON.iterate and problem.channels.structured:
        solver = _holding(solver)
    elif solver.iterate is MIN_LEAKAGE.iterate and is_crossed(problem.channels.direct):
        raise InputError("solver 'min-leakage' cannot keep the messages of an X network apart")
    solutions: list[Solution] = []
    for _ in range(count(starts, "starts", low=1)):
        solutions.append(last := solve_from(problem, solver, *problem.random_start(rng), tolerance))
        if solver.aligns and last.aligned:
            break
        if solver.iterate is GAUSS_NEWTON.iterate and free and last.leakage < _NO_LEAKAGE:
            solver = _holding(solver)  # all is nulled, so direct links were lost
    if (
        solver.iterate is HELD_DIRECT_LINKS.iterate
        and not last.aligned
        and over_slots_applies(problem)
    ):
        solutions.append(holding_solution(problem, rng, 1))
    if not (solver.aligns or solver.drops):
        return max(solutions, key=lambda solution: solution.rates().sum())
    best = max(solutions, key=lambda solution: (solution.total_verified, -solution.leakage))
    if not solver.drops:
        return best
    more = grown(best, problem, lambda x: holding_solution(problem.with_streams(x), rng, starts))
    return replace(more, solver=solver.name)


def holding_solution(problem: Problem, rng: np.random.Generator, starts: int) -> Solution:
    """For structured channels: the closed form over slots where it applies, or else Gauss-Newton
    with the direct links held."""
    if over_slots_applies(problem):
        solution = solve_from(problem, CLOSED_FORM, *problem.random_start(rng))
        starts *= not solution.aligned
    for _ in range(starts):
        if (solution := solve_from(problem, HELD_DIRECT_LINKS, *problem.random_start(rng))).aligned:
            break
    return solution


def _holding(solver: Solver) -> Solver:
    return replace(HELD_DIRECT_LINKS, max_iterations=solver.max_iterations)


def as_solver(solver: str | Solver) -> Solver:
    return solver if isinstance(solver, Solver) else choose("solver", solver, SOLVERS)


def solve_from(
    problem: Problem, solver: Solver, tx: Complexes, rx: Complexes, tolerance: float = TOLERANCE
) -> Solution:
    """One run from the given filters."""
    with one_blas_thread():
        last, history, reason = run(solver, solver.iterate(problem, tx, rx), tolerance)
        if solver.drops:
            rest = _surviving(problem, last, tolerance)
            return replace(rest, solver=solver.name, history=history + rest.history)
    filters = transceivers(problem, last.tx, last.rx, aligning=solver.aligns)
    solution = measure(
        problem.channels, problem.cut_channels, problem.streams, *filters, problem.snr_db
    )
    return replace(solution, solver=solver.name, stop_reason=reason, history=history)


def _surviving(problem: Problem, last: Iterate, tolerance: float) -> Solution:
    """Align the streams that have power left. While that fails, the weakest is dropped too."""
    view = PairView.normalised(problem)
    v, w = view.tx.split(last.tx), view.rx.split(last.rx)
    strength = np.abs(np.einsum("pnd,pnm,pmd->pd", w.conj(), view.direct, v))
    while True:
        kept = np.argsort(strength == 0, axis=1, kind="stable")[
            :, None, : max((strength > 0).sum(axis=1).max(), 1)
        ]
        fewer = problem.with_streams((strength > 0).sum(axis=1))
        sides = PairView.normalised(fewer)
        own = [np.take_along_axis(x, kept, axis=2) for x in (v, w)]
        own = [x / np.linalg.norm(x, axis=1, keepdims=True).clip(1e-300) for x in own]
        solution = solve_from(
            fewer, HELD_DIRECT_LINKS, sides.tx.join(own[0]), sides.rx.join(own[1]), tolerance
        )
        if solution.aligned:
            return solution
        strength[strength == strength[strength > 0].min()] = 0
