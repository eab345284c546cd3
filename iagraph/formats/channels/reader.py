"""Read channel matrices from `.npy`, `.npz` and `.mat` files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from iagraph.formats.channels.axes import CORE, arrange, parse_axes
from iagraph.formats.channels.layouts import from_array, from_blocks, from_cells
from iagraph.formats.containers import versioned_json
from iagraph.formats.containers.array_reader import ARRAY_ENDINGS, read_variables
from iagraph.formats.containers.safe_files import PathLike, about
from iagraph.formats.topology.iabox import (
    IABOX_NAMES,
    extension_of,
    listed_counts,
    names_of_variables,
    note_unused,
    require_version,
    streams_of,
)
from iagraph.model.channels import Channels, with_extension
from iagraph.model.extension import Extension, as_extension
from iagraph.model.links import Links
from iagraph.model.reading.options import Reading
from iagraph.model.weighted.node_names import node_names
from iagraph.support.errors import InputError, unknown

_ABOUT_CHANNELS = {*IABOX_NAMES, "tx_antennas", "rx_antennas"}


def load_channels(
    path: PathLike,
    axes: str | None = None,
    *,
    select: Mapping[str, int] | None = None,
    variable: str | None = None,
    tx_antennas: Any = None,
    rx_antennas: Any = None,
    direct: Links | None = None,
    extension: Extension | int | None = None,
) -> Channels:
    """Read an array, a cell array, one block matrix or a saved solution's channels.

    `channels.origin` says how they were read.

    Parameters
    ----------
    axes : the axes in order, such as "rx_ant,tx_ant,rx,tx"; "tx,rx" for cells `H{tx,rx}`; or
        "sionna-rt", "sionna-phy" or "sionna-cir". An axis that is left out has length 1. Without
        it, the first usual order that fits the shapes.
    select : an index for each of the axes batch, time and freq that has several entries
    variable : which one holds the channels, if several could
    tx_antennas, rx_antennas : the sizes of a block matrix's blocks
    direct : who serves whom, if transmitter k does not serve receiver k
    extension : says that the matrices are block diagonal over these slots
    """
    reading = Reading(
        tx_antennas, rx_antennas, axes=axes, select=select, variable=variable, direct=direct
    )
    reading.extension = None if extension is None else as_extension(extension)
    if not isinstance(select, Mapping | None):
        raise InputError(f"select must be a dictionary such as {{'freq': 0}}, not {select!r:.40}")
    with reading.in_python(path), about(path) as file:
        text = file.suffix.lower() == ".json"
        return read_channels(
            versioned_json.read_document(file) if text else read_variables(file), file, reading
        )


def candidates(variables: Mapping[str, Any]) -> list[str]:
    """The variables that could hold channels. A plain matrix could only if no better one does."""
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
        and value.size
        and name.rpartition(".")[2] not in _ABOUT_CHANNELS
    }
    cells = [
        name
        for name, x in arrays.items()
        if x.dtype == object and isinstance(x.flat[0], np.ndarray) and not _is_list(x)
    ]
    numeric = {name: x for name, x in arrays.items() if x.dtype.kind in "biufc"}
    square = [name for name in cells if min(arrays[name].shape[:2], default=0) > 1] or cells
    plain = [
        name
        for name, x in numeric.items()
        if x.ndim == 2 and (x.dtype.kind == "c" or min(x.shape) > 1)
    ]
    return square + [name for name, x in numeric.items() if x.ndim > 2] or plain


def _is_list(cells: Any) -> bool:
    """Real numbers in a row of cells, as a field of a structure array gives, are no channels."""
    scalars = all(np.size(x) == 1 and np.isrealobj(x) for x in cells.flat)
    return bool(scalars and cells.size == max(cells.shape) > 1)


def _is_matrix(cell: Any) -> bool:
    return isinstance(cell, np.ndarray) and cell.dtype.kind in "biufc" and cell.ndim == 2


def read_channels(variables: Mapping[str, Any], path: Path, reading: Reading) -> Channels:
    reading.refuse("channels", "node_table", "threshold_db", "encoding")
    if versioned_json.has_format(variables, "solution"):
        return _from_solution(variables, path, reading)
    require_version(variables)
    if reading.variable is not None and reading.variable not in variables:
        raise unknown("variable", reading.variable, variables)
    names = [reading.variable] if reading.variable else candidates(variables)
    if len(names) != 1:
        shapes = ", ".join(
            f"{name} {getattr(variables[name], 'shape', '')}" for name in names or variables
        )
        raise InputError(
            f"several variables could be the channels: {shapes}; pick one with --variable"
            if names
            else f"no variable holds channel matrices; it has: {shapes or 'none'}"
        )
    array, streams, direct = variables[names[0]], None, None
    try:
        streams, direct = streams_of(variables)
    except InputError:
        reading.said.append("D is ignored, as it does not hold streams")
    if not isinstance(array, np.ndarray) or not (
        array.dtype.kind in "biufc" or all(map(_is_matrix, array.flat))
    ):
        raise InputError(
            f"{names[0]} is neither an array of numbers nor a cell array of full 2-D matrices"
        )
    if "direct_tx_rx" in variables:
        direct = versioned_json.read_links(variables, "direct_tx_rx")
    options: dict[str, Any] = {"direct": direct if reading.direct is None else reading.direct}
    for key, other in (("tx_antennas", "nT"), ("rx_antennas", "nR")):
        options[key] = (
            listed_counts(variables, key, other)
            if getattr(reading, key) is None
            else getattr(reading, key)
        )
    if extension := extension_of(variables, reading):  # the counts are those of one slot
        options |= {
            k: x * extension.size for k, x in options.items() if k != "direct" and x is not None
        }
    if reading.axes is None and isinstance(variables.get("axes"), str):
        reading.axes = variables["axes"]
    reading.streams = streams if reading.streams is None else reading.streams
    reading.said += [f"variable {names[0]}"] * (path.suffix.lower() != ".npy")

    if array.dtype == object:
        channels = from_cells(array, options, reading)
    elif array.ndim == 2 and _in_blocks(reading, options):
        channels = from_blocks(array, options, reading)
    else:
        lists = {"tx": options["tx_antennas"], "rx": options["rx_antennas"]}
        known = {f"{side}_ant": int(np.max(x)) for side, x in lists.items() if x is not None}
        if np.ndim(lists["rx"]) == 0 and options["direct"] is None:
            lists["rx"] = reading.streams
        nodes = {axis: len(values) for axis, values in lists.items() if np.ndim(values)}
        matlab = path.suffix.lower() == ".mat" or (
            array.ndim == 2 and reading.axes in ("rx,tx", "tx,rx")
        )
        try:  # an array may also be padded beyond the most antennas that a node has
            trial = replace(reading, said=[], doubts=[])
            arrange(array, trial, options["direct"], nodes | known, matlab)
        except InputError:
            known = {}
        channels = from_array(
            arrange(array, reading, options["direct"], nodes | known, matlab), options
        )
    _compare_with_links(channels, variables, names[0], reading)
    channels = with_extension(channels, extension) if extension else channels
    if "iagraph_version" in variables and (given := names_of_variables(variables)):
        sides = node_names(
            given.get("tx_names"), given.get("rx_names"), channels.num_tx, channels.num_rx
        )
        vars(channels).update(tx_names=sides[0], rx_names=sides[1])
    vars(channels)["origin"] = reading.how
    return channels


def _in_blocks(reading: Reading, options: dict[str, Any]) -> bool:
    """Whether a plain matrix holds blocks. If only rx and tx are named, each entry is a link."""
    if reading.axes is None:
        return True
    sized = options["tx_antennas"] is not None or options["rx_antennas"] is not None
    return sized and reading.axes.count(",") == 1 and set(parse_axes(reading.axes)) == set(CORE)


def _compare_with_links(
    channels: Channels, variables: Mapping[str, Any], name: str, reading: Reading
) -> None:
    note_unused(variables, [name, "axes", "tx_antennas", "rx_antennas"], reading)
    for key, links in variables.items():
        if key != name and key.rpartition(".")[2] == "A":
            shaped = getattr(links, "shape", ()) == (channels.num_rx, channels.num_tx)
            rx, tx = channels.nonzero.take(channels.interfering).ends[::-1]
            differs = shaped and len(rx) and not np.all(links[rx, tx])
            notes = reading.doubts if differs else reading.said
            notes.append(f"{key} is ignored; a link is absent where its matrix is zero or empty")


def _from_solution(fields: Mapping[str, Any], path: Path, reading: Reading) -> Channels:
    from iagraph.formats.results.solution_files import read_solution  # it loads the solvers

    reading.refuse(
        "a solution",
        "axes",
        "select",
        "variable",
        "direct",
        "tx_antennas",
        "rx_antennas",
        "extension",
    )
    solution = read_solution(fields, binary=path.suffix.lower() in ARRAY_ENDINGS)
    reading.streams = list(solution.streams) if reading.streams is None else reading.streams
    reading.said.append("the channels and streams of a solution")
    if solution.snr_db is not None:
        reading.said.append(
            f"it was verified with --snr-db {solution.snr_db:g}, which cuts weak links"
        )
    vars(solution.channels)["origin"] = reading.how
    return solution.channels
