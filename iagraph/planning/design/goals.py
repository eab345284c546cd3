"""Network design from the topology alone: the most streams, or the fewest antennas."""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from iagraph.feasibility.structured import is_special, modelled
from iagraph.model.conversions import as_network
from iagraph.model.links import full_ranks
from iagraph.model.network import Network
from iagraph.planning.design.antenna_program import antenna_program
from iagraph.planning.design.optimiser import Space, optimise
from iagraph.planning.design.options import Options, node_options
from iagraph.planning.design.result import Design
from iagraph.planning.design.stream_program import StreamProgram
from iagraph.planning.design.structured_programs import (
    structured_antenna_program,
    structured_antenna_range,
    structured_stream_program,
)
from iagraph.properness.check import check_properness
from iagraph.support.arrays import Ints, Seed, vector
from iagraph.support.deadline import Deadline
from iagraph.support.errors import InputError


def most_streams(
    network: Network,
    max_streams: ArrayLike | None = None,
    *,
    time_limit: float | None = 60.0,
    rng: Seed = None,
) -> Design:
    """The most streams that these antennas and links can carry. The network's own are ignored.

    >>> most_streams(Network.parse("(3x3,1)^2")).value
    3
    """
    network = as_network(network, "design", structured=True)
    caps = network.direct.rank * network.extension.size
    if max_streams is not None:
        caps = np.minimum(caps, vector(max_streams, "max_streams", network.num_pairs))
    deadline = Deadline(time_limit)
    if is_special(network):
        return optimise("streams", stream_space(network, None, 0 * caps, caps), deadline, rng)
    space = stream_space(network, node_options(network, caps, deadline.part(0.3)), 0 * caps, caps)
    return optimise("streams", space, deadline, rng, _evenly(network, caps))


def stream_space(
    network: Network, options: list[Options] | None, low: Ints, high: Ints, weights: Ints | int = 1
) -> Space:
    """Without `options`, no count of freedoms is used."""
    program = (
        structured_stream_program(network, low, high, weights)
        if options is None
        else StreamProgram(network, options, low, high, weights)
    )
    ends = np.c_[network.direct.tx, network.direct.rx + network.num_tx]
    return Space(program, lambda x: network.replace(streams=x), ends)


def _evenly(network: Network, caps: Ints) -> Ints:
    """Streams dealt out in turn for as long as the network stays proper, within a bounded effort.

    On dense networks the program's relaxation is weak, and it may not find as much in time.
    """
    streams, tries = 0 * caps, min(2_000_000 // (network.num_links + 1), 2000)
    turns = deque(np.flatnonzero(caps)[:tries].tolist())
    while turns and (tries := tries - 1) >= 0:
        streams[pair := turns.popleft()] += 1
        try:
            fits = check_properness(
                network.replace(streams=streams), constraint_count="codimension"
            ).proper
        except InputError:  # a base station has run out of antennas
            fits = False
        streams[pair] -= not fits
        turns += [pair] * bool(fits and streams[pair] < caps[pair])
    return streams


def fewest_antennas(
    network: Network, *, time_limit: float | None = 60.0, rng: Seed = None
) -> Design:
    """The fewest antennas, over all nodes, that carry these streams on these links.

    Full-rank links stay at full rank, and the others keep theirs as far as the antennas allow.

    >>> fewest_antennas(Network.parse("(9x9,1)^3")).value
    12
    """
    network = modelled(as_network(network, "design", structured=True))
    if network.null_spaces or network.left_null_spaces or network.coincidences.found:
        raise InputError("explicit null spaces fix the antennas, so these cannot be designed")
    deficient = network.direct.rank < full_ranks(network, network.direct)
    if (deficient & (network.direct.rank * network.extension.size < network.streams)).any():
        raise InputError("a direct link has less rank than streams, which no antenna can mend")

    def build(antennas: Ints) -> Network:
        return network.replace(
            tx_antennas=antennas[: network.num_tx], rx_antennas=antennas[network.num_tx :]
        )

    nodes = np.arange(network.num_tx + network.num_rx)[:, None]
    if network.structured:
        program = structured_antenna_program(network, *structured_antenna_range(network), 1)
    else:
        program = antenna_program(network)
    return optimise("antennas", Space(program, build, nodes), Deadline(time_limit), rng)
