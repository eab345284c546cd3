"""Add streams for as long as a solver finds room for them, and shed them where it fails."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from iagraph.model.links import competing_pairs
from iagraph.solvers.problem import Problem
from iagraph.solvers.solution import Solution
from iagraph.support.arrays import Ints

_PLANS = 4  # that are tried for each further stream
_Plan = TypeVar("_Plan")
_Outcome = TypeVar("_Outcome")


def grow_and_shed(
    plans: Iterable[_Plan],
    attempt: Callable[[_Plan], tuple[bool, _Outcome]],
    is_open: Callable[[], bool],
    larger: Callable[[_Outcome], Iterable[_Plan]] = lambda _: (),
    smaller: Callable[[_Plan, _Outcome], Iterable[_Plan]] = lambda *_: (),
) -> None:
    """Attempt plans in turn, while the search is open. One that works puts its `larger` plans in
    the place of all that wait. One that fails puts its `smaller` plans before them."""
    waiting = iter(plans)
    while is_open() and (plan := next(waiting, None)) is not None:
        worked, outcome = attempt(plan)
        waiting = iter(larger(outcome)) if worked else chain(smaller(plan, outcome), waiting)


def grown(
    solution: Solution, problem: Problem, attempt: Callable[[Ints], Solution | None]
) -> Solution:
    """`problem` has the most streams that may be wanted. `attempt` solves for given streams, and
    returns None when its budget is spent."""
    best, spent = [solution], False

    def works(streams: Ints) -> tuple[bool, Solution]:
        nonlocal spent
        spent = (found := attempt(streams)) is None
        if found is not None and found.aligned and is_sound(found):
            best.append(found)
        return best[-1] is found, best[-1]

    def larger(found: Solution) -> Iterator[Ints]:
        return islice(_larger_plans(found, problem), _PLANS)

    grow_and_shed(larger(solution), works, lambda: not spent, larger)
    return best[-1]


def is_sound(solution: Solution) -> bool:
    """Near a point where direct links vanish, streams can pass the bounds and carry nothing."""
    served = np.array(solution.streams) > 0
    return bool((solution.conditioning[served] > 1e9 * solution.residuals[served]).all())


def _larger_plans(solution: Solution, problem: Problem) -> Iterator[Ints]:
    """Plans with one stream more that every link has room for: the most even, and then others."""
    from scipy.sparse import csr_array

    channels, caps, now = problem.cut_channels, problem.streams, np.array(solution.streams)
    links, pairs = channels.nonzero, np.arange(len(caps))
    room = channels.tx_antennas[links.tx] + channels.rx_antennas[links.rx]
    room = room - np.linalg.matrix_rank(channels.stack, 1e-6 * channels.norms)
    # A row for each link and each node, with the pairs that take its room.
    rows = [competing_pairs(links, channels.direct)]
    for ends, side in zip(channels.direct.ends, (problem.tx, problem.rx), strict=True):
        rows.append(np.arange(len(side.dims))[:, None] == ends)
    taking, room = (
        csr_array(np.vstack(rows), dtype=int),
        np.r_[room, problem.tx.dims, problem.rx.dims],
    )

    def one_more(streams: Ints) -> Iterator[Ints]:
        spare = room - taking @ streams
        blocked = (streams >= caps) | ((spare <= 0) @ taking > 0) | (spare < 0).any()
        order = np.argsort(streams, kind="stable")
        return (streams + (pairs == pair) for pair in order[~blocked[order]])

    even = 0 * now
    while even.sum() <= now.sum() and (more := next(one_more(even), None)) is not None:
        even = more
    if even.sum() > now.sum():
        yield even
    yield from (x for x in one_more(now) if (x != even).any())
    for pair in np.argsort(-now, kind="stable")[: np.count_nonzero(now)]:  # move one, and add one
        moved = one_more(now - (pairs == pair))
        yield from (y for x in moved for y in one_more(x) if y[pair] < now[pair])
