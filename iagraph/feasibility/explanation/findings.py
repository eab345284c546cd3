"""A paragraph for each finding of a certificate."""

from dataclasses import replace

import numpy as np

from iagraph.feasibility.beams.structure import Structure
from iagraph.feasibility.certificate import FeasibilityCertificate, Finding, Obstruction
from iagraph.feasibility.choices.problem import ChoiceProblem
from iagraph.feasibility.explanation.cases import LOW_RANK, RANK_TEST, refutation_text
from iagraph.feasibility.explanation.naming import Naming, grouped, indented
from iagraph.feasibility.explanation.patterns import patterns_text
from iagraph.feasibility.generic.closed_forms import THEOREMS
from iagraph.feasibility.generic.quiver import Quiver
from iagraph.feasibility.structured import is_special
from iagraph.feasibility.system import System, generic_part, has_generic_direct_links
from iagraph.model.network import Network
from iagraph.support.arrays import total
from iagraph.support.printing import plural

_MOST_PARTS = 3
_NO_COUNT = (
    "These channels are not generic, so properness is neither needed nor enough, and it plays no "
    "part here. "
)
_ANY_FILTERS = " This follows from the ranks alone, so it holds for any linear filters."
_SOLUTION = (
    "A solver aligned every stream, and its solution is well conditioned. That is strong evidence, "
    "but it is in floating point and so no proof."
)
_REAL = (
    " With real signalling, a solution for one draw of the channels says nothing about draws far "
    "from it, so several draws were solved."
)


def explanation(network: Network, certificate: FeasibilityCertificate) -> str:
    """The argument of a certificate that holds."""
    if is_special(network):
        (finding, *_), start = certificate.findings, _NO_COUNT
        if finding.witness is None:
            return start + _sentence(finding.reason) + _ANY_FILTERS * (not finding.feasible)
        return start + _SOLUTION + _REAL * (len(certificate.findings) > 1)
    if certificate.structure:
        general = (structure := Structure(network)).generalised
        start = (
            f"The explicit null spaces show this structure: {certificate.structure}. Null spaces "
            "in general position are taken as random ones, and each link is otherwise generic.\n\n"
        )
        if any(finding.rule == "patterns" for finding in certificate.findings):
            return start + patterns_text(structure, certificate)
        if not (certificate.findings or has_generic_direct_links(general)):
            return (
                start + "No stream meets an interfering link, and the direct links have the rank."
            )
        return start + explanation(general, replace(certificate, structure=""))
    system, findings = System.of(network), certificate.findings
    if not certificate.verdict:
        part = system if findings[0].rule == "single link" else generic_part(network)
        return _infeasible(Naming(network, part.part(findings[0].tx, findings[0].rx)), findings[0])
    paragraphs = []
    if len(certificate.peeled):
        paragraphs.append(
            "These nodes, in this order, have the spare antennas to null all their remaining links "
            f"whatever the others do: {Naming(network, system).nodes(certificate.peeled.tolist())}."
        )
    for finding in findings[:_MOST_PARTS]:
        paragraphs.append(_feasible(Naming(network, system.part(finding.tx, finding.rx)), finding))
    if len(findings) > _MOST_PARTS:
        paragraphs.append(
            f"The certificate has {plural(len(findings) - _MOST_PARTS, 'more part')}."
        )
    if not paragraphs:
        paragraphs.append("No stream meets an interfering link, so there is nothing to null.")
    if not any(finding.witness for finding in findings):
        paragraphs.append(
            "The direct links have the rank for their streams and are independent of the "
            "interfering ones, so these filters leave every stream intact."
        )
    return "\n\n".join(paragraphs)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _feasible(names: Naming, finding: Finding) -> str:
    part, among = names.part, f"Take the links among {names.nodes()}. "
    if finding.witness is not None:
        return _SOLUTION
    if finding.rule not in ("rank", "rank one"):
        return among + _sentence(finding.reason)
    choices = grouped([] if finding.passing is None else finding.passing.tolist())
    if finding.rule == "rank one":
        ends = "transmitter", "receiver"
        return (
            f"{among}Each has rank 1, so one spare antenna at either end nulls it. No node needs "
            "more than it has if they are shared out like this:"
        ) + indented([f"The {ends[c]} nulls {names.links(choices[c])}." for c in sorted(choices)])
    if not choices:
        counted = plural(part.equations, "constraint"), plural(part.variables, "freedom")
        return f"{among}They have {counted[0]}, and their nodes have {counted[1]}. {RANK_TEST}"
    chosen = [f"rank(H V) is {c} on {names.links(choices[c])}." for c in sorted(choices)]
    return f"{among}{LOW_RANK} Choose as follows:{indented(chosen)}\n{RANK_TEST}"


def _infeasible(names: Naming, finding: Finding) -> str:
    part, among = names.part, f"Take the links among {names.nodes()}. "
    if finding.rule in ("direct rank", "crowded station"):
        return _sentence(finding.reason) + " No filters can raise a link's rank."
    if finding.obstruction is not None:
        theorem = f" This agrees with the {finding.reason}." * (finding.rule in THEOREMS)
        alone = f" In short, {finding.reason}." * (finding.rule == "single link")
        return among + _obstruction(names, finding.obstruction) + theorem + alone
    if finding.refutation is not None:
        cases = refutation_text(names, ChoiceProblem.generic(part), finding.refutation)
        return f"{among}{LOW_RANK} {cases}\nSo no choice works."
    if finding.rule == "single link":
        return _sentence(finding.reason) + " By Sylvester's rank inequality, U H V is then not 0."
    if finding.rule == "improper":
        least = part.equations if part.full_rank else total(part.graph().constraints)
        needed = plural(least, "constraint")
        low = ", however each link of low rank is nulled" * (not part.full_rank)
        return (
            f"{among}A node with S antennas and d streams has d(S - d) freedoms, so these have "
            f"{part.variables:,}. The links have at least {needed}{low}. On generic channels, more "
            "equations than unknowns have no solution."
        )
    if finding.rule == "rank one":
        return (
            f"{among}A link of rank 1 is nulled only if its transmitter or its receiver nulls it "
            f"alone, which takes one of that node's spare antennas. But {finding.reason}."
        )
    return among + _sentence(finding.reason)


def _obstruction(names: Naming, obstruction: Obstruction) -> str:
    whole = Quiver.of(names.part)
    kept, lines = whole.sized(obstruction.a, obstruction.b), []
    sides = np.arange(names.size) < len(names.part.m)
    columns = (x.tolist() for x in (sides, kept.alpha, whole.alpha, kept.beta, whole.beta))
    for (is_tx, a, alpha, b, beta), nodes in grouped(zip(*columns, strict=True)).items():
        if is_tx:
            what = f"{a} of {plural(alpha, 'stream')} and {b} of {plural(beta, 'spare dimension')}"
        else:
            what = (
                f"{b} of {plural(beta, 'stream')} and {a} of "
                f"{plural(alpha, 'dimension')} of room for interference"
            )
        each = " each" * (len(nodes) > 1)
        lines.append(f"At {names.nodes(nodes)}, keep {what}: {plural(a * b, 'freedom')}{each}.")
    return (
        "Suppose that they were aligned. Two exact rank tests show that smaller subspaces could "
        "then be picked inside the solution, and still be aligned with one another:"
        f"{indented(lines)}\nA link has one constraint for each stream kept at its transmitter and "
        f"each stream kept at its receiver. That makes {plural(kept.constraints, 'constraint')} "
        f"and only {plural(kept.freedoms, 'freedom')}, which generic channels cannot meet. This is "
        "Schofield's obstruction."
    )
