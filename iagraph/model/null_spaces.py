"""Explicit null spaces of links, and the ranks that follow from them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from iagraph.model.links import Links
from iagraph.model.subspaces.subspace import Subspace
from iagraph.support.arrays import Ints, count, frozen, vector
from iagraph.support.errors import InputError

NullSpaces: TypeAlias = Mapping[tuple[int, int], Subspace]


def checked_spaces(
    spaces: Mapping[tuple[int, int], Any] | None, name: str, antennas: tuple[Ints, Ints], end: int
) -> dict[tuple[int, int], Subspace]:
    """Subspaces, or lists of vectors, that lie at `end` (0 Rx, 1 Tx) of their `(rx, tx)` link."""
    if not isinstance(spaces, Mapping | None):
        raise InputError(f"{name} must map (rx, tx) to a subspace")
    checked = {}
    for key, space in (spaces or {}).items():
        try:
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError("the key must be (rx, tx)")
            rx = count(key[0], "the receiver", high=len(antennas[0]) - 1)
            tx = count(key[1], "the transmitter", high=len(antennas[1]) - 1)
            ambient = int(antennas[end][(rx, tx)[end]])
            if not isinstance(space, Subspace):
                space = Subspace.span(space, ambient=ambient)
            if space.ambient != ambient:
                raise InputError(f"it lies in C^{space.ambient}; the node has {ambient} antennas")
        except InputError as error:
            raise InputError(f"{name}[{key!r}]: {error}") from None
        checked[rx, tx] = space
    return checked


def settle_ranks(
    links: Links, direct: Links, m: Ints, n: Ints, *spaces: dict[tuple[int, int], Subspace]
) -> tuple[Links, Links]:
    """Both lists with their ranks filled in and checked.

    An interfering link of rank 0 is no link: it is dropped, and so are its null spaces. A link
    that sees more dimensions at one end than at the other has the rank of the smaller.
    """
    implied: dict[tuple[int, int], list[int]] = {}
    for side in spaces:
        for key, space in side.items():
            most = int(min(n[key[0]], m[key[1]]))
            implied.setdefault(key, []).append(min(space.ambient - space.dim, most))
    links, direct = _ranked(links, m, n, implied), _ranked(direct, m, n, implied)
    if not links.rank.all():
        links = links.take(links.rank > 0)
    if implied:
        for key in implied.keys() - {*links.rx_tx(), *direct.rx_tx()}:
            if any(implied[key]):
                raise InputError(f"link [rx, tx] = {list(key)} has a null space but does not exist")
            for side in spaces:
                side.pop(key, None)
    return links, direct


def _ranked(links: Links, m: Ints, n: Ints, implied: dict[tuple[int, int], list[int]]) -> Links:
    full = np.minimum(m[links.tx], n[links.rx])
    rank = full.copy() if links.rank is None else vector(links.rank, "rank", len(full)).copy()
    for k, key in enumerate(links.rx_tx() if implied else ()):
        if key in implied:
            least, most = min(implied[key]), max(implied[key])
            if least < most and (links.rank is None or rank[k] != least):
                raise InputError(
                    f"link [rx, tx] = {list(key)}: its null spaces give ranks "
                    f"{implied[key][0]} and {implied[key][1]}"
                )
            if links.rank is not None and rank[k] != least:
                raise InputError(
                    f"link [rx, tx] = {list(key)} has rank {rank[k]}, "
                    f"but its null space gives rank {least}"
                )
            rank[k] = least
    if (rank > full).any():
        k = int((rank > full).argmax())
        raise InputError(
            f"link [rx, tx] = [{links.rx[k]}, {links.tx[k]}] has rank {rank[k]}, "
            f"but its antennas allow at most {full[k]}"
        )
    return Links(links.tx, links.rx, frozen(rank))


def hides_more(links: Links, *spaces: NullSpaces) -> bool:
    """Whether some link's true null space is larger than the one that is given."""
    ranks = zip(links.rx_tx(), links.rank.tolist(), strict=True) if any(spaces) else ()
    given = ((side[key], rank) for key, rank in ranks for side in spaces if key in side)
    return any(space.ambient - space.dim > rank for space, rank in given)
