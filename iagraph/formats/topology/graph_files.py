"""What the graph formats share, and GML, which networkx parses."""

from collections.abc import Iterable
from typing import TypeAlias

from iagraph.formats.containers.versioned_json import require_version
from iagraph.model.network import Network
from iagraph.model.reading.from_nodes_and_edges import number
from iagraph.model.reading.labels import Attributes, Edge, Node
from iagraph.model.reading.options import Reading
from iagraph.model.reading.other_tools import assemble_graph, graph_parts
from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.support.errors import InputError

Topology: TypeAlias = Network | ConstraintGraph


def graph_topology(
    nodes: Iterable[Node], edges: Iterable[Edge], about: Attributes, reading: Reading
) -> Topology:
    require_version({"version": number(about.get("iagraph_version", 1), "iagraph_version")})
    topology: Topology = assemble_graph(Network, nodes, edges, reading, about)
    return topology


def read_gml(text: str, reading: Reading) -> Topology:
    import networkx as nx

    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"not GML that networkx can read: {error}") from None
    reading.said.append("GML")
    for _, data in graph.nodes(data=True):  # igraph drops the underscores from attribute names
        data.update({x: data.pop(y) for x in _JOINED if (y := x.replace("_", "")) in data})
    return graph_topology(*graph_parts(graph), reading)


_JOINED = "tx_antennas", "rx_antennas", "direct_rank"
