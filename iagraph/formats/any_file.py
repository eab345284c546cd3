"""Read a file that may hold a topology or channels."""

import numpy as np

from iagraph.formats import arrays_in
from iagraph.formats.channel_files import candidates, read_channels
from iagraph.formats.files import PathLike, about
from iagraph.formats.reading import Reading
from iagraph.formats.records import Topology
from iagraph.formats.topology_files import read_topology, topology_in
from iagraph.model.channels import Channels


def read_any(path: PathLike, reading: Reading) -> Topology | Channels:
    with about(path) as file:
        if file.suffix.lower() not in arrays_in.SUFFIXES:
            return read_topology(file, reading)
        variables = arrays_in.read_variables(file)
        names = [name for name in candidates(variables) if reading.variable in (None, name)]
        if (
            isinstance(variables.get(reading.variable or ""), np.ndarray)
            and reading.variable != "A"
        ):
            names = [str(reading.variable)]
        # A real matrix is one of links if it has only 0 and 1, or comes with a threshold.
        matrices = [
            variables[name]
            for name in names
            if variables[name].ndim == 2 and variables[name].dtype.kind in "biuf"
        ]
        links = all(
            reading.threshold_db is not None or ((x == 0) | (x == 1)).all() for x in matrices
        )
        if len(matrices) < len(names) or not links or reading.axes or not variables:
            return read_channels(variables, file, reading)
        return topology_in(variables, reading)
