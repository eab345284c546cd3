"""The smallest change that makes an infeasible network feasible."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iagraph.feasibility.result import FeasibilityResult
from iagraph.model.conversions import NetworkLike, as_network
from iagraph.model.network import Network
from iagraph.planning.design.goals import (
    antenna_space,
    options_for,
    stream_space,
    unscaled,
    whole_weights,
)
from iagraph.planning.design.optimiser import Space, optimise
from iagraph.planning.design.result import Design
from iagraph.planning.design.split_programs import link_program
from iagraph.support.arrays import Bools, Ints, Seed
from iagraph.support.deadline import Deadline
from iagraph.support.errors import InputError, choose, unknown
from iagraph.support.printing import Report, plural, printable

KINDS = {
    "antennas": ("antenna", "added"),
    "links": ("link", "dropped"),
    "streams": ("stream", "dropped"),
}


@dataclass(frozen=True, repr=False, eq=False)
class Repair(Report):
    """The feasible `network` that `original` becomes, at this `cost`. No repair of this `kind`
    costs less than `bound`. Each of `changes` is (what, before, after), by the nodes' names."""

    kind: str
    original: Network
    network: Network
    cost: Any
    bound: Any
    changes: tuple[tuple[str, int, int], ...]
    _design: Design

    @property
    def optimal(self) -> bool:
        """Whether the cost meets the bound."""
        return self._design.optimal

    @property
    def proved(self) -> bool:
        """Whether it is optimal, with a proof both of the bound and of its feasibility."""
        return self._design.proved

    @property
    def feasibility(self) -> FeasibilityResult:
        return self._design.feasibility

    @property
    def conditions(self) -> tuple[str, ...]:
        """Sentences on the frozen nodes and the costs under which the bound holds."""
        return self._design.conditions

    @property
    def headline(self) -> str:
        if not self.changes:
            return "The network is feasible as it is, so nothing needs to change."
        (noun, verb), amount = KINDS[self.kind], sum(abs(a - b) for _, a, b in self.changes)
        cost = f" at a cost of {self.cost:g}" * (self.cost != amount)
        standing = self._design.standing.replace("optimal", "smallest")
        return (
            f"Repair: {plural(amount, noun)} {verb}{cost}, {standing}. Lower bound: {self.bound:g}."
        )

    def __str__(self) -> str:
        lines = [
            f"  {printable(what)}: "
            + (
                "dropped"
                if self.kind == "links"
                else f"from {before} to {plural(after, KINDS[self.kind][0])}"
            )
            for what, before, after in self.changes
        ]
        return "\n".join([self.headline, *lines, *self.conditions, str(self.feasibility)])


def repair(
    network: NetworkLike,
    kind: str = "antennas",
    rng: Seed = None,
    *,
    frozen: Collection[Hashable] = (),
    costs: Mapping[Hashable, float] | None = None,
    time_limit: float | None = 60.0,
    progress: Callable[[str], None] | None = None,
) -> Repair:
    """Make a network feasible with the fewest changes of one kind.

    Parameters
    ----------
    kind : "antennas" are added; "links" (interfering ones) or "streams" are dropped
    frozen : the names of nodes that must keep their antennas, their links or their streams
    costs : by node name, what one change there costs; 1 where none is given. A link or a stream
        costs the larger of what its two ends are given.
    time_limit : seconds, after which the best repair so far is returned

    Examples
    --------
    >>> repair(Network.parse("(2x2,1)^4"), "streams", rng=0).cost
    1
    """
    choose("kind of repair", kind, KINDS)
    network, deadline = as_network(network, "a repair", structured=True), Deadline(time_limit)
    names, costs = [*network.tx_names, *network.rx_names], costs or {}
    if not isinstance(costs, Mapping):
        raise InputError("costs must be a dictionary from node names to numbers")
    free, priced = np.ones(len(names), bool), _numbers(list(costs), names)
    free[_numbers([frozen] if isinstance(frozen, str) else list(frozen), names)] = False
    given, scale = whole_weights(list(costs.values()), "costs", len(costs))
    if not given.all():
        raise InputError("each cost must be at least 0.001")
    price = np.zeros(len(names), np.int64)
    price[priced] = given

    links = network.direct if kind == "streams" else network.links
    ends = (
        np.arange(len(names))[:, None]
        if kind == "antennas"
        else np.c_[links.tx, links.rx + network.num_tx]
    )
    movable, weights = free[ends].min(axis=1, initial=True), price[ends].max(axis=1, initial=0)
    weights[weights == 0] = scale
    if kind == "antennas":
        space = antenna_space(network, movable, weights)
    elif kind == "links":
        space = Space(
            link_program(network, 1 * movable, weights), lambda x: _without(network, x), ends
        )
    else:
        space = stream_space(
            network,
            options_for(network, network.streams, deadline),
            network.streams * ~movable,
            network.streams,
            weights,
        )
    start = space.program.hardest
    unchanged = space.program.cost(start)
    design = optimise(
        kind, space, deadline, rng, start, progress, lambda x: (x - unchanged) / scale
    )
    cost, bound = (unscaled(abs(x - abs(unchanged)), scale) for x in (design.value, design.bound))
    design = replace(design, conditions=_conditions(kind, names, free, price, scale))

    before, after = (_amounts(x, network, kind) for x in (space.build(start), design.network))
    labels = [" -> ".join(str(names[node]) for node in row) for row in ends.tolist()]
    changes = tuple(x for x in zip(labels, before, after, strict=True) if x[1] != x[2])
    return Repair(kind, network, design.network, cost, bound, changes, design)


def _conditions(
    kind: str, names: list[Hashable], free: Bools, price: Ints, scale: int
) -> tuple[str, ...]:
    said = []
    if frozen := [printable(names[k]) for k in np.flatnonzero(~free)]:
        said.append(f"These nodes must keep their {kind}: {', '.join(frozen)}.")
    if costs := [f"{price[k] / scale:g} at {printable(names[k])}" for k in np.flatnonzero(price)]:
        said.append(f"A change costs {', '.join(costs)}, and otherwise 1.")
        said += ["Where both of its ends have a cost, the larger counts."] * (kind != "antennas")
    return tuple(said)


def _numbers(wanted: list[Hashable], names: list[Hashable]) -> list[int]:
    """A name may also be given as its text, as on the command line."""
    place: dict[Hashable, int] = {str(x): k for k, x in enumerate(names)} | {
        x: k for k, x in enumerate(names)
    }
    for name in wanted:
        if name not in place and f"{name} tx" in place:
            raise InputError(f"{name!r} is a pair; its nodes are '{name} tx' and '{name} rx'")
        if name not in place:
            raise unknown("node", name, map(str, names[:2000]))
    return [place[name] for name in wanted]


def _without(network: Network, dropped: Ints) -> Network:
    gone = set(network.links.take(dropped > 0).rx_tx())
    fields = "null_spaces", "left_null_spaces", "matrices"
    kept = {
        name: {k: x for k, x in getattr(network, name).items() if k not in gone} for name in fields
    }
    return network.replace(links=network.links.take(dropped == 0), **kept)


def _amounts(network: Network, original: Network, kind: str) -> list[int]:
    if kind == "links":
        present = set(network.links.rx_tx())
        return [int(key in present) for key in original.links.rx_tx()]
    amounts = (
        network.streams if kind == "streams" else np.r_[network.tx_antennas, network.rx_antennas]
    )
    return list(amounts.tolist())
