"""The first half of method `auto`: passes over the links, which need no adjacency lists.

Nodes are numbered transmitters first, so receiver r is node `num_tx + r`. Each pass returns the
number of nodes that it leaves overloaded.
"""

from typing import Any

import numpy as np

from iagraph.support.numba_compiler import LOW, prefetch

_CACHED = 2**18  # nodes whose pressures stay in a core's own cache
_AHEAD = 64  # links: about one wait for main memory


def level(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int
) -> tuple[int, int]:
    """Find a good split. `pressure` holds the freedoms on entry. Also returns the passes made."""
    overloaded = balanced_start(tx, rx, constraints, share, pressure, num_tx)
    nodes = before = len(pressure)
    passes = 2
    # Go on while each pass clears three quarters of the overloaded nodes, or some of the last few.
    while 0 < overloaded < min(before, before // 4 + 4):
        before, passes = overloaded, passes + 1
        if 200 * overloaded > nodes:
            overloaded = sweep(tx, rx, constraints, share, pressure, num_tx)
        else:
            reached, tree = np.zeros(nodes // 32 + 1, np.uint32), np.empty((nodes, 2), np.int32)
            overloaded = reach_out(tx, rx, constraints, share, pressure, num_tx, reached, tree)
    return overloaded, passes


def balanced_start(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int
) -> int:
    """Split each link so as to level its ends, counting half of each link still to come."""
    for node in range(len(pressure)):
        pressure[node] *= 2  # in halves, until the end
    for link in range(len(tx)):
        if len(pressure) > _CACHED:
            _look_ahead(tx, rx, pressure, num_tx, link)
        pressure[tx[link]] -= constraints[link]
        pressure[num_tx + rx[link] & LOW] -= constraints[link]
    for link in range(len(tx)):
        _look_ahead(tx, rx, pressure, num_tx, link)
        t, r, weight = tx[link], num_tx + rx[link] & LOW, constraints[link]
        at_tx, at_rx = pressure[t] + weight, pressure[r] + weight
        # Ties alternate between the ends, or one side would fill up.
        level = (at_tx - at_rx + 2 * weight + 1 + (link & 1)) >> 2
        share[link] = level = min(max(level, 0), weight)
        pressure[t] = at_tx - 2 * level
        pressure[r] = at_rx - 2 * (weight - level)
    for node in range(len(pressure)):
        pressure[node] >>= 1
    return _overloaded(pressure)


def sweep(tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int) -> int:
    """Level each link once more. Ends that differ by one swap, so that overload wanders."""
    for link in range(len(tx)):
        _look_ahead(tx, rx, pressure, num_tx, link)
        t, r = tx[link], num_tx + rx[link] & LOW
        at_tx, at_rx, old = pressure[t], pressure[r], share[link]
        move = min(max((at_tx - at_rx + (at_tx > at_rx)) >> 1, -old), constraints[link] - old)
        share[link] = old + move
        pressure[t] = at_tx - move
        pressure[r] = at_rx + move
    return _overloaded(pressure)


def reach_out(
    tx: Any,
    rx: Any,
    constraints: Any,
    share: Any,
    pressure: Any,
    num_tx: int,
    reached: Any,
    tree: Any,
) -> int:
    """Grow a tree from each overloaded node, and relieve its root at each spare freedom met.

    `tree[node]` is the node's root and the link above it, if the node's bit is set in `reached`.
    One bit a node stays in the cache, where the pressures of a large network do not.
    """
    overloaded = 0
    for node in range(len(pressure)):
        if pressure[node] < 0:
            reached[node >> 5] |= 1 << (node & 31)
            tree[node, 0], overloaded = node, overloaded + 1
    link = -1
    while overloaded:
        link = _next_reached(tx, rx, num_tx, reached, link + 1)
        if link == len(tx):
            break
        t, r = tx[link] & LOW, num_tx + rx[link] & LOW
        # The tree of a root that has been relieved is free for others to take.
        from_tx = _bit(reached, t) != 0 and pressure[tree[t, 0]] < 0
        from_rx = _bit(reached, r) != 0 and pressure[tree[r, 0]] < 0
        if from_tx == from_rx or share[link] == (0 if from_tx else constraints[link]):
            continue
        root, leaf = (tree[t, 0], r) if from_tx else (tree[r, 0], t)
        reached[leaf >> 5] |= 1 << (leaf & 31)
        tree[leaf, 0], tree[leaf, 1] = root, link
        if pressure[leaf] > 0:
            _transfer(tx, rx, constraints, share, pressure, num_tx, tree, leaf)
            overloaded -= int(pressure[root] == 0)
            if pressure[leaf] > 0:  # what is left there is for any tree that can get to it
                reached[leaf >> 5] ^= 1 << (leaf & 31)
    return overloaded


def _next_reached(tx: Any, rx: Any, num_tx: int, reached: Any, start: int) -> int:
    for link in range(start, len(tx)):
        if _bit(reached, tx[link & LOW]) | _bit(reached, num_tx + rx[link & LOW]):
            return link
    return len(tx)


def _bit(bits: Any, node: int) -> Any:
    return bits[node >> 5 & LOW] >> (node & 31) & 1


def _transfer(
    tx: Any, rx: Any, constraints: Any, share: Any, pressure: Any, num_tx: int, tree: Any, leaf: int
) -> None:
    """Move as much from the root to `leaf` as both, and each link between them, allow."""
    root, node = tree[leaf, 0], leaf
    amount = min(-pressure[root], pressure[leaf])
    while node != root:
        link = tree[node, 1]
        amount = min(amount, constraints[link] - share[link] if node < num_tx else share[link])
        node = tx[link] + num_tx + rx[link] - node
    node = leaf
    while node != root:
        link = tree[node, 1]
        share[link] += amount if node < num_tx else -amount
        node = tx[link] + num_tx + rx[link] - node
    pressure[root] += amount
    pressure[leaf] -= amount


def _overloaded(pressure: Any) -> int:
    overloaded = 0
    for node in range(len(pressure)):
        overloaded += int(pressure[node] < 0)
    return overloaded


def _look_ahead(tx: Any, rx: Any, pressure: Any, num_tx: int, link: int) -> None:
    if link + _AHEAD < len(tx):
        prefetch(pressure, tx[link + _AHEAD & LOW])
        prefetch(pressure, num_tx + rx[link + _AHEAD & LOW])
