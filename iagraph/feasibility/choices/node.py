"""What one node may choose, and how many freedoms each choice leaves it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iagraph.support.arrays import Bools, Ints


class Tree(NamedTuple):
    """A node as some of its links see it: nested spaces, in which the filter has given ranks.

    Space k has dimension `dims[k]` and is a quotient of `parents[k]`, which is -1 for a root.
    The i-th link is generic on the space `leaves[i]`.
    """

    dims: tuple[int, ...]
    ranks: tuple[int, ...]
    parents: tuple[int, ...]
    leaves: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Node:
    """A transmitter or a receiver, with one row in each table for each *pattern* of its filter.

    Its links are numbered in the order of the system's, and link k sees `seen[k]` of the node's
    dimensions. A *budget* is a set of links that together can use only so many freedoms. A node
    whose links are all generic has one pattern and one budget.
    """

    seen: Ints  # [link]
    ranks: Ints  # [pattern, link]: the filter's rank on what the link sees
    budgets: Bools  # [budget, link]
    freedoms: Ints  # [pattern, budget]

    @classmethod
    def generic(cls, antennas: int, streams: int, links: int) -> Node:
        freedoms = np.array([[streams * (antennas - streams)]])
        ranks = np.full((1, links), streams)
        return Node(np.full(links, antennas), ranks, np.ones((1, links), bool), freedoms)

    def tree(self, pattern: int, links: list[int]) -> Tree:
        return Tree((int(self.seen[0]),), (int(self.ranks[pattern, 0]),), (-1,), (0,) * len(links))

    def alike(self, pattern: int, links: list[int]) -> Ints:
        """The patterns that these links cannot tell from this one."""
        same = np.flatnonzero((self.ranks[:, links] == self.ranks[pattern, links]).all(axis=1))
        tree = self.tree(pattern, links)
        return same[[self.tree(other, links) == tree for other in same.tolist()]]
