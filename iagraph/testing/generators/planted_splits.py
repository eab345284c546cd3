"""A split drawn first, and freedoms fitted to it: how strategies know an answer in advance."""

from iagraph.testing.hypothesis_search import strategies as st


class Split:
    """What each node carries, in any unit, and to which nodes it could pass some of it."""

    def __init__(self, nodes: int) -> None:
        self.load = [0] * nodes
        self.links: list[tuple[int, int]] = []
        self.passes_to: list[list[int]] = [[] for _ in range(nodes)]

    def add(self, t: int, r: int, on_tx: int, on_rx: int) -> None:
        self.links.append((t, r))
        for node, other, amount in ((t, r, on_tx), (r, t, on_rx)):
            self.load[node] += amount
            if amount > 0:
                self.passes_to[node].append(other)

    def reach(self, root: int) -> set[int]:
        """A set whose nodes carry exactly the constraints inside it."""
        found = [root]
        for node in found:
            found += set(self.passes_to[node]).difference(found)
        return set(found)

    def roots(self, allowed: list[range]) -> list[int]:
        """The nodes that can be one short while all that they reach has nothing to spare."""
        return [
            root
            for root, load in enumerate(self.load)
            if load - 1 in allowed[root]
            and all(self.load[v] in allowed[v] for v in self.reach(root))
        ]

    def can_be(self, kind: str, allowed: list[range]) -> bool:
        if kind == "tight":
            return all(load in values for load, values in zip(self.load, allowed, strict=True))
        return kind != "improper" or bool(self.roots(allowed))

    def capacities(self, draw: st.DrawFn, kind: str, allowed: list[range], slack: int) -> list[int]:
        """What each node can carry, within `allowed`, so that the whole is of this kind."""
        capacity, exact = list(self.load), set(range(len(self.load)) if kind == "tight" else ())
        if kind == "improper":
            root = draw(st.sampled_from(self.roots(allowed)))
            capacity[root] -= 1
            exact = self.reach(root)
            deep = draw(st.integers(0, 3)) == 0  # lets shrinking go on to the smallest numbers
            for node, values in enumerate(allowed):
                lower = draw(st.integers(values[0], max(capacity[node], values[0])))
                capacity[node] = lower if deep else capacity[node]
        for node, values in enumerate(allowed):
            if kind == "any":
                capacity[node] = draw(st.integers(values[0], values[-1]))
            elif node not in exact:
                least = max(capacity[node], values[0])
                capacity[node] = draw(st.integers(least, min(least + slack, values[-1])))
        return capacity
