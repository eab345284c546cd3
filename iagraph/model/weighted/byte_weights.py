"""Long lists of small weights are kept in one byte each, until someone reads them.

Taking fresh memory is a large part of a large check, and most callers want only the deficit.
"""

from typing import Any

import numpy as np

from iagraph.support.arrays import Ints, checked_copy, frozen

NARROW_FROM = 100_000  # entries, from which 64-bit arrays outgrow the caches


def widen_on_reading(owner: type, name: str) -> None:
    """Make a field of a dataclass read as 64-bit integers, even if it was set to 8-bit ones."""

    def read(instance: object) -> Ints:
        values = as_stored(instance, name)
        if getattr(values, "dtype", None) == np.int8:
            values = vars(instance)[name] = frozen(values.astype(np.int64))
        return values

    setattr(owner, name, property(read, lambda self, values: vars(self).update({name: values})))


def narrowed(values: Any, length: int) -> Ints | None:
    """An 8-bit copy of a long array of counts, if they fit."""
    return checked_copy(values, length, 127, np.int8) if length >= NARROW_FROM else None


def as_stored(instance: Any, name: str) -> Ints:
    values: Ints = vars(instance)[name]
    return values
