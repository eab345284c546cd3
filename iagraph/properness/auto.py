"""The tuned checker: level the pressure link by link, then push and relabel what is left."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from iagraph.model.compiled import compiled
from iagraph.model.graph import ConstraintGraph
from iagraph.properness import kernels
from iagraph.properness.certificate import Certificate, certify

COMPILE_FROM = 10_000
"""Nodes and links from which the loops are compiled. Smaller graphs run them in Python, unless
they are compiled already; the certificate is the same either way."""

_warm = False


def warm_up() -> None:
    """Compile the checker now, so that small graphs get machine code too.

    It takes a few seconds the first time, and a fraction of one from Numba's disk cache.
    """
    global _warm
    if not _warm:
        run(ConstraintGraph([0], [0], [0], [0], [1]), Counter(), compile=True)
        _warm = True


def auto(graph: ConstraintGraph, operations: Counter[str]) -> Certificate:
    """Move pressure on the bipartite graph itself, with no flow network beside it."""
    if graph.num_nodes + graph.num_links >= COMPILE_FROM:
        warm_up()
    return run(graph, operations, compile=_warm)


def run(graph: ConstraintGraph, operations: Counter[str], *, compile: bool) -> Certificate:
    loop: Callable[[Any], Any] = compiled if compile else lambda function: function
    store: Any = np.asarray if compile else np.ndarray.tolist
    nodes, links = graph.num_nodes, graph.num_links

    def zeros(length: int, dtype: Any = np.int32) -> Any:
        return store(np.zeros(length, dtype))

    # Unsigned, so that compiled code need not allow for negative indices.
    tx, rx = store(graph.tx.view(np.uint32)), store((graph.rx + graph.num_tx).view(np.uint32))
    share = zeros(links, np.int64)
    pressure = store(np.concatenate([graph.tx_freedoms, graph.rx_freedoms]))
    state = tx, rx, store(graph.constraints), share, pressure
    violating = zeros(nodes, np.uint8)

    # A sweep needs no adjacency lists, so sweeps go on while each clears most of the overload.
    before, overloaded, sweeps = nodes, loop(kernels.balanced_start)(*state), 0
    while overloaded and (4 * overloaded < before or sweeps == 0):
        before, overloaded = overloaded, loop(kernels.sweep)(*state, sweeps % 2)
        sweeps += 1
    operations["links scanned"] += (2 + sweeps) * links

    if overloaded:
        first, arcs, queue = zeros(nodes + 1), zeros(2 * links, np.int64), zeros(nodes)
        loop(kernels.index_arcs)(tx, rx, first, arcs)
        ends = np.empty(2 * links, np.int64)
        ends[::2] = share
        np.subtract(graph.constraints, ends[::2], out=ends[1::2])
        carried = store(ends)
        residual = first, arcs, carried, pressure
        scanned = loop(kernels.push_relabel)(*residual, zeros(nodes), zeros(nodes), queue)
        loop(kernels.mark_violating)(*residual, violating, queue)
        operations["links scanned"] += scanned
        share[:] = carried[::2]
    return certify(graph, share, pressure, violating)
