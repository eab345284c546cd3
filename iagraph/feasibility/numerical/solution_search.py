"""A numerical solution as evidence of feasibility. A failed search is evidence of nothing."""

import hashlib

import numpy as np

from iagraph.feasibility.certificate import Finding, Undecided, Witness
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.numerical.conditioning import convincing
from iagraph.feasibility.system import System
from iagraph.model.channels import Channels
from iagraph.model.network import Network
from iagraph.solvers.solve import solve
from iagraph.support.arrays import Complexes, adjoint
from iagraph.support.deadline import OverBudget

MAX_VARIABLES = 2000
_MAX_ENTRIES = 2**24


def require_small(network: Network) -> None:
    entries = int(network.tx_antennas.max()) * int(network.rx_antennas.max())
    variables = System.of(network).variables
    if (
        variables > MAX_VARIABLES
        or entries * (network.num_links + network.num_pairs) > _MAX_ENTRIES
    ):
        raise OverBudget(
            f"the network is too large for a search for a solution ({variables:,} variables)"
        )


def seeded_channels(network: Network, seed: int) -> Channels:
    """Channels with the network's ranks and null spaces, the same on every machine.

    They come from a hash, so that whoever offers a solution cannot pick special channels.
    Stored certificates depend on this construction.
    """
    matrices = {}
    for links in (network.direct, network.links):
        for key, rank in zip(links.rx_tx(), links.rank.tolist(), strict=True):
            n, m = int(network.rx_antennas[key[0]]), int(network.tx_antennas[key[1]])
            label = f"{seed},{key[0]},{key[1]}"
            right, left = network.null_spaces.get(key), network.left_null_spaces.get(key)
            if rank == min(m, n) or right is not None or left is not None:
                matrix = _hashed(label, n, m)
            else:
                matrix = _hashed(f"{label},left", n, rank) @ _hashed(f"{label},right", rank, m)
            if right is not None:
                matrix -= matrix @ right.basis @ adjoint(right.basis)
            if left is not None:
                matrix -= left.basis @ adjoint(left.basis) @ matrix
            matrices[key] = matrix * (rank > 0)
    antennas = {"tx_antennas": network.tx_antennas, "rx_antennas": network.rx_antennas}
    return Channels(matrices, direct=network.direct, **antennas)


def _hashed(label: str, rows: int, columns: int) -> Complexes:
    words = np.frombuffer(hashlib.shake_256(label.encode()).digest(8 * rows * columns), "<i4")
    return np.asarray((words / 2**31).view(np.complex128).reshape(rows, columns))


def find_witness(network: Network, effort: Effort, starts: int) -> Finding:
    require_small(network)
    for _ in range(starts):
        effort.deadline.check()
        seed = int(effort.rng.integers(2**32))
        channels = seeded_channels(network, seed)
        solution = solve(channels, network.streams, rng=effort.rng, starts=1, tolerance=1e-28)
        effort.operations["solver iterations"] += solution.iterations
        if convincing(network, solution):
            witness = Witness(seed, solution.precoders, solution.decorrelators)
            reason = "the solver aligned every stream on one draw of the channels"
            return System.of(network).finding("solution", True, reason, witness=witness)
    raise Undecided(f"the solver found no solution in {starts} starts, which proves nothing")
