"""Save and load networks and certificates."""

import json

from iagraph.formats.certificate_json import read_certificate, write_certificate
from iagraph.formats.documents import Document, read_document
from iagraph.formats.files import PathLike, about, replacing
from iagraph.formats.network_json import read_graph, read_network, write_graph, write_network
from iagraph.model.graph import ConstraintGraph
from iagraph.model.network import GraphLike, Network, as_constraint_graph
from iagraph.properness.certificate import Certificate


def to_json(document: Document) -> str:
    """One key a line: readable at the top level, and compact below it."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save(value: "GraphLike | Certificate", path: PathLike) -> None:
    """Write a network, a weighted graph or a certificate as versioned JSON."""
    if isinstance(value, Certificate):
        document = write_certificate(value)
    elif isinstance(value, Network):
        document = write_network(value)
    else:
        document = write_graph(as_constraint_graph(value))
    with replacing(path) as file:
        file.write(to_json(document).encode())


def load_network(path: PathLike) -> Network | ConstraintGraph:
    """Read a network, or a constraint graph if the file holds only weights."""
    with about(path) as file:
        document = read_document(file)
        if document.get("format") == "iagraph-graph" or "tx_freedoms" in document:
            return read_graph(document)
        return read_network(document)


def load_certificate(path: PathLike) -> Certificate:
    """Read a saved certificate, or the one in the output of `iagraph check --json`."""
    with about(path) as file:
        document = read_document(file)
        return read_certificate(document.get("certificate", document))
