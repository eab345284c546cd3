"""A properness check that follows changes of the weights instead of starting again."""

from collections import Counter
from typing import Any

import numpy as np

from iagraph.model.conversions import GraphLike, as_constraint_graph
from iagraph.model.weighted.graph import ConstraintGraph, names_of
from iagraph.properness.auto.checker import COMPILE_FROM, auto
from iagraph.properness.certificate import certify
from iagraph.properness.incremental_loops import DEFICIT, change_weight, mark_violating
from iagraph.properness.pressure import pressures
from iagraph.properness.result import PropernessResult
from iagraph.support.arrays import count, total
from iagraph.support.errors import LimitError
from iagraph.support.limits import MAX_WEIGHT
from iagraph.support.numba_compiler import compiled


class IncrementalChecker:
    """Holds a best split, and repairs it near each change. Each `set_` returns the new deficit.

    Nodes and links are numbered as in the graph. A link that may appear later starts with 0
    constraints.

    >>> checker = IncrementalChecker(ConstraintGraph([1], [1], [0], [0], [2]))
    >>> checker.set_constraints(0, 5), checker.set_rx_freedoms(0, 4), checker.proper
    (3, 0, True)
    """

    def __init__(self, network: GraphLike) -> None:
        self._start = graph = as_constraint_graph(network)
        self._freedoms: list[int] = [*graph.tx_freedoms.tolist(), *graph.rx_freedoms.tolist()]
        self._constraints: list[int] = graph.constraints.tolist()
        self._total = _limited(total(graph.constraints))
        self._state = balance_arrays(graph)
        self._change = _sized(change_weight, graph)
        self._num_tx, self._num_rx = graph.num_tx, graph.num_rx

    @property
    def deficit(self) -> int:
        return int(self._state[-1][DEFICIT])

    @property
    def proper(self) -> bool:
        return self.deficit == 0

    def set_tx_freedoms(self, tx: int, freedoms: int) -> int:
        """Change a transmitter's freedoms, and return the new deficit."""
        return self._set_freedoms(count(tx, "tx", high=self._num_tx - 1), freedoms)

    def set_rx_freedoms(self, rx: int, freedoms: int) -> int:
        """Change a receiver's freedoms, and return the new deficit."""
        return self._set_freedoms(self._num_tx + count(rx, "rx", high=self._num_rx - 1), freedoms)

    def _set_freedoms(self, node: int, freedoms: int) -> int:
        freedoms = count(freedoms, "freedoms")
        change, self._freedoms[node] = freedoms - self._freedoms[node], freedoms
        return int(self._change(*self._state, -1 - node, change))

    def set_constraints(self, link: int, constraints: int) -> int:
        """Change a link's constraints, and return the new deficit."""
        link = count(link, "link", high=len(self._constraints) - 1)
        constraints = count(constraints, "constraints")
        self._total = _limited(self._total + constraints - self._constraints[link])
        self._constraints[link] = constraints
        return int(self._change(*self._state, link, constraints))

    def result(self) -> PropernessResult:
        """Return the present graph and its certificate. This takes linear time."""
        start, (first, arcs, _, carried, nodes, _) = self._start, self._state
        freedoms = self._freedoms[: start.num_tx], self._freedoms[start.num_tx :]
        names = names_of(start.tx_names, start.rx_names)
        graph = ConstraintGraph(*freedoms, start.tx, start.rx, self._constraints, **names)
        violating, queue = np.zeros((2, graph.num_nodes), np.int64)
        _sized(mark_violating, graph)(first, arcs, carried, nodes[0], violating, queue)
        certificate = certify(graph, carried[::2].copy(), nodes[0], violating)
        return PropernessResult(graph, certificate, "incremental", {})


def balance_arrays(graph: ConstraintGraph) -> tuple[Any, ...]:
    """A best split of `graph`, as the arrays that `change_weight` takes."""
    certificate = auto(graph, Counter())
    node_at = np.c_[graph.tx, graph.rx + graph.num_tx].ravel().astype(np.int64)
    ends = np.argsort(node_at, kind="stable")
    first = np.searchsorted(node_at[ends], np.arange(graph.num_nodes + 1))
    arcs = node_at[ends ^ 1] << 32 | ends
    carried = np.c_[certificate.tx_share, graph.constraints - certificate.tx_share].ravel()
    nodes = np.zeros((5, graph.num_nodes), np.int64)
    nodes[0] = pressures(graph, certificate.tx_share)
    nodes[1, np.r_[certificate.violating_tx, certificate.violating_rx + graph.num_tx]] = 1
    return first, arcs, node_at, carried, nodes, np.array([certificate.deficit, 0])


def _sized(loop: Any, graph: ConstraintGraph) -> Any:
    return compiled(loop) if graph.num_nodes + graph.num_links >= COMPILE_FROM else loop


def _limited(constraints: int) -> int:
    if constraints > MAX_WEIGHT:
        raise LimitError("an incremental check needs constraints that add up to 2^60 at most")
    return constraints
