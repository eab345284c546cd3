"""Channels from a padded array, from a cell array, and from one block matrix."""

import math
from typing import Any

import numpy as np

from iagraph.formats.channels.axes import CORE, parse_axes
from iagraph.model.channels import Channels
from iagraph.model.links import Links
from iagraph.model.reading.options import Reading
from iagraph.support.arrays import vector
from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_CHANNEL_ENTRIES, require_at_most


def from_array(array: Any, options: dict[str, Any]) -> Channels:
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


def from_cells(cells: Any, options: dict[str, Any], reading: Reading) -> Channels:
    reading.refuse("a cell array", "select")
    if cells.ndim == 3:
        cells = _by_user(cells, options["direct"], reading)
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


def _by_user(cells: Any, direct: Links | None, reading: Reading) -> Any:
    """`H{user, cell, station}` or `H{station, user, cell}` as `H{rx, tx}`. The users are numbered
    along the first of their two axes, and then along the second."""
    if direct is None:
        raise InputError(
            f"cells of the shape {cells.shape} may be H{{user, cell, station}}; give each user's "
            "base station with --cells"
        )
    users, uplink = len(direct), len(set(direct.rx)) < len(direct)
    first, last = (math.prod(x) == users for x in (cells.shape[:2], cells.shape[1:]))
    if not (first or last):
        raise InputError(
            f"cells of the shape {cells.shape} do not fit the {users} users of --cells"
        )
    station_first = last and (uplink or not first)
    order = "station, user, cell" if station_first else "user, cell, station"
    notes = reading.doubts if first and last else reading.said
    notes.append(f"its cells are taken as H{{{order}}}")
    by_user = (np.moveaxis(cells, 0, 2) if station_first else cells).reshape(users, -1, order="F")
    return by_user.T if uplink else by_user


def from_blocks(matrix: Any, options: dict[str, Any], reading: Reading) -> Channels:
    reading.refuse("a block matrix", "select")
    if options["tx_antennas"] is None or options["rx_antennas"] is None:
        raise InputError(
            f"a {matrix.shape[0]} x {matrix.shape[1]} matrix is read in blocks; give "
            "--tx-antennas and --rx-antennas, or name its two axes with --axes"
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
