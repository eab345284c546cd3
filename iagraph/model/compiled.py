"""Compile a plain Python loop with Numba, on first use."""

from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` in machine code. It must call no other function of ours, because Numba's
    disk cache would miss edits there."""
    import numba

    options = {"nogil": True, "error_model": "numpy"}
    try:
        jitted: Callable[..., Any] = numba.njit(function, cache=True, **options)
    except RuntimeError:  # no folder for the cache is writable
        jitted = numba.njit(function, **options)
    return jitted
