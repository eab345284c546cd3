"""Recheck a verdict that rests on the structure of explicit null spaces.

The structure and each node's patterns are found again from the network, so a certificate can only
point at them. The rank test is repeated with fresh draws.
"""

import numpy as np

from iagraph.feasibility.beams.decision import PatternProblems
from iagraph.feasibility.beams.structure import Structure
from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Verdict
from iagraph.feasibility.choices.choice_test import keeps_to_budgets, linear_map
from iagraph.feasibility.choices.problem import Choice, ChoiceProblem
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.generic.reductions import components
from iagraph.feasibility.verifier.flaws import integers, require, require_listed
from iagraph.feasibility.verifier.ranks import ever
from iagraph.feasibility.verifier.refutations import check_refutation, is_state

PATTERN_RULES = "patterns", "crowded station"


def check_patterns(
    structure: Structure, certificate: FeasibilityCertificate, effort: Effort
) -> None:
    problems, findings, network = (
        PatternProblems(structure),
        certificate.findings,
        structure.network,
    )
    crowded = problems.crowded_station()
    if certificate.verdict == Verdict.FEASIBLE:
        require((network.streams <= network.direct.rank).all(), "a direct link lacks the rank")
        require(crowded is None, "a base station cannot separate its users")
        parts = components(problems.system)
        require(len(parts) == len(findings), "it has not one finding for each connected part")
        for part, finding in zip(parts, findings, strict=True):
            require(finding.feasible and finding.rule == "patterns", "a part is not shown feasible")
            require_listed(part, finding)
            _check_choice(problems.problem(part, feasible=True), finding, effort)
        return
    require(certificate.verdict == Verdict.INFEASIBLE, "it holds no evidence for a verdict")
    require(len(findings) == 1 and not findings[0].feasible, "its finding is not an infeasible one")
    (finding,) = findings
    if finding.rule == "crowded station":
        same = crowded and all(
            map(np.array_equal, (crowded.tx, crowded.rx), (finding.tx, finding.rx))
        )
        require(same, "the base station can separate these users")
    else:
        require_listed(part := problems.understood.part(finding.tx, finding.rx), finding)
        check_refutation(problems.problem(part, feasible=False), finding, effort)


def _check_choice(problem: ChoiceProblem, finding: Finding, effort: Effort) -> None:
    links = len(problem.ends)
    patterns = integers(finding.patterns, "patterns", len(problem.nodes))
    known = (patterns >= 0) & (patterns < [len(node.ranks) for node in problem.nodes])
    require(known.all(), "it names a pattern that does not exist")
    passing = integers(finding.passing, "choices", links)
    states = np.c_[problem.ranks(patterns), passing, problem.system.rank, problem.seen].tolist()
    require(all(is_state(*x) for x in states), "it has no valid choice of rank(H V) for each link")
    loads = 0 * problem.ends if finding.loads is None else finding.loads
    choice = Choice(patterns, passing, integers(loads, "loads", links, columns=2))
    valid = ((choice.loads >= 0) & (choice.loads < 2**30)).all()
    require(valid and keeps_to_budgets(problem, choice), "its split overloads a node")
    passes = ever(lambda: linear_map(problem, choice, effort).has_independent_rows())
    require(passes, "its patterns fail the rank test")
