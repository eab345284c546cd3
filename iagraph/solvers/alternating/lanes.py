"""Arrays with a draw in each vector lane, and the choices that code may make on their numbers.

Small matrices leave the vector unit idle. With `WIDTH` draws side by side, every instruction serves
them all. `lane_types` teaches Numba these numbers.
"""

from typing import Any

import numpy as np

WIDTH = 8
REALS = np.dtype([("real", np.float64, WIDTH)])
COMPLEXES = np.dtype([("real", np.float64, WIDTH), ("imag", np.float64, WIDTH)])


class LaneArray(np.ndarray):
    """Its dtype is `REALS` or `COMPLEXES`."""


def packed(draws: Any) -> LaneArray:
    """From an array whose first axis has `WIDTH` draws, or one that serves for all."""
    is_complex = draws.dtype.kind == "c"
    lanes = np.empty(draws.shape[1:], COMPLEXES if is_complex else REALS)
    last = draws.transpose(*range(1, draws.ndim), 0)
    lanes["real"] = last.real
    if is_complex:
        lanes["imag"] = last.imag
    return lanes.view(LaneArray)


def unpacked(lanes: LaneArray, lane: int) -> Any:
    plain = lanes.view(np.ndarray)
    return plain["real"][..., lane] + 1j * plain["imag"][..., lane]


def where(a: Any, b: Any, c: Any) -> Any:
    """b where a holds, and otherwise c."""
    return b if a else c


def anywhere(a: Any) -> bool:
    return bool(a)


def larger(a: Any, b: Any) -> Any:
    return b if b > a else a
