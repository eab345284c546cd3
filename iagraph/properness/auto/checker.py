"""The tuned checker: level the pressure link by link, then push and relabel what is left."""

import time
from collections import Counter
from typing import Any

import numpy as np

from iagraph.model.weighted.byte_weights import NARROW_FROM, as_stored
from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.properness.auto import background
from iagraph.properness.auto.levelling import level
from iagraph.properness.auto.routing import NODE_ROWS, route
from iagraph.properness.certificate import PropernessCertificate
from iagraph.properness.maxflow import maxflow
from iagraph.support.arrays import frozen, total
from iagraph.support.numba_compiler import compiled

COMPILE_FROM = 10_000
"""Nodes and links from which machine code is loaded at once. A smaller graph runs the same loops in
Python, and gets the same certificate. Until the code has been compiled on this machine, a larger
one goes to SciPy's maximum flow, which gives the same deficit and violating set."""

_BUSY_SECONDS = 0.5  # of small checks in Python, which is about what loading machine code takes


class _Compiler:
    ready = False
    interpreted_seconds = 0.0


def warm_up() -> None:
    """Compile the checker now, so that every graph gets machine code from the first call.

    It takes some twenty seconds the first time, and a fraction of one from Numba's disk cache.
    Returns nothing.
    """
    for narrow in False, True:
        run(ConstraintGraph([0], [0], [0], [0], [1]), Counter(), compile=True, narrow=narrow)
    _Compiler.ready = True
    background.mark_cached()


def auto(graph: ConstraintGraph, operations: Counter[str]) -> PropernessCertificate:
    """Move pressure on the bipartite graph itself, with no flow network beside it."""
    large = graph.num_nodes + graph.num_links >= COMPILE_FROM
    if not _Compiler.ready and (large or _Compiler.interpreted_seconds > _BUSY_SECONDS):
        _Compiler.ready = background.is_cached()
        if not _Compiler.ready:
            background.start_compiling()
    if _Compiler.ready:
        return run(graph, operations, compile=True, narrow=graph.num_links >= NARROW_FROM)
    if large:
        return maxflow(graph, operations)
    start = time.perf_counter()
    certificate = run(graph, operations, compile=False)
    _Compiler.interpreted_seconds += time.perf_counter() - start
    return certificate


def run(
    graph: ConstraintGraph, operations: Counter[str], *, compile: bool, narrow: bool = False
) -> PropernessCertificate:
    """With `narrow`, weights and pressures take fewer bits if they fit."""
    links, num_tx = len(graph.tx), len(graph.tx_freedoms)
    constraints = as_stored(graph, "constraints")
    pressure = np.concatenate((graph.tx_freedoms, graph.rx_freedoms))
    if narrow or links >= NARROW_FROM:
        # A node's pressure is counted in halves, and must fit as well.
        heaviest = int(constraints.max())
        if compile and heaviest < 2**7 and pressure.max() + links * heaviest < 2**30:
            constraints = frozen(constraints.astype(np.int8, copy=False))
            pressure = pressure.astype(np.int32)
        else:
            constraints = graph.constraints
    share, violating = np.empty(links, constraints.dtype), np.zeros(len(pressure), bool)
    # Unsigned, so that compiled code need not allow for negative indices.
    state: Any = graph.tx.view(np.uint32), graph.rx.view(np.uint32), constraints, share, pressure
    state = state if compile else [array.tolist() for array in state]
    prepared: Any = compiled if compile else lambda loop: loop
    overloaded, passes = prepared(level)(*state, num_tx)
    scanned = passes * links
    if overloaded:
        arcs, carried = np.empty((2, 2 * links), np.int64), np.empty((2, 4 * links), share.dtype)
        rows = np.zeros((NODE_ROWS, len(pressure) + 1), pressure.dtype)
        scanned += prepared(route)(*state, num_tx, overloaded, arcs, carried, rows, violating)
    if not compile:
        share[:], pressure[:] = state[3:]
    operations["links scanned"] += int(scanned)
    return PropernessCertificate(
        total(-pressure[pressure < 0]) if overloaded else 0,
        graph.tx,
        graph.rx,
        frozen(share),
        frozen(violating[:num_tx].nonzero()[0]),
        frozen(violating[num_tx:].nonzero()[0]),
        graph.tx_names,
        graph.rx_names,
    )
