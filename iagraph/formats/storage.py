"""Save and load networks and certificates."""

import json
from typing import TypeAlias

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.formats.certificate_json import read_certificate, write_certificate
from iagraph.formats.documents import Document, read_document, read_names, require_version
from iagraph.formats.feasibility_json import read_feasibility, write_feasibility
from iagraph.formats.files import PathLike, about, replacing
from iagraph.formats.network_json import (
    read_cells,
    read_graph,
    read_network,
    write_graph,
    write_network,
)
from iagraph.model.graph import ConstraintGraph
from iagraph.model.network import GraphLike, Network, as_constraint_graph
from iagraph.properness.certificate import Certificate

AnyCertificate: TypeAlias = Certificate | FeasibilityCertificate


def to_json(document: Document) -> str:
    """One key a line: readable at the top level, and compact below it."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save_document(document: Document, path: PathLike) -> None:
    with replacing(path) as file:
        file.write(to_json(document).encode())


def save(value: "GraphLike | AnyCertificate", path: PathLike) -> None:
    """Write a network, a weighted graph or a certificate as versioned JSON."""
    if isinstance(value, Certificate):
        document = write_certificate(value)
    elif isinstance(value, FeasibilityCertificate):
        document = write_feasibility(value)
    elif isinstance(value, Network):
        document = write_network(value)
    else:
        document = write_graph(as_constraint_graph(value))
    save_document(document, path)


def load_network(path: PathLike) -> Network | ConstraintGraph:
    """Read a network, or a constraint graph if the file holds only weights."""
    with about(path) as file:
        document = read_document(file)
        if document.get("format") == "iagraph-graph" or "tx_freedoms" in document:
            return read_graph(document)
        return read_cells(document) if "cells" in document else read_network(document)


def load_certificate(path: PathLike) -> AnyCertificate:
    """Read a saved certificate. Of the two in a report of `iagraph check`, that of properness."""
    return load_evidence(path)[0][0]


def load_evidence(path: PathLike) -> tuple[list[AnyCertificate], Document]:
    """All certificates in a file, and what a report claims beside them."""
    with about(path) as file:
        document = read_document(file)
        if document.get("format") == "iagraph-feasibility":
            return [read_feasibility(document)], {}
        if document.get("format") != "iagraph-check":
            return [read_certificate(document)], {}
        require_version(document)
        certificates: list[AnyCertificate] = [read_certificate(document.get("certificate", {}))]
        if document.get("feasibility_certificate") is not None:
            certificates.append(read_feasibility(document["feasibility_certificate"]))
        stated = {key: document.get(key) for key in ("proper", "deficit", "verdict")}
        return certificates, stated | read_names(document, ["violating_nodes"])
