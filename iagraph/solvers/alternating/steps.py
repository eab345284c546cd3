"""The state of an alternating solver, and the loop that runs its steps in machine code."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from iagraph.solvers.loop import Iterate, Run, Solver, ended, has_stopped
from iagraph.solvers.pair_view import PairSide, PairView
from iagraph.solvers.problem import Side
from iagraph.support.arrays import Complexes, Ints, adjoint
from iagraph.support.numba_compiler import compiled

_WORK_AT_A_TIME = 20_000_000  # entries of the links, between two looks at Ctrl-C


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
        compiled(self.loop)(self.tx, self.rx, costs, first, first + 1, (0.0, 2, 0.0, 2, False))
        return self._iterate(float(costs[first]))

    def run(self, solver: Solver, tolerance: float) -> Run:
        """All steps up to the solver's stop, without coming back to Python for each."""
        rule, costs, done = solver.rule(tolerance), np.zeros(0), 0
        stride = min(_WORK_AT_A_TIME // (self.rx.gains.size + self.rx.covariance.size) + 1, 4096)
        while not (done and has_stopped(costs, done, *rule)):
            costs = costs if done + stride <= len(costs) else np.r_[costs, np.zeros(done + stride)]
            done = compiled(self.loop)(self.tx, self.rx, costs, done, done + stride, rule)
        return ended(
            solver, self._iterate(float(costs[done - 1])), costs[:done].tolist(), tolerance
        )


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
