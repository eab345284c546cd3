"""Who serves and who disturbs whom, drawn for the network strategy."""

from typing import NamedTuple

from iagraph.model.links import Links, cell_links
from iagraph.testing.hypothesis_search import strategies as st

TOPOLOGIES = "partial", "full", "ring", "cellular"


class Topology(NamedTuple):
    """Nodes are numbered transmitters first."""

    num_tx: int
    node_streams: list[int]
    links: list[tuple[int, int]]
    direct: Links


def draw_topology(draw: st.DrawFn, shape: str, streams: list[int], most_antennas: int) -> Topology:
    pairs = len(streams)
    cells, served = list(range(pairs)), list(streams)
    if shape == "cellular":
        cells, served = [], []
        for d in streams:
            if not served or served[-1] + d > most_antennas or not draw(st.booleans()):
                served.append(0)
            served[-1] += d
            cells.append(len(served) - 1)
    links = [(c, user) for user in range(pairs) for c in range(len(served)) if c != cells[user]]
    if shape == "partial":
        links = [link for link in links if draw(st.booleans())]
    if shape == "ring":
        reach = draw(st.integers(1, max((pairs - 1) // 2, 1)))
        links = [(t, r) for t, r in links if min((t - r) % pairs, (r - t) % pairs) <= reach]
    if shape == "cellular" and draw(st.booleans()):
        links = [(user, pairs + station) for station, user in links]
        return Topology(pairs, streams + served, links, cell_links(cells, uplink=True))
    links = [(station, len(served) + user) for station, user in links]
    return Topology(len(served), served + streams, links, cell_links(cells, uplink=False))
