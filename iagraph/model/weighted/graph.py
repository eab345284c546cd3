"""The weighted bipartite graph on which properness is decided."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.weighted.byte_weights import narrowed, widen_on_reading
from iagraph.model.weighted.node_names import Names, is_named, node_names
from iagraph.support.arrays import Ints, count, frozen, indices, largest, vector
from iagraph.support.errors import InputError, LimitError
from iagraph.support.limits import MAX_LINKS, MAX_NODES, MAX_WEIGHT, require_at_most
from iagraph.support.printing import PrintsAsRepr

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, init=False, repr=False, eq=False)
class ConstraintGraph(PrintsAsRepr):
    """Freedoms on transmitters and receivers, and constraints on the links between them.

    Link `k` joins transmitter `tx[k]` to receiver `rx[k]` and carries `constraints[k]`.
    Links that join the same two nodes add up. The arrays are copied and read-only.

    >>> ConstraintGraph([1, 1], [1], tx=[0, 1], rx=[0, 0], constraints=[2, 2])
    ConstraintGraph([1, 1], [1], tx=[0, 1], rx=[0, 0], constraints=[2, 2])
    """

    tx_freedoms: Ints
    rx_freedoms: Ints
    tx: Ints
    rx: Ints
    constraints: Ints
    tx_names: Names
    rx_names: Names

    def __init__(
        self,
        tx_freedoms: ArrayLike,
        rx_freedoms: ArrayLike,
        tx: ArrayLike,
        rx: ArrayLike,
        constraints: ArrayLike,
        *,
        tx_names: Iterable[Hashable] | None = None,
        rx_names: Iterable[Hashable] | None = None,
    ) -> None:
        tx_free, rx_free = vector(tx_freedoms, "tx_freedoms"), vector(rx_freedoms, "rx_freedoms")
        require_at_most(max(len(tx_free), len(rx_free)), MAX_NODES, "nodes on one side")
        tx, rx = link_ends(tx, rx, len(tx_free), len(rx_free))
        weights = narrowed(constraints, len(tx))
        if weights is None:
            weights = vector(constraints, "constraints", len(tx))
        if len(tx) * largest(weights) > MAX_WEIGHT:
            for ends in (tx, rx):
                if np.bincount(ends, weights).max() > MAX_WEIGHT:
                    raise LimitError("the constraints at one node add up to more than 2^60")
        names = node_names(tx_names, rx_names, len(tx_free), len(rx_free))
        vars(self).update(
            tx_freedoms=tx_free,
            rx_freedoms=rx_free,
            tx=tx,
            rx=rx,
            constraints=weights,
            tx_names=names[0],
            rx_names=names[1],
        )

    @property
    def num_tx(self) -> int:
        return len(self.tx_freedoms)

    @property
    def num_rx(self) -> int:
        return len(self.rx_freedoms)

    @property
    def num_nodes(self) -> int:
        return self.num_tx + self.num_rx

    @property
    def num_links(self) -> int:
        return len(self.tx)

    def reversed(self) -> ConstraintGraph:
        """Return the reciprocal graph: transmitters receive, and receivers transmit."""
        return ConstraintGraph(
            self.rx_freedoms,
            self.tx_freedoms,
            self.rx,
            self.tx,
            self.constraints,
            **names_of(self.rx_names, self.tx_names),
        )

    @classmethod
    def from_networkx(cls, graph: nx.Graph) -> ConstraintGraph:
        """Return the graph with `bipartite` (0 Tx, 1 Rx) and `freedoms` from the nodes, and
        `constraints` from the edges."""
        names: tuple[list[Hashable], list[Hashable]] = [], []
        freedoms: tuple[list[int], list[int]] = [], []
        place: dict[Hashable, tuple[int, int]] = {}
        for node, data in graph.nodes(data=True):
            side = data.get("bipartite")
            if not isinstance(side, int | float | np.number | np.bool_) or side not in (0, 1):
                raise InputError(
                    f"node {node!r} needs the attribute 'bipartite': "
                    "0 for a transmitter or 1 for a receiver"
                )
            side = int(side)
            place[node] = side, len(names[side])
            names[side].append(node)
            freedoms[side].append(_attribute(data, "freedoms", "node", node))
        tx, rx, constraints = [], [], []
        if graph.is_directed():
            graph = _undirected(graph)
        for u, v, data in graph.edges(data=True):
            (side, first), (other_side, second) = sorted((place[u], place[v]))
            if side == other_side:
                kind = "receivers" if side else "transmitters"
                raise InputError(f"edge {(u, v)!r} joins two {kind}")
            tx.append(first)
            rx.append(second)
            constraints.append(_attribute(data, "constraints", "edge", (u, v)))
        return cls(*freedoms, tx, rx, constraints, tx_names=names[0], rx_names=names[1])

    def to_networkx(self) -> nx.Graph:
        """Return the same graph with the attributes that `from_networkx` reads."""
        import networkx as nx

        graph = nx.Graph()
        tx_names, rx_names = list(self.tx_names), list(self.rx_names)
        sides = (tx_names, self.tx_freedoms), (rx_names, self.rx_freedoms)
        for side, (names, freedoms) in enumerate(sides):
            for name, free in zip(names, freedoms.tolist(), strict=True):
                graph.add_node(name, bipartite=side, freedoms=free)
        for t, r, constraints in link_list(self):
            u, v = tx_names[t], rx_names[r]
            earlier = graph.get_edge_data(u, v, {}).get("constraints", 0)
            graph.add_edge(u, v, constraints=earlier + constraints)
        return graph

    def _arrays(self) -> tuple[Ints, ...]:
        return self.tx_freedoms, self.rx_freedoms, self.tx, self.rx, self.constraints

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ConstraintGraph)
            and all(map(np.array_equal, self._arrays(), other._arrays()))
            and (self.tx_names, self.rx_names) == (other.tx_names, other.rx_names)
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Arrays come back from a pickle writable."""
        vars(self).update(
            {key: frozen(x) if isinstance(x, np.ndarray) else x for key, x in state.items()}
        )

    def __hash__(self) -> int:
        return hash(tuple(array.tobytes() for array in self._arrays()))

    def __repr__(self) -> str:
        if self.num_nodes + self.num_links > LARGEST_PRINTED:
            return f"<ConstraintGraph: {self.num_tx} Tx, {self.num_rx} Rx, {self.num_links} links>"
        code = "ConstraintGraph({}, {}, tx={}, rx={}, constraints={}"
        names = names_of(self.tx_names, self.rx_names)
        return (
            code.format(*(array.tolist() for array in self._arrays()))
            + "".join(f", {key}={list(value)!r}" for key, value in names.items())
            + ")"
        )


widen_on_reading(ConstraintGraph, "constraints")

LARGEST_PRINTED = 2000  # nodes and links up to which a model prints as code


def names_of(tx_names: Names, rx_names: Names) -> dict[str, Any]:
    """The keyword arguments that pass names on; default names need none."""
    sides = {"tx_names": tx_names, "rx_names": rx_names}
    return {key: names for key, names in sides.items() if is_named(names)}


def link_list(graph: ConstraintGraph) -> list[tuple[int, int, int]]:
    """`(tx, rx, constraints)` of each link, as Python integers."""
    return list(zip(graph.tx.tolist(), graph.rx.tolist(), graph.constraints.tolist(), strict=True))


def link_ends(tx: ArrayLike, rx: ArrayLike, num_tx: int, num_rx: int) -> tuple[Ints, Ints]:
    """The two checked ends of a list of links."""
    tx, rx = indices(tx, "tx", num_tx), indices(rx, "rx", num_rx)
    if len(tx) != len(rx):
        raise InputError(f"tx has {len(tx)} entries and rx has {len(rx)}; a link needs both")
    require_at_most(len(tx), MAX_LINKS, "links")
    return tx, rx


def _undirected(graph: nx.Graph) -> nx.Graph:
    """Two opposite arcs are one link, as `to_directed` makes them."""
    for u, v in graph.edges():
        if graph.has_edge(v, u) and graph[u][v] != graph[v][u]:
            raise InputError(f"the edges {(u, v)!r} and {(v, u)!r} are one link, but they differ")
    return graph.to_undirected()


def _attribute(data: dict[str, Any], key: str, kind: str, owner: Hashable) -> int:
    if key not in data:
        raise InputError(f"{kind} {owner!r} needs the attribute {key!r}")
    value = data[key]
    if type(value) is int and 0 <= value <= MAX_WEIGHT:  # spares building the message
        return value
    return count(value, f"{key!r} of {kind} {owner!r}")
