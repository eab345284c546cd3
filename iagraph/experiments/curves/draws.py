"""Where the channels of a curve come from, and what the designer knows of them."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iagraph.model.channels import Channels, as_channels, with_extension, with_stack
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.model.random_channels import random_channels
from iagraph.support.arrays import count, gaussian
from iagraph.support.errors import InputError

DEFAULT_DRAWS = 100


@dataclass(frozen=True, eq=False)
class Draws:
    """`items` are the user's own draws, or else `size` are drawn for the `network`. An array is
    read one draw at a time, with the direct links and the extension of `like`."""

    size: int
    items: Any = None
    network: Network | None = None
    like: Channels | None = None

    @classmethod
    def of(cls, H: Any, draws: int | None) -> Draws:
        if isinstance(H, Draws):
            return (
                H if draws is None else replace(H, size=count(draws, "draws", low=1, high=H.size))
            )
        if isinstance(H, Network) or hasattr(H, "is_directed"):
            size = count(DEFAULT_DRAWS if draws is None else draws, "draws", low=1)
            return cls(size, network=as_network(H, "drawing channels", structured=True))
        H = [H] if isinstance(H, Channels) else H
        if (
            not isinstance(H, np.ndarray | Sequence)
            or isinstance(H, str)
            or not np.iterable(H)
            or not len(H)
        ):
            raise InputError("H must be a network, a list of channels, or an array of draws")
        if isinstance(H, np.ndarray) and H.dtype != object and H.ndim != 5:
            raise InputError(
                f"H must have the axes [draw, rx, tx, rx_ant, tx_ant], not the shape {H.shape}"
            )
        return cls.of(cls(len(H), H), draws)

    def part(self, first: int, end: int) -> Draws:
        """Only what these draws need, numbered from 0."""
        return replace(
            self, size=end - first, items=None if self.items is None else self.items[first:end]
        )

    def draw(self, index: int, rng: np.random.Generator) -> Channels:
        if self.network is not None:
            return random_channels(self.network, rng)
        if self.like is None:
            return as_channels(self.items[index])
        like, array = self.like, self.items[index]
        matrices = {
            (r, t): array[r, t, : like.rx_antennas[r], : like.tx_antennas[t]]
            for r, t in np.ndindex(array.shape[:2])
        }
        return with_extension(Channels(matrices, direct=like.direct), like.extension)

    def fingerprint(self) -> str:
        """Differs for other channels, so that a folder is never carried on with the wrong ones."""
        digest = hashlib.sha256()
        for index in range(1 if self.items is None else self.size):
            channels = self.draw(index, np.random.default_rng(0))
            for array in (
                channels.stack.astype(np.complex64),
                *channels.nonzero.ends,
                *channels.direct.ends,
            ):
                digest.update(array.tobytes())
        return digest.hexdigest()[:16]


def estimated(channels: Channels, error: float, rng: np.random.Generator) -> Channels:
    """Each entry plus Gaussian noise, whose power is `error` times the mean of its link's
    entries."""
    used = channels.stack != 0
    power = np.square(np.abs(channels.stack)).sum(axis=(1, 2)) / used.sum(axis=(1, 2))
    noise = gaussian(rng, *used.shape) * used * np.sqrt(error * power)[:, None, None]
    return with_stack(
        channels, channels.stack + (np.sqrt(2) * noise.real if channels.extension.real else noise)
    )
