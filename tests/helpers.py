"""Known answers, and reference computations written from the definitions alone."""

import itertools
import json
from pathlib import Path

import numpy as np

import iagraph as ia

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SYSTEMS = [json.loads(line) for line in (DATA / "systems.jsonl").read_text().splitlines()]


def system_network(row):
    if "notation" in row:
        return ia.Network.parse(row["notation"])
    links = ia.Links(*np.reshape(row["links_tx_rx"], (-1, 2)).T)
    return ia.Network(row["tx_antennas"], row["rx_antennas"], row["streams"], links=links)


def city(name):
    return ia.load_channels(next(DATA.glob(f"{name}_*.npy")), "sionna-rt")


def deficit_by_definition(graph):
    """The deficit and the smallest set that reaches it, of a networkx graph."""
    best = 0, set()
    for size in range(1, len(graph) + 1):
        for nodes in map(set, itertools.combinations(graph, size)):
            inside = sum(c for u, v, c in graph.edges(data="constraints") if {u, v} <= nodes)
            excess = inside - sum(graph.nodes[node]["freedoms"] for node in nodes)
            if excess > best[0]:
                best = excess, nodes
    return best


def pair_filters(channels, solution):
    """`(rx, tx, U, V)` of each pair."""
    rows, columns = [0] * channels.num_rx, [0] * channels.num_tx
    for (r, t), d in zip(channels.direct.rx_tx(), solution.streams, strict=True):
        u = solution.decorrelators[r][rows[r] : rows[r] + d]
        yield r, t, u, solution.precoders[t][:, columns[t] : columns[t] + d]
        rows[r] += d
        columns[t] += d


def verified_by_definition(channels, solution, snr_db=None):
    def cut(h):
        if snr_db is None:
            return h
        u, s, vh = np.linalg.svd(h, full_matrices=False)
        return (u * np.where(s**2 * 10 ** (snr_db / 10) >= 1, s, 0)) @ vh

    pairs = [
        (r, t, np.linalg.qr(u.T)[0].T, np.linalg.qr(v)[0])
        for r, t, u, v in pair_filters(channels, solution)
    ]
    good = [True] * len(pairs)
    for p, q in itertools.product(np.flatnonzero(solution.streams), repeat=2):
        h = cut(channels[pairs[p][0], pairs[q][1]])
        values = np.linalg.svd(pairs[p][2] @ h @ pairs[q][3], compute_uv=False)
        norm = np.linalg.norm(h, 2)
        if (norm == 0 or values[-1] < 1e-6 * norm) if p == q else values[0] > 1e-9 * norm:
            good[p] = good[q] = False
    return tuple(d * ok for d, ok in zip(solution.streams, good, strict=True))


def sum_rate_by_definition(channels, solution, snr_db):
    pairs, total = list(pair_filters(channels, solution)), 0
    for p, (r, _, u, _) in enumerate(pairs):
        heard = [u @ channels[r, t] @ v for _, t, _, v in pairs]
        powers = [10 ** (snr_db / 10) * x @ x.conj().T for x in heard]
        noise = u @ u.conj().T + sum(powers[:p] + powers[p + 1 :])
        total += np.linalg.slogdet(noise + powers[p])[1] - np.linalg.slogdet(noise)[1]
    return total / np.log(2)
