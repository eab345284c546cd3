"""Gauss-Newton inside a pattern for each precoder.

On the beams, row i of a precoder is a scale s_i times the direction of its class. The scales and
directions are the unknowns. A plain solver would reach zero leakage by losing a link: the direct
one, or an interfering one on which the plan counts. So the precoder is kept orthonormal on the
beams of its direct link, and each link's leakage is measured against what arrives on that link.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from iagraph.solvers.algorithms.damping import Damping
from iagraph.solvers.algorithms.normal_equations import NormalEquations
from iagraph.solvers.loop import Iterate
from iagraph.solvers.problem import Problem, Side
from iagraph.support.arrays import Bools, Complexes, Floats, Ints, adjoint, gaussian

_UPHILL = 1.2  # a step may raise the cost by this factor, which gets it round bends in a valley


@dataclass(frozen=True, eq=False)
class Patterns:
    """For each transmitter and beam: the label of the row's class, or -1 for a zero row, and
    whether the direct link sees the beam. Precoders have two columns, of which the second may be
    zero."""

    labels: Ints
    direct: Bools
    streams: Ints

    @cached_property
    def members(self) -> Floats:
        """`[node, beam, class]`."""
        return np.asarray(self.labels[:, :, None] == np.arange(self.labels.shape[1]), float)

    @cached_property
    def columns(self) -> Bools:
        return np.arange(2) < self.streams[:, None, None]

    @cached_property
    def moving(self) -> Bools:
        """Which scales exist, and then which directions."""
        return np.hstack([self.labels >= 0, self.members.any(axis=1) & self.columns[:, :, 1]])

    @cached_property
    def freedoms(self) -> Ints:
        return np.asarray(self.moving.sum(axis=1) - self.streams**2)

    def random(self, rng: np.random.Generator) -> Complexes:
        directions = self.members @ gaussian(rng, *self.labels.shape, 2)
        scales = np.exp(2j * np.pi * rng.random((*self.labels.shape, 1)))
        return self.normalised(scales * directions * self.columns)

    def less_a_stream(self, v: Complexes, nodes: Ints) -> tuple["Patterns", Complexes]:
        """The patterns and precoders with one stream fewer at these nodes."""
        labels, streams, v = self.labels.copy(), self.streams.copy(), v.copy()
        streams[nodes] -= 1
        labels[nodes] = np.where((labels >= 0) & (streams[:, None] > 0), 0, -1)[nodes]
        v[nodes, :, 0] += v[nodes, :, 1]
        fewer = Patterns(labels, self.direct, streams)
        return fewer, fewer.normalised(v * fewer.columns)

    def normalised(self, v: Complexes) -> Complexes:
        gram = adjoint(v * self.direct[:, :, None]) @ v + np.eye(2) * ~self.columns
        return np.asarray(v @ adjoint(np.linalg.inv(np.linalg.cholesky(gram)).astype(complex)))

    def chart(self, v: Complexes) -> tuple[Complexes, Any]:
        """Orthonormal tangents `[node, beam, column, unknown]` that keep the normalisation to first
        order, and the function that takes a step along them without leaving the patterns."""
        nodes, beams = self.labels.shape
        sizes = self.members * (np.linalg.norm(v, axis=2, keepdims=True) + 1e-300)
        heads = np.take_along_axis(v, sizes.argmax(axis=1)[:, :, None], axis=1)
        heads /= np.linalg.norm(heads, axis=2, keepdims=True).clip(1e-150)
        along = self.members @ heads
        across = along[:, :, ::-1].conj() * [1, -1] * self.columns[:, :, 1:]
        scales = (v * along.conj()).sum(axis=2)
        turning = self.members / np.linalg.norm(sizes, axis=1, keepdims=True).clip(1e-150)
        by_turn = (scales[:, :, None] * across)[..., None] * turning[:, :, None]
        raw = np.concatenate([along[..., None] * np.eye(beams)[:, None], by_turn], axis=3)
        gauge = (adjoint(v * self.direct[:, :, None]) @ raw.reshape(nodes, beams, -1)).reshape(
            nodes, 4, -1
        )
        blocked = adjoint(gauge) @ gauge + np.eye(2 * beams) * ~self.moving[:, None]
        free = np.arange(max(self.freedoms.max(), 1)) < self.freedoms[:, None, None]
        basis = np.linalg.eigh(blocked)[1][:, :, : free.shape[2]] * free

        def moved(x: Complexes) -> Complexes:
            change = basis @ x
            turned = along + (turning @ change[:, beams:]) * across
            return np.asarray((scales[:, :, None] + change[:, :beams]) * turned)

        return raw @ basis[:, None], moved


def iterate_in(
    patterns: Patterns, problem: Problem, v: Complexes, rx: Complexes
) -> Iterator[Iterate]:
    """`problem.gains` act on the beams."""
    at_tx, at_rx, gains = problem.tx.ends, problem.rx.ends, problem.gains
    unknowns = Side(v, patterns.freedoms + 1, np.ones(len(v), np.int64), at_tx)
    equations, damping = NormalEquations(unknowns, problem.rx), Damping(len(gains))
    classes = (np.abs(gains).max(axis=1)[:, None] > 0) @ (patterns.members[at_tx] > 0)
    ranks = np.minimum(classes.sum(axis=(1, 2)), np.linalg.matrix_rank(gains))
    used = np.arange(2)[::-1] < ranks[:, None]

    def settled(v: Complexes) -> tuple[float, Any]:
        """The cost with the best receivers. `z` is each link's G V times `mix`, and orthonormal."""
        z = gains @ v[at_tx]
        values, vectors = np.linalg.eigh(adjoint(z) @ z)
        mix = vectors * (used / np.sqrt(values.clip(1e-20)))[:, None]
        z = z @ mix
        rx, rx_rest = problem.rx.weakest(problem.rx.covariance(z) + nudge)
        error = adjoint(rx[at_rx]) @ z
        return float(np.square(np.abs(error)).sum()), (v, rx, rx_rest, z, mix, error)

    def by_column(blocks: Complexes) -> Complexes:
        return np.ascontiguousarray(np.moveaxis(blocks, 2, 0)[..., None])

    def trial(amount: float) -> tuple[float, Any]:
        step = equations.factorise(a, b, amount)
        x, y = step(residual)
        linear = residual + a @ x[at_tx] + y[at_rx] @ b
        for _ in range(2):  # cancel what the linear model misses, with the same factorisation
            there = gains @ moved(x)[at_tx] @ mix
            there = there @ np.linalg.inv(np.eye(2) + adjoint(z) @ (there - z))
            bend = step(by_column(adjoint(rx + rx_rest @ adjoint(y))[at_rx] @ there) - linear)
            x, y = x + bend[0], y + bend[1]
        return settled(patterns.normalised(moved(x)))

    # A receiver with room to spare would otherwise settle on an antenna's axis.
    nudge = -1e-14 * rx @ adjoint(rx)
    found: tuple[float, Any] | None = settled(v)
    while found is not None:
        cost, (v, rx, rx_rest, z, mix, error) = found
        yield Iterate(v, rx, cost)
        (tangents, moved), heard = (
            patterns.chart(v),
            (adjoint(rx[at_rx]) - error @ adjoint(z)) @ gains,
        )
        plain = heard @ np.moveaxis(tangents, 2, 0)[:, at_tx]
        a = np.stack([(plain * mix.T[c, :, :, None, None]).sum(axis=0) for c in (0, 1)])
        residual, b = by_column(error), by_column(adjoint(rx_rest[at_rx]) @ z)
        found = damping.descend(_UPHILL * cost, trial) if cost else None
        if found is not None and found[0] > cost:
            damping.caution *= 3
