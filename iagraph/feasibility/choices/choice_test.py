"""The rank test for one choice, and the cut that a failure teaches."""

import numpy as np

from iagraph.feasibility.certificate import Cut, Obstruction, Undecided
from iagraph.feasibility.choices.problem import Choice, ChoiceProblem
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.exact.sparse import BlockMatrix
from iagraph.feasibility.generic.obstruction import find_obstruction
from iagraph.feasibility.generic.quiver import Quiver
from iagraph.feasibility.generic.rank_test import DRAWS
from iagraph.feasibility.generic.reductions import connected_links


def linear_map(problem: ChoiceProblem, choice: Choice, effort: Effort) -> BlockMatrix:
    """One draw of the linearised equations. The choice passes if their rows are independent."""
    system = problem.system
    nulled = np.minimum(system.dr[system.rx], system.rank - choice.passing)
    return Quiver.of(system).linear_map(effort, (nulled, choice.passing))


def failure_of(problem: ChoiceProblem, choice: Choice, effort: Effort) -> Cut | None:
    """The few links on which the choice fails, with the proof. None proves that it passes."""
    for _ in range(DRAWS):
        effort.operations["rank tests"] += 1
        matrix = linear_map(problem, choice, effort)
        if matrix.has_independent_rows() or (dependent := matrix.dependent_edges()) is None:
            return None
        for links in connected_links(problem.system, dependent):
            chosen = links, choice.passing[links], choice.patterns[np.unique(problem.ends[links])]
            if found := find_obstruction(problem.quiver(*chosen), effort):
                return Cut(*chosen, Obstruction(*found))
    raise Undecided(f"the rank test fell short in {DRAWS} draws, but no obstruction was found")
