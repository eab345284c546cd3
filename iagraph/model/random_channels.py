"""Random channels that have a network's ranks and null spaces."""

from iagraph.model.channels import Channels
from iagraph.model.conversions import as_network
from iagraph.model.network import Network
from iagraph.model.random_matrices import random_link, slot_arguments
from iagraph.model.special.symmetries import Matrices
from iagraph.support.arrays import Seed, generator
from iagraph.support.limits import MAX_CHANNEL_ENTRIES, require_at_most


def random_channels(network: Network, rng: Seed = None) -> Channels:
    """One draw of the network's channels, with a mean power of 1 in each entry.

    A full-rank link without explicit null spaces has independent CN(0, 1) entries. A network that
    holds special matrices, of no kind that can be drawn, gives these.

    >>> random_channels(Network.parse("(2x3,1)^4"), rng=0)[0, 1].shape
    (3, 2)
    """
    network, rng = as_network(network, "drawing channels", structured=True), generator(rng)
    if network.coincidences.found and not network.coincidences.extension:
        return channels_of(network, network.matrices)
    if extension := network.coincidences.extension:
        network = network.replace(**slot_arguments(network, extension))
    size = int(network.tx_antennas.max(initial=0)) * int(network.rx_antennas.max(initial=0))
    links = network.num_links + network.num_pairs
    require_at_most(
        links * size * network.extension.size**2, MAX_CHANNEL_ENTRIES, "channel entries"
    )
    matrices = {
        key: random_link(network, key, rank, rng)
        for group in (network.direct, network.links)
        for key, rank in zip(group.rx_tx(), group.rank.tolist(), strict=True)
    }
    return channels_of(network, matrices)


def channels_of(network: Network, matrices: Matrices) -> Channels:
    return Channels(
        matrices or {(0, 0): None},
        direct=network.direct,
        tx_antennas=network.tx_antennas * network.extension.size,
        rx_antennas=network.rx_antennas * network.extension.size,
        extension=network.extension,
        tx_names=network.tx_names,
        rx_names=network.rx_names,
    )
