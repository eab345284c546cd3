import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import iagraph as ia
from iagraph.testing import strategies


def change(checker, graph, kind, index, value):
    if kind == 2 and graph.num_links:
        return checker.set_constraints(index % graph.num_links, value)
    if kind == 1:
        return checker.set_rx_freedoms(index % graph.num_rx, value)
    return checker.set_tx_freedoms(index % graph.num_tx, value)


@given(
    strategies.constraint_graphs(),
    st.lists(
        st.tuples(st.integers(0, 2), st.integers(0, 99), st.integers(0, 6) | st.just(2**40)),
        max_size=25,
    ),
)
def test_each_change_gives_what_a_fresh_check_gives(graph, changes):
    checker = ia.IncrementalChecker(graph)
    for step in changes:
        deficit, result = change(checker, graph, *step), checker.result()
        fresh = ia.check_properness(result.graph, "exhaustive")
        assert (deficit, result.deficit, checker.proper) == (
            fresh.deficit,
            fresh.deficit,
            fresh.proper,
        )
        assert result.violating_nodes == fresh.violating_nodes
        assert ia.verify(result.graph, result.certificate)


def test_the_compiled_path_near_the_boundary():
    graph, rng = ia.scenarios.ring(2000, 3, 4, 4, 1).constraint_graph(), np.random.default_rng(0)
    checker, weights = ia.IncrementalChecker(graph), graph.constraints.copy()
    for step in range(300):
        link = int(rng.integers(200))
        weights[link] = rng.integers(3)
        deficit = checker.set_constraints(link, weights[link])
        if step % 30 == 0:
            now = ia.ConstraintGraph(
                graph.tx_freedoms, graph.rx_freedoms, graph.tx, graph.rx, weights
            )
            assert deficit == ia.check_properness(now, "maxflow").deficit


@pytest.mark.parametrize("arguments", [(1, 1), (-1, 1), (0, -1), (0, 0.5)])
def test_a_bad_change_changes_nothing(arguments):
    checker = ia.IncrementalChecker(ia.ConstraintGraph([1], [1], [0], [0], [3]))
    with pytest.raises(ia.InputError):
        checker.set_constraints(*arguments)
    assert checker.deficit == checker.result().deficit == 1
