"""Accept what a caller gives as a network or a weighted graph, or say what is needed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

from iagraph.model.network import Network
from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

_SIZES = {"antennas", "tx_antennas", "M", "nT"}


def as_network(model: Any, job: str, *, structured: bool = False) -> Network:
    """`model`, if it has the antennas and streams that `job` needs. Only a `structured` job takes
    extensions and X networks."""
    if hasattr(model, "nodes") and hasattr(model, "edges"):
        model = Network.from_networkx(model)
    if not isinstance(model, Network):
        raise InputError(f"{job} needs a Network, with antennas and streams, not {_kind(model)}")
    if model.structured and not structured:
        raise InputError(f"{job} does not cover symbol extensions or X networks")
    return model


def has_only_sizes(graph: Any) -> bool:
    """Whether it is a networkx graph whose weights must be worked out from antennas and streams."""
    nodes = graph.nodes.values() if hasattr(graph, "is_directed") else ()
    return (
        bool(nodes)
        and not any("freedoms" in x for x in nodes)
        and any(x.keys() & _SIZES for x in nodes)
    )


def _kind(model: Any) -> str:
    return type(model).__name__ + (
        "; Network.parse reads notation" if isinstance(model, str) else ""
    )


NetworkLike: TypeAlias = "Network | nx.Graph"
GraphLike: TypeAlias = "Network | ConstraintGraph | nx.Graph"


def has_sizes(model: Any) -> bool:
    """Whether `as_network` can take it."""
    graph = hasattr(model, "is_directed") and "explicit_null_spaces" not in model.graph
    return isinstance(model, Network) or (
        graph and any(x.keys() & _SIZES for x in model.nodes.values())
    )


def as_constraint_graph(model: GraphLike, constraint_count: str = "paper") -> ConstraintGraph:
    """The array form of a network, a constraint graph or a weighted networkx graph."""
    if isinstance(model, Network):
        return model.constraint_graph(constraint_count)
    if isinstance(model, ConstraintGraph):
        return model
    if hasattr(model, "nodes") and hasattr(model, "edges"):
        if has_only_sizes(model) or constraint_count != "paper":
            return Network.from_networkx(model).constraint_graph(constraint_count)
        return ConstraintGraph.from_networkx(model)
    raise InputError(
        f"expected a Network, a ConstraintGraph or a networkx graph, not {_kind(model)}"
    )
