"""Results in a notebook: a headline and a table, with the picture if the network is small."""

from typing import Any

from iagraph.feasibility.result import FeasibilityResult
from iagraph.model.network import Network
from iagraph.model.weighted.node_names import pair_labels
from iagraph.planning.design.repair import Repair
from iagraph.planning.design.result import Design
from iagraph.planning.plan import Plan
from iagraph.plotting.layout import Layout
from iagraph.properness.result import PropernessResult
from iagraph.reporting.report import Contents, Table, network_table, weights_table
from iagraph.reporting.svg import paragraph_html, table_html, text, topology_svg
from iagraph.solvers.solution import Solution

_PICTURED_PAIRS, _ROWS = 12, 40


def as_html(value: Any) -> str:
    """What has no table of its own keeps its text."""
    if isinstance(value, Network):
        extension = f", over {value.extension}" * bool(value.extension)
        sizes = f"Pairs: {value.num_pairs:,}. Interfering links: {value.num_links:,}{extension}."
        return f"<p>{sizes}</p>{_network(value, None)}"
    if isinstance(value, FeasibilityResult):
        return paragraph_html(str(value)) + _network(value.network, value) + _argument(value)
    if isinstance(value, Design | Repair):
        changes = Contents.of(value).changes
        words = paragraph_html(str(value).splitlines()[0]) + _table(
            changes, len(changes[1])
        ) * bool(changes[1])
        return words + _network(value.network, value.feasibility) + _argument(value.feasibility)
    if isinstance(value, PropernessResult):
        return paragraph_html(str(value)) + _table(
            weights_table(value, _ROWS), value.graph.num_nodes
        )
    if isinstance(value, Solution):
        header, rows = value._table()
        picture = ""
        if (plan := getattr(value, "plan", None)) is not None:
            picture = _picture(plan.claimed.replace(streams=value.streams), None)
        return (
            paragraph_html(str(value).split("\n\n")[0])
            + picture
            + _table((header, rows), len(rows))
        )
    if isinstance(value, Plan):
        columns = pair_labels(value.claimed), value.claimed.streams.tolist(), value.streams
        planned = ["Pair", "Claimed", "Planned"], [list(row) for row in zip(*columns, strict=True)]
        return paragraph_html(str(value).splitlines()[0]) + _table(planned, len(value.streams))
    if hasattr(value, "_table"):
        header, rows = value._table()
        return paragraph_html(str(value).splitlines()[0]) + _table((header, rows), len(rows))
    return "<pre>" + "\n".join(map(text, str(value).splitlines())) + "</pre>"


def _table(table: Table, size: int) -> str:
    header, rows = table[0], table[1][:_ROWS]
    return table_html((header, rows)) + f"<p>And {size - len(rows):,} more rows.</p>" * (
        size > len(rows)
    )


def _picture(network: Network, result: FeasibilityResult | None) -> str:
    return (
        topology_svg(Layout.of(network, result)) if 0 < network.num_pairs <= _PICTURED_PAIRS else ""
    )


def _network(network: Network, result: FeasibilityResult | None) -> str:
    return _picture(network, result) + _table(network_table(network, _ROWS), network.num_pairs)


def _argument(result: FeasibilityResult) -> str:
    return f"<details><summary>Why</summary>{paragraph_html(result.explain())}</details>"
