"""Compile a plain Python loop with Numba, on first use."""

import hashlib
import pickle
import types
from collections.abc import Callable, Hashable
from functools import cache
from typing import Any

LOW = 0xFFFFFFFF
"""Masking an index with this tells the compiler that it is not negative."""

_OPTIONS = {"nogil": True, "error_model": "numpy"}
unsaved: set[Callable[..., Any]] = set()  # whose machine code the disk cache has not kept
_entry_points: dict[Hashable, Callable[..., Any]] = {}


def prefetch(array: Any, index: int) -> None:
    """In machine code, ask the processor to cache `array[index]`. Any index is safe."""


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
        jitted: Any = numba.njit(copy, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder for the cache is writable
        unsaved.add(function)
        return numba.njit(copy, **_OPTIONS)  # type: ignore[no-any-return]

    def call(*arguments: Any) -> Any:
        try:
            return jitted(*arguments)
        except OSError:  # the cache cannot be written, but the machine code is ready
            unsaved.add(function)
            return jitted(*arguments)
        except (EOFError, pickle.UnpicklingError):  # a file in the cache is cut off
            jitted.recompile()  # this empties it
            return jitted(*arguments)

    call.overloads = jitted.overloads  # type: ignore[attr-defined]
    return call


def specialised(
    function: Callable[..., Any], key: Hashable, arguments: tuple[Any, ...]
) -> Callable[..., Any]:
    """`compiled(function)` for arguments of the very types that `key` stands for. It saves Numba's
    look at the types, which takes long for tuples of arrays."""
    if (function, key) not in _entry_points:
        import numba

        kinds, general = tuple(map(numba.typeof, arguments)), compiled(function)
        if kinds not in getattr(general, "overloads", ()):
            return general  # this call compiles it
        _entry_points[function, key] = general.overloads[kinds].entry_point  # type: ignore[attr-defined]
    return _entry_points[function, key]


@cache
def _helpers(function: Callable[..., Any]) -> frozenset[Any]:
    """All functions that `function` calls, directly or not, each made known to Numba."""
    from numba.extending import register_jitable

    if function is prefetch:
        _define_prefetch()
        return frozenset()
    called = (function.__globals__.get(name) for name in function.__code__.co_names)
    direct = [helper for helper in called if isinstance(helper, types.FunctionType)]
    # Helpers allocate nothing, and counting references to their arrays would dominate them.
    register_jitable(_nrt=False, **_OPTIONS)(function)
    return frozenset(direct).union(*map(_helpers, direct))


def _define_prefetch() -> None:
    import numba.extending
    from llvmlite import ir

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(instruction, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    @numba.extending.type_callable(prefetch)  # type: ignore[untyped-decorator]
    def result_type(context: Any) -> Any:
        return lambda array, index: numba.void(array, numba.int64)

    numba.extending.lower_builtin(prefetch, numba.types.Array, numba.int64)(emit)


def _content(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:  # installed without its source, so it is not being edited
        return b""
