"""The tuned checker: level the pressure link by link, then push and relabel what is left."""

import os
import threading
import time
from collections import Counter
from typing import Any

import numpy as np

from iagraph.model.weighted.byte_weights import NARROW_FROM, as_stored
from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.properness.auto.levelling import level
from iagraph.properness.auto.routing import NODE_ROWS, route
from iagraph.properness.certificate import PropernessCertificate
from iagraph.support.arrays import frozen, total
from iagraph.support.numba_compiler import compiled

COMPILE_FROM = 10_000
"""Nodes and links from which a graph waits for machine code. A smaller one runs the same loops
in Python, and gets the same certificate, until that code is there."""

_BUSY_SECONDS = 0.25  # of small checks in Python, after which compiling starts in the background


class _Compiler:
    ready = False
    interpreted_seconds = 0.0
    thread: threading.Thread | None = None


def warm_up() -> None:
    """Compile the checker now, so that small graphs get machine code from the first call.

    It takes some ten seconds the first time, and a fraction of one from Numba's disk cache.
    """
    if not _Compiler.ready:
        run(ConstraintGraph([0], [0], [0], [0], [1]), Counter(), compile=True)
        _Compiler.ready = True


def auto(graph: ConstraintGraph, operations: Counter[str]) -> PropernessCertificate:
    """Move pressure on the bipartite graph itself, with no flow network beside it."""
    if _Compiler.ready or graph.num_nodes + graph.num_links >= COMPILE_FROM:
        return run(graph, operations, compile=True)
    start = time.perf_counter()
    certificate = run(graph, operations, compile=False)
    _Compiler.interpreted_seconds += time.perf_counter() - start
    if _Compiler.interpreted_seconds > _BUSY_SECONDS and _Compiler.thread is None:
        # Not a daemon, and joined before a fork: LLVM must not be cut off halfway.
        _Compiler.thread = threading.Thread(target=warm_up, name="iagraph-compile", daemon=False)
        _Compiler.thread.start()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=_Compiler.thread.join)
    return certificate


def run(
    graph: ConstraintGraph, operations: Counter[str], *, compile: bool
) -> PropernessCertificate:
    links, num_tx = len(graph.tx), len(graph.tx_freedoms)
    constraints = as_stored(graph, "constraints")
    pressure = np.concatenate((graph.tx_freedoms, graph.rx_freedoms))
    if links >= NARROW_FROM:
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
