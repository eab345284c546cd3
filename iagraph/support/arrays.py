"""Array types, and the checks that turn user input into them."""

import math
from fractions import Fraction
from itertools import chain
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from iagraph.support.errors import InputError, LimitError
from iagraph.support.limits import MAX_WEIGHT

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complex128]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"

A = TypeVar("A", bound=NDArray[Any])

_SIMPLE_DENOMINATOR, _DIGITS = 360, 12
_BLOCK = 2**15  # entries that stay in the cache between their check and their copy


def frozen(array: A) -> A:
    array.setflags(write=False)
    return array


def _place(name: str, shape: tuple[int, ...], flat: int) -> str:
    index = ", ".join(str(i) for i in np.unravel_index(flat, shape))
    return f"{name}[{index}]" if shape else name


def _finite(value: Any) -> bool:
    return bool(abs(value) < 1e308)  # math.isfinite overflows on a huge integer


def _shown(value: Any) -> str:
    huge = isinstance(value, int) and value.bit_length() > 128
    return "a number of over 38 digits" if huge else f"{value!r:.40}"


def count(value: Any, name: str, *, low: int = 0, high: int = MAX_WEIGHT) -> int:
    """One whole number from `low` to `high`. 2.0 passes; 2.5, NaN and True do not."""
    if type(value) is int and low <= value <= high:
        return value
    if isinstance(value, np.generic):
        value = value.item()
    whole = isinstance(value, Integral) or (
        isinstance(value, Real) and _finite(value) and value == math.floor(value)
    )
    if not whole or isinstance(value, bool):
        raise InputError(f"{name} must be a whole number, not {value!r:.40}")
    number = int(value)
    if number < low:
        raise InputError(f"{name} must be at least {low}, not {_shown(number)}")
    if number > high:
        raise LimitError(f"{name} must be at most {high}, not {_shown(number)}")
    return number


def as_fraction(value: float) -> Fraction:
    """The simple fraction that this is, such as 1/3, or else its decimal. So even many of them have
    a common denominator that fits into a proof file."""
    simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
    if math.isclose(simple, value, rel_tol=10**-_DIGITS):
        return simple
    return Fraction(f"{value:.{_DIGITS}g}")


def real(value: Any, name: str, *, low: float = -math.inf, high: float = math.inf) -> float:
    """One finite number from `low` to `high`."""
    if not isinstance(value, Real) or isinstance(value, bool) or not _finite(value):
        raise InputError(f"{name} must be a finite number, not {_shown(value)}")
    number = float(value)
    if not low <= number <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {number:g}")
    return number


def counts(
    values: Any,
    name: str,
    *,
    low: int = 0,
    high: int = MAX_WEIGHT,
    dtype: type[np.signedinteger[Any]] = np.int64,
) -> Ints:
    """A read-only copy of `values`, of any shape, each entry checked as by `count`."""
    values = _plain_table(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must have rows of equal length") from None
    kind = array.dtype.kind
    if not isinstance(values, np.ndarray) and (kind not in "iu" or _holds_a_boolean(values, array)):
        # NumPy would round a large integer that stands beside a float, and take True for 1.
        array, kind = np.asarray(values, dtype=object), "O"
    if array.size and (
        kind not in "iuf"
        or not low <= array.min() <= array.max() <= high
        or (kind == "f" and (array != np.floor(array)).any())
    ):
        for position, value in enumerate(array.flat):
            try:
                count(value, name, low=low, high=high)
            except InputError as error:
                place = _place(name, array.shape, position)
                raise type(error)(place + str(error).removeprefix(name)) from None
    return frozen(array.astype(dtype, order="C"))


def _plain_table(values: Any) -> Any:
    """A long list of integers, or of equal lists of them, as an array; all else as it is. NumPy
    takes several times as long to find that out."""
    if type(values) is not list or len(values) < 100:
        return values
    flat, shape = values, [len(values)]
    if (kinds := set(map(type, values))) == {list} and len(widths := set(map(len, values))) == 1:
        flat, shape = list(chain.from_iterable(values)), [len(values), *widths]
        kinds = set(map(type, flat))
    try:
        return np.fromiter(flat, np.int64, len(flat)).reshape(shape) if kinds == {int} else values
    except OverflowError:
        return values


def _holds_a_boolean(values: Any, array: Any) -> bool:
    flat = values if array.ndim == 1 else np.asarray(values, dtype=object).flat
    return bool in set(map(type, flat))


def largest(values: NDArray[Any]) -> int:
    """Of a list of counts. On short ones, `argmax` costs a fraction of what `max` does."""
    return values.item(values.argmax()) if len(values) else 0


def checked_copy(
    values: Any, length: int | None, high: int, dtype: type[np.signedinteger[Any]]
) -> Ints | None:
    """The quick way of `vector`, for a 64-bit array that is in order. None for anything else."""
    plain = type(values) is np.ndarray and values.dtype == np.int64 and values.ndim == 1
    if not plain or length not in (None, len(values)):
        return None
    # Seen as unsigned, a negative number is a huge one, so one pass checks both bounds.
    unsigned = values.view(np.uint64)
    if len(values) <= _BLOCK:
        return frozen(np.array(values, dtype)) if largest(unsigned) <= high else None
    copy = np.empty(len(values), dtype)
    for start in range(0, len(values), _BLOCK):
        if unsigned[start : start + _BLOCK].max() > high:
            return None
        copy[start : start + _BLOCK] = values[start : start + _BLOCK]
    return frozen(copy)


def vector(
    values: Any,
    name: str,
    length: int | None = None,
    *,
    low: int = 0,
    high: int = MAX_WEIGHT,
    dtype: type[np.signedinteger[Any]] = np.int64,
) -> Ints:
    """A list of whole numbers. With `length`, one number stands for that many."""
    if not low and (copy := checked_copy(values, length, high, dtype)) is not None:
        return copy
    array = counts(values, name, low=low, high=high, dtype=dtype)
    if array.ndim == 0 and length is not None:
        return frozen(np.full(length, array))
    if array.ndim != 1:
        raise InputError(f"{name} must be a list of numbers, not of shape {array.shape}")
    if length is not None and len(array) != length:
        raise InputError(f"{name} has {len(array)} entries where {length} are needed")
    return array


def indices(values: Any, name: str, nodes: int) -> Ints:
    """A list of node numbers below `nodes`."""
    try:
        return vector(values, name, high=nodes - 1, dtype=np.int32)
    except LimitError as error:
        raise InputError(f"{error}: no such node (they count from 0)") from None


def generator(rng: Seed) -> "np.random.Generator":
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"the seed must be a whole number from 0, not {rng!r:.40}") from None


def sum_by(index: Ints, values: Any, size: int) -> Ints:
    """Exact integer sums of `values`, grouped by `index`."""
    sums = np.zeros(size, np.int64)
    np.add.at(sums, index, values)
    return sums


def total(values: Ints) -> int:
    """The sum of non-negative 64-bit values, which itself may need more bits."""
    if len(values) < 100:
        return sum(values.tolist())
    wide = values.astype(np.int64, copy=False)
    return (int((wide >> 32).sum()) << 32) + int((wide & 0xFFFFFFFF).sum())


def group_by(index: Ints, size: int) -> list[Ints]:
    """For each value below `size`, the positions at which `index` has it."""
    order = np.argsort(index, kind="stable")
    return np.split(order, np.cumsum(np.bincount(index, minlength=size))[:-1])[:size]


def gaussian(rng: "np.random.Generator", *shape: int) -> Complexes:
    """Independent CN(0, 1) entries."""
    return np.asarray(rng.standard_normal((*shape, 2)).view(np.complex128)[..., 0] / math.sqrt(2))


def adjoint(matrices: Complexes) -> Complexes:
    """The conjugate transpose of each matrix of a stack."""
    return matrices.conj().swapaxes(-1, -2)


def ragged_range(lengths: Ints) -> tuple[Ints, Ints]:
    """All (i, j) with j below `lengths[i]`, in order, as two arrays."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]


def reals(
    values: Any, name: str, length: int, *, low: float = -math.inf, high: float = math.inf
) -> Floats:
    """A list of so many finite numbers, or one number that stands for them all."""
    listed = np.asarray(values, dtype=object)
    if listed.shape not in ((), (length,)):
        raise InputError(f"{name} must be one number, or a list of {length}")
    return np.array(
        [real(x, f"each of {name}", low=low, high=high) for x in np.broadcast_to(listed, length)]
    )
