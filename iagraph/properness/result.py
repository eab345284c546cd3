"""The answer of a properness check, in numbers and in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.model.weighted.node_names import Names
from iagraph.properness.certificate import PropernessCertificate
from iagraph.properness.pressure import pressures
from iagraph.support.arrays import Ints, total
from iagraph.support.printing import Report, listing, plural

if TYPE_CHECKING:
    from iagraph.properness.tree import TraceStep


TERMS = (
    "A constraint is one equation that nulling the interference imposes, and a freedom is one free "
    "parameter of a precoder or a decorrelator."
)


@dataclass(frozen=True, repr=False, eq=False)
class PropernessResult(Report):
    """Whether any node set has more constraints than freedoms. True in an `if` when proper.

    `operations` counts the method's steps, and `trace` lists them for the tree on request.
    """

    graph: ConstraintGraph
    certificate: PropernessCertificate
    method: str
    operations: Mapping[str, int]
    trace: tuple[TraceStep, ...] | None = None

    @property
    def proper(self) -> bool:
        return self.certificate.proper

    @property
    def deficit(self) -> int:
        """The most by which the constraints inside a node set exceed its freedoms."""
        return self.certificate.deficit

    @property
    def violating_nodes(self) -> Names:
        """The smallest node set that reaches the deficit."""
        return self.certificate.violating_nodes

    @property
    def overloads(self) -> dict[object, int]:
        """By how much the best split overloads each node. Only the sum is unique."""
        graph = self.graph
        pressure = pressures(graph, self.certificate.tx_share)
        return {
            graph.tx_names[k] if k < graph.num_tx else graph.rx_names[k - graph.num_tx]: int(
                -pressure[k]
            )
            for k in np.flatnonzero(pressure < 0).tolist()
        }

    def __bool__(self) -> bool:
        return self.proper

    def __str__(self) -> str:
        graph, tx, rx = self.graph, self.certificate.violating_tx, self.certificate.violating_rx
        if self.proper:
            freedoms = total(graph.tx_freedoms) + total(graph.rx_freedoms)
            return (
                f"Proper: {plural(total(graph.constraints), 'constraint')} can be split over "
                f"{plural(freedoms, 'freedom')} with no node overloaded. {TERMS}"
            )
        freedoms = total(graph.tx_freedoms[tx]) + total(graph.rx_freedoms[rx])
        overloads = [f"{name} by {amount:,}" for name, amount in self.overloads.items()]
        return (
            f"Improper, with deficit {self.deficit:,}: these {len(tx) + len(rx):,} nodes have "
            f"{plural(freedoms + self.deficit, 'constraint')} among them "
            f"and {plural(freedoms, 'freedom')}. {TERMS}\n"
            f"  transmitters: {_named(graph.tx_names, tx)}\n"
            f"  receivers: {_named(graph.rx_names, rx)}\n"
            f"  A best split overloads {listing(overloads)}."
        )


def _named(names: Names, nodes: Ints) -> str:
    return listing([names[node] for node in nodes[:12].tolist()], len(nodes))
