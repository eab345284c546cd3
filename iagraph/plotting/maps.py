"""A geometric network from above."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from iagraph.model.network import Network
from iagraph.plotting.canvas import BLUE, DETAIL_NODES, GREY, ORANGE, axes, legend
from iagraph.plotting.weighted_graph import headline, violating_mask
from iagraph.properness.check import check_properness
from iagraph.support.arrays import vector
from iagraph.support.errors import InputError


def plot_map(network: Network, ax: Axes | None = None, *, streams: ArrayLike | None = None) -> Axes:
    """Pairs where they stand, with their streams, and the bottleneck: the violating set of the
    network's own streams. `streams` shows a plan's instead. Past 100 nodes on a side, the map
    shows where the bottleneck lies, or else how many streams there are."""
    if getattr(network, "positions", None) is None or network.positions is None:
        raise InputError("a map needs a network with positions")
    ax, result, (tx_at, rx_at) = axes(ax, 6.4, 6), check_properness(network), network.positions
    shown = network.streams if streams is None else vector(streams, "streams", network.num_pairs)
    places, marked, direct = np.r_[tx_at, rx_at], violating_mask(result), network.direct
    claims = f"{headline(result)} at {network.streams.sum():,} streams"
    ax.set_title(claims + f"; {shown.sum():,} planned" * (streams is not None))
    ax.set_aspect("equal", adjustable="datalim")
    if max(network.num_tx, network.num_rx) > DETAIL_NODES:
        points, values = (rx_at[direct.rx], shown) if result.proper else (places, marked)
        cells = int(np.clip(np.sqrt(len(points) / 8), 6, 60))
        image = ax.hexbin(
            points[:, 0],
            points[:, 1],
            values,
            gridsize=cells,
            cmap="Blues" if result.proper else "Oranges",
            vmin=0,
        )
        ax.figure.colorbar(
            image,
            ax=ax,
            label="streams a pair" if result.proper else "share of nodes in the bottleneck",
        )
        return ax

    def lines(tx: Any, rx: Any, **style: Any) -> None:
        ax.add_collection(LineCollection(list(np.stack([tx_at[tx], rx_at[rx]], axis=1)), **style))

    faint = float(np.clip(60 / (network.num_links + 1), 0.15, 0.8))
    lines(network.links.tx, network.links.rx, color=GREY, linewidth=0.5, alpha=faint)
    lines(direct.tx, direct.rx, color=BLUE, linewidths=0.4 + 2.6 * shown / shown.max(initial=1))
    size, sends = (
        float(np.clip(2400 / len(places), 16, 70)),
        np.arange(len(places)) < network.num_tx,
    )
    for side, marker in ((sends, "^"), (~sends, "o")):
        fills = np.where(marked[side], ORANGE, "white").tolist()
        ax.scatter(
            places[side, 0],
            places[side, 1],
            size,
            fills,
            marker=marker,
            edgecolors="black",
            linewidths=0.6,
            zorder=3,
        )
    shared = np.bincount(direct.rx)[direct.rx] > 1
    for place, number in zip(
        np.where(shared[:, None], tx_at[direct.tx], rx_at[direct.rx]), shown, strict=True
    ):
        ax.annotate(
            str(number),
            place,
            (4, 4),
            textcoords="offset points",
            fontsize=8,
            color=BLUE,
            weight="bold",
        )
    outline = {"color": "black", "mfc": "white"}
    key: dict[str, dict[str, Any]] = {
        "transmitter": {"marker": "^", **outline},
        "receiver": {"marker": "o", **outline},
        "direct link, with its streams": {"color": BLUE, "linestyle": "-"},
        "interference": {"color": GREY, "linestyle": "-", "linewidth": 0.5},
    }
    legend(ax, key | ({} if result.proper else {"bottleneck": {"marker": "o", "color": ORANGE}}), 3)
    return ax
