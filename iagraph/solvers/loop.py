"""The one iteration loop. A solver is a generator of iterates; this decides when to stop."""

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import NamedTuple

from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes

_ROUNDING = 1e-22  # leakage that double precision may be unable to lower


class StopReason(StrEnum):
    """Why a solver stopped. None of these says that alignment is impossible."""

    CONVERGED = "converged"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration limit"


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
    """

    name: str
    iterate: Callable[[Problem, Complexes, Complexes], Iterator[Iterate]]
    _: KW_ONLY
    max_iterations: int = 1000
    patience: int = 20
    min_progress: float = 1e-4
    aligns: bool = True
    drops: bool = False


class Run(NamedTuple):
    last: Iterate
    history: tuple[float, ...]
    stop_reason: StopReason


def run(solver: Solver, iterates: Iterator[Iterate], tolerance: float) -> Run:
    history: list[float] = []
    reason = StopReason.STALLED if solver.aligns else StopReason.CONVERGED
    for last in iterates:
        history.append(last.cost)
        if solver.aligns and last.cost <= tolerance:
            reason = StopReason.CONVERGED
            break
        if len(history) > solver.patience:
            earlier = history[-1 - solver.patience]
            if abs(earlier - last.cost) <= solver.min_progress * abs(earlier):
                break
        if len(history) > solver.max_iterations:
            reason = StopReason.ITERATION_LIMIT
            break
    if reason is StopReason.STALLED and last.cost < _ROUNDING:
        reason = StopReason.CONVERGED
    return Run(last, tuple(history), reason)
