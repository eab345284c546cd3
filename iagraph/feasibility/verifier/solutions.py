"""Recheck numerical solutions, and the few rules that hold for structured channels."""

from collections.abc import Callable

import numpy as np

from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Verdict
from iagraph.feasibility.structured import cadambe_jafar, modelled, overloaded_link, slots_apart
from iagraph.feasibility.verifier.flaws import require
from iagraph.model.network import Network
from iagraph.properness.verifier import Flaw
from iagraph.support.errors import InputError

SOLUTION_RULES = {"solution", "solution on the matrices"}


def check_without_counting(
    network: Network, certificate: FeasibilityCertificate, is_proved: Callable[[Network], bool]
) -> None:
    """`is_proved` decides and verifies a network of one slot."""
    findings, found = certificate.findings, network.coincidences.found
    require(
        certificate.structure == found,
        f"it is not about these channels' structure: {found or 'none'}",
    )
    require(findings and not len(certificate.peeled), "it holds no evidence for these channels")
    network = modelled(network)
    for finding in findings:
        verdict = Verdict.FEASIBLE if finding.feasible else Verdict.INFEASIBLE
        require(certificate.verdict == verdict, "a finding contradicts its verdict")
        if finding.rule in SOLUTION_RULES:
            _check_solution(network, finding, findings)
            continue
        rules: dict[str, Callable[[Network], Finding | None]] = {
            "three pairs over slots": cadambe_jafar,
            "slots apart": lambda x: slots_apart(x, is_proved),
        }
        again = rules.get(finding.rule, overloaded_link)(network)
        if again is None or again.feasible != finding.feasible:
            raise Flaw(f"the rule {finding.rule!r:.40} does not give its verdict on these channels")
        same = np.array_equal(again.tx, finding.tx) and np.array_equal(again.rx, finding.rx)
        require(same, "it names other nodes than its rule does")


def _check_solution(network: Network, finding: Finding, findings: tuple[Finding, ...]) -> None:
    from iagraph.feasibility.numerical import solution_search as search
    from iagraph.feasibility.numerical.conditioning import convincing
    from iagraph.solvers.solution import evaluate

    if (witness := finding.witness) is None or not network.num_pairs or not finding.feasible:
        raise Flaw("it holds no solution")
    search.require_small(network)
    if finding.rule == search.ON_MATRICES:
        require(network.matrices, "its solution is for matrices that the network does not hold")
    else:
        require(not network.coincidences.found, "its solution is for generic channels, not these")
        draws = {x.witness.seed for x in findings if x.witness is not None}
        require(
            not network.extension.real or len(draws) >= search.REAL_DRAWS, "it solves too few draws"
        )
    channels = search.witness_channels(network, finding.rule, witness.seed)
    try:
        solution = evaluate(channels, network.streams, witness.precoders, witness.decorrelators)
    except InputError as error:
        raise Flaw(f"its solution does not fit the network: {error}") from None
    require(convincing(network, solution), "its filters do not align the channels")
