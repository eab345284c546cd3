"""Save anything, and load certificates."""

from typing import Any, TypeAlias

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.formats.containers.safe_files import PathLike, about
from iagraph.formats.containers.versioned_json import (
    Document,
    has_format,
    read_document,
    read_names,
    require_version,
    save_document,
)
from iagraph.formats.results.feasibility_json import read_feasibility, write_feasibility
from iagraph.formats.results.properness_json import read_properness, write_properness
from iagraph.model.channels import Channels
from iagraph.model.conversions import as_constraint_graph
from iagraph.model.network import Network
from iagraph.properness.certificate import PropernessCertificate
from iagraph.support.errors import InputError, choose

AnyCertificate: TypeAlias = PropernessCertificate | FeasibilityCertificate


def save(value: Any, path: PathLike, *, format: str | None = None, lossy: bool = False) -> None:
    """Write a topology, channels, a certificate or a solution. The file's ending is its format.

    An earlier file stays whole until the new one is. A topology's `format` may also be named:
    "json", "node-link", "graphml", "csv", "mat", "m", "matrix" or "notation". One that cannot
    hold all of it is refused, unless `lossy`.
    """
    if isinstance(value, Network) or hasattr(value, "tx_freedoms") or hasattr(value, "edges"):
        from iagraph.formats.topology.load_and_save import save_topology

        return save_topology(
            value if isinstance(value, Network) else as_constraint_graph(value), path, format, lossy
        )
    if format is not None:
        raise InputError(
            "only a topology's format can be named; the others go by the file's ending"
        )
    if isinstance(value, PropernessCertificate):
        return save_document(write_properness(value), path)
    if isinstance(value, FeasibilityCertificate):
        return save_document(write_feasibility(value), path)
    if isinstance(value, Channels):
        from iagraph.formats.channels.writer import save_channels

        return save_channels(value, path)
    if not hasattr(value, "precoders"):
        raise InputError(
            "save(value, path) takes a topology, channels, a result's certificate or a solution, "
            f"not a {type(value).__name__}"
        )
    from iagraph.formats.results.solution_files import save_solution

    return save_solution(value, path)


def load_certificate(path: PathLike, question: str | None = None) -> AnyCertificate:
    """Read a saved certificate. A report of `iagraph check` may hold two, and then `question`
    says which: "properness" or "feasibility"."""
    found = load_evidence(path)[0]
    with about(path):
        if question is not None:
            return choose("certificate", question, found)
        if len(found) > 1:
            raise InputError("it holds two certificates; ask for 'properness' or 'feasibility'")
    return next(iter(found.values()))


def load_evidence(path: PathLike) -> tuple[dict[str, AnyCertificate], Document]:
    """All certificates in a file, and what a report claims beside them."""
    with about(path) as file:
        document = read_document(file)
        if has_format(document, "feasibility"):
            return {"feasibility": read_feasibility(document)}, {}
        if not has_format(document, "check"):
            return {"properness": read_properness(document)}, {}
        require_version(document)
        certificates: dict[str, AnyCertificate] = {
            "properness": read_properness(document.get("properness_certificate", {}))
        }
        if document.get("feasibility_certificate") is not None:
            certificates["feasibility"] = read_feasibility(document["feasibility_certificate"])
        stated = {key: document.get(key) for key in ("proper", "deficit", "verdict")}
        return certificates, stated | read_names(document, ["violating_nodes"])
