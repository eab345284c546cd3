"""All solvers behind one signature."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from iagraph.model.channels import as_channels
from iagraph.model.subspaces.subspace import Subspace
from iagraph.solvers.algorithms.gauss_newton import GAUSS_NEWTON
from iagraph.solvers.algorithms.max_sinr import MAX_SINR
from iagraph.solvers.algorithms.min_leakage import MIN_LEAKAGE
from iagraph.solvers.algorithms.three_pairs import CLOSED_FORM
from iagraph.solvers.algorithms.wmmse import WMMSE
from iagraph.solvers.loop import Solver, run
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution, measure
from iagraph.solvers.transceivers import transceivers
from iagraph.support.arrays import Complexes, Seed, count, generator, real
from iagraph.support.blas_threads import one_blas_thread
from iagraph.support.errors import choose

SOLVERS = {
    solver.name: solver for solver in (GAUSS_NEWTON, MIN_LEAKAGE, MAX_SINR, WMMSE, CLOSED_FORM)
}

# Far below what verification asks. At a double root where a direct link vanishes, its gain
# falls only as the root of the residual, and must get below the bound for the stream to fail.
TOLERANCE = 1e-26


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
        "max-sinr" or "wmmse", which raise the sum rate at `snr_db`; or a `Solver`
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
    solutions = []
    for _ in range(count(starts, "starts", low=1)):
        start = problem.tx.random(rng), problem.rx.random(rng)
        solutions.append(solve_from(problem, solver, *start, tolerance))
        if solver.aligns and solutions[-1].aligned:
            break
    if not solver.aligns:
        return max(solutions, key=lambda solution: solution.rates().sum())
    return max(solutions, key=lambda solution: (solution.total_verified, -solution.leakage))


def as_solver(solver: str | Solver) -> Solver:
    return solver if isinstance(solver, Solver) else choose("solver", solver, SOLVERS)


def solve_from(
    problem: Problem, solver: Solver, tx: Complexes, rx: Complexes, tolerance: float = TOLERANCE
) -> Solution:
    """One run from the given filters."""
    with one_blas_thread():
        last, history, reason = run(solver, solver.iterate(problem, tx, rx), tolerance)
    filters = transceivers(problem, last.tx, last.rx, aligning=solver.aligns)
    solution = measure(
        problem.channels, problem.cut_channels, problem.streams, *filters, problem.snr_db
    )
    return replace(solution, solver=solver.name, stop_reason=reason, history=history)
