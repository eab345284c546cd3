"""Save anything, and load certificates."""

from pathlib import Path
from typing import Any, TypeAlias

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.formats.certificate_json import read_certificate, write_certificate
from iagraph.formats.documents import (
    Document,
    read_document,
    read_names,
    require_version,
    save_document,
)
from iagraph.formats.feasibility_json import read_feasibility, write_feasibility
from iagraph.formats.files import PathLike, about
from iagraph.model.channels import Channels
from iagraph.model.errors import InputError, unknown
from iagraph.model.network import Network, as_constraint_graph
from iagraph.properness.certificate import Certificate

AnyCertificate: TypeAlias = Certificate | FeasibilityCertificate

CHANNEL_ENDINGS = ".npy", ".npz", ".mat"
SOLUTION_ENDINGS = ".json", ".npz", ".mat"


def require_ending(path: PathLike, what: str, endings: tuple[str, ...]) -> None:
    with about(path):
        if Path(path).suffix.lower() not in endings:
            raise unknown(f"ending for {what}", Path(path).suffix, endings)


def save(value: Any, path: PathLike, format: str | None = None, *, lossy: bool = False) -> None:
    """Write a topology, channels, a certificate or a solution. The file's ending is its format.

    An earlier file stays whole until the new one is. A topology's `format` may also be named:
    "json", "node-link", "graphml", "csv", "mat", "m", "matrix" or "notation". One that cannot
    hold all of it is refused, unless `lossy`.
    """
    if isinstance(value, Network) or hasattr(value, "tx_freedoms") or hasattr(value, "edges"):
        from iagraph.formats.topology_files import save_topology

        return save_topology(
            value if isinstance(value, Network) else as_constraint_graph(value), path, format, lossy
        )
    if format is not None:
        raise InputError(
            "only a topology's format can be named; the others go by the file's ending"
        )
    if isinstance(value, Certificate):
        return save_document(write_certificate(value), path)
    if isinstance(value, FeasibilityCertificate):
        return save_document(write_feasibility(value), path)
    if isinstance(value, Channels):
        from iagraph.formats.channel_files import save_channels

        require_ending(path, "channels", CHANNEL_ENDINGS)
        return save_channels(value, path)
    if not hasattr(value, "precoders"):
        raise InputError(
            f"a {type(value).__name__} cannot be saved; of a result, save its certificate"
        )
    from iagraph.formats.arrays_out import save_variables
    from iagraph.formats.solution_files import solution_fields, write_solution

    require_ending(path, "a solution", SOLUTION_ENDINGS)
    if Path(path).suffix.lower() == ".json":
        return save_document(write_solution(value, with_channels=True), path)
    return save_variables(solution_fields(value, with_channels=True), path)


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
