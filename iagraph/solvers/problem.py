"""An alignment problem in the coordinates of its subspaces, padded for batched algebra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.arrays import Bools, Complexes, Floats, Ints, adjoint, gaussian
from iagraph.model.channels import Channels
from iagraph.model.errors import InputError
from iagraph.model.links import Links
from iagraph.model.network import Network
from iagraph.model.subspace import RTOL, Subspace

_NULLED = 1e-13  # of a link's norm: the subspaces have removed the link, up to rounding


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
        return np.arange(max(self.streams.max(), 1)) < self.streams[:, None]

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

    def random(self, rng: np.random.Generator) -> Complexes:
        drawn = gaussian(rng, *self.rows.shape, self.columns.shape[1])
        return self.frames(drawn * self.rows[:, :, None] * self.columns[:, None])[0]


@dataclass(frozen=True, eq=False)
class Problem:
    """Find filters with W^H G V = 0 on each of `gains`.

    `gains[k]` is an interfering link of `reference`, seen through the subspaces and divided
    by its norm, so that path loss does not weigh on the solver. `reference` is `channels`
    cut at the noise floor.
    """

    channels: Channels
    reference: Channels
    streams: Ints
    snr_db: float | None
    tx: Side
    rx: Side
    gains: Complexes

    @classmethod
    def build(
        cls,
        channels: Channels,
        streams: ArrayLike,
        tx_spaces: Sequence[Subspace | None] | None = None,
        rx_spaces: Sequence[Subspace | None] | None = None,
        snr_db: float | None = None,
    ) -> Problem:
        nodes = stream_network(channels, streams)
        tx_basis, tx_dims = _bases(tx_spaces, "tx_spaces", nodes.tx_antennas, nodes.tx_streams)
        rx_basis, rx_dims = _bases(rx_spaces, "rx_spaces", nodes.rx_antennas, nodes.rx_streams)
        reference = channels.cut(snr_db)
        tx, rx, _ = reference.links
        active = (nodes.tx_streams[tx] > 0) & (nodes.rx_streams[rx] > 0)
        used = np.flatnonzero(reference.interfering & active)
        tx, rx, norms = tx[used], rx[used], reference.norms[used, None, None]
        gains = adjoint(rx_basis[rx]) @ (reference.stack[used] / norms) @ tx_basis[tx]
        if channels.single_precision and (tx_spaces or rx_spaces):
            # Rounding breaks null spaces that links share, so it is cut here as well.
            u, s, vh = np.linalg.svd(gains, full_matrices=False)
            rounding = (u * np.where((s > _NULLED) & (s <= RTOL), s, 0)[:, None]) @ vh
            gains = gains - rounding
            stack = reference.stack.copy()
            stack[used] -= rx_basis[rx] @ rounding @ adjoint(tx_basis[tx]) * norms
            reference = reference.with_stack(stack)
        left = np.linalg.norm(gains, axis=(1, 2)) > _NULLED
        return cls(
            channels,
            reference,
            nodes.streams,
            snr_db,
            Side(tx_basis, tx_dims, nodes.tx_streams, tx[left]),
            Side(rx_basis, rx_dims, nodes.rx_streams, rx[left]),
            gains[left],
        )

    def residuals(self, tx_filters: Complexes, rx_filters: Complexes) -> Complexes:
        """W^H G V of each link."""
        return adjoint(rx_filters[self.rx.ends]) @ self.gains @ tx_filters[self.tx.ends]

    def leakage(self, tx_filters: Complexes, rx_filters: Complexes) -> float:
        return float(np.square(self.residuals(tx_filters, rx_filters).view(np.float64)).sum())


def stream_network(channels: Channels, streams: ArrayLike) -> Network:
    """The channels' nodes with these streams, which are checked, and without links."""
    return Network(
        channels.tx_antennas,
        channels.rx_antennas,
        streams,
        links=Links([], []),
        direct=channels.direct,
    )


def _bases(
    spaces: Sequence[Subspace | None] | None, name: str, antennas: Ints, streams: Ints
) -> tuple[Complexes, Ints]:
    if spaces is None:
        spaces = [None] * len(antennas)
    if len(spaces) != len(antennas):
        raise InputError(f"{name} has {len(spaces)} entries where {len(antennas)} are needed")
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
