"""Axes, colours, text and files, the same for every picture."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from iagraph.formats.containers.safe_files import PathLike, about, replacing
from iagraph.support.errors import unknown
from iagraph.support.printing import printable

# Okabe and Ito's colours, which stay apart under colour blindness. Shapes repeat what they say.
BLUE, ORANGE, SKY, PURPLE, AMBER, GREY = (
    "#0072B2",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#E69F00",
    "#999999",
)
FORMATS = ".png", ".svg", ".pdf"
DETAIL_NODES = 100  # on a side; larger networks get a summary


def axes(ax: Axes | None, width: float = 6.4, height: float = 4.4) -> Axes:
    """The caller's axes, or those of a new pyplot figure, which a notebook shows by itself."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
    return ax


def panels(rows: int, columns: int, width: float = 4.6, height: float = 3.6) -> list[list[Axes]]:
    """A grid of axes on a figure that needs no display."""
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return [list(row) for row in figure.subplots(rows, columns, squeeze=False)]


def styles() -> Iterator[dict[str, Any]]:
    """Line styles that differ in colour, marker and dashes at once."""
    colours = cycle([BLUE, ORANGE, "black", PURPLE, SKY, AMBER, GREY, "#332288"])
    for colour, marker, dashes in zip(colours, cycle("os^Dvx"), cycle(["-", "--", "-.", ":"])):
        yield {"color": colour, "marker": marker, "linestyle": dashes, "markersize": 4}


def plain(text: object) -> str:
    """Text that Matplotlib does not take for mathematics."""
    return printable(text).replace("$", r"\$")


def figure_format(path: PathLike) -> str:
    with about(path):
        if Path(path).suffix.lower() not in FORMATS:
            raise unknown("picture format", Path(path).suffix, FORMATS)
    return Path(path).suffix.lower()[1:]


def save_figure(ax: Axes, path: PathLike) -> None:
    """Write the figure that holds `ax` as PNG, SVG or PDF, by the file's ending."""
    kind, figure = figure_format(path), ax.figure.figure
    with replacing(path) as file:
        figure.savefig(file, format=kind, dpi=130)


def blank(width: float = 7.0, height: float = 5.0) -> Axes:
    return panels(1, 1, width, height)[0][0]


def legend(ax: Axes, entries: dict[str, dict[str, Any]], columns: int = 2) -> None:
    """A key below the axes, from labels and the styles of their lines or markers."""
    markers_only: dict[str, Any] = {"linestyle": "none"}
    handles = [Line2D([], [], **markers_only | style) for style in entries.values()]
    offset = ScaledTranslation(0, -0.55 if ax.axison else 0, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": ax.transAxes + offset,
    }
    ax.legend(handles, list(entries), ncols=columns, frameon=False, fontsize="small", **place)
