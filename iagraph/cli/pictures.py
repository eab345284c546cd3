"""`--plot FILE`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import iagraph as ia
from iagraph.support.errors import unknown

VIEWS = "graph", "trace", "map"
_TRACE_PANELS = 12


def _checked(path: Path | None) -> Path | None:
    """Refuse a bad ending before the work, not after it."""
    if path is not None:
        from iagraph.plotting.canvas import figure_format

        figure_format(path)
    return path


Plot = Annotated[
    Path | None, typer.Option(callback=_checked, help="Draw into this .png, .svg or .pdf.")
]


def draw(path: Path | None, picture: Callable[[Any], Any]) -> None:
    if path is not None:
        from iagraph.plotting.canvas import blank

        ia.plotting.save_figure(picture(blank()), path)


def draw_check(
    path: Path | None, view: str | None, model: Any, result: "ia.PropernessResult"
) -> None:
    """By default the trace if there is one, else a map if there are positions, else the graph."""
    if view not in (None, *VIEWS):
        raise unknown("view", view, VIEWS)
    view = view or (
        "trace" if result.trace else "map" if getattr(model, "positions", None) else "graph"
    )
    if view == "map":
        draw(path, lambda ax: ia.plotting.plot_map(model, ax))
    elif view == "graph":
        draw(path, lambda ax: ia.plotting.plot_graph(result, ax))
    elif path is not None:
        _draw_trace(path, result)


def _draw_trace(path: Path, result: "ia.PropernessResult") -> None:
    """The first steps, and last the overload over all of them."""
    from iagraph.plotting.canvas import DETAIL_NODES, panels

    detailed = max(result.graph.num_tx, result.graph.num_rx) <= DETAIL_NODES
    steps = [*range(min(len(result.trace or ()), _TRACE_PANELS - 1) * detailed), None]
    columns = min(len(steps), 3)
    grid = [ax for row in panels(-(-len(steps) // columns), columns, 4.8, 3.0) for ax in row]
    for step, ax in zip(steps, grid, strict=False):
        ia.plotting.plot_trace(result, step, ax)
    for ax in grid[len(steps) :]:
        ax.set_axis_off()
    grid[0].figure.suptitle(
        "Numbers are pressures; squares are overloaded; blue links are the tree" * detailed
    )
    ia.plotting.save_figure(grid[0], path)
