"""Hold a user's properness checker against ours."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from iagraph.model.conversions import as_constraint_graph
from iagraph.model.weighted.graph import ConstraintGraph, names_of
from iagraph.properness.check import check_properness
from iagraph.support.arrays import count
from iagraph.support.errors import InputError
from iagraph.testing.checker_answers import read_answer
from iagraph.testing.hypothesis_search import smallest_failure
from iagraph.testing.shrinking import shrink
from iagraph.testing.strategies import constraint_graphs, networks


class CheckerError(AssertionError):
    """A checker is wrong on `graph`."""

    def __init__(self, message: str, graph: ConstraintGraph) -> None:
        super().__init__(message)
        self.graph = graph


def assert_checker(
    checker: Callable[[Any], Any], graphs: Any = None, *, max_examples: int = 300, seed: int = 0
) -> None:
    """Raise `CheckerError`, an AssertionError with a shrunk counterexample, if `checker` is wrong.

    `checker` gets a networkx graph with `bipartite` and `freedoms` on its nodes and
    `constraints` on its edges. It returns whether the graph is proper, or evidence, which is
    verified: a certificate, a `PropernessResult`, a set of violating nodes (empty if there
    are none) or a split `{(tx, rx): the transmitter's share}`. Raising counts as wrong.

    It meets each graph as it is, renamed and reordered, reversed, and with its weights tripled.
    By default the graphs are all unit paths and cycles of up to 8 nodes that are one freedom
    from the boundary, and then `max_examples` from each of several strategies. `graphs` is
    a strategy to use instead.

    >>> assert_checker(lambda graph: check_properness(graph, "tree"), max_examples=10)
    """
    if not callable(checker):
        raise InputError(f"the checker must be a function of the graph, not {checker!r:.40}")
    max_examples, seed = count(max_examples, "max_examples", low=1), count(seed, "seed")
    last: list[tuple[ConstraintGraph, str, str]] = []

    def fails(model: Any) -> bool:
        for variant, change in _variants(as_constraint_graph(model)):
            if fault := _fault(checker, variant):
                last[:] = [(variant, fault, change)]
                return True
        return False

    found: Any
    if graphs is None:
        tight = constraint_graphs(max_nodes=8, kind="tight")
        improper = constraint_graphs(max_nodes=8, kind="improper")
        sources = [tight | improper, constraint_graphs(max_constraints=30), networks()]
        found = next(filter(fails, _chains()), None)
    else:
        sources, found = [graphs], None
    for source in sources:
        found = smallest_failure(source, fails, max_examples, seed) if found is None else found
    if found is None:
        return
    if graphs is None:  # shrinking further could leave a strategy of the user's own
        shrink(as_constraint_graph(found), fails)
    graph, fault, change = last[0]
    raise CheckerError(
        f"The checker {fault}. Counterexample with {graph.num_nodes} nodes:\n"
        f"  {graph!r}.to_networkx()\n{check_properness(graph)}"
        + (f"\nIt is right on the same graph before it was {change}." if change else ""),
        graph,
    )


def _fault(checker: Callable[[Any], Any], graph: ConstraintGraph) -> str | None:
    try:
        returned = checker(graph.to_networkx())
    except Exception as error:
        return f"raises {type(error).__name__}: {error}"
    try:
        answer = read_answer(graph, returned)
    except InputError as error:
        return f"gives no answer: {error}"
    if answer.proper != check_properness(graph).proper:
        return (
            "calls an improper graph proper" if answer.proper else "calls a proper graph improper"
        )
    return answer.flaw and f"gives evidence that does not hold: {answer.flaw}"


def _variants(graph: ConstraintGraph) -> Iterator[tuple[ConstraintGraph, str]]:
    """Graphs with the same verdict, and what was done to them."""
    yield graph, ""
    rng = np.random.default_rng(graph.num_links)
    tx, rx, links = (rng.permutation(n) for n in (graph.num_tx, graph.num_rx, graph.num_links))
    names = rng.permutation(graph.num_nodes).tolist()
    shuffled = ConstraintGraph(
        graph.tx_freedoms[tx],
        graph.rx_freedoms[rx],
        np.argsort(tx)[graph.tx[links]],
        np.argsort(rx)[graph.rx[links]],
        graph.constraints[links],
        tx_names=names[: graph.num_tx],
        rx_names=names[graph.num_tx :],
    )
    yield shuffled, "renamed and reordered"
    yield graph.reversed(), "reversed"
    weights = (
        3 * graph.tx_freedoms,
        3 * graph.rx_freedoms,
        graph.tx,
        graph.rx,
        3 * graph.constraints,
    )
    yield ConstraintGraph(*weights, **names_of(graph.tx_names, graph.rx_names)), "scaled by 3"


def _chains() -> Iterator[ConstraintGraph]:
    """Unit paths and cycles in several orders, with one freedom taken from a node or moved.

    Their only valid split may lie a whole path away from any greedy one, which random graphs
    seldom ask for.
    """
    rng = np.random.default_rng(0)
    for nodes in range(2, 9):
        shapes = [nodes - 1, nodes] if nodes % 2 == 0 and nodes > 2 else [nodes - 1]
        for links, poor, rich in product(shapes, range(nodes), range(-1, nodes)):
            freedoms = np.ones(nodes + 1, np.int64)
            freedoms[poor] -= 1
            freedoms[rich] += 1  # -1 is nobody
            for step in (
                np.arange(links),
                *(rng.permutation(links) for _ in range(4 * (rich < 0))),
            ):
                tx, rx = (step + 1) % nodes // 2, step // 2
                yield ConstraintGraph(freedoms[:nodes:2], freedoms[1:nodes:2], tx, rx, 1)
