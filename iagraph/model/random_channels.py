"""Random channels that have a network's ranks and null spaces."""

import numpy as np

from iagraph.model.channels import Channels
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.model.subspaces.subspace import Subspace
from iagraph.support.arrays import Complexes, Seed, adjoint, gaussian, generator
from iagraph.support.limits import MAX_CHANNEL_ENTRIES, require_at_most


def random_channels(network: Network, rng: Seed = None) -> Channels:
    """One draw of the network's channels, with a mean power of 1 in each entry.

    A full-rank link without explicit null spaces has independent CN(0, 1) entries.

    >>> random_channels(Network.parse("(2x3,1)^4"), rng=0)[0, 1].shape
    (3, 2)
    """
    network, rng = as_network(network, "drawing channels"), generator(rng)
    size = int(network.tx_antennas.max(initial=0)) * int(network.rx_antennas.max(initial=0))
    links = network.num_links + network.num_pairs
    require_at_most(links * size, MAX_CHANNEL_ENTRIES, "channel entries")
    matrices = {}
    for group in (network.direct, network.links):
        for key, rank in zip(group.rx_tx(), group.rank.tolist(), strict=True):
            n, m = int(network.rx_antennas[key[0]]), int(network.tx_antennas[key[1]])
            columns = _range(network.left_null_spaces.get(key), n)
            rows = _range(network.null_spaces.get(key), m)
            core = gaussian(rng, columns.shape[1], rows.shape[1])
            if rank < min(core.shape):
                columns = np.linalg.qr(gaussian(rng, n, rank))[0]
                core = core[:rank]
            matrices[key] = columns @ core @ adjoint(rows) * np.sqrt(n * m / max(core.size, 1))
    return Channels(
        matrices,
        direct=network.direct,
        tx_antennas=network.tx_antennas,
        rx_antennas=network.rx_antennas,
    )


def _range(null_space: Subspace | None, antennas: int) -> Complexes:
    return np.eye(antennas, dtype=complex) if null_space is None else null_space.complement().basis
