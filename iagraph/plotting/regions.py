"""Where a symmetric network is feasible, over its two antenna counts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from iagraph.feasibility.region import Region
from iagraph.plotting.canvas import BLUE, GREY, ORANGE, axes, legend, mathematics

_STYLES = {
    "feasible": ("o", BLUE),
    "proper but infeasible": ("X", ORANGE),
    "improper": (".", GREY),
    "undecided": ("s", "black"),
}


def plot_region(region: Region, ax: Axes | None = None) -> Axes:
    """Draw the result of `feasibility_region`, with proper but infeasible points marked. Return the
    axes."""
    ax, key = axes(ax, 5.5, 5.8), {}
    size = min(200 / max(region.antennas[-1] - region.antennas[0], 1), 11)
    for answer, (marker, colour) in _STYLES.items():
        if points := [point for point, found in region.answers.items() if found == answer]:
            key[answer] = {"marker": marker, "color": colour}
            m, n = np.transpose(points)
            ax.plot(m, n, marker, color=colour, markersize=size * (1.25 if marker == "X" else 0.8))
    ax.set(xlabel="transmit antennas $M$", ylabel="receive antennas $N$", aspect="equal")
    ax.set_title(mathematics(f"(MxN,{region.streams})^{region.pairs}"))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    legend(ax, key, 3)
    return ax
