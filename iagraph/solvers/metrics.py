"""What given precoders and decorrelators achieve: leakage, verified streams and rates.

Everything is measured pair by pair from the definitions, so users of one cell are held
apart from each other like any others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from iagraph.model.channels import Channels, power
from iagraph.support.arrays import Complexes, Floats, Ints, adjoint, group_by

LEAKAGE_BOUND = 1e-9
"""A verified stream has ‖U H V‖ at most this part of ‖H‖, on each interfering link."""

DIRECT_BOUND = 1e-6
"""On its direct link, the smallest singular value of U H V is at least this part of ‖H‖."""


def stream_slices(nodes: Ints, streams: Ints) -> list[slice]:
    """Where each pair's streams lie among its node's: a cell's users come in their order."""
    used: dict[int, int] = {}
    slices = []
    for node, count in zip(nodes.tolist(), streams.tolist(), strict=True):
        start = used.get(node, 0)
        used[node] = start + count
        slices.append(slice(start, start + count))
    return slices


def pair_links(channels: Channels, streams: Ints) -> tuple[Ints, Ints, Ints]:
    """`(link, hearing pair, sending pair)` for all pairs with streams that a link joins."""
    at_rx, at_tx = (
        [[p for p in pairs.tolist() if streams[p]] for pairs in group_by(nodes, size)]
        for nodes, size in (
            (channels.direct.rx, channels.num_rx),
            (channels.direct.tx, channels.num_tx),
        )
    )
    triples = [
        (link, hearing, sending)
        for link, (r, t) in enumerate(channels.nonzero.rx_tx())
        for hearing in at_rx[r]
        for sending in at_tx[t]
    ]
    link, hearing, sending = np.array(triples, np.int64).reshape(-1, 3).T
    return link, hearing, sending


@dataclass(frozen=True, eq=False)
class PairFilters:
    """Each pair's precoder V and filter W = U^H, padded to `[pair, antenna, stream]`."""

    streams: Ints
    tx: Complexes
    rx: Complexes

    @classmethod
    def of(
        cls,
        channels: Channels,
        streams: Ints,
        precoders: Sequence[Complexes],
        decorrelators: Sequence[Complexes],
    ) -> PairFilters:
        sides = []
        for nodes, filters, antennas in (
            (channels.direct.tx, precoders, channels.tx_antennas),
            (channels.direct.rx, [adjoint(u) for u in decorrelators], channels.rx_antennas),
        ):
            padded = np.zeros(
                (len(streams), int(antennas.max()), int(streams.max(initial=1))), np.complex128
            )
            for pair, (node, own) in enumerate(
                zip(nodes, stream_slices(nodes, streams), strict=True)
            ):
                padded[pair, : antennas[node], : streams[pair]] = filters[node][:, own]
            sides.append(padded)
        return cls(streams, *sides)

    @cached_property
    def orthonormal(self) -> PairFilters:
        """Orthonormal bases of the same spans. A filter that lacks rank gets zero columns."""
        return PairFilters(self.streams, _span(self.tx), _span(self.rx))

    def relative_gains(self, channels: Channels) -> tuple[Ints, Ints, Floats]:
        """Hearing pair, sending pair and the singular values of U H V / ‖H‖, link by link."""
        link, hearing, sending = pair_links(channels, self.streams)
        unit = self.orthonormal
        scaled = channels.stack[link] / channels.norms[link, None, None]
        effective = adjoint(unit.rx[hearing]) @ scaled @ unit.tx[sending]
        return hearing, sending, np.linalg.svd(effective, compute_uv=False)

    def quality(self, channels: Channels) -> tuple[float, Floats, Floats]:
        """The leakage Σ‖U H V‖_F²/‖H‖², and for each pair its worst ‖U H V‖/‖H‖ over the
        links that it hears or sends on, and the conditioning of its direct link."""
        hearing, sending, values = self.relative_gains(channels)
        own = hearing == sending
        worst, conditioning = np.zeros((2, len(self.streams)))
        np.maximum.at(worst, hearing[~own], values[~own, 0])
        np.maximum.at(worst, sending[~own], values[~own, 0])
        conditioning[hearing[own]] = values[own, self.streams[hearing[own]] - 1]
        return float(np.square(values[~own]).sum()), worst, conditioning

    def rates(self, channels: Channels, snr_db: float) -> Floats:
        """Each pair's rate in bit/s/Hz behind its decorrelator, with interference as noise.

        With an extension it is the sum over the slots, each of which has the whole power.
        """
        link, hearing, sending = pair_links(channels, self.streams)
        scaled = channels.stack[link] * np.sqrt(power(snr_db) * channels.extension.size)
        effective = adjoint(self.orthonormal.rx[hearing]) @ scaled @ self.tx[sending]
        covariance, own = effective @ adjoint(effective), hearing == sending
        interference = np.zeros((len(self.streams), *covariance.shape[1:]), np.complex128)
        np.add.at(interference, hearing[~own], covariance[~own])
        values, vectors = np.linalg.eigh(interference[hearing[own]])
        whitened = adjoint(vectors) @ effective[own] / np.sqrt(1 + values.clip(0))[:, :, None]
        rates = np.zeros(len(self.streams))
        rates[hearing[own]] = np.log2(1 + np.linalg.svd(whitened, compute_uv=False) ** 2).sum(
            axis=1
        )
        return rates / (1 + channels.extension.real)


def _span(filters: Complexes) -> Complexes:
    # Column by column first, because a weak stream is a stream all the same.
    lengths = np.linalg.norm(filters, axis=1, keepdims=True)
    directions, values, _ = np.linalg.svd(
        filters / np.where(lengths, lengths, 1), full_matrices=False
    )
    return np.asarray(directions * (values > 1e-12)[:, None])
