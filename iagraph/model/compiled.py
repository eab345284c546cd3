"""Compile a plain Python loop with Numba, on first use."""

import hashlib
import types
from collections.abc import Callable
from functools import cache
from typing import Any

_OPTIONS = {"nogil": True, "error_model": "numpy"}


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` in machine code, with the plain functions of ours that it calls."""
    import numba

    copy = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    # Numba's disk cache watches only the function's own file, so the others go into its name.
    sources = sorted({helper.__code__.co_filename for helper in _helpers(function)})
    digest = hashlib.sha256(b"".join(map(_content, sources))).hexdigest()[:8]
    copy.__qualname__ = f"{function.__qualname__}_{digest}"
    try:
        jitted: Callable[..., Any] = numba.njit(copy, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder for the cache is writable
        jitted = numba.njit(copy, **_OPTIONS)
    return jitted


@cache
def _helpers(function: Callable[..., Any]) -> frozenset[Any]:
    """All functions that `function` calls, directly or not, each made known to Numba."""
    from numba.extending import register_jitable

    called = (function.__globals__.get(name) for name in function.__code__.co_names)
    direct = [helper for helper in called if isinstance(helper, types.FunctionType)]
    # Helpers allocate nothing, and counting references to their arrays would dominate them.
    register_jitable(_nrt=False, **_OPTIONS)(function)
    return frozenset(direct).union(*map(_helpers, direct))


def _content(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:  # installed without its source, so it is not being edited
        return b""
