"""A refutation in words: the choices, the cases, and the count that fails in each."""

import math
from itertools import islice

from iagraph.feasibility.certificate import Count, Question, Refutation
from iagraph.feasibility.choices.problem import ChoiceProblem
from iagraph.feasibility.explanation.naming import MOST_LINES, Naming, grouped, indented
from iagraph.feasibility.verifier.refutations import WeightedSums, cases
from iagraph.support.printing import plural

LOW_RANK = (
    "A link H of low rank can be nulled in several ways. The precoder V can lower the rank of H V, "
    "which only the transmitter's freedoms can pay for, and the decorrelator nulls what is left."
)
RANK_TEST = (
    "Near a solution, the constraints become linear equations in the freedoms. For one draw of "
    "the channels, exact arithmetic shows these equations to be independent. So a solution "
    "survives any small change of the channels, and almost all channels have one. This is the "
    "rank test of González, Beltrán and Santamaría."
)


def refutation_text(names: Naming, problem: ChoiceProblem, refutation: Refutation) -> str:
    total = sum(isinstance(step, Count) for step in refutation.steps)
    text = (
        "Whatever is chosen, a solution must split each link's constraints between its ends so "
        "that no node meets more than it has freedoms. That stays true if each node's constraints "
        "and freedoms are multiplied by a weight, and all are added up."
    )
    if refutation.cuts:
        text += (
            " Some combinations of choices also fail the rank test, which asks that the equations "
            "be independent. Each is ruled out, and the counts below charge for coming near it:"
        ) + indented(
            [
                "rank(H V) is "
                + "; ".join(
                    f"{c} on {names.links(cut.links[links].tolist())}"
                    for c, links in grouped(cut.passing.tolist()).items()
                )
                + (" (by Schofield's obstruction)." if cut.obstruction else " (by random draws).")
                for cut in refutation.cuts
            ]
        )
    sums, lines = WeightedSums(problem, refutation), []
    for case, count in islice(cases(refutation), MOST_LINES):
        said = " and ".join(_answer(names, *answered) for answered in case)
        lines.append(f"If {said}: " * bool(case) + _count(names, count, *sums.of(case, count)))
    lines += [""] * (total - len(lines))
    if total == 1:
        return f"{text}\n{lines[0]}"
    return f"{text}\nThese {total:,} cases cover every choice:{indented(lines)}"


def _answer(names: Naming, question: Question, answer: bool) -> str:
    index, value = question.index, question.value
    limit = f"at most {value}" if answer else f"at least {value + 1}"
    if question.figure == "pattern":
        return f"the number of the pattern at {names.node(index)} is {limit}"
    if question.figure == "passing":
        return f"rank(H V) on {names.link(index)} is {limit}"
    end = "precoder" if question.figure == "tx rank" else "decorrelator"
    return f"the {end}'s rank on what {names.link(index)} sees is {limit}"


def _count(names: Naming, count: Count, needed: float, available: float) -> str:
    if needed == math.inf:
        return "A link or a node is left with no choice."
    nodes, _, weights = count.budgets.T
    weighed = "; ".join(
        f"{weight:,} at {names.nodes(sorted(set(nodes[rows].tolist())))}"
        for weight, rows in sorted(grouped(weights.tolist()).items(), reverse=True)
    )
    if len(count.cuts) or len(count.transfers) or not weighed:
        start = f"With the weights {weighed}, the" if weighed else "The"
        return f"{start} best choices still fall {int(needed - available):,} short."
    return (
        f"With the weights {weighed}, the links need at least "
        f"{plural(int(needed), 'constraint')} and the nodes have at most "
        f"{plural(int(available), 'freedom')}."
    )
