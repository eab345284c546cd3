"""The one iteration loop. A solver is a generator of iterates; this decides when to stop."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes
from iagraph.support.budget import Budget

_ROUNDING = 1e-22  # leakage that double precision may be unable to lower


class StopReason(StrEnum):
    """Why a solver stopped. None of these says that alignment is impossible."""

    CONVERGED = "converged"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration limit"
    TIME_LIMIT = "time limit"


class Iterate(NamedTuple):
    """Filters in the padded form of `Side`, and the cost that the solver is lowering."""

    tx: Complexes
    rx: Complexes
    cost: float


@dataclass(frozen=True)
class Solver:
    """`iterate(problem, tx_filters, rx_filters)` yields the start and then one iterate a step.

    It stops when `patience` steps change the cost by less than the part `min_progress`. If it
    `aligns`, its cost is leakage and its filters are orthonormal. Otherwise its cost is minus
    the sum rate, and its precoders carry their power. If it `drops` streams, it leaves their
    columns zero, and Gauss-Newton then aligns the rest.

    `x_networks` says that it keeps the messages of an X network apart. `exact_rate` says that minus
    its cost is the very sum rate of its filters, which then need not be worked out again. Its
    `fallback` takes the remaining starts once it has nulled all leakage but lost a direct link.
    """

    name: str
    iterate: Callable[[Problem, Complexes, Complexes], Iterator[Iterate]]
    _: KW_ONLY
    max_iterations: int = 1000
    patience: int = 20
    min_progress: float = 1e-4
    aligns: bool = True
    drops: bool = False
    x_networks: bool = True
    exact_rate: bool = False
    fallback: "Solver | None" = None

    def rule(self, tolerance: float) -> tuple[float, int, float, int, bool]:
        """Return the numbers that say when a run stops."""
        limits = int(self.patience), float(self.min_progress), int(self.max_iterations)
        return float(tolerance), *limits, bool(self.aligns)


class Run(NamedTuple):
    last: Iterate
    history: tuple[float, ...]
    stop_reason: StopReason


def has_stopped(
    costs: Any,
    steps: int,
    tolerance: float,
    patience: int,
    progress: float,
    most: int,
    aligns: bool,
) -> bool:
    """Whether a run ends after the first `steps` of these costs. Compiled solvers call it too."""
    cost, earlier = costs[steps - 1], costs[max(steps - 1 - patience, 0)]
    stalled = steps > patience and abs(earlier - cost) <= progress * abs(earlier)
    return bool((aligns and cost <= tolerance) or stalled or steps > most)


def run(
    solver: Solver, iterates: Iterator[Iterate], tolerance: float, budget: Budget | None = None
) -> Run:
    if (whole := getattr(iterates, "run", None)) is not None:
        found: Run = whole(solver, tolerance, budget or Budget())
        return found
    history: list[float] = []
    for last in iterates:
        history.append(last.cost)
        if has_stopped(history, len(history), *solver.rule(tolerance)):
            break
        if budget is not None and not budget.remaining:
            return Run(last, tuple(history), StopReason.TIME_LIMIT)
    return ended(solver, last, history, tolerance)


def ended(solver: Solver, last: Iterate, history: list[float], tolerance: float) -> Run:
    unlimited = replace(solver, max_iterations=len(history)).rule(tolerance)
    if len(history) > solver.max_iterations and not has_stopped(history, len(history), *unlimited):
        reason = StopReason.ITERATION_LIMIT
    elif solver.aligns and last.cost > tolerance and not last.cost < _ROUNDING:
        reason = StopReason.STALLED
    else:
        reason = StopReason.CONVERGED
    return Run(last, tuple(history), reason)
