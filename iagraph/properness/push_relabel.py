"""Push-relabel on the lists of `adjacency`.

With `mirror` 1 in place of 0, the two ends of each link change roles. The caller then negates
the pressures, and spare freedoms travel to the overload.
"""

from typing import Any

from iagraph.model.compiled import LOW, prefetch
from iagraph.properness.adjacency import look_down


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
    scanned, allowance = 0, len(arcs) // 4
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
                arc, end = arcs[position & LOW], 2 * (position & LOW) + mirror
                other, other_end = arc >> 32 & LOW, 2 * (arc & LOW) + mirror
                if (height[other] < level) & (carried[end] > 0):
                    amount = min(overload, carried[end])
                    carried[end] = carried[other_end ^ 1] = carried[end] - amount
                    carried[end ^ 1] = carried[other_end] = carried[end ^ 1] + amount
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
            if level > height[node]:
                scanned += _raise(node, level, height, census)
        if waiting == 0:
            return scanned
        measured = measure_heights(first, arcs, carried, mirror, pressure, height, queue)
        scanned, allowance = scanned + measured, measured // 2


def _raise(node: int, level: int, height: Any, census: Any) -> int:
    """Set a height. If that empties a level, all above it is cut off from the spare freedoms.

    Returns the effort, in arcs.
    """
    nodes, old = len(census) - 1, height[node]
    height[node] = level
    census[old] -= 1
    census[level] += 1
    if census[old]:
        return 0
    for other in range(nodes):
        if old < height[other] < nodes:
            census[height[other]], height[other] = 0, nodes
    return nodes // 16


def measure_heights(
    first: Any, arcs: Any, carried: Any, mirror: int, pressure: Any, height: Any, queue: Any
) -> int:
    """Set each height to the distance from a spare freedom, or to the number of nodes if there
    is no way to one. `queue` needs a spare entry. Returns the arcs scanned."""
    nodes, head, tail, scanned, back = len(pressure), 0, 0, 0, 1 - mirror & 1
    for node in range(nodes):
        if pressure[node] > 0:
            queue[tail] = node
            tail += 1
        height[node] = 0 if pressure[node] > 0 else nodes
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
    return scanned
