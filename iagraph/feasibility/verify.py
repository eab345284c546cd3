"""`verify` and `find_flaw`, which hand any certificate to the verifier of its kind."""

from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.feasibility.effort import MAX_ENTRIES, Effort
from iagraph.feasibility.verifier.findings import feasibility_flaw
from iagraph.model.conversions import GraphLike, as_constraint_graph, as_network, has_sizes
from iagraph.model.network import Network
from iagraph.model.network_export import NO_COUNT
from iagraph.properness.certificate import PropernessCertificate
from iagraph.properness.verifier import properness_flaw
from iagraph.support.arrays import Seed, count, generator
from iagraph.support.errors import InputError


def find_flaw(
    network: GraphLike,
    certificate: PropernessCertificate | FeasibilityCertificate,
    *,
    max_entries: int = MAX_ENTRIES,
    rng: Seed = None,
) -> str | None:
    """Why a certificate of properness or feasibility does not hold here, or None if it does.

    `rng` and `max_entries` are for repeating a rank test.
    """
    if isinstance(certificate, PropernessCertificate):
        if isinstance(network, Network) and network.structured:
            return NO_COUNT
        counted = certificate.constraint_count if has_sizes(network) else "paper"
        return properness_flaw(as_constraint_graph(network, counted), certificate)
    if not isinstance(certificate, FeasibilityCertificate):
        raise InputError(f"expected a result's certificate, not {type(certificate).__name__}")
    if not has_sizes(network):
        as_constraint_graph(network)  # what is no graph either is bad input, not a refutation
        return "it is about feasibility, which a graph of weights does not determine"
    effort = Effort(generator(rng), max_entries=count(max_entries, "max_entries"))
    return feasibility_flaw(as_network(network, "verify", structured=True), certificate, effort)


def verify(
    network: GraphLike,
    certificate: PropernessCertificate | FeasibilityCertificate,
    *,
    max_entries: int = MAX_ENTRIES,
    rng: Seed = None,
) -> bool:
    """Whether the certificate holds for this network. `find_flaw` says why not."""
    return find_flaw(network, certificate, max_entries=max_entries, rng=rng) is None
