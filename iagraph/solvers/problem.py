"""An alignment problem in the coordinates of its subspaces, padded for batched algebra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.channels import Channels, with_stack
from iagraph.model.links import Links
from iagraph.model.network import Network
from iagraph.model.subspaces.subspace import RTOL, Subspace, from_orthonormal
from iagraph.support.arrays import Bools, Complexes, Floats, Ints, adjoint, gaussian
from iagraph.support.errors import InputError

NULLED = 1e-13  # of a link's norm: the subspaces have removed the link, up to rounding


@dataclass(frozen=True, eq=False)
class Side:
    """All transmitters, or all receivers.

    `basis[node]` has shape `(antennas, dim)` and `filters[node]` has shape `(dim, streams)`,
    both padded with zeros. A receiver's filter W stands for the decorrelator U = W^H.
    """

    basis: Complexes
    dims: Ints
    streams: Ints
    ends: Ints  # the node at this end of each interfering link

    @cached_property
    def columns(self) -> Bools:
        """Which columns of the filters are streams."""
        return np.arange(self.streams.max(initial=1)) < self.streams[:, None]

    @cached_property
    def rows(self) -> Bools:
        """Which rows of the filters lie in the subspace."""
        return np.arange(self.basis.shape[2]) < self.dims[:, None]

    @cached_property
    def spare(self) -> Bools:
        """Which columns of the filters' complements exist."""
        unused = np.where(self.streams > 0, self.dims - self.streams, 0)
        return np.arange(max(unused.max(), 1)) < unused[:, None]

    @cached_property
    def _incidence(self) -> Any:
        from scipy.sparse import csr_array

        links = len(self.ends)
        return csr_array((np.ones(links), (self.ends, np.arange(links))), (len(self.dims), links))

    def gather(self, per_link: Complexes) -> Complexes:
        """The sum of one matrix a link, over the links of each node."""
        shape = per_link.shape[1:]
        flat = np.ascontiguousarray(per_link).reshape(-1, shape[0] * shape[1]).view(np.float64)
        sums: Floats = self._incidence @ flat
        return sums.view(np.complex128).reshape(-1, *shape)

    @cached_property
    def _slots(self) -> Ints:
        """Each link's place among the links of its node."""
        order = np.argsort(self.ends, kind="stable")
        slots = np.empty_like(order)
        slots[order] = np.arange(len(order)) - np.searchsorted(self.ends[order], self.ends[order])
        return slots

    def covariance(self, per_link: Complexes) -> Complexes:
        """Σ X X^H over the links of each node."""
        most, (_, rows, columns) = int(self._slots.max(initial=0)) + 1, per_link.shape
        if len(self.dims) * most * columns > 2 * len(per_link) * rows:  # a few crowded nodes
            return self.gather(per_link @ adjoint(per_link))
        abreast = np.zeros((len(self.dims), rows, most, columns), np.complex128)
        abreast[self.ends, :, self._slots] = per_link
        stacked = abreast.reshape(len(self.dims), rows, -1)
        return stacked @ adjoint(stacked)

    def at_full_power(self, filters: Complexes) -> Complexes:
        norms = np.linalg.norm(filters, axis=(-2, -1), keepdims=True)
        return np.asarray(filters / np.where(norms, norms, 1))

    def weakest(self, hermitian: Complexes) -> tuple[Complexes, Complexes]:
        """Filters on the eigenvectors of the smallest eigenvalues, and their complements."""
        ceiling = 1 + 2 * np.linalg.norm(hermitian, axis=(1, 2))  # sorts the padding last
        padding = np.eye(hermitian.shape[1]) * (ceiling[:, None] * ~self.rows)[:, None]
        vectors = np.linalg.eigh(hermitian + padding)[1]
        rest = np.minimum(
            self.streams[:, None] + np.arange(self.spare.shape[1]), len(vectors[0]) - 1
        )
        return (
            vectors[:, :, : self.columns.shape[1]] * self.columns[:, None],
            np.take_along_axis(vectors, rest[:, None], axis=2) * self.spare[:, None],
        )

    def frames(self, filters: Complexes) -> tuple[Complexes, Complexes]:
        """Orthonormal filters with the same spans, and their complements."""
        return self.weakest(-filters @ adjoint(filters))

    def random(self, rng: np.random.Generator, real: bool = False) -> Complexes:
        return np.asarray(self.random_for_each([rng], real)[0])

    def random_for_each(self, rngs: Sequence[np.random.Generator], real: bool) -> Complexes:
        """Orthonormal filters, with the generator as the first axis."""
        drawn = np.array([gaussian(x, *self.rows.shape, self.columns.shape[1]) for x in rngs])
        if real:
            drawn.imag = 0
        drawn *= self.rows[:, :, None] * self.columns[:, None]
        dims, streams = (np.tile(x, len(rngs)) for x in (self.dims, self.streams))
        repeated = replace(self, dims=dims, streams=streams) if len(rngs) > 1 else self
        return repeated.frames(drawn.reshape(-1, *drawn.shape[2:]))[0].reshape(drawn.shape)


@dataclass(frozen=True, eq=False)
class Problem:
    """Find filters with W^H G V = 0 on each of `gains`.

    `gains[k]` is an interfering link of `cut_channels`, seen through the subspaces and divided
    by its norm, so that path loss does not weigh on the solver. `cut_channels` is `channels`
    cut at the noise floor.
    """

    channels: Channels
    cut_channels: Channels
    streams: Ints
    snr_db: float | None
    tx: Side
    rx: Side
    gains: Complexes
    links: Ints  # where each of `gains` lies among the links of `cut_channels`

    @classmethod
    def build(
        cls,
        channels: Channels,
        streams: ArrayLike,
        tx_spaces: Sequence[Subspace | None] | None = None,
        rx_spaces: Sequence[Subspace | None] | None = None,
        snr_db: float | None = None,
        cut: Channels | None = None,
    ) -> Problem:
        """`cut` saves computing `channels.cut(snr_db)` again."""
        nodes = stream_network(channels, streams)
        tx_basis, tx_dims = _bases(tx_spaces, "tx_spaces", nodes.tx_antennas, nodes.tx_streams)
        rx_basis, rx_dims = _bases(rx_spaces, "rx_spaces", nodes.rx_antennas, nodes.rx_streams)
        cut_channels = cut or channels.cut(snr_db)
        tx, rx = cut_channels.nonzero.ends
        active = (nodes.tx_streams[tx] > 0) & (nodes.rx_streams[rx] > 0)
        used = np.flatnonzero(cut_channels.interfering & active)
        tx, rx, norms = tx[used], rx[used], cut_channels.norms[used, None, None]
        gains = adjoint(rx_basis[rx]) @ (cut_channels.stack[used] / norms) @ tx_basis[tx]
        if channels.single_precision and (tx_spaces or rx_spaces) and not channels.extension:
            rounding = _rounding(gains)
            gains = gains - rounding
            cut_channels = _less(
                cut_channels, used, rx_basis[rx] @ rounding @ adjoint(tx_basis[tx])
            )
        left = np.linalg.norm(gains, axis=(1, 2)) > NULLED
        return cls(
            channels,
            cut_channels,
            nodes.streams,
            snr_db,
            Side(tx_basis, tx_dims, nodes.tx_streams, tx[left]),
            Side(rx_basis, rx_dims, nodes.rx_streams, rx[left]),
            gains[left],
            used[left],
        )

    def with_streams(self, streams: Ints) -> Problem:
        """The same with fewer streams."""
        spaces = (
            [
                from_orthonormal(x[:m, :dim])
                for x, m, dim in zip(side.basis, sizes, side.dims, strict=True)
            ]
            for side, sizes in (
                (self.tx, self.channels.tx_antennas),
                (self.rx, self.channels.rx_antennas),
            )
        )
        return Problem.build(
            self.channels, streams, next(spaces), next(spaces), self.snr_db, self.cut_channels
        )

    def random_start(self, rng: np.random.Generator) -> tuple[Complexes, Complexes]:
        real = self.channels.extension.real
        return self.tx.random(rng, real), self.rx.random(rng, real)

    def random_starts(self, rngs: Sequence[np.random.Generator]) -> tuple[Complexes, Complexes]:
        """What `random_start` gives for each generator."""
        real = self.channels.extension.real
        return self.tx.random_for_each(rngs, real), self.rx.random_for_each(rngs, real)

    def residuals(self, tx_filters: Complexes, rx_filters: Complexes) -> Complexes:
        """W^H G V of each link."""
        return adjoint(rx_filters[self.rx.ends]) @ self.gains @ tx_filters[self.tx.ends]

    def leakage(self, tx_filters: Complexes, rx_filters: Complexes) -> float:
        return float(np.square(self.residuals(tx_filters, rx_filters).view(np.float64)).sum())


def _rounding(gains: Complexes) -> Complexes:
    """The modes at the level of single-precision rounding, which breaks shared null spaces."""
    u, s, vh = np.linalg.svd(gains, full_matrices=False)
    return np.asarray((u * np.where((s > NULLED) & (s <= RTOL), s, 0)[:, None]) @ vh)


def _less(cut_channels: Channels, links: Ints, relative: Complexes) -> Channels:
    stack = cut_channels.stack.copy()
    stack[links] -= relative * cut_channels.norms[links, None, None]
    return with_stack(cut_channels, stack)


def without_rounding(problem: Problem, links: Ints, bases: Complexes) -> Problem:
    """A problem on all antennas, in which each of these links that nulls its transmit subspace
    but for single-precision rounding nulls it exactly. A link may be listed with several."""
    nulled = np.linalg.norm(problem.gains[links] @ bases, 2, axis=(1, 2)) <= RTOL
    projectors = np.zeros((len(problem.gains), bases.shape[1], bases.shape[1]), np.complex128)
    np.add.at(projectors, links[nulled], bases[nulled] @ adjoint(bases[nulled]))
    values, vectors = np.linalg.eigh(projectors)
    span = vectors * (values > 1e-2)[:, None]
    rounding = problem.gains @ span @ adjoint(span)
    rounding *= np.linalg.norm(rounding, 2, axis=(1, 2))[:, None, None] <= 2 * RTOL
    return with_gains(problem, problem.gains - rounding)


def stream_network(channels: Channels, streams: ArrayLike) -> Network:
    """The channels' nodes with these streams, which are checked, and without links."""
    return Network(
        channels.tx_antennas,
        channels.rx_antennas,
        streams,
        links=Links([], []),
        direct=channels.direct,
        tx_names=channels.tx_names,
        rx_names=channels.rx_names,
    )


def _bases(
    spaces: Sequence[Subspace | None] | None, name: str, antennas: Ints, streams: Ints
) -> tuple[Complexes, Ints]:
    if spaces is None:
        spaces = [None] * len(antennas)
    if not isinstance(spaces, Sequence) or len(spaces) != len(antennas):
        raise InputError(f"{name} must be a list of {len(antennas)} subspaces")
    basis = np.zeros((len(antennas), antennas.max(), antennas.max()), np.complex128)
    dims = antennas.copy()
    for node, (space, size) in enumerate(zip(spaces, antennas.tolist(), strict=True)):
        if space is None:
            basis[node, :size, :size] = np.eye(size)
        elif isinstance(space, Subspace) and space.ambient == size and space.dim >= streams[node]:
            basis[node, :size, : space.dim], dims[node] = space.basis, space.dim
        else:
            raise InputError(
                f"{name}[{node}] must be a Subspace of C^{size} with room for "
                f"{streams[node]} streams"
            )
    return basis[:, :, : max(dims.max(), 1)], dims


def with_gains(problem: Problem, gains: Complexes) -> Problem:
    """A problem on all antennas, with links that differ from these only by rounding."""
    cut_channels = _less(problem.cut_channels, problem.links, problem.gains - gains)
    return replace(problem, cut_channels=cut_channels, gains=gains)
