"""Recheck evidence."""

from iagraph.model.errors import InputError
from iagraph.model.network import GraphLike, as_constraint_graph
from iagraph.properness.certificate import Certificate
from iagraph.properness.verifier import certificate_flaw


def find_flaw(network: GraphLike, certificate: Certificate) -> str | None:
    """Why the certificate does not hold for this network, or None if it does."""
    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a result's certificate, not {type(certificate).__name__}")
    return certificate_flaw(as_constraint_graph(network), certificate)


def verify(network: GraphLike, certificate: Certificate) -> bool:
    """Whether the certificate holds for this network."""
    return find_flaw(network, certificate) is None
