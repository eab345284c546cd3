"""Read a file that may hold a topology or channels."""

import numpy as np

from iagraph.formats.channels.reader import candidates, read_channels
from iagraph.formats.containers.array_reader import ARRAY_ENDINGS, read_variables
from iagraph.formats.containers.safe_files import PathLike, about
from iagraph.formats.containers.text import read_text
from iagraph.formats.containers.versioned_json import has_format, parse_document
from iagraph.formats.topology.graph_files import Topology
from iagraph.formats.topology.load_and_save import parse_topology, topology_in
from iagraph.model.channels import Channels
from iagraph.model.reading.options import Reading


def read_any(path: PathLike, reading: Reading) -> Topology | Channels:
    with about(path) as file:
        if file.suffix.lower() not in ARRAY_ENDINGS:
            text = read_text(file, reading)
            named = text.lstrip().startswith("{") and '"iagraph-solution"' in text
            if named and has_format(document := parse_document(text), "solution"):
                return read_channels(document, file, reading)
            return parse_topology(text, file, reading)
        variables = read_variables(file)
        if has_format(variables, "solution"):
            return read_channels(variables, file, reading)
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
