"""Degrees of freedom when the transmitters know only who hears whom."""

from collections.abc import Callable
from fractions import Fraction

from iagraph.dof.sides import OUT_OF_TIME, ROUNDED, Part, Sides
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.shares.goal import Goal
from iagraph.feasibility.topology.search import TopologySearch
from iagraph.model.extension import Extension
from iagraph.model.network import Network

_OPEN = "neither a better scheme nor a better bound was found"


def from_topology(
    network: Network, goal: Goal, effort: Effort, progress: Callable[[str], None] | None
) -> Sides:
    search = TopologySearch(network, goal, effort).run(progress)
    best, gap = search.best, _OPEN if effort.budget.remaining else OUT_OF_TIME
    gap = ROUNDED if search.is_settled else gap
    proof = {"rule": "precoders", "precoders": best.columns}
    part = Part(Fraction(1), list(map(len, best.columns)), proof, best.slots)
    constant = Extension(2, "constant")
    return Sides(
        network, constant, goal, best.dof, [part], search.bounds.converse(), gap, topology=search
    )
