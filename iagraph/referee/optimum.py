"""No feasible design beats a bound. A design gives a value to each *unknown*: the streams of a
pair, the antennas of a node, or 1 for a link that is dropped.

Fewer streams, more antennas and fewer links are *easier*: they keep a feasible network feasible.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, compress, product
from typing import Any

from .choices import Choices, Fact, not_all
from .limits import LIMITS
from .network import Network
from .patterns import Free
from .reading import SIGNED, SMALL, WHOLE, fields, need, one_each, rule_of
from .verdicts import need_infeasible

PLENTY = 2**40  # antennas, or rank, that set no limit


def design(net: Network, change: str, values: list[int]) -> Network:
    """With other antennas, a link of full rank keeps full rank, and another keeps what it can."""
    if change == "streams":
        return replace(net, streams=values)
    if change == "links":
        links, gone = [list(link) for link in net.links], defaultdict(set)
        for link in compress(links[len(net.streams) :], values):
            gone[link[0]].add(link[1])
            gone[link[1]].add(link[0])
            link[2] = 0
        left = {v: x for (v, ends), x in net.without.items() if ends == gone[v]}
        return replace(net, links=links, null_spaces=net.null_spaces | left)
    need(net.generic and not net.null_spaces, "the antennas of these channels cannot be changed")
    links = [[t, r, min(values[t], values[r], _kept_rank(net, t, r, k))] for t, r, k in net.links]
    return replace(net, antennas=values, links=links)


def _kept_rank(net: Network, t: int, r: int, rank: int) -> int:
    return PLENTY if rank == min(net.antennas[t], net.antennas[r]) else rank


class Designs(Choices):
    """The designs that cost at most `ceiling`, in which each unknown has [least, most, weight].
    Streams cost minus their weight. If antennas have the most -1, there is no limit, and their
    last option stands for that many or more."""

    def __init__(self, net: Network, step: Any, change: str, ranges: Any, ceiling: int) -> None:
        super().__init__(net, step)
        self.change, self.ranges, self.ceiling, self.values = change, ranges, ceiling, list[range]()
        for k, (least, most, _) in enumerate(ranges):
            if most < 0:  # enough freedoms for all its links, so that more would change no budget
                met = sum(net.d[t + r - k] for t, r, _ in net.links if k in (t, r))
                most = max(least, net.d[k] + met + 1)
            self.values.append(range(least, most + 1))
            self.grow(len(self.values[k]))
            self.tables[f"unknown {k}"] = {self.figure(k): list(self.values[k])}
        for v, own in self.links_at.items():
            pairs, low, high = net.pairs_at[v], net.d[v], net.d[v]
            if change == "antennas":
                sizes = [Free(low, (m,)) for m in self.values[v]]
                self.set_patterns(v, sizes, [2 * PLENTY] * len(own))
                self.tables[f"node {v}"][self.figure(v)] = list(self.values[v])
                continue
            if change == "streams":
                low, high = (sum(ranges[p][end] for p in pairs) for end in (0, 1))
            levels = range(low, min(high, net.antennas[v]) + 1)
            self.add_node(v, {d: [(net.far(v, pairs), d)] for d in levels})
        for link in self.links:
            need(link >= len(net.streams), "it counts a direct link")
            rank = _kept_rank(net, *net.links[link]) if change == "antennas" else net.links[link][2]
            self.add_link(link, rank, droppable=change == "links")
        self.rules |= {"cost": self.cost, "cut": self.cut}
        if change == "streams":
            self.rules |= {"sum": self.sum, "product": self.product, "square": self.square}
            self.rules |= {"order": self.order} | dict.fromkeys(LIMITS, self.limit)

    def figure(self, k: int) -> str:
        names = {"streams": f"streams of pair {k}", "antennas": f"antennas of node {k}"}
        return names.get(self.change, f"link {k + len(self.net.streams)} is dropped")

    def times(self, unknown: int, factor: int) -> tuple[str, list[int]]:
        return f"unknown {unknown}", [factor * x for x in self.values[unknown]]

    def both(self, pairs: tuple[int, int], factor: int) -> tuple[str, list[int]]:
        """The product of two pairs' streams has an owner of its own."""
        p, q = sorted(pairs)
        if (owner := f"product {p} {q}") not in self.tables:
            self.grow(len(self.values[p]) * len(self.values[q]))
            first, second = map(list, zip(*product(self.values[p], self.values[q]), strict=True))
            self.tables[owner] = {self.figure(p): first, self.figure(q): second}
        return owner, [factor * x * y for x, y in product(self.values[p], self.values[q])]

    def cost(self, _: Any) -> Fact:
        sign = 1 if self.change == "streams" else -1
        return Fact([self.times(k, sign * x[2]) for k, x in enumerate(self.ranges)], self.ceiling)

    def cut(self, entry: Any) -> Fact:
        """One design is infeasible, and so is each that is no easier where the proof reads it."""
        net, conditions, (values, proof) = self.net, [], fields(entry, values=[SMALL], proof=dict)
        one_each(values, self.values, "values")
        nodes = need_infeasible(design(net, self.change, values), proof)
        for k, (value, options) in enumerate(zip(values, self.values, strict=True)):
            if self.change == "antennas" and k in nodes:
                open_end = options[-1] if self.ranges[k][1] < 0 else PLENTY
                conditions.append((k, [x <= value and x < open_end for x in options]))
            elif self.change == "streams" and nodes.intersection(net.links[k][:2]):
                conditions.append((k, [x >= value for x in options]))
            elif self.change == "links" and nodes.issuperset(net.links[len(net.streams) + k][:2]):
                conditions.append((k, [x <= value for x in options]))
        return not_all([(f"unknown {k}", marks) for k, marks in conditions])

    def limit(self, entry: Any) -> Fact:
        weights, room, _ = rule_of(entry, LIMITS)(self.net, entry)
        return Fact([self.times(pair, -x) for pair, x in weights.items()], room)

    def sum(self, entry: Any) -> Fact:
        """A node's streams are those of its pairs."""
        (v,) = fields(entry, node=WHOLE)
        own = f"node {v}", self.column(f"node {v}", self.streams(v))
        return Fact([own, *(self.times(p, -1) for p in self.net.pairs_at[v])], exact=True)

    def product(self, entry: Any) -> Fact:
        """The product of the streams at a link's ends is the sum of their pairs' products."""
        (link,), at = fields(entry, link=range(len(self.net.links))), self.net.pairs_at
        t, r, _ = self.net.links[link]
        own = map(int.__mul__, *(self.column(f"link {link}", self.streams(v)) for v in (t, r)))
        others = [self.both(pairs, -1) for pairs in product(at[t], at[r])]
        return Fact([(f"link {link}", list(own)), *others], exact=True)

    def square(self, entry: Any) -> Fact:
        """For the whole number s = Σ c·streams, (s - k)(s - k - 1) is not negative."""
        terms, k = fields(entry, terms=[(range(len(self.values)), SIGNED)], k=SIGNED)
        c = dict(terms)
        scores = [self.both((p, q), 2 * c[p] * c[q]) for p, q in combinations(c, 2)]
        for owner, amounts in (self.times(p, c[p]) for p in c):
            scores.append((owner, [x * (x - 2 * k - 1) for x in amounts]))
        return Fact(scores, k * (k + 1))

    def order(self, entry: Any) -> Fact:
        """If exchanging pairs p and p + 1 changes nothing, the best design that comes last in
        lexicographic order gives p at least the streams of p + 1."""
        net, (p, level) = self.net, fields(entry, pair=range(len(self.values) - 1), streams=WHOLE)
        first, second = net.links[p][:2], net.links[p + 1][:2]
        swap = dict(zip(first + second, second + first, strict=True))
        moved = sorted([swap.get(t, t), swap.get(r, r), rank] for t, r, rank in net.links)
        alike = all(net.antennas[v] == net.antennas[swap[v]] for v in swap)
        alone = all(len(net.pairs_at[v]) == 1 for v in swap) and not net.null_spaces
        same = self.ranges[p] == self.ranges[p + 1] and moved == sorted(net.links)
        need(net.generic and alike and alone and same, "the pairs cannot be exchanged")
        marks = [int(x >= level) for x in self.values[p]]
        return Fact([(f"unknown {p}", marks), (f"unknown {p + 1}", [-x for x in marks])])
