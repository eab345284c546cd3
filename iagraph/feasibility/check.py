"""`check_feasibility`."""

from dataclasses import replace

from iagraph.feasibility.effort import Effort
from iagraph.feasibility.result import FeasibilityResult
from iagraph.feasibility.steps import METHODS, decide
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.proofs.certificate import FeasibilityCertificate
from iagraph.properness.check import check_properness
from iagraph.support.arrays import Seed, count, generator
from iagraph.support.budget import MAX_ENTRIES, Budget
from iagraph.support.errors import choose
from iagraph.support.proof_files import Step


def check_feasibility(
    network: Network,
    method: str = "auto",
    rng: Seed = None,
    *,
    time_limit: float | None = 60.0,
    max_entries: int = MAX_ENTRIES,
) -> FeasibilityResult:
    """Return a `FeasibilityResult`, which says whether generic channels with this topology can be
    aligned.

    Parameters
    ----------
    network : explicit null spaces stay fixed, and all else is generic
    method : "auto"; "rank", which skips the closed forms; or one of "closed-form",
        "reductions", "groebner", "counting" and "solver", which decide less
    rng : seeds the random draws
    time_limit : seconds, after which the verdict is undecided; None for no limit
    max_entries : the largest matrix that the rank test may build, at 8 bytes an entry

    Examples
    --------
    >>> result = check_feasibility(Network.parse("(4x8,3)^3"))
    >>> result.properness.proper, str(result.verdict)
    (True, 'infeasible')
    """
    choose("method", method, METHODS)
    network = as_network(network, "feasibility", structured=True)
    limits = generator(rng), Budget(time_limit, max_entries=count(max_entries, "max_entries"))
    return checked(network, method, Effort(*limits))


def checked(network: Network, method: str, effort: Effort) -> FeasibilityResult:
    """For a search, whose checks share one budget and what is known."""
    properness = None if network.ordinary.structured else check_properness(network)
    effort = replace(effort, properness=properness, step_of=_step_of)
    certificate, remark = decide(network, METHODS[method], effort)
    return FeasibilityResult(network, certificate, properness, method, effort.budget.spent, remark)


def _step_of(network: Network, certificate: FeasibilityCertificate) -> Step:
    from iagraph.proofs.arguments import step_of

    return step_of(network, certificate)
