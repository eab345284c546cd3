"""The one iteration loop. A solver is a generator of iterates; this decides when to stop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from iagraph.model.arrays import Complexes
from iagraph.solvers.problem import Problem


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

    It has stalled when `patience` steps lower the cost by less than the part `progress`.
    """

    name: str
    iterate: Callable[[Problem, Complexes, Complexes], Iterator[Iterate]]
    max_iterations: int
    patience: int
    progress: float


class Run(NamedTuple):
    last: Iterate
    history: tuple[float, ...]
    stop_reason: StopReason


def run(solver: Solver, iterates: Iterator[Iterate], tolerance: float) -> Run:
    history: list[float] = []
    reason = StopReason.STALLED
    for last in iterates:
        history.append(last.cost)
        if last.cost <= tolerance:
            reason = StopReason.CONVERGED
            break
        if len(history) > solver.patience:
            earlier = history[-1 - solver.patience]
            if earlier - last.cost <= solver.progress * abs(earlier):
                break
        if len(history) > solver.max_iterations:
            reason = StopReason.ITERATION_LIMIT
            break
    return Run(last, tuple(history), reason)
