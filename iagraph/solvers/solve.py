"""All solvers behind one signature."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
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
from iagraph.support.arrays import Complexes, Ints, Seed, count, generator, real
from iagraph.support.blas_threads import one_blas_thread
from iagraph.support.budget import Budget
from iagraph.support.errors import InputError, choose
from iagraph.support.runtime.plug_ins import described, their_function, theirs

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
    time_limit: float | None = None,
) -> Solution:
    """Return the verified `Solution` with precoders and decorrelators for the given streams. This
    is Stage II.

    A solver that fails proves nothing about feasibility.

    Parameters
    ----------
    channels : Channels, or what its constructor takes
    streams : a number, or one a pair
    solver : "gauss-newton", "min-leakage" or "closed-form" (three pairs), which align;
        "max-sinr" or "wmmse", which raise the sum rate at `snr_db`; "rank-minimisation",
        which takes `streams` as caps and keeps those that it can align; a `Solver`; or
        "module:name" or "file.py:name" for your own `Solver` or its `iterate`
    rng : seeds the random starts
    tx_spaces, rx_spaces : a subspace for each node's filter; None leaves it all its antennas
    snr_db : 10·log10(P/σ²); gives rates, and modes below the noise need no nulling
    starts : the most random starts; the first that verifies every stream ends an alignment
    max_iterations : for each start; each solver has its own default
    tolerance : the cost at which the solver stops
    time_limit : seconds, after which the best filters so far are returned

    Examples
    --------
    >>> import iagraph as ia
    >>> channels = ia.random_channels(ia.Network.parse("(2x2,1)^3"), rng=0)
    >>> ia.solve(channels, 1, rng=0).verified_streams
    (1, 1, 1)
    """
    solver, budget = as_solver(solver), Budget(time_limit)
    problem = Problem.build(as_channels(channels), streams, tx_spaces, rx_spaces, snr_db)
    rng = generator(rng)
    if max_iterations is not None:
        solver = replace(solver, max_iterations=count(max_iterations, "max_iterations"))
    tolerance = real(tolerance, "tolerance", low=0)
    free = tx_spaces is None and rx_spaces is None
    if not solver.x_networks and is_crossed(problem.channels.direct):
        raise InputError(f"solver {solver.name!r} cannot keep the messages of an X network apart")
    has_fallback = solver.fallback is not None
    solutions: list[Solution] = []
    for _ in range(count(starts, "starts", low=1)):
        start = problem.random_start(rng)
        solutions.append(last := solve_from(problem, solver, *start, tolerance, budget))
        if (solver.aligns and last.aligned) or not budget.remaining:
            break
        if solver.fallback is not None and free and last.leakage < _NO_LEAKAGE:
            solver = replace(solver.fallback, max_iterations=solver.max_iterations)
    if has_fallback and not last.aligned and over_slots_applies(problem):
        solutions.append(holding_solution(problem, rng, 1, budget))
    if not (solver.aligns or solver.drops):
        return max(solutions, key=lambda solution: solution.rates().sum())
    best = max(solutions, key=lambda solution: (solution.total_verified, -solution.leakage))
    if not solver.drops:
        return best

    def attempt(more: Ints) -> Solution | None:
        if not budget.remaining:
            return None
        return holding_solution(problem.with_streams(more), rng, starts, budget)

    return replace(grown(best, problem, attempt), solver=solver.name)


def holding_solution(
    problem: Problem, rng: np.random.Generator, starts: int, budget: Budget
) -> Solution:
    """For structured channels: the closed form over slots where it applies, or else Gauss-Newton
    with the direct links held."""
    if over_slots_applies(problem):
        solution = solve_from(problem, CLOSED_FORM, *problem.random_start(rng))
        if solution.aligned:
            return solution
    for _ in range(starts):
        solution = solve_from(problem, HELD_DIRECT_LINKS, *problem.random_start(rng), budget=budget)
        if solution.aligned or not budget.remaining:
            break
    return solution


def as_solver(solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if ":" not in str(solver):
        return choose("solver", solver, SOLVERS)
    try:
        found = theirs(solver)
        own = found if isinstance(found, Solver) else Solver(solver, their_function(solver))
    except Exception as error:
        raise InputError(f"cannot load the solver {solver!r}: {described(error)}") from None
    return replace(own, iterate=partial(_guarded, own))


def _guarded(solver: Solver, problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    """A fault in a user's solver is no fault of ours, and is reported as theirs."""
    try:
        for step in solver.iterate(problem, tx, rx):
            last = Iterate(np.asarray(step[0], complex), np.asarray(step[1], complex), step[2])
            if (last.tx.shape, last.rx.shape) != (tx.shape, rx.shape):
                raise ValueError(f"its filters must keep the shapes {tx.shape} and {rx.shape}")
            if not all(np.isfinite(x).all() for x in last):
                raise ValueError("its filters and its cost must be finite")
            if not solver.aligns:  # no node may pass its power limit
                norms = np.linalg.norm(last.tx, axis=(1, 2), keepdims=True)
                last = last._replace(tx=last.tx / norms.clip(1))
            yield last
    except Exception as error:
        raise InputError(f"the solver {solver.name!r} failed: {described(error)}") from error


def solve_from(
    problem: Problem,
    solver: Solver,
    tx: Complexes,
    rx: Complexes,
    tolerance: float = TOLERANCE,
    budget: Budget | None = None,
) -> Solution:
    """One run from the given filters."""
    with one_blas_thread():
        last, history, reason = run(solver, solver.iterate(problem, tx, rx), tolerance, budget)
        if solver.drops:
            rest = _surviving(problem, last, tolerance)
            return replace(rest, solver=solver.name, history=history + rest.history)
    return replace(measured(problem, solver, last.tx, last.rx), stop_reason=reason, history=history)


def measured(problem: Problem, solver: Solver, tx: Complexes, rx: Complexes) -> Solution:
    """The solution that a solver's last filters are."""
    filters = transceivers(problem, tx, rx, aligning=solver.aligns)
    solution = measure(
        problem.channels, problem.cut_channels, problem.streams, *filters, problem.snr_db
    )
    return replace(solution, solver=solver.name)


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
