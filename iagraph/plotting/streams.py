"""What each pair claimed, what was planned for it, and what it achieved."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from iagraph.model.weighted.node_names import pair_labels
from iagraph.planning.plan import Plan
from iagraph.plotting.canvas import BLUE, ORANGE, SKY, axes, legend, plain
from iagraph.solvers.solution import Solution
from iagraph.support.errors import InputError

_NAMED_PAIRS = 25


def plot_solution(solution: Solution | Plan, ax: Axes | None = None) -> Axes:
    """Draw each pair's claimed, planned and verified streams as bars, and its rate if there is an
    SNR. Return the axes."""
    if not isinstance(solution, Solution | Plan):
        raise InputError(f"this needs a solution or a plan, not {type(solution).__name__}")
    ax, plan = axes(ax), solution if isinstance(solution, Plan) else getattr(solution, "plan", None)
    bars: dict[str, tuple[Any, dict[str, Any]]] = {}
    if plan is not None:
        bars["claimed"] = plan.claimed.streams, {"color": "#e4e4e4", "width": 0.8}
    bars["planned"] = solution.streams, {"color": SKY, "width": 0.8}
    if isinstance(solution, Solution):
        bars["verified"] = solution.verified_streams, {"color": BLUE, "width": 0.45}
    names = pair_labels(solution.claimed if isinstance(solution, Plan) else solution.channels)
    pairs, key = np.arange(len(names)), {}
    for label, (heights, style) in bars.items():
        ax.bar(pairs, heights, **style)
        key[label] = {"marker": "s", "color": style["color"]}
    title = ", ".join(f"{np.sum(heights):,} {label}" for label, (heights, _) in bars.items())
    if (bound := getattr(solution, "bound", None)) is not None:
        title += f"; the bound is {bound:,}"
    ticks, long = pairs[:: -(-len(names) // _NAMED_PAIRS)], max(map(len, names)) > 3
    ax.set_xticks(ticks, [plain(f"{names[k]:.24}") for k in ticks], rotation=90 * long, fontsize=8)
    ax.set(xlabel="pair", ylabel="streams", xlim=(-0.7, len(names) - 0.3))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    rated = isinstance(solution, Solution) and solution.snr_db is not None
    legend(
        ax, key | ({"rate": {"marker": "D", "color": ORANGE, "markersize": 4}} if rated else {}), 4
    )
    if isinstance(solution, Solution) and rated:
        right = ax.twinx()
        right.plot(
            pairs,
            solution.rates(),
            "D",
            color=ORANGE,
            markeredgecolor="white",
            markersize=6 if len(names) < 40 else 4,
        )
        right.set(ylabel="rate (bit/s/Hz)", ylim=(0, 1.1 * max(solution.rates().max(), 1e-9)))
        title += f"\nSum rate {solution.sum_rate:.1f} bit/s/Hz at {solution.snr_db:g} dB"
    ax.set_title(f"Streams: {title}", fontsize="medium", wrap=True)
    return ax
