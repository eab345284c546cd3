"""Decide feasibility: cheap steps first, then exact tests, then a solution, else undecided."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from iagraph.feasibility.algebra.groebner import groebner
from iagraph.feasibility.algebra.solution_count import by_counting
from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Undecided, Verdict
from iagraph.feasibility.effort import MAX_ENTRIES, Effort
from iagraph.feasibility.generic import necessary_conditions
from iagraph.feasibility.generic.closed_forms import closed_form
from iagraph.feasibility.generic.rank_one import by_flow
from iagraph.feasibility.generic.rank_test import rank_test, with_obstruction
from iagraph.feasibility.generic.reductions import components, peel
from iagraph.feasibility.result import FeasibilityResult
from iagraph.feasibility.structured import (
    cadambe_jafar,
    is_special,
    modelled,
    overloaded_link,
    slots_apart,
)
from iagraph.feasibility.system import System, generic_part, has_generic_direct_links
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.properness.check import check_properness
from iagraph.properness.result import PropernessResult
from iagraph.support.arrays import Seed, count, generator
from iagraph.support.deadline import Deadline, OverBudget
from iagraph.support.errors import choose

_FEW_VARIABLES = 150


@dataclass(frozen=True)
class Method:
    """Which steps a method takes. `test` decides a component that no cheaper step has."""

    reductions: bool = False  # the single-link bound, properness and peeling
    closed_forms: bool = False
    test: Callable[[System, Effort], Finding] | None = None
    solver: bool = False


def _by_rank(system: System, effort: Effort) -> Finding:
    if system.full_rank:
        return rank_test(system, effort)
    if (system.rank == 1).all():
        return by_flow(system, effort)
    from iagraph.feasibility.choices.problem import ChoiceProblem
    from iagraph.feasibility.choices.search import search

    return search(ChoiceProblem.generic(system), effort)


METHODS = {
    "auto": Method(reductions=True, closed_forms=True, test=_by_rank, solver=True),
    "rank": Method(reductions=True, test=_by_rank),
    "closed-form": Method(reductions=True, closed_forms=True),
    "reductions": Method(reductions=True),
    "groebner": Method(test=groebner),
    "counting": Method(test=by_counting),
    "solver": Method(solver=True),
}


def check_feasibility(
    network: Network,
    method: str = "auto",
    rng: Seed = None,
    *,
    time_limit: float | None = 60.0,
    max_entries: int = MAX_ENTRIES,
) -> FeasibilityResult:
    """Decide whether generic channels with this topology can be aligned.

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
    steps = choose("method", method, METHODS)
    network = as_network(network, "feasibility", structured=True)
    effort = Effort(generator(rng), Deadline(time_limit), count(max_entries, "max_entries"))
    properness = None if network.structured else check_properness(network)
    special, obstacles = is_special(network), []
    exactly = _by_structure if special else partial(_exactly, properness=properness)
    for attempt in (exactly, _numerically) if steps.solver else (exactly,):
        try:
            certificate = attempt(modelled(network), steps, effort)
        except (Undecided, OverBudget) as obstacle:
            obstacles.append(str(obstacle))
        else:
            if special:
                certificate = replace(certificate, structure=network.coincidences.found)
            return FeasibilityResult(network, certificate, properness, method, effort.operations)
    said = "; ".join(dict.fromkeys(obstacles if steps.test or not steps.solver else obstacles[1:]))
    undecided = FeasibilityCertificate(Verdict.UNDECIDED)
    return FeasibilityResult(network, undecided, properness, method, effort.operations, said)


def _from(finding: Finding) -> FeasibilityCertificate:
    """The verdict of a finding that is infeasible, or is about the whole network."""
    return FeasibilityCertificate(
        Verdict.FEASIBLE if finding.feasible else Verdict.INFEASIBLE, (finding,)
    )


def _numerically(network: Network, _: object, effort: Effort) -> FeasibilityCertificate:
    from iagraph.feasibility.numerical.solution_search import find_witnesses  # it loads SciPy

    return FeasibilityCertificate(Verdict.FEASIBLE, find_witnesses(network, effort))


def _by_structure(network: Network, steps: Method, effort: Effort) -> FeasibilityCertificate:
    def is_proved_feasible(slot: Network) -> bool:
        return bool(_exactly(slot, METHODS["rank"], effort, check_properness(slot)).verdict)

    finding = overloaded_link(network) if steps.reductions else None
    if finding is None and steps.closed_forms:
        finding = cadambe_jafar(network) or slots_apart(network, is_proved_feasible)
    if finding is None:
        raise Undecided("no bound or closed form decides channels with this structure")
    return _from(finding)


def _exactly(
    network: Network, steps: Method, effort: Effort, properness: PropernessResult | None
) -> FeasibilityCertificate:
    if finding := necessary_conditions.direct_rank(network):
        return _from(finding)
    if not (network.null_spaces or network.left_null_spaces):
        return _as_generic(network, properness, steps, effort)
    from iagraph.feasibility.beams.decision import by_patterns
    from iagraph.feasibility.beams.structure import Structure

    structure = Structure(network)
    general = structure.generalised
    try:
        certificate = _as_generic(general, properness, steps, effort)
    except Undecided:
        if steps.test is not _by_rank or not (general.null_spaces or general.left_null_spaces):
            raise
        certificate = by_patterns(structure, effort)
    doubtful = not certificate.verdict and (structure.assumed or network.matrices)
    if steps.solver and doubtful and System.of(network).variables <= _FEW_VARIABLES:
        from iagraph.feasibility.numerical.solution_search import find_witnesses

        with suppress(Undecided, OverBudget):  # no test for structure finds all there can be
            found = find_witnesses(network, effort, starts=1, on_matrices=bool(network.matrices))
            return FeasibilityCertificate(Verdict.FEASIBLE, found)
    return replace(certificate, structure=str(structure))


def _as_generic(
    network: Network, properness: PropernessResult | None, steps: Method, effort: Effort
) -> FeasibilityCertificate:
    """What follows from the links' ranks alone."""
    system = System.of(network)
    plain = network.full_rank and not (network.null_spaces or network.left_null_spaces)
    if plain and steps.reductions:
        # Ruan and Lau's count is the true one here, and a theorem may need nothing more.
        finding = necessary_conditions.overdetermined(
            check_properness(network) if properness is None else properness
        )
        if finding := finding or (_by_theorem(system, effort) if steps.closed_forms else None):
            return _from(finding)
    free = system if plain else generic_part(network)
    if steps.reductions and (finding := necessary_conditions.single_link(network, system)):
        return _from(with_obstruction(finding, free, effort))

    certificate = _generic(free, steps, effort, known_proper=plain)
    if certificate.verdict is Verdict.INFEASIBLE:
        return certificate
    if not has_generic_direct_links(network):
        raise Undecided("a direct link has an explicit null space, and this method does not use it")
    if len(free.tx) < len(system.tx):
        certificate = _generic(system, steps, effort, known_proper=False)
        if certificate.verdict is Verdict.INFEASIBLE:
            raise Undecided(
                "generic links of these ranks are infeasible, but explicit null spaces may help"
            )
    return certificate


def _generic(
    system: System, steps: Method, effort: Effort, known_proper: bool
) -> FeasibilityCertificate:
    """The verdict for links that are generic of their rank."""
    peeled, links = np.zeros(0, np.int64), None
    if steps.reductions:
        counted = " under the codimension count"
        if not known_proper and (
            finding := necessary_conditions.overdetermined(
                check_properness(system.graph()), counted
            )
        ):
            return _from(finding)
        peeled, links = peel(system)
    findings, obstacle = [], None
    known: dict[tuple[bytes, ...], Finding] = {}  # all feasible, so each is about a whole part
    for part in components(system, links):
        try:
            if part.key() not in known:
                known[part.key()] = _component(part, steps, effort)
        except (Undecided, OverBudget) as error:
            obstacle = obstacle or error  # a later component may still be infeasible
            continue
        if not known[part.key()].feasible:
            return _from(known[part.key()])
        findings.append(replace(known[part.key()], tx=part.tx_ids, rx=part.rx_ids))
    if obstacle is not None:
        raise obstacle
    return FeasibilityCertificate(Verdict.FEASIBLE, tuple(findings), peeled)


def _by_theorem(system: System, effort: Effort) -> Finding | None:
    finding = closed_form(system) if len(system.tx) else None
    return finding and (finding if finding.feasible else with_obstruction(finding, system, effort))


def _component(system: System, steps: Method, effort: Effort) -> Finding:
    if steps.closed_forms and system.full_rank and (finding := _by_theorem(system, effort)):
        return finding
    if steps.test is None:
        nodes = len(system.m) + len(system.n)
        raise Undecided(f"this method has no step that decides a component of {nodes:,} nodes")
    effort.deadline.check()
    return steps.test(system, effort)
