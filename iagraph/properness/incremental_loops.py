"""Keep a split optimal while weights change. The loops run as they stand, or under Numba.

`stuck` marks a node set that holds all overload, has nothing to spare, and can pass nothing
out. While there is such a set the split is optimal, and a change only has to restore that:
a search from the changed node, on its own side of the border.
"""

from typing import Any, NamedTuple

DEFICIT, STAMP = 0, 1


class Balance(NamedTuple):
    """Nodes are numbered transmitters first. Link `k` has two ends, `2k` at its transmitter and
    `2k + 1` at its receiver. The links of node v are `neighbour << 32 | own end` in `arcs`, from
    `first[v]` to `first[v + 1]`. Unlike `adjacency`, this keeps a link's weight in one place."""

    first: Any
    arcs: Any
    node_at: Any  # of each end
    carried: Any
    pressure: Any
    stuck: Any
    seen: Any  # the stamp of the last search that reached each node
    parent_end: Any
    queue: Any
    totals: Any  # DEFICIT and STAMP


def press(state: Balance, node: int, change: int) -> None:
    """Add to a node's freedoms. `settle` must follow."""
    before = state.pressure[node]
    state.pressure[node] = before + change
    state.totals[DEFICIT] += min(before, 0) - min(before + change, 0)


def reweigh(state: Balance, link: int, constraints: int) -> None:
    """Set a link's constraints. `settle` must follow for both ends."""
    end = 2 * link
    change = constraints - state.carried[end] - state.carried[end + 1]
    own, other = state.node_at[end], state.node_at[end + 1]
    # More goes to the end outside the stuck set, or else to the one with more to spare.
    if state.stuck[own] != state.stuck[other]:
        end += state.stuck[own]
    elif (state.pressure[own] < state.pressure[other]) == (change > 0):
        end += 1
    first = max(change, -state.carried[end])
    state.carried[end] += first
    state.carried[end ^ 1] += change - first
    press(state, state.node_at[end], -first)
    press(state, state.node_at[end ^ 1], first - change)


def settle(state: Balance, root: int) -> None:
    """Pass on a free node's overload, or draw overload to a stuck node's spare freedoms, along
    shortest paths. If none is left to find, all that the search reached changes sides."""
    first, arcs, node_at, carried, pressure, stuck, seen, parent_end, queue, totals = state
    side = stuck[root]
    sign = 1 - 2 * side
    while sign * pressure[root] < 0:
        totals[STAMP] += 1
        seen[root] = stamp = totals[STAMP]
        queue[0], head, tail, found = root, 0, 1, -1
        while head < tail and found < 0:
            node = queue[head]
            head += 1
            for position in range(first[node], first[node + 1]):
                other, end = arcs[position] >> 32, arcs[position] & 0xFFFFFFFF
                if seen[other] != stamp and carried[end ^ side] > 0 and stuck[other] == side:
                    seen[other], parent_end[other], queue[tail] = stamp, end, other
                    tail += 1
                    if sign * pressure[other] > 0:
                        found = other
                        break
        if found < 0:
            for position in range(tail):
                stuck[queue[position]] = 1 - side
            return
        amount, node = min(-sign * pressure[root], sign * pressure[found]), found
        while node != root:
            amount = min(amount, carried[parent_end[node] ^ side])
            node = node_at[parent_end[node]]
        node = found
        while node != root:
            carried[parent_end[node] ^ side] -= amount
            carried[parent_end[node] ^ side ^ 1] += amount
            node = node_at[parent_end[node]]
        pressure[root] += sign * amount
        pressure[found] -= sign * amount
        totals[DEFICIT] -= amount


def mark_violating(
    first: Any, arcs: Any, carried: Any, pressure: Any, violating: Any, queue: Any
) -> None:
    """Mark all that overloaded nodes can pass constraints to. The stuck set may hold more."""
    tail = 0
    for node in range(len(pressure)):
        if pressure[node] < 0:
            violating[node], queue[tail], tail = 1, node, tail + 1
    head = 0
    while head < tail:
        for position in range(first[queue[head]], first[queue[head] + 1]):
            other, end = arcs[position] >> 32, arcs[position] & 0xFFFFFFFF
            if carried[end] > 0 and not violating[other]:
                violating[other], queue[tail], tail = 1, other, tail + 1
        head += 1


def change_weight(
    first: Any,
    arcs: Any,
    node_at: Any,
    carried: Any,
    nodes: Any,
    totals: Any,
    index: int,
    value: int,
) -> int:
    """Set the constraints of link `index`, or add `value` freedoms to node `-1 - index`.

    Plain arrays, with the five of one entry a node as the rows of `nodes`, make the call cheap.
    """
    state = Balance(
        first, arcs, node_at, carried, nodes[0], nodes[1], nodes[2], nodes[3], nodes[4], totals
    )
    if index < 0:
        press(state, -1 - index, value)
        settle(state, -1 - index)
    else:
        reweigh(state, index, value)
        settle(state, node_at[2 * index])
        settle(state, node_at[2 * index + 1])
    return totals[DEFICIT]  # type: ignore[no-any-return]
