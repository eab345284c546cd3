"""Recheck a feasibility certificate. Nothing in it is taken on trust.

Random tests are repeated with fresh draws, on python-flint where the size allows.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from iagraph.feasibility.algebra.groebner import groebner
from iagraph.feasibility.algebra.solution_count import by_counting
from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Undecided, Verdict
from iagraph.feasibility.generic.closed_forms import THEOREMS
from iagraph.feasibility.generic.flint_rank import reference_rank
from iagraph.feasibility.generic.low_rank import component_range
from iagraph.feasibility.generic.rank_test import Effort, linearisation, map_rank, rank_test
from iagraph.feasibility.system import System, generic_part, has_generic_direct_links
from iagraph.model.network import Network
from iagraph.properness.check import check_properness
from iagraph.properness.verifier import Flaw, properness_flaw
from iagraph.support.deadline import OverBudget
from iagraph.support.errors import InputError

_REFERENCE_SIZE = 1500  # equations and variables
_DRAWS = 4


def feasibility_flaw(
    network: Network, certificate: FeasibilityCertificate, effort: Effort
) -> str | None:
    """Why `certificate` does not hold for `network`, or None if it does."""
    try:
        for finding in certificate.findings:
            _require_nodes(finding.tx, network.num_tx)
            _require_nodes(finding.rx, network.num_rx)
        if certificate.verdict == Verdict.FEASIBLE:
            _check_feasible(network, certificate, effort)
        elif certificate.verdict == Verdict.INFEASIBLE and len(certificate.findings) == 1:
            _check_infeasible(network, certificate.findings[0], effort)
        else:
            raise Flaw("it holds no evidence for a verdict")
    except (Flaw, Undecided, OverBudget) as flaw:
        return str(flaw)
    return None


def _require(condition: object, flaw: str) -> None:
    if not condition:
        raise Flaw(flaw)


def _require_nodes(listed: object, nodes: int) -> None:
    array = np.asarray(listed)
    _require(array.ndim == 1 and array.dtype.kind == "i", "its nodes are not lists of integers")
    _require(((array >= 0) & (array < nodes)).all(), "it names a node that does not exist")
    _require(len(np.unique(array)) == len(array), "it names a node twice")


def _check_infeasible(network: Network, finding: Finding, effort: Effort) -> None:
    _require(not finding.feasible, "its finding is not an infeasible one")
    if finding.rule == "direct rank":
        named = np.isin(network.direct.tx, finding.tx) & np.isin(network.direct.rx, finding.rx)
        _require(
            (network.streams > network.direct.rank)[named].any(), "the direct link has the rank"
        )
    elif finding.rule == "single link":
        m, n, dt, dr, rank = System.of(network).part(finding.tx, finding.rx).per_link
        _require((dt + rank - m > n - dr).any(), "the link can be nulled")
    else:
        _check_part(generic_part(network).part(finding.tx, finding.rx), finding, effort)


def _check_feasible(network: Network, certificate: FeasibilityCertificate, effort: Effort) -> None:
    findings = certificate.findings
    _require(all(finding.feasible for finding in findings), "one of its findings is infeasible")
    if len(findings) == 1 and findings[0].rule == "solution":
        return _check_solution(network, findings[0])
    _require((network.streams <= network.direct.rank).all(), "a direct link lacks the rank")
    _require(has_generic_direct_links(network), "a direct link has an explicit null space")
    system, nodes = System.of(network), network.num_tx + network.num_rx
    tx, rx = system.tx, system.rx + network.num_tx

    # Each link is nulled by the end that drops out first.
    _require_nodes(certificate.peeled, nodes)
    turn = np.full(nodes, nodes)
    turn[certificate.peeled] = np.arange(len(certificate.peeled))
    spare = np.r_[system.m - system.dt, system.n - system.dr]
    _, _, dt, dr, rank = system.per_link
    np.subtract.at(spare, tx, np.minimum(dr, rank) * (turn[tx] < turn[rx]))
    np.subtract.at(spare, rx, np.minimum(dt, rank) * (turn[rx] < turn[tx]))
    _require((spare >= 0).all(), "a peeled node cannot null its links")

    owner = np.full(nodes, -1)
    for index, finding in enumerate(findings):
        members = np.r_[finding.tx, np.asarray(finding.rx) + network.num_tx]
        _require((owner[members] < 0).all(), "two of its parts share a node")
        owner[members] = index
    links_of = defaultdict(list)
    for link in np.flatnonzero(turn[tx] == turn[rx]).tolist():
        _require(owner[tx[link]] == owner[rx[link]] >= 0, "a link lies in none of its parts")
        links_of[int(owner[tx[link]])].append(link)
    for index, links in links_of.items():
        _check_part(system.around(np.array(links)), findings[index], effort)
    return None


def _check_solution(network: Network, finding: Finding) -> None:
    from iagraph.feasibility.numerical.conditioning import convincing
    from iagraph.feasibility.numerical.solution_search import require_small, seeded_channels
    from iagraph.solvers.solution import evaluate

    if finding.witness is None or not network.num_pairs:
        raise Flaw("it holds no solution")
    require_small(network)
    channels, witness = seeded_channels(network, finding.witness.seed), finding.witness
    try:
        solution = evaluate(channels, network.streams, witness.precoders, witness.decorrelators)
    except InputError as error:
        raise Flaw(f"its solution does not fit the network: {error}") from None
    _require(convincing(network, solution), "its filters do not align the channels")


def _check_part(system: System, finding: Finding, effort: Effort) -> None:
    _require(len(system.tx), "a part has no links")
    found: bool | None
    if finding.rule == "improper":
        graph = system.graph()
        found = False if sum(graph.constraints.tolist()) > system.variables else None
    elif finding.rule in THEOREMS:
        # An infeasible finding stands without properness, since improper is infeasible too.
        found = THEOREMS[finding.rule][0](system) if system.full_rank else None
        _require(not found or _is_proper(system), "a part is improper")
    elif finding.rule == "rank":
        found = _by_rank(system, finding, effort)
    else:
        tests: dict[str, Callable[[System, Effort], Finding]] = {
            "groebner": groebner,
            "counting": by_counting,
        }
        _require(finding.rule in tests, f"the rule {finding.rule!r:.40} is not known for a part")
        found = tests[finding.rule](system, effort).feasible
    _require(found == finding.feasible, f"the rule {finding.rule!r} does not give its verdict")


def _is_proper(system: System) -> bool:
    graph = system.graph()
    certificate = check_properness(graph).certificate
    return certificate.proper and properness_flaw(graph, certificate) is None


def _by_rank(system: System, finding: Finding, effort: Effort) -> bool | None:
    if system.full_rank:
        system = system.divided()[0]
        if system.equations + system.variables > _REFERENCE_SIZE:
            return rank_test(system, effort).feasible
        b, a, needed = *system.per_link[2:4], system.equations
    else:
        b, (least, most) = np.asarray(finding.passing), component_range(system)
        fits = b.shape == least.shape and b.dtype.kind == "i" and ((least <= b) & (b <= most)).all()
        _require(fits, "it has no valid choice of rank(H V) for each link")
        a, needed = linearisation(system, b)
    small = system.equations + system.variables <= _REFERENCE_SIZE
    for _ in range(_DRAWS):
        if needed == (
            reference_rank(system, a, b, effort.rng) if small else map_rank(system, a, b, effort)
        ):
            return True
    return False if system.full_rank else None
