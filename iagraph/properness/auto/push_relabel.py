"""Push-relabel on the lists of `adjacency`.

With `mirror` 1 in place of 0, the two ends of each link change roles. The caller then negates
the pressures, and spare freedoms travel to the overload.
"""

from typing import Any

from iagraph.properness.auto.adjacency import look_down
from iagraph.support.numba_compiler import LOW, prefetch


def push_relabel(
    first: Any,
    arcs: Any,
    carried: Any,
    mirror: int,
    pressure: Any,
    height: Any,
    census: Any,
    cursor: Any,
    queue: Any,
) -> int:
    """Pass overload towards spare freedoms until none can move (Goldberg and Tarjan).

    `height` never exceeds a node's distance from a spare freedom, and is measured afresh
    whenever about as much work has been done as that takes. `census` counts the nodes at each
    height. Returns the arcs scanned.
    """
    nodes, mirror = len(pressure), mirror & 1
    scanned, allowance, next_lift = 0, len(arcs) // 4, 0
    for node in range(nodes):
        height[node] = pressure[node] <= 0
    while True:
        head = waiting = 0
        for level in range(nodes + 1):
            census[level] = 0
        for node in range(nodes):
            cursor[node] = first[node]
            census[height[node]] += 1
            if pressure[node] < 0 and height[node] < nodes:
                queue[waiting] = node
                waiting += 1
        tail = waiting % nodes
        budget = scanned + allowance + nodes
        while waiting > 0 and scanned < budget:
            last = min(head + waiting, nodes)
            look_down(queue, head, last, first, arcs, carried)
            if head + 12 < last:
                soon = queue[head + 12 & LOW]
                prefetch(pressure, soon)
                prefetch(height, soon)
                prefetch(cursor, soon)
            node = queue[head & LOW] & LOW
            head = head + 1 if head + 1 < nodes else 0
            waiting -= 1
            overload, level = -pressure[node], height[node]
            position, stop = cursor[node], first[node + 1]
            while overload > 0 and level < nodes:
                if position == stop:
                    # Without a branch, so that the loads overlap instead of waiting in turn.
                    lowest = (nodes - 1) * 2**32
                    for candidate in range(first[node], stop):
                        empty = int(carried[2 * (candidate & LOW) + mirror] == 0)
                        above = height[arcs[candidate & LOW] >> 32 & LOW] + nodes * empty
                        lowest = min(lowest, above * 2**32 + candidate)
                    level, position = (lowest >> 32) + 1, lowest & LOW
                    scanned += stop - first[node]
                    continue
                other = arcs[position & LOW] >> 32 & LOW
                if (height[other] < level) & (carried[2 * (position & LOW) + mirror] > 0):
                    amount = _push(arcs, carried, mirror, position, overload)
                    overload -= amount
                    if 0 <= pressure[other] < amount:
                        queue[tail] = other
                        tail = tail + 1 if tail + 1 < nodes else 0
                        waiting += 1
                    pressure[other] -= amount
                if overload > 0:
                    position += 1
                scanned += 1
            pressure[node], cursor[node] = -overload, position
            old = height[node]
            if level > old:
                # All above an empty level is cut off from the spare freedoms. Finding it takes a
                # pass over the nodes, so that waits until about as much work has been done.
                census[old] -= 1
                height[node] = level if census[old] else nodes
                census[height[node]] += 1
                if census[old] == 0 and scanned >= next_lift:
                    _lift_above(old, height, census)
                    scanned += nodes // 16
                    next_lift = scanned + nodes // 4
        if waiting == 0:
            return scanned
        measured, reached = measure_heights(first, arcs, carried, mirror, pressure, height, queue)
        if reached > 0 and height[queue[reached - 1]] > reached**0.5:  # long, not wide
            _cascade(first, arcs, carried, mirror, pressure, height, queue[:reached])
        scanned, allowance = scanned + measured, measured


def _push(arcs: Any, carried: Any, mirror: int, position: int, most: int) -> int:
    """Hand what this end carries, up to `most`, to the other end. Returns the amount."""
    end, other_end = 2 * (position & LOW) + mirror, 2 * (arcs[position & LOW] & LOW) + mirror
    amount: int = min(most, carried[end])
    carried[end] = carried[other_end ^ 1] = carried[end] - amount
    carried[end ^ 1] = carried[other_end] = carried[end ^ 1] + amount
    return amount


def _cascade(
    first: Any, arcs: Any, carried: Any, mirror: int, pressure: Any, height: Any, rising: Any
) -> None:
    """Push downhill once, from the top. Overloads along a long path then travel as one, where in
    the queue each would make the whole way alone."""
    for place in range(len(rising) - 1, -1, -1):
        node = rising[place] & LOW
        if pressure[node] >= 0:
            continue
        for position in range(first[node], first[node + 1]):
            other = arcs[position & LOW] >> 32 & LOW
            if height[other] < height[node]:
                amount = _push(arcs, carried, mirror, position, -pressure[node])
                pressure[node] += amount
                pressure[other] -= amount
                if pressure[node] == 0:
                    break


def _lift_above(gap: int, height: Any, census: Any) -> None:
    nodes = len(census) - 1
    for node in range(nodes):
        if gap < height[node] < nodes:
            census[height[node]] -= 1
            height[node] = nodes


def measure_heights(
    first: Any, arcs: Any, carried: Any, mirror: int, pressure: Any, height: Any, queue: Any
) -> tuple[int, int]:
    """Set each height to the distance from a spare freedom, or to the number of nodes if there
    is no way to one. A node that is so high on entry must have no way. `queue` needs a spare entry.
    Returns the arcs scanned, and the length of the queue, which has overloads by rising height."""
    nodes, head, tail, scanned, back = len(pressure), 0, 0, 0, 1 - mirror & 1
    spare = seeking = 0
    for node in range(nodes):
        spare += int(pressure[node] > 0)
        seeking += int(pressure[node] <= 0) & int(height[node] < nodes)
    # The first step of the search is taken from whichever of its two ends has fewer nodes.
    for node in range(nodes):
        level = 0 if pressure[node] > 0 else nodes
        if seeking < spare and level > 0 and height[node] < nodes:
            for position in range(first[node], first[node + 1]):
                other = arcs[position & LOW] >> 32 & LOW
                scanned += 1
                if (pressure[other] > 0) & (carried[2 * (position & LOW) + 1 - back] > 0):
                    level = 1
                    break
        height[node], queue[tail & LOW] = level, node
        tail += int(level == int(seeking < spare) and level < nodes)
    while head < tail:
        look_down(queue, head, tail, first, arcs, carried)
        node = queue[head & LOW] & LOW
        head, level = head + 1, height[node] + 1
        for position in range(first[node], first[node + 1]):
            other = arcs[position & LOW] >> 32 & LOW
            old = height[other]
            new = int(old == nodes) & int(carried[2 * (position & LOW) + back] > 0)
            height[other] = old + new * (level - old)
            queue[tail & LOW] = other
            tail += new
        scanned += first[node + 1] - first[node]
    return scanned, tail
