"""Line plots."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from iagraph.plotting.canvas import axes, plain, styles


def plot_growth(
    curves: Mapping[str, tuple[Sequence[int], Sequence[float]]],
    ax: Axes | None = None,
    *,
    cost: str = "seconds",
    title: str = "",
) -> Axes:
    """Costs against the number of pairs. A power law is a straight line."""
    ax = axes(ax)
    lines = [
        ax.loglog(*points, **style)[0]
        for points, style in zip(curves.values(), styles(), strict=False)
    ]
    ax.set(xlabel="pairs K", ylabel=cost, title=plain(title))
    ax.grid(alpha=0.3)
    if lines:
        ax.legend(lines, list(map(plain, curves)), fontsize="small")
    return ax
