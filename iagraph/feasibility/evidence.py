"""Recheck any certificate."""

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.feasibility.rank_test import MAX_ENTRIES, Effort
from iagraph.feasibility.verifier import feasibility_flaw
from iagraph.model.arrays import Seed, count, generator
from iagraph.model.errors import InputError
from iagraph.model.network import GraphLike, Network, as_constraint_graph
from iagraph.properness.certificate import Certificate
from iagraph.properness.verifier import certificate_flaw


def find_flaw(
    network: GraphLike,
    certificate: Certificate | FeasibilityCertificate,
    rng: Seed = None,
    *,
    max_entries: int = MAX_ENTRIES,
) -> str | None:
    """Why a certificate of properness or feasibility does not hold here, or None if it does.

    `rng` and `max_entries` are for repeating a rank test.
    """
    if isinstance(certificate, Certificate):
        return certificate_flaw(as_constraint_graph(network, certificate.count), certificate)
    if not isinstance(certificate, FeasibilityCertificate):
        raise InputError(f"expected a result's certificate, not {type(certificate).__name__}")
    if not isinstance(network, Network):
        return "it is about feasibility, which a graph of weights does not determine"
    effort = Effort(generator(rng), max_entries=count(max_entries, "max_entries"))
    return feasibility_flaw(network, certificate, effort)


def verify(network: GraphLike, certificate: Certificate | FeasibilityCertificate) -> bool:
    """Whether the certificate holds for this network. `find_flaw` says why not."""
    return find_flaw(network, certificate) is None
