"""Channel matrices from files."""

import math
from collections.abc import Mapping
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from iagraph.formats.axes import arrange
from iagraph.formats.files import PathLike, about
from iagraph.model.channels import Channels
from iagraph.model.errors import InputError
from iagraph.model.limits import MAX_CHANNEL_ENTRIES, require_at_most
from iagraph.model.links import Links


def load_channels(
    path: PathLike,
    axes: str | None = None,
    *,
    select: Mapping[str, int] | None = None,
    direct: Links | None = None,
) -> Channels:
    """Read channels from a `.npy` file. Nothing in it is unpickled.

    Parameters
    ----------
    axes : the array's axes in order, such as "rx_ant,tx_ant,rx,tx", or "sionna-rt" or
        "sionna-phy". Without it, the first usual order that fits the shape.
    select : an index for each of the axes batch, time and freq that has several entries
    direct : who serves whom, if transmitter k does not serve receiver k
    """
    return read_channels(path, axes, select, direct)[0]


def read_channels(
    path: PathLike, axes: str | None, select: Mapping[str, int] | None, direct: Links | None
) -> tuple[Channels, str]:
    """The channels, and how the file was read."""
    with about(path) as file:
        array, how = arrange(_read_npy(file), axes, select or {}, paired=direct is None)
        return Channels(array, direct=direct), f"{array.dtype.name}, {how}"


def _read_npy(path: Path) -> Any:
    """The array, mapped and not read, after its header has been held against the file."""
    with path.open("rb") as file:
        try:
            version = np.lib.format.read_magic(file)
            old = version == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, fortran, dtype = read(file)
        except (ValueError, SyntaxError, TokenError, RecursionError):
            raise InputError("not a NumPy .npy file, or its header is cut off") from None
        offset = file.tell()
    if dtype.kind not in "biufc":
        raise InputError(f"it holds {dtype.name} entries, not numbers; pickles are never loaded")
    if min(shape, default=0) <= 0:
        raise InputError(f"an array of shape {shape} holds no channels")
    require_at_most(math.prod(shape), 64 * MAX_CHANNEL_ENTRIES, "array entries")
    needed, found = math.prod(shape) * dtype.itemsize, path.stat().st_size - offset
    if found < needed:
        raise InputError(
            f"the file is cut off: shape {shape} needs {needed:,} bytes, not {found:,}"
        )
    return np.asarray(np.memmap(path, dtype, "r", offset, shape, "F" if fortran else "C"))
