"""Read channel matrices from `.npy`, `.npz` and `.mat` files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from iagraph.formats.channels.axes import CORE, arrange, parse_axes
from iagraph.formats.containers import versioned_json
from iagraph.formats.containers.array_reader import ARRAY_ENDINGS, read_variables
from iagraph.formats.containers.read_options import Reading
from iagraph.formats.containers.safe_files import PathLike, about
from iagraph.formats.topology.iabox import (
    IABOX_NAMES,
    extension_of,
    listed_counts,
    require_version,
    streams_of,
)
from iagraph.model.channels import Channels, with_extension
from iagraph.model.extension import Extension, as_extension
from iagraph.model.links import Links
from iagraph.support.arrays import vector
from iagraph.support.errors import InputError, unknown
from iagraph.support.limits import MAX_CHANNEL_ENTRIES, require_at_most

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
        "sionna-rt" or "sionna-phy". Without it, the first usual order that fits the shapes.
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
    with about(path) as file:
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
        name for name, x in arrays.items() if x.dtype == object and not isinstance(x.flat[0], str)
    ]
    numeric = {name: x for name, x in arrays.items() if x.dtype.kind in "biufc"}
    square = [name for name in cells if min(arrays[name].shape[:2], default=0) > 1] or cells
    plain = [
        name
        for name, x in numeric.items()
        if x.ndim == 2 and (x.dtype.kind == "c" or min(x.shape) > 1)
    ]
    return square + [name for name, x in numeric.items() if x.ndim > 2] or plain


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
    if "A" in variables and names != ["A"]:
        reading.said.append("A is ignored; a link is absent where its matrix is zero or empty")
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
        channels = _from_cells(array, options, reading)
    elif (
        array.ndim == 2
        and (reading.axes or "").count(",") < 3
        and not (reading.axes or "").startswith("sionna")
    ):
        channels = _from_blocks(array, options, reading)
    else:
        lists = {"tx": options["tx_antennas"], "rx": options["rx_antennas"]}
        if np.ndim(lists["rx"]) == 0 and options["direct"] is None:
            lists["rx"] = reading.streams
        known = {axis: len(values) for axis, values in lists.items() if np.ndim(values)}
        if path.suffix.lower() == ".mat":  # MATLAB drops trailing axes of length 1
            array = array.reshape(
                array.shape + (1,) * (len(parse_axes(reading.axes or "rx,tx")) - array.ndim)
            )
        channels = _from_array(arrange(array, reading, options["direct"] is None, known), options)
    channels = with_extension(channels, extension) if extension else channels
    vars(channels)["origin"] = reading.how
    return channels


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


def _from_array(array: Any, options: dict[str, Any]) -> Channels:
    """If antenna counts are given, smaller nodes are padded with zeros."""
    counts = [
        vector(
            array.shape[axis + 2] if options[key] is None else options[key],
            key,
            array.shape[axis],
            high=array.shape[axis + 2],
        )
        for axis, key in enumerate(("rx_antennas", "tx_antennas"))
    ]
    whole = Channels(array, direct=options["direct"])
    n, m = counts
    if (n == array.shape[2]).all() and (m == array.shape[3]).all():
        return whole
    matrices = {(r, t): array[r, t, : n[r], : m[t]] for r, t in whole.nonzero.rx_tx()}
    if sum(map(np.count_nonzero, matrices.values())) != np.count_nonzero(whole.stack):
        raise InputError("the array has entries beyond the antenna counts")
    return Channels(matrices, direct=options["direct"], tx_antennas=m, rx_antennas=n)


def _from_cells(cells: Any, options: dict[str, Any], reading: Reading) -> Channels:
    reading.refuse("a cell array", "select")
    if cells.ndim != 2:
        raise InputError(f"a cell array of channels needs two axes, not the shape {cells.shape}")

    def read(axes: tuple[str, ...]) -> Channels:
        grid = cells.T if axes[0] == "tx" else cells
        return Channels(
            [[x.T if axes[2] == "tx_ant" else x for x in row] for row in grid], **options
        )

    wanted = None if reading.axes is None else parse_axes(reading.axes)
    if wanted is not None and (len(wanted) != 4 or set(wanted[:2]) != {"rx", "tx"}):
        raise InputError(
            f"--axes {reading.axes} does not fit a cell array, which is rx,tx or tx,rx"
        )
    fitting, errors = {}, []
    for axes in dict.fromkeys(filter(None, (wanted, CORE, ("tx", "rx", *CORE[2:])))):
        try:
            fitting[axes] = read(axes)
        except InputError as error:
            errors.append(error)
    if not fitting:
        raise errors[0]
    chosen = next(iter(fitting))
    order = ",".join(chosen[:2])
    if wanted not in (None, chosen):
        raise InputError(
            f"the shapes contradict --axes {reading.axes} ({errors[0]}); --axes {order} would fit"
        )
    why = (
        "as given"
        if wanted
        else "settled by the shapes"
        if len(fitting) == 1
        else "the default; --axes tx,rx fits too"
    )
    reading.said.append(f"{cells.shape[0]} x {cells.shape[1]} cells H{{{order}}} ({why})")
    return fitting[chosen]


def _from_blocks(matrix: Any, options: dict[str, Any], reading: Reading) -> Channels:
    reading.refuse("a block matrix", "select")
    if options["tx_antennas"] is None or options["rx_antennas"] is None:
        raise InputError(
            f"a {matrix.shape[0]} x {matrix.shape[1]} matrix is read in blocks; give "
            "--tx-antennas and --rx-antennas"
        )
    require_at_most(matrix.size, MAX_CHANNEL_ENTRIES, "channel entries")
    flipped = reading.axes is not None and parse_axes(reading.axes)[0] == "tx"
    matrix, edges = matrix.T if flipped else matrix, []
    for key, size in zip(("rx_antennas", "tx_antennas"), matrix.shape, strict=True):
        counts = vector(np.atleast_1d(options[key]), key, low=1)
        options[key] = counts = (
            np.repeat(counts, max(size // counts[0], 1)) if len(counts) == 1 else counts
        )
        if counts.sum() != size:
            raise InputError(
                f"{key} add up to {counts.sum()}, but the matrix has {size} for them; rows are "
                "receive antennas unless --axes tx,rx"
            )
        edges.append(np.cumsum(counts)[:-1])
    reading.said.append(
        f"{matrix.dtype.name} blocks, with {'transmit' if flipped else 'receive'} antennas as rows"
    )
    return Channels([np.hsplit(row, edges[1]) for row in np.vsplit(matrix, edges[0])], **options)
