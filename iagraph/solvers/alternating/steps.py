"""The state of an alternating solver, and the loop that runs its steps in machine code."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from iagraph.solvers.alternating.lanes import REALS, WIDTH, LaneArray, packed, unpacked
from iagraph.solvers.loop import Iterate, Run, Solver, StopReason, ended, has_stopped
from iagraph.solvers.pair_view import PairSide, PairView
from iagraph.solvers.problem import Side
from iagraph.support.arrays import Complexes, Ints, adjoint
from iagraph.support.budget import Budget
from iagraph.support.numba_compiler import compiled, specialised

_WORK_AT_A_TIME = 20_000_000  # entries of the links, between two looks at Ctrl-C
_MOST_STEPS_AT_A_TIME = 1024
_ENTRIES_AT_A_TIME = 500_000  # of the links that are laid out in lanes at once
_REMEMBERED = "spare", "vectors", "sums"
_SCRATCH = "covariance", "factor", "heard", "square"


class End(NamedTuple):
    """All receivers, or all transmitters as the receivers of the reversed network. A *unit* is a
    pair's end, or a whole node for a solver that looks only at the interference."""

    gains: Any  # [link, antenna here, antenna there]
    direct: Any  # [unit, antenna here, antenna there]
    here: Any  # the unit at this end of each link
    there: Any
    node: Any  # of each unit
    dims: Any
    streams: Any
    node_streams: Any
    filters: Any  # [unit, antenna, stream]
    spare: Any  # [3, unit, antenna, stream], for the solver's own use
    covariance: Any  # [unit, antenna, antenna]
    vectors: Any  # the eigenvectors that each covariance had last
    factor: Any  # [unit, stream, stream]
    heard: Any  # scratch: [antenna here, stream there]
    square: Any  # scratch: [antenna, antenna]
    sums: Any  # scratch: [3, node]


class Watch(NamedTuple):
    """The `costs[step, draw]` so far, which draws are still `running`, and the solver's `rule`."""

    costs: Any
    running: Any
    rule: Any


def some_stop(watch: Watch, steps: int) -> bool:
    """Whether a draw ends here. Those that do are marked."""
    found = False
    for draw in range(len(watch.running)):
        if watch.running[draw] and has_stopped(watch.costs[:, draw], steps, *watch.rule):
            watch.running[draw], found = False, True
    return found


class Ended(NamedTuple):
    """Of one draw: its last cost, its iterations, and its filters if they were wanted."""

    cost: float
    iterations: int
    tx: Any
    rx: Any


def _end(
    side: Side,
    whole: Side,
    nodes: Ints,
    filters: Complexes,
    there: Ints,
    width: int,
    *links: Complexes,
) -> End:
    (units, size, streams), fresh = filters.shape, np.array
    numbers = side.ends, there, nodes, side.dims, side.streams, whole.streams[nodes]
    gains, direct = (fresh(x, np.complex128, order="C") for x in links)
    return End._make(
        [
            gains,
            direct,
            *(fresh(x, np.int64) for x in numbers),
            fresh(filters, np.complex128, order="C"),
            np.zeros((3, *filters.shape), complex),
            np.zeros((units, size, size), complex),
            np.tile(np.eye(size, dtype=complex), (units, 1, 1)),
            np.zeros((units, streams, streams), complex),
            np.zeros((size, width), complex),
            np.zeros((size, size), complex),
            np.zeros((3, len(whole.dims))),
        ]
    )


class Steps:
    """What `Solver.iterate` returns. `loop` advances the two ends, and writes each step's cost."""

    def __init__(
        self,
        loop: Callable[..., int],
        view: PairView,
        tx: Complexes,
        rx: Complexes,
        *,
        in_span: bool,
    ) -> None:
        """With `in_span`, filters keep to the directions that their node's links see."""
        self.loop, self.view, v, w = loop, view, view.tx.split(tx), view.rx.split(rx)
        cross, direct, self.started = view.cross, view.direct, False
        self.bases = [
            _span(side, ahead, own) if in_span else None
            for side, ahead, own in (
                (view.tx, adjoint(cross), adjoint(direct)),
                (view.rx, cross, direct),
            )
        ]
        if (basis := self.bases[0]) is not None:
            cross, direct, v = cross @ basis[view.tx.side.ends], direct @ basis, adjoint(basis) @ v
            power = view.tx.node_sums(np.square(np.abs(v)).sum(axis=(1, 2)))
            v /= np.sqrt(power.clip(1e-300))[:, None, None]
        if (basis := self.bases[1]) is not None:
            cross, direct, w = (
                adjoint(x) @ y
                for x, y in ((basis[view.rx.side.ends], cross), (basis, direct), (basis, w))
            )
        t, r = view.tx, view.rx
        self.tx = _end(
            t.side, t.whole, t.nodes, v, r.side.ends, w.shape[2], adjoint(cross), adjoint(direct)
        )
        self.rx = _end(r.side, r.whole, r.nodes, w, t.side.ends, v.shape[2], cross, direct)

    def _iterate(self, cost: float) -> Iterate:
        v, w = (
            x.filters if b is None else b @ x.filters
            for x, b in zip((self.tx, self.rx), self.bases, strict=True)
        )
        return Iterate(self.view.tx.join(v), self.view.rx.join(w), cost)

    def __iter__(self) -> Iterator[Iterate]:
        return self

    def __next__(self) -> Iterate:
        costs, first, self.started = np.zeros(2), int(self.started), True
        never = Watch(np.zeros((2, 1)), np.zeros(1, bool), (0.0, 2, 0.0, 2, False))
        compiled(self.loop)(self.tx, self.rx, costs, first, first + 1, never)
        return self._iterate(float(costs[first]))

    def run(self, solver: Solver, tolerance: float, budget: Budget) -> Run:
        """All steps up to the solver's stop, without coming back to Python for each."""
        for state in self._advance(self.tx, self.rx, solver.rule(tolerance), 1):
            watch, done = state
            if not budget.remaining:
                break
        history = watch.costs[:done, 0].tolist()
        found = ended(solver, self._iterate(history[-1]), history, tolerance)
        return found._replace(stop_reason=StopReason.TIME_LIMIT) if watch.running[0] else found

    def _advance(self, tx: End, rx: End, rule: Any, draws: int) -> Iterator[tuple[Watch, int]]:
        """It pauses whenever a draw ends, and now and then besides."""
        in_lanes, done = isinstance(tx.filters, LaneArray), 0
        watch = Watch(np.zeros((0, WIDTH if in_lanes else 1)), np.ones(draws, bool), rule)
        work = (rx.gains.size + rx.covariance.size) * draws
        stride = min(_WORK_AT_A_TIME // work + 1, _MOST_STEPS_AT_A_TIME, rule[3] + 1)
        while watch.running.any():
            if done + stride > len(watch.costs):
                more = np.zeros((done + stride, watch.costs.shape[1]))
                watch = watch._replace(costs=np.concatenate([watch.costs, more]))
                costs = watch.costs.ravel()
                costs = costs.view(REALS).view(LaneArray) if in_lanes else costs
            arguments = tx, rx, costs, done, done + stride, watch
            done = specialised(self.loop, in_lanes, arguments)(*arguments)
            yield watch, done

    def run_many(
        self,
        rule: Any,
        cross: Complexes,
        direct: Complexes,
        tx: Complexes,
        rx: Complexes,
        amplitudes: Sequence[float],
        *,
        filters: bool,
    ) -> list[Ended]:
        """Other draws of the same network, with the draw as the first axis of each array. Each
        runs once for each amplitude of its links. No filter may keep to a span."""
        import iagraph.solvers.alternating.lane_types  # noqa: F401

        runs, view = len(amplitudes) * len(cross), self.view
        size = min(
            max(_ENTRIES_AT_A_TIME // (cross[0].size + direct[0].size + 1) // WIDTH, 1), runs
        )
        found: list[Ended] = []
        for first in range(0, runs, size * WIDTH):
            last = min(first + size * WIDTH, runs)
            own = np.arange(first, last + (first - last) % WIDTH).clip(max=last - 1)
            point, draw = np.divmod(own, len(cross))
            scale = np.reshape(amplitudes, (-1, 1, 1, 1))[point]
            links = cross[draw] * scale, direct[draw] * scale
            groups = zip(
                _in_lanes(self.tx, *map(adjoint, links), view.tx.split(tx)[draw]),
                _in_lanes(self.rx, *links, view.rx.split(rx)[draw]),
                strict=True,
            )
            for ends in groups:
                found += self._run_lanes(*ends, rule, min(WIDTH, last - len(found)), filters)
        return found

    def _run_lanes(self, tx: End, rx: End, rule: Any, draws: int, filters: bool) -> list[Ended]:
        found: dict[int, Ended] = {}
        for watch, done in self._advance(tx, rx, rule, draws):
            for lane, running in enumerate(watch.running.tolist()):
                if not running and lane not in found:
                    kept = [
                        side.join(unpacked(end.filters, lane)) if filters else None
                        for side, end in ((self.view.tx, tx), (self.view.rx, rx))
                    ]
                    found[lane] = Ended(float(watch.costs[done - 1, lane]), done - 1, *kept)
        return [found[lane] for lane in range(draws)]


def _in_lanes(end: End, *drawn: Complexes) -> Iterator[End]:
    """An end for each `WIDTH` of these links, direct links and filters."""
    blank = {name: packed(getattr(end, name)[None]) for name in _REMEMBERED + _SCRATCH}
    end = end._replace(**blank)
    grouped = (
        packed(x.reshape(len(x) // WIDTH, WIDTH, *x.shape[1:]).swapaxes(0, 1)) for x in drawn
    )
    for gains, direct, filters in zip(*grouped, strict=True):
        fresh = {name: _copy(blank[name]) for name in _REMEMBERED}
        yield end._replace(gains=gains, direct=direct, filters=filters, **fresh)


def _copy(lanes: LaneArray) -> Any:
    """NumPy would copy field by field, which is slow."""
    return lanes.view(np.float64).copy().view(lanes.dtype)


def _span(side: PairSide, cross: Complexes, direct: Complexes) -> Complexes | None:
    """For each pair, a basis that holds all that its links see; None if that saves little. Each
    pair of a node has the node's every link, so they all get the same span."""
    links = np.bincount(side.side.ends, minlength=len(direct)).max() + 1
    if (size := max(int(links) * direct.shape[2], side.side.columns.shape[1])) > 0.7 * direct.shape[
        1
    ]:
        return None
    units = (
        x / np.linalg.norm(x, axis=(1, 2), keepdims=True).clip(1e-300) for x in (cross, direct)
    )
    cross, direct = units
    gram = side.side.covariance(cross) + direct @ adjoint(direct)
    return np.asarray(np.linalg.eigh(gram)[1][:, :, -size:] * side.side.rows[:, :, None])
