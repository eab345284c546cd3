"""Recheck a feasibility certificate. Nothing in it is taken on trust.

Random tests are repeated with fresh draws, on python-flint where the size allows.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from iagraph.feasibility.algebra.groebner import groebner
from iagraph.feasibility.algebra.solution_count import by_counting
from iagraph.feasibility.beams.structure import Structure
from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Undecided, Verdict
from iagraph.feasibility.check import check_feasibility
from iagraph.feasibility.choices.problem import ChoiceProblem
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.generic.closed_forms import THEOREMS
from iagraph.feasibility.generic.quiver import Quiver
from iagraph.feasibility.generic.rank_test import is_onto
from iagraph.feasibility.structured import is_special
from iagraph.feasibility.system import System, generic_part, has_generic_direct_links
from iagraph.feasibility.verifier import ranks
from iagraph.feasibility.verifier.flaws import distinct, integers, require, require_listed
from iagraph.feasibility.verifier.patterns import PATTERN_RULES, check_patterns
from iagraph.feasibility.verifier.refutations import check_refutation
from iagraph.feasibility.verifier.solutions import SOLUTION_RULES, check_without_counting
from iagraph.model.network import Network
from iagraph.properness.check import check_properness
from iagraph.properness.verifier import Flaw, properness_flaw
from iagraph.support.arrays import sum_by
from iagraph.support.deadline import OverBudget

# The rules under which a finding may hold each kind of evidence.
_HOLDERS = {
    "passing": {"rank", "rank one", "patterns"},
    "patterns": {"patterns"},
    "loads": {"patterns"},
    "witness": SOLUTION_RULES,
    "obstruction": {"obstruction", "single link", *THEOREMS},
    "refutation": {"refutation", "patterns"},
}


def feasibility_flaw(
    network: Network, certificate: FeasibilityCertificate, effort: Effort
) -> str | None:
    """Why `certificate` does not hold for `network`, or None if it does."""
    try:
        for finding in certificate.findings:
            _check_form(network, finding)
        require(isinstance(certificate.structure, str), "its structure is not text")
        if is_special(network) or any(x.rule in SOLUTION_RULES for x in certificate.findings):
            check_without_counting(network, certificate, lambda x: _is_proved(x, effort))
            return None
        if certificate.structure:
            structure = Structure(network)
            require(certificate.structure == str(structure), "the network has another structure")
            network = structure.generalised
        by_patterns = all(finding.rule in PATTERN_RULES for finding in certificate.findings)
        if certificate.structure and by_patterns and not len(certificate.peeled):
            check_patterns(structure, certificate, effort)
        elif certificate.verdict == Verdict.FEASIBLE:
            _check_feasible(network, certificate, effort)
        elif certificate.verdict == Verdict.INFEASIBLE and len(certificate.findings) == 1:
            require(not len(certificate.peeled), "it peels nodes that its verdict does not need")
            _check_infeasible(network, certificate.findings[0], effort)
        else:
            raise Flaw("it holds no evidence for a verdict")
    except (Flaw, Undecided, OverBudget) as flaw:
        return str(flaw)
    return None


def _check_form(network: Network, finding: Finding) -> None:
    require(isinstance(finding, Finding), "one of its findings is not a Finding")
    require(isinstance(finding.feasible, bool | np.bool_), "a finding is neither true nor false")
    require(isinstance(finding.rule, str), "a finding's rule is not text")
    bound = finding.error_bound
    require(isinstance(bound, int | float) and 0 <= bound < 1, "an error bound is no probability")
    distinct(finding.tx, "node", network.num_tx)
    distinct(finding.rx, "node", network.num_rx)
    for name, rules in _HOLDERS.items():
        if getattr(finding, name) is not None:
            require(finding.rule in rules, f"the rule {finding.rule!r:.40} takes no {name}")


def _check_infeasible(network: Network, finding: Finding, effort: Effort) -> None:
    require(not finding.feasible, "its finding is not an infeasible one")
    if finding.rule == "direct rank":
        named = np.isin(network.direct.tx, finding.tx) & np.isin(network.direct.rx, finding.rx)
        require(
            (network.streams > network.direct.rank)[named].any(), "the direct link has the rank"
        )
    elif finding.rule == "single link":
        m, n, dt, dr, rank = System.of(network).part(finding.tx, finding.rx).per_link
        require((dt + rank - m > n - dr).any(), "the link can be nulled")
    else:
        _check_part(generic_part(network).part(finding.tx, finding.rx), finding, effort)
    if finding.obstruction is not None:
        part = generic_part(network).part(finding.tx, finding.rx)
        require_listed(part, finding)
        require(part.full_rank, "its obstruction is for links of full rank")
        ranks.check_obstruction(Quiver.of(part), finding.obstruction, effort)


def _check_feasible(network: Network, certificate: FeasibilityCertificate, effort: Effort) -> None:
    findings = certificate.findings
    require(all(finding.feasible for finding in findings), "one of its findings is infeasible")
    require((network.streams <= network.direct.rank).all(), "a direct link lacks the rank")
    require(has_generic_direct_links(network), "a direct link has an explicit null space")
    system, nodes = System.of(network), network.num_tx + network.num_rx
    tx, rx = system.tx, system.rx + network.num_tx

    # Each link is nulled by the end that drops out first.
    distinct(certificate.peeled, "node", nodes)
    turn = np.full(nodes, nodes)
    turn[certificate.peeled] = np.arange(len(certificate.peeled))
    spare = np.r_[system.m - system.dt, system.n - system.dr]
    _, _, dt, dr, rank = system.per_link
    np.subtract.at(spare, tx, np.minimum(dr, rank) * (turn[tx] < turn[rx]))
    np.subtract.at(spare, rx, np.minimum(dt, rank) * (turn[rx] < turn[tx]))
    require((spare >= 0).all(), "a peeled node cannot null its links")

    owner = np.full(nodes, -1)
    for index, finding in enumerate(findings):
        members = np.r_[finding.tx, np.asarray(finding.rx) + network.num_tx]
        require((owner[members] < 0).all(), "two of its parts share a node")
        owner[members] = index
    links_of = defaultdict(list)
    for link in np.flatnonzero(turn[tx] == turn[rx]).tolist():
        require(owner[tx[link]] == owner[rx[link]] >= 0, "a link lies in none of its parts")
        links_of[int(owner[tx[link]])].append(link)
    for index, links in links_of.items():
        _check_part(system.around(np.array(links)), findings[index], effort)


def _is_proved(network: Network, effort: Effort) -> bool:
    found = check_feasibility(network, "rank", effort.rng, max_entries=effort.max_entries)
    return found.verdict is Verdict.FEASIBLE and not feasibility_flaw(
        network, found.certificate, effort
    )


def _check_part(system: System, finding: Finding, effort: Effort) -> None:
    require(len(system.tx), "a part has no links")
    found: bool | None
    if finding.rule == "improper":
        graph = system.graph()
        found = False if sum(graph.constraints.tolist()) > system.variables else None
    elif finding.rule in THEOREMS:
        # An infeasible finding stands without properness, since improper is infeasible too.
        found = THEOREMS[finding.rule][0](system) if system.full_rank else None
        require(not found or _is_proper(system), "a part is improper")
    elif finding.rule == "rank":
        found = _by_rank(system, finding, effort)
    elif finding.rule == "rank one":
        found = _by_spare_antennas(system, finding)
    elif finding.rule == "obstruction":
        found = None if finding.obstruction is None else False  # the caller checks it
    elif finding.rule == "refutation":
        require_listed(system, finding)
        check_refutation(ChoiceProblem.generic(system), finding, effort)
        found = False
    else:
        tests: dict[str, Callable[[System, Effort], Finding]] = {
            "groebner": groebner,
            "counting": by_counting,
        }
        require(finding.rule in tests, f"the rule {finding.rule!r:.40} is not known for a part")
        again = tests[finding.rule](system, effort)
        found, sure = again.feasible, finding.error_bound >= again.error_bound
        require(sure, f"it claims a smaller error bound than the rule {finding.rule!r} gives")
    require(found == finding.feasible, f"the rule {finding.rule!r} does not give its verdict")
    require(finding.obstruction is None or not found, "a feasible part has an obstruction")


def _is_proper(system: System) -> bool:
    graph = system.graph()
    certificate = check_properness(graph).certificate
    return certificate.proper and properness_flaw(graph, certificate) is None


def _by_spare_antennas(system: System, finding: Finding) -> bool | None:
    """A link of rank 1 takes a spare antenna from the end that nulls it."""
    require((system.rank == 1).all(), "not all of its links have rank 1")
    spare = np.r_[system.m - system.dt, system.n - system.dr]
    if not finding.feasible:
        return False if len(system.tx) > spare.sum() else None
    passes = integers(finding.passing, "choices", len(system.tx))
    require(np.isin(passes, (0, 1)).all(), "it has no valid choice of rank(H V) for each link")
    nulling = np.where(passes, system.rx + len(system.m), system.tx)
    return True if (sum_by(nulling, 1, len(spare)) <= spare).all() else None


def _by_rank(system: System, finding: Finding, effort: Effort) -> bool | None:
    if system.full_rank:
        small = system.divided()[0]
        draw = partial(is_onto, small, effort)
        if ranks.is_small(Quiver.of(small)):
            draw = partial(ranks.reaches_full_rank, Quiver.of(small), effort)
        if finding.feasible:
            return ranks.ever(draw)
        return ranks.ever(draw, ranks.draws_for(finding.error_bound, small.equations))
    b = integers(finding.passing, "choices", len(system.tx))
    m, n, dt, dr, rank = system.per_link
    possible = (b >= 0) & (b <= np.minimum(dt, rank)) & (dt - b <= m - rank) & (b <= n - dr)
    require(
        (possible & ((b == dt) | (rank - b <= dr))).all(),
        "it has no valid choice of rank(H V) for each link",
    )
    limits = np.minimum(dr, rank - b), b
    return ranks.ever(partial(ranks.reaches_full_rank, Quiver.of(system), effort, limits)) or None
