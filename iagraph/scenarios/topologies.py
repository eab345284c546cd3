"""Plain topologies with generic full-rank links. None of them builds a K x K array.

`tx_antennas`, `rx_antennas` and `streams` are a number or one a node, as in `Network`.
"""

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.links import Links, cell_links, link_keys
from iagraph.model.network import Network
from iagraph.support.arrays import Floats, Ints, Seed, count, generator, real, vector
from iagraph.support.limits import MAX_LINKS, MAX_NODES, require_at_most


def _pairs(
    pairs: int,
    sizes: tuple[ArrayLike, ...],
    links: Links,
    places: tuple[Floats, Floats] | None = None,
) -> Network:
    m, n, streams = sizes
    return Network(m, n, vector(streams, "streams", pairs), links=links, positions=places)


def _size(pairs: int) -> int:
    return count(pairs, "pairs", low=1, high=MAX_NODES)


def erdos_renyi(
    pairs: int,
    probability: float,
    tx_antennas: ArrayLike = 4,
    rx_antennas: ArrayLike = 4,
    streams: ArrayLike = 1,
    *,
    rng: Seed = None,
) -> Network:
    """Return a network in which each interfering link exists with this probability, independently
    of the others."""
    pairs, rng = _size(pairs), generator(rng)
    possible = pairs * (pairs - 1)
    links = int(rng.binomial(possible, real(probability, "probability", low=0, high=1)))
    require_at_most(links, MAX_LINKS, "links")
    rx, other = np.divmod(np.sort(rng.choice(possible, links, replace=False)), max(pairs - 1, 1))
    return _pairs(pairs, (tx_antennas, rx_antennas, streams), Links(other + (other >= rx), rx))


def geometric(
    pairs: int,
    interferers: float,
    tx_antennas: ArrayLike = 4,
    rx_antennas: ArrayLike = 4,
    streams: ArrayLike = 1,
    *,
    rng: Seed = None,
) -> Network:
    """Return a network with transmitters uniform in a square, one to a unit of area, each with its
    receiver close by.

    Links reach so far that a receiver away from the edge hears `interferers` on average.
    """
    pairs, rng = _size(pairs), generator(rng)
    reach = np.sqrt(real(interferers, "interferers", low=0) / np.pi)
    require_at_most(int(pairs * min(interferers, pairs)), MAX_LINKS, "links")
    tx_at = rng.uniform(0, np.sqrt(pairs), (pairs, 2))
    rx_at = tx_at + _plane(0.3 * np.exp(2j * np.pi * rng.random(pairs)))
    links = links_within(tx_at, rx_at, reach)
    sizes = tx_antennas, rx_antennas, streams
    return _pairs(pairs, sizes, links.take(links.tx != links.rx), (tx_at, rx_at))


def ring(
    pairs: int,
    reach: int,
    tx_antennas: ArrayLike = 4,
    rx_antennas: ArrayLike = 4,
    streams: ArrayLike = 1,
) -> Network:
    """Return pairs on a circle; each receiver hears `reach` transmitters to either side."""
    pairs = _size(pairs)
    reach = min(count(reach, "reach"), pairs // 2)
    offsets: Ints = np.unique(np.r_[-reach:0, 1 : reach + 1] % pairs)
    require_at_most(pairs * len(offsets), MAX_LINKS, "links")
    rx = np.repeat(np.arange(pairs), len(offsets))
    circle = _plane(np.exp(2j * np.pi * np.arange(pairs) / pairs))
    links = Links((rx + np.tile(offsets, pairs)) % pairs, rx)
    return _pairs(pairs, (tx_antennas, rx_antennas, streams), links, (circle, 0.8 * circle))


def hexagonal(
    rings: int,
    users: int,
    station_antennas: ArrayLike = 8,
    user_antennas: ArrayLike = 2,
    streams: ArrayLike = 1,
    *,
    reach: float = 1.0,
    uplink: bool = False,
    rng: Seed = None,
) -> Network:
    """Return a central cell and `rings` rings of cells round it, with users uniform in each
    hexagon.

    Base stations stand 1 apart. A user and another cell's station interfere within `reach`.
    """
    rings, users, rng = count(rings, "rings"), count(users, "users", low=1), generator(rng)
    require_at_most((3 * rings * (rings + 1) + 1) * users, MAX_NODES, "users")
    a, b = np.mgrid[-rings : rings + 1, -rings : rings + 1].reshape(2, -1)
    stations = (a + b * np.exp(1j * np.pi / 3))[np.abs(a + b) <= rings]
    cells = np.repeat(np.arange(len(stations)), users)
    # A hexagon is three rhombi, each spanned by two corners 120 degrees apart.
    corner = np.exp(1j * np.pi * (1 / 6 + 2 / 3 * rng.integers(3, size=len(cells)))) / np.sqrt(3)
    offset = corner * (rng.random(len(cells)) + rng.random(len(cells)) * np.exp(2j * np.pi / 3))
    places = _plane(stations), _plane(stations[cells] + offset)
    links = links_within(*places, real(reach, "reach", low=0))
    downlink = Network(
        station_antennas,
        user_antennas,
        streams,
        links=links.take(links.tx != cells[links.rx]),
        direct=cell_links(cells, uplink=False),
        positions=places,
    )
    return downlink.reversed() if uplink else downlink


def links_within(tx_at: Floats, rx_at: Floats, reach: float) -> Links:
    """A link wherever a receiver is within `reach` of a transmitter, sorted by receiver."""
    from scipy.spatial import KDTree

    receivers, transmitters = KDTree(rx_at), KDTree(tx_at)
    require_at_most(int(receivers.count_neighbors(transmitters, reach)), MAX_LINKS, "links")
    near = receivers.sparse_distance_matrix(transmitters, reach, output_type="ndarray")
    keys = np.sort(link_keys(Links(near["j"], near["i"])))
    return Links(keys & 0xFFFFFFFF, keys >> 32)


def _plane(points: ArrayLike) -> Floats:
    return np.column_stack([np.real(points), np.imag(points)])
