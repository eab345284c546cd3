"""Where the channels of a curve come from, and what the designer knows of them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from iagraph.model.channels import (
    LARGEST_ENTRY,
    SMALLEST_ENTRY,
    Channels,
    as_channels,
    with_extension,
    with_stack,
    with_threshold,
    with_weak_links,
)
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.model.random_channels import random_channels, random_stacks
from iagraph.support.arrays import Complexes, count, gaussian
from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_DRAWS

DEFAULT_DRAWS = 100


@dataclass(frozen=True, eq=False)
class Draws:
    """`items` are the user's own draws, or else `size` are drawn for the `network`. An array is
    read one draw at a time, with the direct links and the extension of `like`."""

    size: int
    items: Any = None
    network: Network | None = None
    like: Channels | None = None
    threshold_db: float | None = None  # for the draws of an array

    @classmethod
    def of(cls, H: Any, draws: int | None) -> Draws:
        if isinstance(H, Draws):
            return (
                H if draws is None else replace(H, size=count(draws, "draws", low=1, high=H.size))
            )
        if isinstance(H, Network) or hasattr(H, "is_directed"):
            size = count(DEFAULT_DRAWS if draws is None else draws, "draws", low=1, high=MAX_DRAWS)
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

    def draw(self, index: int, rng: np.random.Generator | None) -> Channels:
        if self.network is not None:
            return random_channels(self.network, rng)
        if self.like is None:
            return as_channels(self.items[index])
        like, array = self.like, self.items[index]
        matrices = {
            (r, t): array[r, t, : like.rx_antennas[r], : like.tx_antennas[t]]
            for r, t in np.ndindex(array.shape[:2])
        }
        drawn = with_extension(Channels(matrices, direct=like.direct), like.extension)
        if self.threshold_db is None and like.weak:
            return with_weak_links(drawn, like.weak)
        return with_threshold(drawn, self.threshold_db)

    def stacks(self, rngs: Sequence[np.random.Generator]) -> Iterator[tuple[Channels, Complexes]]:
        """Each run of draws that differ only in their matrices: one of them, and their stacks.
        A network needs a generator for each draw."""
        if self.network is not None and (drawn := random_stacks(self.network, rngs)) is not None:
            yield drawn
        elif (listed := self._array_stacks()) is not None:
            yield listed
        else:
            each = (self.draw(k, rngs[k] if rngs else None) for k in range(self.size))
            for _, alike in groupby(each, _layout):
                run = list(alike)
                yield run[0], np.array([x.stack for x in run])

    def _array_stacks(self) -> tuple[Channels, Complexes] | None:
        """None unless the draws are one array, in which all are as sound as the first."""
        if not isinstance(self.items, np.ndarray) or self.items.dtype.kind not in "fc":
            return None
        like, array = self.draw(0, None), np.asarray(self.items[: self.size], np.complex128)
        if (
            like.extension
            or self.threshold_db is not None
            or array.shape[3:] != like.stack.shape[1:]
        ):
            return None
        stacks = array[:, like.nonzero.rx, like.nonzero.tx]
        sizes = np.abs(stacks).max(axis=(2, 3), initial=0)
        even = len(set(like.tx_antennas.tolist())) == len(set(like.rx_antennas.tolist())) == 1
        sound = even and ((sizes >= SMALLEST_ENTRY) & (sizes <= LARGEST_ENTRY)).all()
        return (like, stacks) if sound and sizes.size == array.any(axis=(3, 4)).sum() else None

    def fingerprint(self) -> str:
        """Differs for other channels, so that a folder is never carried on with the wrong ones."""
        digest = hashlib.sha256()
        for index in range(1 if self.items is None else self.size):
            channels = self.draw(index, np.random.default_rng(0))
            for array in (
                channels.stack.astype(np.complex64),
                *channels.nonzero.ends,
                *channels.direct.ends,
                *channels.weak.ends,
            ):
                digest.update(array.tobytes())
        return digest.hexdigest()[:16]


def _layout(channels: Channels) -> tuple[Any, ...]:
    ends = *channels.nonzero.ends, *channels.direct.ends, *channels.weak.ends
    numbers = channels.tx_antennas, channels.rx_antennas, *ends
    return *(x.tobytes() for x in numbers), channels.extension, channels.single_precision


def estimated(channels: Channels, error: float, rng: np.random.Generator) -> Channels:
    """Each entry plus Gaussian noise, whose power is `error` times the mean of its link's
    entries."""
    used = channels.stack != 0
    power = np.square(np.abs(channels.stack)).sum(axis=(1, 2)) / used.sum(axis=(1, 2))
    noise = gaussian(rng, *used.shape) * used * np.sqrt(error * power)[:, None, None]
    return with_stack(
        channels, channels.stack + (np.sqrt(2) * noise.real if channels.extension.real else noise)
    )
