"""Push-relabel on a split. The loops run as they stand, or under Numba; see `kernels`."""

from typing import Any


def mirror(carried: Any, pressure: Any, wanted: bool) -> None:
    if not wanted:
        return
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
