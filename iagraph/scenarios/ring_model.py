"""The symmetric partially connected model of Ruan and Lau, arXiv:1105.0286."""

from collections.abc import Collection, Sequence

import numpy as np

from iagraph.model.network import Network
from iagraph.model.subspaces.subspace import Subspace, from_orthonormal
from iagraph.scenarios.angular import beam_basis
from iagraph.scenarios.topologies import ring
from iagraph.support.arrays import Seed, count, generator, vector
from iagraph.support.errors import InputError


def ring_model(
    pairs: int,
    reach: int,
    direct_beams: int | Collection[int],
    cross_beams: int | Sequence[Collection[int]],
    *,
    tx_antennas: int = 12,
    rx_antennas: int = 12,
    streams: int = 1,
    rng: Seed = None,
) -> Network:
    """Return a ring (Ruan and Lau's K and L) whose links are carried by some of the transmit beams.

    `direct_beams` is Ruan and Lau's E1, and `cross_beams` their E2: that many beams, drawn at
    random for each distance round the ring. They may instead be the beams themselves; for
    cross links, one set for each transmitter that a receiver hears, going round the ring.

    >>> ring_model(9, 1, direct_beams=6, cross_beams=2, rng=0).links.rank.max().item()
    2
    """
    plain, rng = ring(pairs, reach, tx_antennas, rx_antennas, streams), generator(rng)
    basis = beam_basis(tx_antennas)

    def null_space(beams: int | Collection[int], name: str) -> Subspace:
        if isinstance(beams, Collection):
            chosen = vector(sorted(beams), name, high=tx_antennas - 1)
        else:
            chosen = rng.permutation(tx_antennas)[: count(beams, name, high=tx_antennas)]
        return from_orthonormal(np.delete(basis, chosen, axis=1))

    offsets = [0, *sorted(plain.links.tx[plain.links.rx == 0].tolist())]
    sets = (
        list(cross_beams) if isinstance(cross_beams, Sequence) else [cross_beams] * len(offsets[1:])
    )
    if len(sets) != len(offsets) - 1:
        raise InputError(f"cross_beams has {len(sets)} sets where {len(offsets) - 1} are needed")
    spaces = [
        null_space(direct_beams, "direct_beams"),
        *(null_space(x, "cross_beams") for x in sets),
    ]
    # Stage I breaks ties by the order of a node's links. In order of distance, every node
    # breaks them alike, which Ruan and Lau's DoF theorem assumes.
    order = np.argsort((plain.links.tx - plain.links.rx) % pairs, kind="stable")
    return plain.replace(
        links=plain.links.take(order).with_rank(None),
        direct=None,
        null_spaces={
            (r, (r + offset) % pairs): space
            for r in range(pairs)
            for offset, space in zip(offsets, spaces, strict=True)
        },
    )
