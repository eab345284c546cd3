"""Save anything: the kind of value and the file's ending choose the format."""

from typing import Any

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.formats.containers.safe_files import PathLike
from iagraph.formats.containers.versioned_json import (
    save_document,
)
from iagraph.formats.results.feasibility_json import write_feasibility
from iagraph.formats.results.properness_json import write_properness
from iagraph.model.channels import Channels
from iagraph.model.conversions import as_constraint_graph, as_network, has_only_sizes
from iagraph.model.network import Network
from iagraph.properness.certificate import PropernessCertificate
from iagraph.support.errors import InputError


def save(value: Any, path: PathLike, *, format: str | None = None, lossy: bool = False) -> None:
    """Write a topology, channels, a certificate or a solution. The file's ending is its format.

    An earlier file stays whole until the new one is. A topology's `format` may also be named:
    "json", "node-link", "graphml", "csv", "mat", "m", "matrix" or "notation". One that cannot
    hold all of it is refused, unless `lossy`.
    """
    if isinstance(value, Network) or hasattr(value, "tx_freedoms") or hasattr(value, "edges"):
        from iagraph.formats.topology.load_and_save import save_topology

        return save_topology(
            as_network(value, "saving", structured=True)
            if isinstance(value, Network) or has_only_sizes(value)
            else as_constraint_graph(value),
            path,
            format,
            lossy,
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
