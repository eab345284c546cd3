"""The null spaces that Stage I works with at each node, drawn where the network leaves them
open."""

from __future__ import annotations

from functools import reduce
from operator import add

import numpy as np

from iagraph.model.network import Network
from iagraph.model.subspaces.link_spaces import FloatLinkSpaces, LinkSpaces
from iagraph.model.subspaces.subspace import Subspace, from_orthonormal
from iagraph.support.arrays import Ints, gaussian, group_by


def transmitter_spaces(
    network: Network, rng: np.random.Generator
) -> list[tuple[Ints, LinkSpaces, Subspace]]:
    """For each transmitter: its interfering links, their null spaces, and the directions that
    its direct links carry. Null spaces that the network leaves open are drawn at random.

    The receivers' are those of the reversed network.
    """
    given = [*network.null_spaces.values(), *network.left_null_spaces.values()]
    exact = bool(given) and all(space.exact for space in given)

    def null_space(key: tuple[int, int], rank: int) -> Subspace:
        ambient = int(network.tx_antennas[key[1]])
        space = network.null_spaces.get(key)
        if space is not None and space.exact and not exact:
            space = from_orthonormal(space.basis)
        if space is not None and space.dim == ambient - rank:
            return space
        shape = ambient - rank - (0 if space is None else space.dim), ambient
        vectors = rng.integers(-(2**30), 2**30, shape) if exact else gaussian(rng, *shape)
        drawn = Subspace.span(vectors, ambient=ambient, exact=exact)
        return drawn if space is None else space + drawn

    cross, direct = (
        list(map(null_space, links.rx_tx(), links.rank.tolist()))
        for links in (network.links, network.direct)
    )
    nodes = []
    for ambient, links, pairs in zip(
        network.tx_antennas.tolist(),
        group_by(network.links.tx, network.num_tx),
        group_by(network.direct.tx, network.num_tx),
        strict=True,
    ):
        spaces = (LinkSpaces if exact else FloatLinkSpaces)([cross[k] for k in links], ambient)
        carried = (direct[pair].complement() for pair in pairs)
        nodes.append((links, spaces, reduce(add, carried, Subspace.zero(ambient, exact=exact))))
    return nodes
