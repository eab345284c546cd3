"""Reach the arrays inside a file's variables: in nested cells and structures, or in two parts.

A *path* names them as MATLAB does. `runs{2}` is one cell, counted from 1. `scene.user.channel`
takes that field from every cell on the way, and gives one cell array with the axes of all levels.
`a+b` joins a real and an imaginary part.
"""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from iagraph.support.errors import InputError, unknown
from iagraph.support.printing import listing

_STEP = re.compile(r"\.(\w+)|[{(]([0-9]{1,9}(?: *, *[0-9]{1,9})*|:?)[})]")
_PART_NAMES = ("real", "imag"), ("Real", "Imag"), ("re", "im"), ("Re", "Im"), ("r", "i"), ("R", "I")


def is_cells(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


def contents(variables: Mapping[str, Any]) -> str:
    """The variables with their shapes, for a message."""

    def shape(value: Any) -> str:
        size = " x ".join(map(str, getattr(value, "shape", ())))
        return f" ({size}{' cells' if is_cells(value) else ''})" if size else ""

    return listing([name + shape(value) for name, value in variables.items()]) or "none"


def variable_option(path: str) -> str:
    """The option as a shell needs it, for a hint."""
    return f"--variable {shlex.quote(path)}"


def with_path(variables: Mapping[str, Any], path: str | None) -> dict[str, Any]:
    """The variables, with real and imaginary parts joined and with `path` among them."""
    found = dict(variables)
    for real, imaginary, whole in _parts(variables):
        if path in (real, imaginary):
            raise InputError(f"{path} is only half of a complex array; give --variable {whole}")
        if whole not in found and real in found and imaginary in found:
            found[whole] = _joined(found.pop(real), found.pop(imaginary))
    if path is None or path in found:
        return found
    if not isinstance(path, str):
        raise InputError(f"variable must be a name, not {path!r:.40}")
    parts = [_reached(variables, x.strip().lstrip("/").replace("/", ".")) for x in path.split("+")]
    if len(parts) > 2 or (len(parts) == 2 and not are_parts(*parts)):
        raise InputError(f"{path} must join two real arrays of one shape")
    return found | {path: parts[0] if len(parts) == 1 else _joined(*parts)}


def nested_arrays(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Each path that leads through cells to arrays, with these as one cell array."""

    def leaves(name: str, cells: Any) -> Iterator[tuple[str, Any]]:
        if not (is_cells(cells) and cells.size and isinstance(cells.flat[0], dict)):
            yield name, cells
            return
        for field in cells.flat[0]:
            if all(isinstance(x, dict) and field in x for x in cells.flat):
                yield from leaves(f"{name}.{field}", _field(cells, field))

    cells = {name: _merged(x) for name, x in variables.items() if is_cells(x)}
    return dict(leaf for name, x in cells.items() for leaf in leaves(name, x))


def first_cell(variables: Mapping[str, Any], path: str) -> str:
    """The path with the first of its outermost cells picked."""
    start = min((x for x in variables if f"{path}.".startswith(f"{x}.")), key=len, default=path)
    start = start if is_cells(variables.get(start)) else path
    return f"{start}{{1}}{path[len(start) :]}"


def are_parts(first: Any, second: Any) -> bool:
    if is_cells(first) and is_cells(second) and first.shape == second.shape:
        return all(map(are_parts, first.flat, second.flat))
    real = all(isinstance(x, np.ndarray) and x.dtype.kind in "iuf" for x in (first, second))
    return real and first.shape == second.shape and first.ndim > 1


def _parts(variables: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The names of a real part, of its imaginary part and of the whole."""
    for name in variables:
        for real, imaginary in _PART_NAMES:
            stems = [(name.removesuffix(real), ""), ("", name.removeprefix(real))]
            for before, after in stems[: 1 + (len(real) > 1)]:
                other = before + imaginary + after
                whole = (before + after).strip("._") or "H"
                named = name == before + real + after and (len(real) > 1 or whole[0] in "Hh")
                named = named and whole not in variables
                if named and are_parts(variables[name], variables.get(other)):
                    yield name, other, whole


def _joined(real: Any, imaginary: Any) -> Any:
    if is_cells(real):
        return np.fromiter(map(_joined, real.flat, imaginary.flat), object).reshape(real.shape)
    whole = real.astype(np.result_type(real, imaginary, np.complex64))
    whole.imag = imaginary
    return whole


def _reached(variables: Mapping[str, Any], path: str) -> Any:
    starts = [x for x in variables if path.startswith(x) and path[len(x) :][:1] in ".{("]
    if not starts:
        raise unknown("variable", path, [*variables, *nested_arrays(variables)])
    place = len(name := max(starts, key=len))
    value = variables[name]
    while place < len(path):
        if (step := _STEP.match(path, place)) is None:
            raise InputError(f"{path!r} is no path, such as runs{{2}} or scene{{1}}.user.channel")
        try:
            value = _field(value, step[1]) if step[1] else _cell(value, step[2])
        except (LookupError, TypeError, ValueError):
            first = value.flat[0] if is_cells(value) and value.size else value
            held = first if isinstance(first, dict) and step[1] else {path[:place]: value}
            raise InputError(
                f"there is no {path[: step.end()]}; cells count from 1, and there is "
                f"{contents(held)}"
            ) from None
        place = step.end()
    return _merged(value)


def _cell(cells: Any, index: str) -> Any:
    if index in ("", ":"):
        return cells
    places = tuple(int(x) - 1 for x in index.split(","))
    if not is_cells(cells) or min(places) < 0 or len(places) not in (1, cells.ndim):
        raise LookupError
    return cells.ravel(order="F")[places] if len(places) == 1 else cells[places]


def _field(value: Any, field: str) -> Any:
    if isinstance(value, dict):
        return value[field]
    if not is_cells(value):
        raise LookupError
    fields = np.fromiter((_field(x, field) for x in value.flat), object, value.size)
    return _merged(fields.reshape(value.shape))


def _merged(cells: Any) -> Any:
    """Cells of cells become one cell array. A row or a column of cells counts as one axis."""
    while is_cells(cells) and cells.size and all(map(is_cells, cells.flat)):
        if len({x.shape for x in cells.flat}) > 1:
            break
        outer, inner = ([n for n in x.shape if n > 1] or [1] for x in (cells, cells.flat[0]))
        cells = np.concatenate([x.ravel() for x in cells.flat]).reshape(*outer, *inner)
    return cells
