"""Lists of links, their gains, and the direct links that say who serves whom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from iagraph.model.weighted.graph import link_ends
from iagraph.support.arrays import Bools, Floats, Ints, counts, frozen, sum_by
from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_LINKS, require_at_most


@dataclass(frozen=True, eq=False)
class Links:
    """Link `k` goes from transmitter `tx[k]` to receiver `rx[k]`. No `rank` means full rank."""

    tx: Any
    rx: Any
    rank: Any = None

    def __len__(self) -> int:
        return len(self.tx)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Links) and all(
            map(np.array_equal, (*self.ends, self.rank), (*other.ends, other.rank))
        )

    @property
    def ends(self) -> tuple[Any, Any]:
        """`tx` and `rx`."""
        return self.tx, self.rx

    def take(self, index: Any) -> Links:
        """Return the links at these positions, or where this mask is true."""
        rank = frozen(np.asarray(self.rank)[index]) if np.ndim(self.rank) else self.rank
        return Links(frozen(np.asarray(self.tx)[index]), frozen(np.asarray(self.rx)[index]), rank)

    def with_rank(self, rank: Any) -> Links:
        """Return the same links with these ranks."""
        return Links(self.tx, self.rx, rank)

    def rx_tx(self) -> list[tuple[int, int]]:
        """Return `(rx, tx)` of each link, as channels and null spaces are indexed."""
        return list(zip(np.asarray(self.rx).tolist(), np.asarray(self.tx).tolist(), strict=True))


def link_keys(links: Links) -> Ints:
    """One integer a link, which sorts by receiver and then by transmitter."""
    return np.asarray(np.asarray(links.rx, np.int64) << 32 | np.asarray(links.tx, np.int64))


def full_ranks(nodes: Any, links: Links) -> Ints:
    """The ranks that the `tx_antennas` and `rx_antennas` of `nodes` allow these links."""
    return np.asarray(np.minimum(nodes.tx_antennas[links.tx], nodes.rx_antennas[links.rx]))


def as_links(links: Any, name: str, num_tx: int, num_rx: int) -> Links:
    """`links` with both ends checked."""
    if not isinstance(links, Links):
        raise InputError(f"{name} must be Links(tx=[...], rx=[...]), not {links!r:.40}")
    try:
        return Links(*link_ends(links.tx, links.rx, num_tx, num_rx), links.rank)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def direct_links(direct: Links | None, num_tx: int, num_rx: int) -> Links:
    """Checked direct links; without any, transmitter k serves receiver k.

    A direct link carries a message. Several may meet at a node, as at a base station.
    """
    if direct is None:
        if num_tx != num_rx:
            raise InputError(
                f"there are {num_tx} transmitters and {num_rx} receivers, "
                "so the direct links must be given"
            )
        direct = Links(np.arange(num_tx), np.arange(num_rx))
    direct = as_links(direct, "direct", num_tx, num_rx)
    if (np.diff(keys := link_keys(direct)) <= 0).any() and len(np.unique(keys)) < len(keys):
        k = int(np.delete(np.arange(len(keys)), np.unique(keys, return_index=True)[1])[0])
        raise InputError(
            f"direct link {k} (transmitter {direct.tx[k]}, receiver {direct.rx[k]}) is listed twice"
        )
    return direct


def is_crossed(direct: Links) -> bool:
    """Whether these are the messages of an X network, in which one shares both ends with others."""
    return bool(
        ((np.bincount(direct.tx)[direct.tx] > 1) & (np.bincount(direct.rx)[direct.rx] > 1)).any()
    )


def is_direct(links: Links, direct: Links, num_rx: int) -> Bools:
    """Which of these links carry a message."""
    server = np.full(num_rx, -1, np.int32)
    server[direct.rx] = direct.tx
    if np.count_nonzero(server >= 0) == len(direct.rx):  # each receiver has one, so look it up
        return np.asarray(server[links.rx] == links.tx)
    return np.isin(link_keys(links), link_keys(direct))


def cell_links(cells: Any, uplink: bool) -> Links:
    """The direct links of users whose base stations are `cells[user]`."""
    stations = counts(cells, "cells")
    users = np.arange(stations.size)
    return Links(users, stations) if uplink else Links(stations, users)


def cell_of_nodes(direct: Links, num_tx: int, num_rx: int) -> tuple[Ints, Ints]:
    """A cell number for each transmitter and receiver, unless they form an X network.

    A pair is a cell of one user, and a node without a direct link is a cell of its own.
    """
    tx_cell, rx_cell = np.arange(num_tx), num_tx + np.arange(num_rx)
    uplink = np.bincount(direct.rx)[direct.rx] > 1
    tx_cell[direct.tx[uplink]] = rx_cell[direct.rx[uplink]]
    rx_cell[direct.rx[~uplink]] = tx_cell[direct.tx[~uplink]]
    return tx_cell, rx_cell


def require_interfering(links: Links, direct: Links, num_rx: int) -> None:
    keys = link_keys(links)
    faulty = is_direct(links, direct, num_rx)
    fault = "is a direct link, so it cannot interfere"
    if not faulty.any() and (np.diff(keys) <= 0).any():
        ordered = np.sort(keys)
        faulty, fault = np.isin(keys, ordered[1:][np.diff(ordered) == 0]), "is listed twice"
    if faulty.any():
        k = int(faulty.argmax())
        raise InputError(
            f"the link from transmitter {links.tx[k]} to receiver {links.rx[k]} {fault}"
        )


def trimmed_to(streams: Ints, nodes: Ints, capacity: Ints) -> Ints:
    """Each pair's streams, taken from the largest until no node of `nodes` is over capacity."""
    streams = streams.copy()
    while (crowded := (sum_by(nodes, streams, len(capacity)) > capacity)[nodes]).any():
        streams[np.where(crowded, streams, 0).argmax()] -= 1
    return streams


def all_other_links(direct: Links, num_tx: int, num_rx: int) -> Links:
    require_at_most(num_tx * num_rx - len(direct.tx), MAX_LINKS, "links")
    interfering = np.ones((num_rx, num_tx), bool)
    interfering[direct.rx, direct.tx] = False
    return Links(*np.nonzero(interfering)[::-1])


def competing_pairs(links: Links, direct: Links) -> Bools:
    """`[link, pair]`: whether the link's transmitter sends the pair's message or its receiver wants
    it.

    By Sylvester's rank inequality, these have at most M + N - rank streams, whatever the channels
    are. At full rank that is the bound max(M, N) of Jafar and Shamai.
    """
    return np.asarray((links.tx[:, None] == direct.tx) | (links.rx[:, None] == direct.rx))


@dataclass(frozen=True, eq=False)
class Gains:
    """The path from transmitter `tx[k]` to receiver `rx[k]` has the mean power `db[k]`, in dB."""

    tx: Any
    rx: Any
    db: Any

    def __len__(self) -> int:
        return len(self.db)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gains) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )

    @property
    def paths(self) -> Links:
        return Links(self.tx, self.rx)

    def take(self, index: Any) -> Gains:
        """Return the paths at these positions, or where this mask is true."""
        return Gains(*(frozen(np.asarray(x)[index]) for x in (self.tx, self.rx, self.db)))

    def of(self, links: Links, default: float = 0.0) -> Floats:
        """Return the gain of each of these links, or the default where it is not listed."""
        _, ours, theirs = np.intersect1d(
            link_keys(self.paths), link_keys(links), assume_unique=True, return_indices=True
        )
        found = np.full(len(links), default)
        found[theirs] = np.asarray(self.db)[ours]
        return found


def as_gains(gains: Any, num_tx: int, num_rx: int) -> Gains | None:
    """Checked and in order. In a matrix `[rx, tx]`, NaN and -Inf stand for no gain."""
    if gains is None:
        return None
    try:
        db = np.asarray(gains.db if isinstance(gains, Gains) else gains)
    except ValueError:
        db = np.array(None)
    shape = (len(gains.paths),) if isinstance(gains, Gains) else (num_rx, num_tx)
    if db.dtype.kind not in "iuf" or db.shape != shape or np.isposinf(db).any():
        raise InputError(f"gains_db must be real numbers of the shape {shape}, and none +Inf")
    if isinstance(gains, Gains) and np.isnan(db).any():
        raise InputError(f"gains_db[{np.isnan(db).argmax()}] is NaN; leave that path out")
    ends = (
        gains.paths if isinstance(gains, Gains) else Links(*np.indices(shape).reshape(2, -1)[::-1])
    )
    paths = as_links(ends, "gains_db", num_tx, num_rx)
    order = np.argsort(keys := link_keys(paths), kind="stable")
    if not np.diff(keys[order]).all():
        raise InputError("gains_db lists a path twice")
    db = db.ravel().astype(float)
    return Gains(*paths.ends, db).take(order[np.isfinite(db[order])]) or None
