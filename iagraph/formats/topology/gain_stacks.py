"""One matrix of gains from an array that may hold many layouts."""

from typing import Any

from iagraph.formats.channels.axes import EXTRA, parse_axes, picked_index
from iagraph.model.reading.options import Reading
from iagraph.support.errors import InputError


def names_only_nodes(axes: str | None) -> bool:
    return axes is None or (
        not ("_ant" in axes or {*parse_axes(axes)} & {"part", "paths"}) and "," in axes
    )


def one_layout(array: Any, reading: Reading) -> Any:
    """The matrix `[rx, tx]`."""
    shape = array.shape
    if reading.axes is not None:
        names = [name for name in parse_axes(reading.axes) if "_ant" not in name]
    elif len(shape) == 3 and (shape[0] == shape[1]) != (shape[1] == shape[2]):
        names = ["rx", "tx", "batch"] if shape[0] == shape[1] else ["batch", "rx", "tx"]
    else:
        names = ["rx", "tx"]
    extra = [name for name in names if name in EXTRA]
    if len(names) != len(shape) or {*names} - {*extra} != {"rx", "tx"}:
        raise InputError(
            f"gains of the shape {shape} need the names of their axes, such as --axes "
            f"{'batch,' if len(shape) > 2 else ''}rx,tx"
        )
    for name in {*(reading.select or ())} - {*extra}:
        raise InputError(f"there is no extra axis {name!r} to select from in {','.join(names)}")
    reading.extra_axes = {name: shape[names.index(name)] for name in extra}
    for name in extra if reading.every_draw else ():
        if reading.extra_axes[name] > 1 and name not in (reading.select or ()):
            raise InputError(f"a curve is for one layout; pick it with --select {name}=0")
    index = {name: picked_index(name, size, reading) for name, size in reading.extra_axes.items()}
    if extra:
        array = array[tuple(index.get(name, slice(None)) for name in names)]
        reading.said.append(
            f"axes {','.join(names)}, at {', '.join(f'{x} {k}' for x, k in index.items())}"
        )
    reading.turned = names.index("tx") < names.index("rx")
    return array.T if reading.turned else array
