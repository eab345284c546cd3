"""Why a network is infeasible: a part of it from which nothing more can be taken."""

import re
from dataclasses import dataclass

import numpy as np

from iagraph.feasibility.check import check_feasibility, checked
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.result import FeasibilityResult
from iagraph.model.network import Network
from iagraph.model.subnetworks import fewest, subnetwork
from iagraph.model.weighted.node_names import pair_labels
from iagraph.proofs.certificate import Verdict
from iagraph.support.arrays import Ints, Seed, generator
from iagraph.support.budget import Budget, OverBudget
from iagraph.support.errors import InputError
from iagraph.support.printing import listing, plural
from iagraph.support.results import Report


@dataclass(frozen=True, repr=False, eq=False)
class InfeasiblePart(Report):
    """An infeasible `network` made of some pairs and links of a larger one.

    `minimal` says that it was shown feasible without any one pair, and without any one link.
    """

    network: Network
    pair_indices: tuple[int, ...]
    result: FeasibilityResult
    minimal: bool

    def __str__(self) -> str:
        network = self.network
        first = network.links.take(slice(12)).rx_tx()
        links = [f"{network.tx_names[t]} -> {network.rx_names[r]}" for r, t in first]
        named = not all(
            re.fullmatch("[tr]x[0-9]+", str(x)) for x in (*network.tx_names, *network.rx_names)
        )
        title = (
            "A minimal infeasible part" if self.minimal else "An infeasible part, maybe not minimal"
        )
        pairs = listing(pair_labels(network) if named else self.pair_indices)
        return f"{title}: pairs {pairs}, with {plural(network.num_links, 'link')}" + (
            f"\n  {listing(links, network.num_links)}" if links else "."
        )


def minimal_infeasible_part(
    network: Network | FeasibilityResult, *, time_limit: float | None = 60.0, rng: Seed = None
) -> InfeasiblePart:
    """Return the `InfeasiblePart` that is left when pairs and then links are taken from an
    infeasible network for as long as it stays so.

    Give the network, or its result if it has been checked already.

    >>> minimal_infeasible_part(Network.parse("(9x9,1)(3x3,2)^2")).network.num_links
    1
    """
    rng, budget = generator(rng), Budget(time_limit)
    if isinstance(network, FeasibilityResult):
        result = network
    else:
        result = check_feasibility(network, rng=rng, time_limit=time_limit)
    whole, effort = result.network, Effort(rng, budget)
    if result.verdict is not Verdict.INFEASIBLE:
        raise InputError(
            f"only an infeasible network has an infeasible part; this is {result.verdict}"
        )
    minimal, found = True, np.arange(whole.num_pairs)

    def stays(pairs: Ints, links: Ints | None) -> bool:
        nonlocal result, minimal, found
        budget.check()
        trial = checked(subnetwork(whole, pairs, links), "auto", effort)
        minimal &= trial.verdict is not Verdict.UNDECIDED
        if trial.verdict is Verdict.INFEASIBLE:
            result, found = trial, pairs
        return result is trial

    # The certificate names the nodes to blame, so the search starts from their pairs.
    (blamed, *_), direct = result.certificate.findings, whole.direct
    pairs = np.flatnonzero(np.isin(direct.tx, blamed.tx) | np.isin(direct.rx, blamed.rx))
    try:
        if len(pairs) < whole.num_pairs:
            stays(pairs, None)
        fewest(found, lambda rest: stays(rest, None))
        kept = direct.take(found)
        inside = np.isin(whole.links.tx, kept.tx) & np.isin(whole.links.rx, kept.rx)
        fewest(np.flatnonzero(inside), lambda rest: stays(found, rest))
    except OverBudget:
        minimal = False
    return InfeasiblePart(result.network, tuple(found.tolist()), result, minimal)
