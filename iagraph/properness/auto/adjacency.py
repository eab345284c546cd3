"""A split as adjacency lists, laid out so that a node's links are read in one run of memory.

A link is an arc at each of its ends. Node v has the positions from `first[v]` to `first[v + 1]`.
`arcs[position]` is `neighbour << 32 | position of the same link at the neighbour`. The node
carries `carried[2 * position]` of that link, and the neighbour `carried[2 * position + 1]`.
"""

from typing import Any

from iagraph.support.numba_compiler import LOW, prefetch


def index_arcs(
    tx: Any,
    rx: Any,
    constraints: Any,
    share: Any,
    num_tx: int,
    first: Any,
    arcs: Any,
    carried: Any,
) -> None:
    """Fill the lists, each in the order of the links. `first` starts at zero."""
    for link in range(len(tx)):
        first[tx[link]] += 1
        first[num_tx + rx[link] & LOW] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for link in range(len(tx) - 1, -1, -1):
        if link >= 64:
            for far, near in (
                (tx[link - 64 & LOW] & LOW, tx[link - 24 & LOW] & LOW),
                (num_tx + rx[link - 64 & LOW] & LOW, num_tx + rx[link - 24 & LOW] & LOW),
            ):
                prefetch(first, far)
                prefetch(arcs, first[near] - 1)
                prefetch(carried, 2 * first[near] - 1)
        t, r = tx[link], num_tx + rx[link] & LOW
        at_tx, at_rx = first[t] - 1 & LOW, first[r] - 1 & LOW
        first[t], first[r] = at_tx, at_rx
        arcs[at_tx], arcs[at_rx] = r * 2**32 + at_rx, t * 2**32 + at_tx
        carried[2 * at_tx] = carried[2 * at_rx + 1] = share[link]
        carried[2 * at_rx] = carried[2 * at_tx + 1] = constraints[link] - share[link]


def renumber(
    old_first: Any,
    old_arcs: Any,
    old_carried: Any,
    first: Any,
    arcs: Any,
    carried: Any,
    order: Any,
    number: Any,
    shift: Any,
) -> None:
    """Copy the lists with the nodes in breadth-first `order`. Old node v becomes `number[v]`,
    and its positions move by `shift[v]`."""
    nodes, found, root = len(first) - 1, 0, 0
    for node in range(nodes):
        number[node] = -1
    first[0] = 0
    for new in range(nodes):
        if new == found:  # the next component
            while number[root] >= 0:
                root += 1
            found = _append(root, found, old_first, first, order, number, shift)
        look_down(order, new, found, old_first, old_arcs, old_carried)
        node = order[new]
        for position in range(old_first[node], old_first[node + 1]):
            old, moved = position & LOW, position + shift[node] & LOW
            other = old_arcs[old] >> 32 & LOW
            if number[other] < 0:
                found = _append(other, found, old_first, first, order, number, shift)
            arcs[moved] = number[other] * 2**32 + (old_arcs[old] & LOW) + shift[other]
            carried[2 * moved] = old_carried[2 * old]
            carried[2 * moved + 1] = old_carried[2 * old + 1]


def _append(
    node: int, found: int, old_first: Any, first: Any, order: Any, number: Any, shift: Any
) -> int:
    order[found], number[node], shift[node] = node, found, first[found] - old_first[node]
    first[found + 1] = old_first[node + 1] + shift[node]
    return found + 1


def look_down(queue: Any, head: int, tail: int, first: Any, arcs: Any, carried: Any) -> None:
    """Ask for the lists of nodes that are soon to leave the queue."""
    if head + 12 < tail:
        prefetch(first, queue[head + 12 & LOW])
    if head + 6 < tail:
        position = first[queue[head + 6 & LOW] & LOW]
        for line in range(3):
            prefetch(arcs, position + 8 * line)
            prefetch(carried, 2 * position + 16 * line)
