"""The tuned checker: level the pressure link by link, then push and relabel what is left."""

import os
import threading
import time
from collections import Counter
from typing import Any

import numpy as np

from iagraph.model.arrays import frozen, total
from iagraph.model.compiled import compiled
from iagraph.model.graph import ConstraintGraph
from iagraph.properness.certificate import Certificate
from iagraph.properness.kernels import balance

COMPILE_FROM = 10_000
"""Nodes and links from which a graph waits for machine code. A smaller one runs the same loops
in Python, and gets the same certificate, until that code is there."""

_BUSY_SECONDS = 0.25  # of small checks in Python, after which compiling starts in the background
_NARROW_FROM = 100_000  # links, from which the arrays outgrow the caches


class _Compiler:
    ready = False
    interpreted_seconds = 0.0
    thread: threading.Thread | None = None


def warm_up() -> None:
    """Compile the checker now, so that small graphs get machine code from the first call.

    It takes a few seconds the first time, and a fraction of one from Numba's disk cache.
    """
    if not _Compiler.ready:
        run(ConstraintGraph([0], [0], [0], [0], [1]), Counter(), compile=True)
        _Compiler.ready = True


def auto(graph: ConstraintGraph, operations: Counter[str]) -> Certificate:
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


def run(graph: ConstraintGraph, operations: Counter[str], *, compile: bool) -> Certificate:
    links, num_tx, constraints = len(graph.tx), len(graph.tx_freedoms), graph.constraints
    pressure = np.concatenate((graph.tx_freedoms, graph.rx_freedoms))
    heaviest = graph.max_constraints
    # A node's pressure is counted in halves, and must fit as well.
    if links >= _NARROW_FROM and heaviest < 2**7 and pressure.max() + links * heaviest < 2**30:
        constraints, pressure = constraints.astype(np.int8), pressure.astype(np.int32)
    share = np.empty(links, constraints.dtype)
    # Unsigned, so that compiled code need not allow for negative indices.
    state: Any = graph.tx.view(np.uint32), graph.rx.view(np.uint32), constraints, share, pressure
    loop: Any = compiled(balance) if compile else balance
    state = state if compile else [array.tolist() for array in state]
    scanned, violating_tx, violating_rx = loop(*state, num_tx, share)
    if not compile:
        share[:], pressure[:] = state[3:]
    operations["links scanned"] += int(scanned)
    return Certificate(
        total(-pressure[pressure < 0]) if len(violating_tx) else 0,
        graph.tx,
        graph.rx,
        frozen(share.astype(np.int64, copy=False)),
        frozen(violating_tx),
        frozen(violating_rx),
        graph.tx_names,
        graph.rx_names,
    )
