"""Symbol extensions: several uses of the channel, and real signals, taken as one larger link."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from iagraph.support.arrays import Complexes, count
from iagraph.support.errors import InputError, unknown
from iagraph.support.printing import plural

KINDS = "independent", "constant", "scaled"
MAX_SLOTS = 4096


@dataclass(frozen=True)
class Extension:
    """Filters span several time or frequency `slots`, so each link is block diagonal.

    The `kind` says how a link's blocks are related: they are "independent", all the same
    ("constant"), or one matrix times a number for each slot ("scaled"). With `real` signalling, the
    real and imaginary parts are two dimensions, filters are real, and a stream carries half as
    much.

    >>> Extension(5, "constant", real=True).size
    10
    """

    slots: int = 1
    kind: str = "independent"
    real: bool = False

    def __post_init__(self) -> None:
        slots = count(self.slots, "the number of slots", low=1, high=MAX_SLOTS)
        if self.kind not in KINDS:
            raise unknown("kind of slots", self.kind, KINDS)
        if not isinstance(self.real, bool | np.bool_):
            raise InputError(f"real must be true or false, not {self.real!r:.40}")
        vars(self).update(
            slots=slots, kind=self.kind if slots > 1 else KINDS[0], real=bool(self.real)
        )

    @property
    def size(self) -> int:
        """The dimensions that one antenna gives."""
        return self.slots * (1 + self.real)

    def __bool__(self) -> bool:
        """Whether it differs from one slot with complex signals."""
        return self.size > 1

    def __str__(self) -> str:
        slots = plural(self.slots, f"{self.kind} slot" if self.slots > 1 else "slot")
        return slots + (" with real signalling" if self.real else "")

    def joined(self, blocks: list[Complexes], factors: Complexes) -> Complexes:
        """Return the whole link, from an independent matrix and number for each slot. With real
        signalling, each antenna's real part is followed by its imaginary part, and the factors are
        real."""
        if self.kind == "constant":
            blocks = blocks[:1] * self.slots
        elif self.kind == "scaled":
            blocks = [x * blocks[0] for x in (np.sqrt(2) * factors.real if self.real else factors)]
        whole = np.einsum("st,snm->sntm", np.eye(self.slots), blocks)
        whole = whole.reshape(self.slots * len(blocks[0]), -1)
        if self.real:
            whole = np.kron(whole.real, np.eye(2)) + np.kron(whole.imag, [[0, -1], [1, 0]])
        return np.asarray(whole, np.complex128)

    def blocks(self, whole: Complexes) -> Complexes | None:
        """Return the complex matrix of each slot, `[slot, rx_ant, tx_ant]`; None if it has no such
        form."""
        if len(whole) % self.size or whole.shape[1] % self.size:
            return None
        plain = whole[::2, ::2] + 1j * whole[1::2, ::2] if self.real else whole
        shape = self.slots, len(plain) // self.slots, self.slots, -1
        blocks: Complexes = np.einsum("snsm->snm", plain.reshape(shape))
        rest = Extension(self.slots, real=self.real).joined(list(blocks), blocks) - whole
        return blocks if np.abs(rest).max() <= 1e-6 * np.abs(whole).max() else None


def as_extension(extension: Any) -> Extension:
    """A number stands for so many independent slots."""
    if extension is None:
        return _NONE
    return extension if isinstance(extension, Extension) else Extension(extension)


_NONE = Extension()
