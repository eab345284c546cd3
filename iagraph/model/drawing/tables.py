"""A network as a table."""

from typing import Any

from iagraph.model.links import full_ranks
from iagraph.support.printing import listing
from iagraph.support.results import Table


def network_table(network: Any, most: int) -> Table:
    """A row for each of the first pairs, with the transmitters that its receiver hears."""
    links, direct, rows = network.links, network.direct, []
    low = links.rank < full_ranks(network, links)
    for pair, (r, t) in enumerate(direct.take(slice(most)).rx_tx()):
        heard = (links.rx == r).nonzero()[0]
        names = [
            f"{network.tx_names[links.tx[k]]}" + (f" (rank {links.rank[k]})" if low[k] else "")
            for k in heard[:12]
        ]
        streams = f"{network.streams[pair]}"
        if direct.rank[pair] < min(network.tx_antennas[t], network.rx_antennas[r]):
            streams += f" (rank {direct.rank[pair]})"
        ends = (
            network.tx_names[t],
            int(network.tx_antennas[t]),
            network.rx_names[r],
            int(network.rx_antennas[r]),
        )
        rows.append([*ends, streams, listing(names, len(heard)) or "none"])
    header = ["Transmitter", "Antennas", "Receiver", "Antennas", "Streams", "Interferers"]
    return Table(header, rows, network.num_pairs - len(rows))
