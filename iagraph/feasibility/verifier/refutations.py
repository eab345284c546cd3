"""Recheck a tree of cases in whole numbers.

Every solution falls under one choice. That choice passes the rank test, so it breaks no cut, and
its constraints can be split so that no budget is overdrawn. Give each budget a weight, and call the
sum of the weights of the budgets that hold a link the *price* of its constraints at that end. Then

    Σ over links, the constraints at their price  <=  Σ over budgets, weight times freedoms,

where a shared constraint has the lower of its two prices. A cut adds its weight for each of its
members that is as it says, and allows that for all members but one. A *transfer* moves an amount
from a link to one of its ends when the filter has a given rank there, which changes no sum.

Each link and each node is then put in its best light, apart from the others. If the inequality
still fails, the case holds no solution.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from iagraph.feasibility.certificate import Count, Cut, Finding, Question, Refutation
from iagraph.feasibility.choices.choice_test import error_of_draws
from iagraph.feasibility.choices.problem import ChoiceProblem
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.verifier.flaws import distinct, integers, require
from iagraph.feasibility.verifier.ranks import check_obstruction
from iagraph.properness.verifier import Flaw

Case = tuple[tuple[Question, bool], ...]
_ENDS = {"tx rank": 0, "rx rank": 1}


def check_refutation(problem: ChoiceProblem, finding: Finding, effort: Effort) -> None:
    if not isinstance(refutation := finding.refutation, Refutation):
        raise Flaw("it holds no refutation")
    error = math.fsum(_check_cut(problem, cut, effort) for cut in refutation.cuts)
    require(error <= finding.error_bound, "it claims a smaller error bound than its cuts give")
    sums = WeightedSums(problem, refutation)
    for case, count in cases(refutation):
        needed, available = sums.of(case, count)
        require(needed > available, "in one of its cases, the freedoms are enough")


def _check_cut(problem: ChoiceProblem, cut: Cut, effort: Effort) -> float:
    """The most probability with which it is wrong."""
    require(isinstance(cut, Cut), "one of its cuts is not a Cut")
    links = distinct(cut.links, "link", len(problem.ends))
    nodes = np.unique(problem.ends[links])
    passing = integers(cut.passing, "choices", len(links))
    patterns = integers(cut.patterns, "patterns", len(nodes))
    sizes = [len(problem.nodes[node].ranks) for node in nodes]
    require(
        len(links) and ((patterns >= 0) & (patterns < sizes)).all(), "a cut has no such pattern"
    )
    require(
        ((passing >= 0) & (passing <= problem.system.rank[links])).all(), "a cut has no such rank"
    )
    if cut.obstruction is None and problem.by_patterns:
        return error_of_draws(problem, cut, effort)
    check_obstruction(problem.quiver(links, passing, patterns), cut.obstruction, effort)
    return 0.0


def is_state(b: int, a: int, c: int, rank: int, m: int, n: int) -> bool:
    """Whether c can pass a link that sees m and n dimensions, on which the filters have the ranks
    b and a. What passes holds G V, is nulled by U F, and is as large as it may be."""
    return 0 <= c <= min(b, rank, n - a) and b - c <= m - rank and (c == b or rank - c <= a)


def cases(refutation: Refutation) -> Iterator[tuple[Case, Count]]:
    """The answers that lead to each leaf of the tree, and its weights."""
    pending: list[Case] = [()]
    for step in refutation.steps:
        require(pending and isinstance(step, Question | Count), "its cases do not form a tree")
        case = pending.pop()
        if isinstance(step, Question):
            pending += [(*case, (step, False)), (*case, (step, True))]
        else:
            yield case, step
    require(not pending, "one of its cases has no proof")


class WeightedSums:
    """The two sides of the inequality. The refutation's cuts must have been checked."""

    def __init__(self, problem: ChoiceProblem, refutation: Refutation) -> None:
        self.problem, self.cuts = problem, refutation.cuts
        self.states = [list(self._states(link)) for link in range(len(problem.ends))]
        self.alike = [problem.covered(cut) for cut in self.cuts]

    def _ranks(self, link: int, end: int) -> Any:
        """The rank of one end's filter on this link, for each of its patterns."""
        problem = self.problem
        return problem.nodes[problem.ends[link, end]].ranks[:, problem.slots[link, end]]

    def _states(self, link: int) -> Iterator[tuple[int, int, int]]:
        """The ranks b and a of the two filters, and what passes between them."""
        rank, (m, n) = int(self.problem.system.rank[link]), self.problem.seen[link].tolist()
        for b, a in product(*(set(self._ranks(link, end).tolist()) for end in (0, 1))):
            yield from ((b, a, c) for c in range(b + 1) if is_state(b, a, c, rank, m, n))

    def of(self, case: Case, count: Count) -> tuple[float, float]:
        """The least that the links need, and the most that the nodes and cuts have."""
        problem, links = self.problem, len(self.states)
        gains = [np.zeros(len(node.ranks), object) for node in problem.nodes]
        prices: Counter[tuple[int, int]] = Counter()
        extra: Counter[tuple[int, int, int]] = Counter()  # by link, place in its state, and value
        available: Any = 0
        for number, budget, weight in integers(count.budgets, "weights", columns=3).tolist():
            require(0 <= number < len(gains), "it weighs a node that does not exist")
            node, end = problem.nodes[number], int(number >= len(problem.system.m))
            require(0 <= budget < len(node.budgets) and weight >= 0, "a weight is not valid")
            gains[number] += weight * node.freedoms[:, budget].astype(object)
            for link in problem.links_at[number][node.budgets[budget]].tolist():
                prices[link, end] += weight
        for link, end, rank, amount in integers(count.transfers, "weights", columns=4).tolist():
            require(0 <= link < links and end in (0, 1), "a transfer is not valid")
            gains[problem.ends[link, end]][self._ranks(link, end) == rank] -= amount
            extra[link, end, rank] -= amount
        for index, weight in integers(count.cuts, "weights", columns=2).tolist():
            require(0 <= index < len(self.cuts) and weight >= 0, "a weight is not valid")
            cut = self.cuts[index]
            available += weight * (len(cut.links) + len(self.alike[index]) - 1)
            for number, patterns in self.alike[index].items():
                gains[number][patterns] -= weight
            for link, c in zip(cut.links.tolist(), cut.passing.tolist(), strict=True):
                extra[link, 2, c] += weight

        allowed, states = self._narrowed(case)
        if not all(states) or not all(x.any() for x in allowed):
            return math.inf, 0
        available += sum(gain[kept].max() for gain, kept in zip(gains, allowed, strict=True))
        needed = 0
        for link, rank in enumerate(problem.system.rank.tolist()):
            at_tx, at_rx, costs = prices[link, 0], prices[link, 1], []
            for b, a, c in states[link]:
                e = min(a, rank - c)
                cost = at_tx * e * (b - c) + at_rx * (a - e) * c + min(at_tx, at_rx) * e * c
                costs.append(cost + extra[link, 0, b] + extra[link, 1, a] + extra[link, 2, c])
            needed += min(costs)
        return needed, available

    def _narrowed(self, case: Case) -> tuple[list[Any], list[list[tuple[int, int, int]]]]:
        """The patterns of each node and the states of each link that the case leaves."""
        allowed = [np.ones(len(node.ranks), bool) for node in self.problem.nodes]
        states = list(self.states)
        for question, answer in case:
            figure, index, value = question.figure, question.index, question.value
            size = len(allowed if figure == "pattern" else states)
            whole = type(index) is type(value) is int and abs(value) < 2**62
            require(whole and 0 <= index < size, "a question is not valid")
            if figure == "passing":
                states[index] = [x for x in states[index] if (x[2] <= value) == answer]
            elif figure == "pattern":
                allowed[index] &= (np.arange(len(allowed[index])) <= value) == answer
            else:
                require(figure in _ENDS, "a question is not valid")
                node = self.problem.ends[index, _ENDS[figure]]
                allowed[node] &= (self._ranks(index, _ENDS[figure]) <= value) == answer
        return allowed, states
