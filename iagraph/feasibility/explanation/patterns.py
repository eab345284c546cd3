"""A verdict on explicit null spaces in words."""

from iagraph.feasibility.beams.decision import PatternProblems
from iagraph.feasibility.beams.structure import Structure
from iagraph.feasibility.certificate import FeasibilityCertificate
from iagraph.feasibility.explanation.cases import RANK_TEST, refutation_text
from iagraph.feasibility.explanation.naming import Naming, grouped, indented

_PATTERNS = (
    "A filter can spare a link by lying partly or wholly in its null space. That lowers its rank "
    "on what the link sees, and with it the link's constraints, but it costs freedoms. Each way of "
    "doing so is called a pattern. Only patterns that keep the direct links' rank are allowed."
)


def patterns_text(structure: Structure, certificate: FeasibilityCertificate) -> str:
    problems, lines = PatternProblems(structure), []
    for finding in certificate.findings:
        system = problems.system if finding.feasible else problems.understood
        names = Naming(structure.network, system.part(finding.tx, finding.rx))
        problem = problems.problem(names.part, feasible=finding.feasible)
        if finding.refutation is not None:
            return (
                f"Take the links among {names.nodes()}. {_PATTERNS} Links that see only some of a "
                "node's dimensions can use only the freedoms that lie in these. "
                f"{refutation_text(names, problem, finding.refutation)}\nSo no choice works."
            )
        for number, pattern in enumerate(() if finding.patterns is None else finding.patterns):
            node, links = problem.nodes[number], problem.links_at[number]
            lower = node.ranks[pattern] < node.ranks.max(axis=0)
            if lower.any():
                ranks = " and ".join(
                    f"rank {rank} on {names.links(links[lower][own].tolist())}"
                    for rank, own in sorted(grouped(node.ranks[pattern, lower].tolist()).items())
                )
                lines.append(
                    f"The filter at {names.node(number)} {node.words(pattern)}, with {ranks}."
                )
    chosen = f"Choose these, and leave the other filters free:{indented(lines)}\n"
    return f"{_PATTERNS} {chosen if lines else 'Here every filter can be left free. '}{RANK_TEST}"
