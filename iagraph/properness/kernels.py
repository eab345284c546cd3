"""The loops of method `auto`. They run on lists as they stand, or on arrays under Numba.

Nodes are numbered transmitters first, so receiver r is node `num_tx + r`. Link `k` has two
ends, `2k` at its transmitter and `2k + 1` at its receiver. Masking an index tells the
compiler that it is not negative.
"""

from typing import Any

import numpy as np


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
        height, cursor, queue = np.empty((3, nodes + 1), np.int32)
        carried = np.empty(2 * links, like.dtype)
        index_arcs(tx, rx, num_tx, first, arcs)
        for link in range(links):
            carried[2 * link], carried[2 * link + 1] = share[link], constraints[link] - share[link]
        # Moving spare freedoms to the overload is the same problem in a mirror. It is quicker
        # to move whichever there is less of, because most of that finds a place nearby.
        surplus = 0.0
        for node in range(nodes):
            surplus += pressure[node]
        if surplus < 0:
            mirror(carried, pressure)
        scanned += push_relabel(first, arcs, carried, pressure, height, cursor, queue)
        if surplus < 0:
            mirror(carried, pressure)
        mark_violating(first, arcs, carried, pressure, violating, queue)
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


def mirror(carried: Any, pressure: Any) -> None:
    for node in range(len(pressure)):
        pressure[node] = -pressure[node]
    for link in range(len(carried) // 2):
        carried[2 * link], carried[2 * link + 1] = carried[2 * link + 1], carried[2 * link]


def push_relabel(
    first: Any, arcs: Any, carried: Any, pressure: Any, height: Any, cursor: Any, queue: Any
) -> int:
    """Pass overload towards spare freedoms until none can move (Goldberg and Tarjan).

    `carried[end]` is what that end of a link carries. `height` never exceeds a node's
    distance from a spare freedom. Returns the number of arcs scanned.
    """
    nodes = len(pressure)
    scanned, allowance, few = 0, len(arcs) // 4, nodes // 50
    for node in range(nodes):
        height[node] = pressure[node] <= 0
    while True:
        head = waiting = 0
        for node in range(nodes):
            cursor[node] = first[node]
            if pressure[node] < 0 and height[node] < nodes:
                queue[waiting] = node
                waiting += 1
        tail = waiting % nodes
        budget = scanned + allowance + nodes
        while waiting > 0 and scanned < budget:
            node = queue[head]
            head = head + 1 if head + 1 < nodes else 0
            waiting -= 1
            overload, level = -pressure[node], height[node]
            position, stop = cursor[node], first[node + 1]
            while overload > 0 and level < nodes:
                if position == stop:
                    # Without a branch, so that the loads overlap instead of waiting in turn.
                    lowest = (nodes - 1) * 2**32
                    for candidate in range(first[node], stop):
                        arc = arcs[candidate & 0xFFFFFFFF]
                        above = int(height[arc >> 32 & 0xFFFFFFFF]) + nodes * int(
                            carried[arc & 0xFFFFFFFF] == 0
                        )
                        lowest = min(lowest, above * 2**32 + candidate)
                    level, position = (lowest >> 32) + 1, lowest & 0xFFFFFFFF
                    scanned += stop - first[node]
                    continue
                other, end = arcs[position] >> 32, arcs[position] & 0xFFFFFFFF
                if height[other] < level and carried[end] > 0:
                    amount = min(overload, carried[end])
                    carried[end] -= amount
                    carried[end ^ 1] += amount
                    overload -= amount
                    if 0 <= pressure[other] < amount:
                        queue[tail] = other
                        tail = tail + 1 if tail + 1 < nodes else 0
                        waiting += 1
                    pressure[other] -= amount
                if overload > 0:
                    position += 1
                scanned += 1
            pressure[node], height[node], cursor[node] = -overload, level, position
        if waiting == 0:
            return scanned

        # Trapped overload would climb for ever. If there is little, look round each such node;
        # if that does not help, the heights have drifted, so measure them again.
        trapped = 0
        if waiting < few:
            trapped, looked = set_aside(first, arcs, carried, pressure, height, cursor, queue)
            scanned += looked
            few = few if trapped else waiting // 8
        if 4 * trapped < waiting:
            measured = measure_heights(first, arcs, carried, pressure, height, queue)
            scanned, allowance = scanned + measured, measured // 2


def set_aside(
    first: Any, arcs: Any, carried: Any, pressure: Any, height: Any, seen: Any, queue: Any
) -> tuple[int, int]:
    """Lift each closed set without a spare freedom out of the way, within a bounded effort.

    Returns the overloaded nodes lifted, and the arcs scanned.
    """
    nodes, trapped, scanned = len(pressure), 0, 0
    for root in range(nodes):
        if pressure[root] >= 0 or height[root] >= nodes:
            continue
        queue[0], seen[root], head, tail, closed = root, -1 - root, 0, 1, True
        while closed and head < tail:
            node = queue[head]
            head += 1
            for position in range(first[node], first[node + 1]):
                other, end = arcs[position] >> 32, arcs[position] & 0xFFFFFFFF
                if carried[end] > 0 and seen[other] != -1 - root and height[other] < nodes:
                    seen[other], queue[tail] = -1 - root, other
                    tail += 1
                    closed &= pressure[other] <= 0
            scanned += first[node + 1] - first[node]
            if scanned > len(arcs) // 4:
                return trapped, scanned
        for position in range(tail if closed else 0):
            height[queue[position]] = nodes
            trapped += pressure[queue[position]] < 0
    return trapped, scanned


def measure_heights(
    first: Any, arcs: Any, carried: Any, pressure: Any, height: Any, queue: Any
) -> int:
    """Set each height to the distance from a spare freedom. Returns the arcs scanned."""
    nodes, head, tail, scanned = len(pressure), 0, 0, 0
    for node in range(nodes):
        if pressure[node] > 0:
            queue[tail] = node
            tail += 1
        height[node] = 0 if pressure[node] > 0 else nodes
    while head < tail:
        node = queue[head]
        head, level = head + 1, height[node] + 1
        for position in range(first[node], first[node + 1]):
            arc = arcs[position & 0xFFFFFFFF]
            other = arc >> 32 & 0xFFFFFFFF
            old = height[other]
            new = int(old == nodes) & int(carried[arc & 0xFFFFFFFF ^ 1] > 0)
            height[other] = old + new * (level - old)
            queue[tail & 0xFFFFFFFF] = other
            tail += new
        scanned += first[node + 1] - first[node]
    return scanned


def mark_violating(
    first: Any, arcs: Any, carried: Any, pressure: Any, violating: Any, queue: Any
) -> None:
    """Mark all that overloaded nodes can pass constraints to. `queue` needs a spare entry."""
    head = tail = 0
    for node in range(len(pressure)):
        if pressure[node] < 0:
            violating[node] = 1
            queue[tail] = node
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        for position in range(first[node], first[node + 1]):
            arc = arcs[position & 0xFFFFFFFF]
            other = arc >> 32 & 0xFFFFFFFF
            new = int(violating[other] == 0) & int(carried[arc & 0xFFFFFFFF] > 0)
            violating[other] |= new
            queue[tail & 0xFFFFFFFF] = other
            tail += new
