"""The loops of method `auto`. They run on lists as they stand, or on arrays under Numba.

Nodes are numbered transmitters first, so receiver r is node `num_tx + r`. Link `k` has two
ends, `2k` at its transmitter and `2k + 1` at its receiver. Masking an index tells the
compiler that it is not negative.
"""

from typing import Any

import numpy as np

from iagraph.properness.push_relabel import mark_violating, mirror, push_relabel


def balance(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int, like: Any
) -> tuple[int, Any, Any]:
    """Find a best split. `pressure` holds the freedoms on entry, and `like` is an array of the
    type that weights fit. Returns the arcs scanned, and the violating set of each side."""
    nodes, links = len(pressure), len(tx)
    # A sweep needs no adjacency lists, so sweeps go on while each clears most of the overload.
    overloaded = balanced_start(tx, rx, constraints, share, pressure, num_tx)
    before, sweeps = nodes, 0
    while overloaded and (4 * overloaded < before or sweeps == 0):
        # One bit a node stays in the cache, where the pressures of a large network do not.
        busy = np.full(nodes // 8 + 1, 255 * (sweeps == 0 or 50 * overloaded > nodes), np.uint8)
        before = overloaded
        overloaded = sweep(tx, rx, constraints, share, pressure, num_tx, sweeps % 2, busy)
        sweeps += 1
    scanned, violating = (2 + sweeps) * links, np.zeros(nodes, np.uint8)
    if overloaded:
        first, arcs = np.zeros(nodes + 1, np.int32), np.empty(2 * links, np.int64)
        index_arcs(tx, rx, num_tx, first, arcs)
        carried = np.empty(2 * links, like.dtype)
        for link in range(links):
            carried[2 * link], carried[2 * link + 1] = share[link], constraints[link] - share[link]
        overload = spare = 0.0
        for node in range(nodes):
            overload, spare = overload - min(pressure[node], 0), spare + max(pressure[node], 0)

        order, height, cursor, queue = np.empty((4, nodes + 1), np.int32)
        if overloaded > 100 and max(overload, spare) < 1.5 * min(overload, spare):
            # With little slack, overload travels far, and neighbours had better be close in memory.
            old_first, old_arcs, first, arcs = (
                first,
                arcs,
                np.empty_like(first),
                np.empty_like(arcs),
            )
            renumber(old_first, old_arcs, first, arcs, order, cursor)
        else:
            for node in range(nodes):
                order[node] = node
        # Moving spare freedoms to the overload is the same problem in a mirror. It is quicker
        # to move whichever there is less of, because most of that finds a place nearby.
        moving, marks = np.empty(nodes, np.int64), np.zeros(nodes, np.uint8)
        for node in range(nodes):
            moving[node] = pressure[order[node]]
        mirror(carried, moving, overload > spare)
        scanned += push_relabel(first, arcs, carried, moving, height, cursor, queue)
        mirror(carried, moving, overload > spare)
        mark_violating(first, arcs, carried, moving, marks, queue)
        for node in range(nodes):
            pressure[order[node]], violating[order[node]] = moving[node], marks[node]
        for link in range(links):
            share[link] = carried[2 * link]
    return scanned, np.nonzero(violating[:num_tx])[0], np.nonzero(violating[num_tx:])[0]


def balanced_start(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int
) -> int:
    """Split each link so as to level its ends, counting half of each link still to come.

    Returns the number of overloaded nodes.
    """
    for node in range(len(pressure)):
        pressure[node] *= 2  # in halves, until the end
    for link in range(len(tx)):
        pressure[tx[link]] -= constraints[link]
        pressure[num_tx + rx[link]] -= constraints[link]
    for link in range(len(tx)):
        t, r, weight = tx[link], num_tx + rx[link], constraints[link]
        at_tx, at_rx = pressure[t] + weight, pressure[r] + weight
        # Ties alternate between the ends, or one side would fill up.
        level = (at_tx - at_rx + 2 * weight + 1 + (link & 1)) >> 2
        share[link] = level = min(max(level, 0), weight)
        pressure[t] = at_tx - 2 * level
        pressure[r] = at_rx - 2 * (weight - level)
    overloaded = 0
    for node in range(len(pressure)):
        pressure[node] >>= 1
        overloaded += pressure[node] < 0
    return overloaded


def sweep(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int, tie: int, busy: Any
) -> int:
    """Level each link once more if an end is overloaded, or marked in the bits of `busy`.

    Returns the number of overloaded nodes.
    """
    for node in range(len(pressure)):
        if pressure[node] < 0:
            busy[node >> 3] |= 1 << (node & 7)
    for link in range(len(tx)):
        t, r = tx[link], num_tx + rx[link] & 0xFFFFFFFF
        if not (busy[t >> 3] >> (t & 7) | busy[r >> 3] >> (r & 7)) & 1:
            continue
        at_tx, at_rx, old = pressure[t], pressure[r], share[link]
        move = min(max((at_tx - at_rx + tie) >> 1, -old), constraints[link] - old)
        share[link] = old + move
        pressure[t] = at_tx - move
        pressure[r] = at_rx + move
    overloaded = 0
    for node in range(len(pressure)):
        overloaded += pressure[node] < 0
    return overloaded


def index_arcs(tx: Any, rx: Any, num_tx: int, first: Any, arcs: Any) -> None:
    """List the links of node v as `(neighbour << 32) | own end`, from `arcs[first[v]]` on."""
    for link in range(len(tx)):
        first[tx[link]] += 1
        first[num_tx + rx[link]] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for link in range(len(tx) - 1, -1, -1):
        t, r = tx[link], num_tx + rx[link]
        first[t] -= 1
        arcs[first[t]] = r * 2**32 + 2 * link
        first[r] -= 1
        arcs[first[r]] = t * 2**32 + 2 * link + 1


def renumber(old_first: Any, old_arcs: Any, first: Any, arcs: Any, order: Any, number: Any) -> None:
    """Copy the adjacency lists with the nodes in breadth-first `order`."""
    nodes, found, root = len(first) - 1, 0, 0
    for node in range(nodes):
        number[node] = -1
    first[0] = filled = 0
    for new in range(nodes):
        if new == found:  # the next component
            while number[root] >= 0:
                root += 1
            order[found], number[root], found = root, found, found + 1
        for position in range(old_first[order[new]], old_first[order[new] + 1]):
            other = old_arcs[position] >> 32
            if number[other] < 0:
                order[found], number[other], found = other, found, found + 1
            arcs[filled] = int(number[other]) * 2**32 + (old_arcs[position] & 0xFFFFFFFF)
            filled += 1
        first[new + 1] = filled
