import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

import iagraph as ia
from iagraph.testing import all_networks, strategies
from tests.helpers import deficit_by_definition

every_kind = pytest.mark.parametrize("kind", ["proper", "tight", "improper"])


def assert_kind(graph, kind):
    assert (ia.check_properness(graph, "exhaustive").deficit > 0) == (kind == "improper")
    if kind == "tight":
        assert graph.tx_freedoms.sum() + graph.rx_freedoms.sum() == graph.constraints.sum()


@every_kind
@given(st.data())
def test_graphs_are_of_their_kind(kind, data):
    graph = data.draw(strategies.constraint_graphs(min_nodes=3, max_nodes=7, kind=kind))
    assert 3 <= graph.num_nodes <= 7
    assert (deficit_by_definition(graph.to_networkx())[0] > 0) == (kind == "improper")
    assert_kind(graph, kind)


@every_kind
@pytest.mark.parametrize("topology", ["full", "partial", "ring", "cellular"])
@given(st.data(), st.booleans())
def test_networks_are_of_their_kind_and_within_their_bounds(kind, topology, data, deficient):
    bounds = {"min_pairs": 3, "max_pairs": 6, "max_antennas": 7, "max_streams": 2}
    network = data.draw(
        strategies.networks(kind=kind, topology=topology, rank_deficient=deficient, **bounds)
    )
    assert_kind(network.constraint_graph(), kind)
    assert 3 <= network.num_pairs <= 6
    assert max(network.tx_antennas.max(), network.rx_antennas.max()) <= 7
    assert 1 <= network.streams.min() <= network.streams.max() <= 2
    assert deficient or network.full_rank
    if topology == "full":
        assert network.num_links == network.num_pairs * (network.num_pairs - 1)
    if topology == "ring":
        links, k = set(network.links.rx_tx()), network.num_pairs
        assert links == {((r + 1) % k, (t + 1) % k) for r, t in links} >= {(0, 1), (1, 0)}


@pytest.mark.parametrize(
    ("strategy", "condition", "smallest"),
    [
        (strategies.networks(), lambda n: True, "Network.parse('(1x1,1)')"),
        (
            strategies.networks(topology="full", kind="improper"),
            lambda n: True,
            "Network.parse('(1x1,1)^2')",
        ),
        (
            strategies.constraint_graphs(kind="improper"),
            lambda g: True,
            "ConstraintGraph([0], [0], tx=[0], rx=[0], constraints=[1])",
        ),
        (
            strategies.subspaces(2, exact=True),
            lambda s: s.dim,
            "Subspace.span([['1', '0']], ambient=2, exact=True)",
        ),
    ],
)
def test_shrinking_reaches_the_smallest(strategy, condition, smallest):
    assert repr(find(strategy, condition, settings=settings(derandomize=True))) == smallest


@pytest.mark.parametrize(
    "condition",
    [lambda n: n.num_tx < n.num_rx, lambda n: n.num_tx > n.num_rx, lambda n: not n.full_rank],
)
def test_networks_reach_downlinks_uplinks_and_low_ranks(condition):
    options = settings(derandomize=True, max_examples=500)
    assert condition(find(strategies.networks(rank_deficient=True), condition, settings=options))


@pytest.mark.parametrize(
    "bounds",
    [
        {"min_pairs": 3, "max_pairs": 2},
        {"kind": "tigth"},
        {"topology": "star"},
        {"min_streams": 3, "max_antennas": 2},
    ],
)
def test_bad_bounds(bounds):
    with pytest.raises(ia.InputError):
        strategies.networks(**bounds)


@pytest.mark.parametrize(("pairs", "digraphs"), [(1, 1), (2, 3), (3, 16), (4, 218)])
def test_enumeration_counts_the_unlabelled_digraphs(pairs, digraphs):  # OEIS A000273
    assert (
        sum(1 for _ in all_networks(min_pairs=pairs, max_pairs=pairs, max_antennas=1)) == digraphs
    )


@pytest.mark.parametrize(("pairs", "deficient"), [(3, False), (2, True)])
def test_enumeration_has_each_class_once(pairs, deficient):
    def canonical(kinds, ranks):
        orders = itertools.permutations(range(pairs))
        return min((tuple(kinds[k] for k in o), tuple(ranks[np.ix_(o, o)].flat)) for o in orders)

    ends, expected = list(nx.complete_graph(pairs, nx.DiGraph).edges), set()
    for kinds in itertools.product([(1, 1), (1, 2), (2, 1), (2, 2)], repeat=pairs):
        full = [min(kinds[t][0], kinds[r][1]) for r, t in ends]
        for chosen in itertools.product(*(range(x + 1) if deficient else (0, x) for x in full)):
            ranks = np.zeros((pairs, pairs), int)
            ranks[tuple(zip(*ends, strict=True))] = chosen
            expected.add(canonical(kinds, ranks))
    found = []
    for network in all_networks(
        min_pairs=pairs, max_pairs=pairs, max_antennas=2, rank_deficient=deficient
    ):
        ranks = np.zeros((pairs, pairs), int)
        ranks[network.links.rx, network.links.tx] = network.links.rank
        found.append(
            canonical(list(zip(network.tx_antennas, network.rx_antennas, strict=True)), ranks)
        )
    assert sorted(found) == sorted(expected)


def test_a_failing_example_is_reported_as_code():
    @given(strategies.networks())
    def every_network_is_proper(network):
        assert ia.check_properness(network)

    with pytest.raises(AssertionError) as caught:
        every_network_is_proper()
    code = caught.value.__notes__[0].split("network=")[1].splitlines()[0].rstrip(",")
    assert not ia.check_properness(eval(code, {"Network": ia.Network, "Links": ia.Links}))


@given(strategies.networks(kind="proper-infeasible", max_streams=3, max_antennas=8))
def test_proper_but_infeasible_networks_are_both(network):
    assert ia.check_properness(network)
    assert not ia.check_feasibility(network, "rank", rng=0)


@pytest.mark.parametrize("seed", range(3))
def test_ordinary_networks_refute_that_proper_implies_feasible(seed):
    def claim(network):
        return not ia.check_properness(network) or ia.check_feasibility(network, rng=0)

    search = ia.testing.find_counterexample(claim, strategies.networks(max_streams=2), seed=seed)
    assert search.counterexample.num_pairs <= 3
