"""Networks that are proper but infeasible, built from theorems and without asking a checker.

A core of two or three pairs is proper, but breaks a known condition. With two pairs, a link has
max(M, N) < d_t + d_r. With three, the condition of Bresler, Cartwright and Tse fails. Further pairs
null all of their own links, so the whole stays proper.
"""

from itertools import product

import numpy as np

from iagraph.model.links import Links
from iagraph.model.network import Network
from iagraph.testing.hypothesis_search import strategies as st

Core = tuple[int, int, int, int]  # pairs, M, N and d


def proper_but_infeasible(
    pairs: range, antennas: range, streams: range, topology: str
) -> st.SearchStrategy[Network] | None:
    """None if there is none within these bounds."""
    sizes, whole = antennas[:24], topology in ("full", "ring")
    cores = [
        (k, m, n, d)
        for k, d, m, n in product((2, 3), streams[:8], sizes, sizes)
        if (k in pairs if whole else k <= pairs[-1])
        and min(m, n) >= d > 0
        and m + n >= (k + 1) * d
        and (max(m, n) < 2 * d if k == 2 else _fails_for_three(min(m, n), max(m, n), d))
    ]
    if not cores:
        return None
    return _around(st.sampled_from(cores), range(0) if whole else pairs, antennas, streams)


def _fails_for_three(small: int, large: int, d: int) -> bool:
    return any((2 * k + 1) * d > max(k * large, (k + 1) * small) for k in range(large + 1))


@st.composite
def _around(
    draw: st.DrawFn, cores: st.SearchStrategy[Core], pairs: range, antennas: range, streams: range
) -> Network:
    k, m, n, d = draw(cores)
    total = draw(st.integers(max(k, pairs[0]), pairs[-1])) if pairs else k
    rows = [[m, n, d] for _ in range(k)]
    links = [(t, r) for r in range(k) for t in range(k) if t != r]
    for pair in range(k, total):
        own = draw(st.integers(streams[0], streams[-1]))
        rows.append(row := [own, own, own])
        for other, end in product(range(pair), (0, 1)):
            if row[end] + rows[other][2] <= antennas[-1] and draw(st.booleans()):
                row[end] += rows[other][2]
                links.append((other, pair) if end else (pair, other))
        row[:2] = max(row[0], antennas[0]), max(row[1], antennas[0])
    return Network(*np.transpose(rows), links=Links(*np.transpose(links)))
