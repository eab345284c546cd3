"""The second half of method `auto`: route the overload that levelling leaves."""

from typing import Any

from iagraph.properness.auto.adjacency import index_arcs, renumber
from iagraph.properness.auto.levelling import sweep
from iagraph.properness.auto.push_relabel import measure_heights, push_relabel
from iagraph.support.numba_compiler import LOW

NODE_ROWS = 8


def route(
    tx: Any,
    rx: Any,
    constraints: Any,
    share: Any,
    pressure: Any,
    num_tx: int,
    overloaded: int,
    both_arcs: Any,
    both_carried: Any,
    rows: Any,
    violating: Any,
) -> int:
    """Make the split a best one, and mark the violating set. Returns the arcs scanned.

    The caller lends the memory, because NumPy asks for large pages and Numba does not: room for
    two copies of the lists of `adjacency`, and `NODE_ROWS` rows of one zero more than the nodes.
    """
    nodes, arcs, carried = len(pressure), both_arcs[0], both_carried[0]
    first, order, number, height = rows[0], rows[1], rows[2], rows[3]
    census, cursor, queue, moving = rows[4], rows[5], rows[6], rows[7][:nodes]
    overload = spare = 0.0
    for node in range(nodes):
        overload, spare = overload - min(pressure[node], 0), spare + max(pressure[node], 0)
        order[node] = number[node] = node
    slack = max(overload, spare) / max(min(overload, spare), 1.0)
    # If whole regions are overloaded and others spare, sweeps are the cheap way to level them.
    sweeps = 2 if 5 * overloaded > nodes and slack < 3 else 0
    for _ in range(sweeps):
        sweep(tx, rx, constraints, share, pressure, num_tx)
    index_arcs(tx, rx, constraints, share, num_tx, first, arcs, carried)
    if overloaded > 100 and (sweeps > 0 or slack < 1.5):
        # With little slack, overload travels far, and neighbours had better be close in memory.
        renumber(first, arcs, carried, queue, both_arcs[1], both_carried[1], order, number, height)
        first, arcs, carried, queue = queue, both_arcs[1], both_carried[1], first

    # Moving spare freedoms to the overload is the same problem in a mirror. It is quicker
    # to move whichever there is less of, because most of that finds a place nearby.
    mirror = int(overload > spare)
    for node in range(nodes):
        moving[node] = (1 - 2 * mirror) * pressure[order[node]]
    scanned = push_relabel(first, arcs, carried, mirror, moving, height, census, cursor, queue)
    for node in range(nodes):
        pressure[order[node]] = (1 - 2 * mirror) * moving[node]
        moving[node], height[node] = -pressure[order[node]], 0

    # The violating set is all that overloaded nodes can pass constraints to.
    measure_heights(first, arcs, carried, 1, moving, height, queue)
    for node in range(nodes):
        violating[node], cursor[node] = height[number[node]] < nodes, first[number[node]]
    for link in range(len(tx)):  # a receiver lists its links in their order
        receiver = num_tx + rx[link] & LOW
        share[link] = carried[2 * (cursor[receiver] & LOW) + 1]
        cursor[receiver] += 1
    return scanned + sweeps * len(tx)
