"""Properness as a mixed-integer program, with the streams or the antennas as unknowns.

Only conditions that feasibility needs go in, so the optimum is a true bound.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from iagraph.feasibility.system import System, pinned
from iagraph.model.network import Network
from iagraph.model.weighted.constraint_counts import codimension_count, passing_range
from iagraph.planning.design.unknowns import ONE, DesignProgram
from iagraph.support.arrays import Ints, sum_by
from iagraph.support.limits import require_at_most
from iagraph.support.programs.program import Program

MAX_VARIABLES = 2_000_000


def stream_program(network: Network, caps: Ints) -> DesignProgram:
    """Unknown p is the streams of pair p."""
    antennas = np.r_[network.tx_antennas, network.rx_antennas]
    pair_ends = np.r_[network.direct.tx, network.direct.rx + network.num_tx]
    most = np.minimum(sum_by(pair_ends, np.tile(caps, 2), len(antennas)), antennas)
    tx, rx = network.links.tx, network.links.rx + network.num_tx
    require_at_most(
        int(((most[tx] + 1) * (most[rx] + 1)).sum() + most.sum()), MAX_VARIABLES, "variables"
    )
    program = DesignProgram(np.zeros_like(caps), caps, -1)

    has = [[program.variable(integer=True) for _ in range(top + 1)] for top in most.tolist()]
    served: dict[int, list[tuple[int, int]]] = defaultdict(list)
    spare = []
    for end, node in enumerate(pair_ends.tolist()):
        served[node] += program.value(end % len(caps), -1)
    for node, options in enumerate(has):  # has[node][d]: the node has d streams
        program.require([(x, 1) for x in options], 1, 1)
        program.require([*((x, d) for d, x in enumerate(options)), *served[node]], 0, 0)
        spare.append([(x, int(d * (antennas[node] - d))) for d, x in enumerate(options)])

    generic = ~pinned(network, network.links)
    for t, r, rank, counts in zip(tx, rx, network.links.rank, generic, strict=True):
        dt, dr = np.array(list(product(range(most[t] + 1), range(most[r] + 1)))).T
        link = antennas[t], antennas[r], dt, dr, rank
        possible = np.less_equal(*passing_range(*link))
        both = np.array(
            [program.variable() for _ in range(possible.sum())]
        )  # the ends' joint choice
        for node, streams in ((t, dt[possible]), (r, dr[possible])):
            for d, x in enumerate(has[node]):
                program.require([(x, -1), *((y, 1) for y in both[streams == d])], 0, 0)
        weights = codimension_count(*link)[possible] * counts
        _split(program, list(zip(both, weights, strict=True)), spare[t], spare[r])
    for terms in spare:
        program.require(terms, low=0)
    if network.notation:  # equal pairs can be exchanged, so one order of them is enough
        kinds = np.c_[network.tx_antennas, network.rx_antennas, caps]
        for pair in np.flatnonzero((kinds[:-1] == kinds[1:]).all(axis=1)).tolist():
            for d in range(1, caps[pair] + 1):
                program.require(
                    program.at_least(pair, d) + program.at_least(pair + 1, d, -1), low=0
                )
    return program


def antenna_range(network: Network) -> tuple[Ints, Ints]:
    """For each node, transmitters first: its streams, and enough to null all its links alone."""
    system = System.of(network)
    _, _, dt, dr, _ = system.per_link
    low = np.r_[system.dt, system.dr].clip(1)
    return low, low + sum_by(np.r_[system.tx, system.rx + network.num_tx], np.r_[dr, dt], len(low))


def antenna_program(network: Network) -> DesignProgram:
    """Unknown v is the antennas of node v. Full-rank links stay so; others keep their rank."""
    low, high = antenna_range(network)
    require_at_most(int((high - low).sum()) + 2 * network.num_links, MAX_VARIABLES, "variables")
    program, system = DesignProgram(low, high, 1), System.of(network)
    streams = np.r_[system.dt, system.dr].tolist()
    spare = [[(ONE, -d * d), *program.value(node, d)] for node, d in enumerate(streams)]
    m, n, dt, dr, rank = system.per_link
    rank = np.where(rank == np.minimum(m, n), dt + dr, rank)
    roomy = dt + dr + rank  # more antennas can only lower a link's codimension
    weights = codimension_count(roomy, roomy, dt, dr, rank)
    for k, (t, r) in enumerate(
        zip(system.tx.tolist(), (system.rx + network.num_tx).tolist(), strict=True)
    ):
        _split(program, [(ONE, weights[k])], spare[t], spare[r])
        if rank[k] >= (both := int(dt[k] + dr[k])):
            program.require(program.at_least(t, both) + program.at_least(r, both), low=1)
    for terms in spare:
        program.require(terms, low=0)
    return program


def _split(
    program: Program, constraints: list[tuple[int, int]], *spares: list[tuple[int, int]]
) -> None:
    most = max((int(weight) for _, weight in constraints), default=0)
    shares = [program.variable(most) for _ in spares]
    program.require([*constraints, *((share, -1) for share in shares)], 0, 0)
    for share, spare in zip(shares, spares, strict=True):
        spare.append((share, -1))
