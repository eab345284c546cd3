import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given

import iagraph as ia
from iagraph.model.weighted.graph import link_list
from iagraph.testing import strategies
from tests.helpers import city


def test_weights_follow_the_definition():
    network = ia.Network.from_pairs(
        [4, 5, 6], [5, 4, 7], [2, 3, 1],
        interference=[[1, 1, 0], [1, 0, 1], [0, 0, 0]],
        ranks=[[4, 1, 3], [2, 4, 4], [1, 1, 6]],
    )  # fmt: skip
    graph = network.to_networkx()
    assert dict(graph.nodes(data="freedoms")) == {
        "tx0": 4,
        "tx1": 6,
        "tx2": 5,
        "rx0": 6,
        "rx1": 3,
        "rx2": 6,
    }
    edges = {(u, v): c for u, v, c in graph.edges(data="constraints")}
    assert edges == {("tx1", "rx0"): 1, ("tx0", "rx1"): 4, ("tx2", "rx1"): 3}
    assert [side for _, side in graph.nodes(data="bipartite")] == [0, 0, 0, 1, 1, 1]


def test_a_full_rank_link_counts_all_streams_even_past_its_rank():
    assert ia.Network.parse("(8x8,4)(1x1,1)").constraint_graph().constraints.tolist() == [4, 4]


@pytest.mark.parametrize(
    "text",
    ["(2x3,1)^4", "(2×3, 1)^4", " (2 X 3,1)⁴ ", r"$(2\times 3,1)^{4}$", "(2x3,1)(2x3,1)^3"],
)
def test_notation_as_people_write_it(text):
    assert ia.Network.parse(text) == ia.Network.from_pairs([2] * 4, 3, 1)


def test_sparse_and_dense_matrices_agree():
    matrix = np.random.default_rng(0).random((9, 9)) < 0.4
    sparse = scipy.sparse.csr_array(matrix)
    assert ia.Network.from_pairs(3, 3, 1, sparse) == ia.Network.from_pairs(3, 3, 1, matrix)


def test_cells_sum_their_users_and_have_no_links_inside():
    downlink = ia.Network([6, 5], 3, [1, 2, 2], direct=ia.Links(tx=[0, 0, 1], rx=[0, 1, 2]))
    assert downlink.tx_streams.tolist() == [3, 2]
    assert sorted(downlink.links.rx_tx()) == [(0, 1), (1, 1), (2, 0)]
    assert downlink.reversed().rx_streams.tolist() == [3, 2]


@given(strategies.networks(rank_deficient=True))
def test_round_trips(network):
    namespace = {name: getattr(ia, name) for name in ("Network", "Links", "ConstraintGraph")}
    graph = network.constraint_graph()
    assert eval(repr(network), namespace) == network == pickle.loads(pickle.dumps(network))
    assert eval(repr(graph), namespace) == graph
    assert network.reversed().reversed() == network
    again = ia.ConstraintGraph.from_networkx(network.to_networkx())
    assert sorted(link_list(again)) == sorted(link_list(graph))


@given(strategies.networks(rank_deficient=True))
def test_scale_and_precision_leave_the_topology_alone(network):
    channels = ia.random_channels(network, 0)
    for change in (lambda h: h, lambda h: 1e-9 * h, lambda h: (1e-9 * h).astype(np.complex64)):
        stored = ia.Channels({key: change(h) for key, h in channels.items()}, direct=network.direct)
        found = ia.Network.from_channels(stored, network.streams)
        assert found.replace(null_spaces=None, left_null_spaces=None) == network


@pytest.mark.parametrize(
    ("name", "links_by_rank"), [("munich", [96, 6, 1, 1, 152]), ("etoile", [53, 100, 103, 107, 37])]
)
def test_modes_below_the_noise_are_no_links(name, links_by_rank):
    network = ia.Network.from_channels(city(name), 1, snr_db=117)
    counted = np.bincount(np.r_[network.links.rank, network.direct.rank])
    counted[0] = network.num_pairs**2 - counted[1:].sum()
    assert counted.tolist() == links_by_rank


def test_random_channels_have_the_given_null_spaces():
    network = ia.scenarios.five_pair_network(exact=True)
    channels = ia.random_channels(network, 0)
    for key, space in network.null_spaces.items():
        assert np.abs(channels[key] @ space.basis).max() < 1e-14
        assert np.abs(network.left_null_spaces[key].basis.conj().T @ channels[key]).max() < 1e-14
        assert np.linalg.matrix_rank(channels[key]) == 1


def test_exact_channels_need_no_threshold():
    nearly_singular = [[10**12, 10**12], [10**12, 10**12 + 1]]
    H = [[nearly_singular, [[1, 1j], [1j, -1]]], [None, nearly_singular]]
    exact, rounded = (ia.Network.from_channels(H, 1, exact=flag) for flag in (True, False))
    assert (exact.direct.rank.tolist(), rounded.direct.rank.tolist()) == ([2, 2], [1, 1])
    assert exact.null_spaces[0, 1] == rounded.null_spaces[0, 1] == ia.Subspace.span([[1, 1j]])
    assert exact.left_null_spaces[0, 1] == rounded.left_null_spaces[0, 1]


def test_a_graph_does_not_change_with_the_arrays_it_was_made_from():
    tx = np.array([0], np.int32)
    graph = ia.ConstraintGraph([1], [1], tx, [0], [1])
    tx[0] = 99
    assert graph.tx.tolist() == [0]


def weighted(nodes, edges):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return ia.ConstraintGraph.from_networkx(graph)


TX, RX = {"bipartite": 0, "freedoms": 1}, {"bipartite": 1, "freedoms": 1}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ia.Network.parse("(2x2,3)^2"), r"more streams \(3\) than antennas \(2\)"),
        (lambda: ia.Network.parse("(2x2,1)^3(2x2)"), "column 10"),
        (lambda: ia.Network.parse(""), "found nothing"),
        (lambda: ia.Network.parse("(2x2,1)^999999999"), "limit"),
        (lambda: ia.Network.from_cells(9_000_000, 1, 2, 2, 1), "links are more than the limit"),
        (lambda: ia.Network.from_pairs(2, 2, 1), "number of pairs"),
        (lambda: ia.Network.from_pairs([2, 2], 2, [1, 1, 1]), "tx_antennas has 2, streams has 3"),
        (lambda: ia.Network.from_pairs([2, 2.5], 2, 1), r"tx_antennas\[1\] must be a whole"),
        (lambda: ia.Network.from_pairs([2, 2], 2, [1, -1]), r"streams\[1\] must be at least 0"),
        (lambda: ia.Network.from_pairs(2, 2, 1, [[0, np.nan], [1, 0]]), r"interference\[0, 1\]"),
        (lambda: ia.Network.from_pairs(2, 2, 1, ranks=[[2, 3], [1, 2]]), "at most 2"),
        (lambda: ia.Network.from_pairs([2, 2], 2, 1, rank=1), "did you mean 'ranks'"),
        (lambda: ia.Network(2, 2, [1, 1], links=ia.Links([0, 0], [1, 1])), "listed twice"),
        (lambda: ia.Network(2, 2, [1, 1], links=ia.Links([0], [0])), "is a direct link"),
        (lambda: ia.Network(2, 2, [1, 1], null_spaces={(0, 1): [[1, 0, 0]]}), "2 are needed"),
        (lambda: ia.Network(2, 2, [1, 1], tx_names="ab"), "list of names"),
        (lambda: ia.Network(2, 2, [1], tx_names=["a"], rx_names=["a"]), "two nodes have"),
        (lambda: ia.Network(2, 2, [1], tx_names=["rx0"]), "two nodes have the name 'rx0'"),
        (lambda: ia.Network(2, 2, [1], tx_names=[None]), "cannot be the name"),
        (lambda: ia.Network(2, 2, [1], tx_names=[("a", [])]), "cannot be the name"),
        (lambda: ia.ConstraintGraph([1], [1], [1], [0], [1]), "no such node"),
        (lambda: ia.ConstraintGraph([1], [1], [0], [0], [2**70]), "at most"),
        (lambda: weighted([("a", TX), ("b", TX)], [("a", "b")]), "joins two transmitters"),
        (lambda: weighted([("a", TX), ("b", RX)], [("a", "b")]), "'constraints'"),
        (lambda: weighted([("a", {"freedoms": 1})], []), "'bipartite'"),
        (lambda: ia.Channels(np.full((2, 2, 2, 2), np.inf)), r"\[0, 0, 0, 0\] is not finite"),
        (lambda: ia.Channels([[np.eye(2), np.eye(3)], [None, np.eye(3)]]), "receiver 0 has 2"),
        (lambda: ia.Channels(np.ones((3, 2, 2, 2))), "direct links must be given"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(ia.InputError, match=message):
        build()


def test_opposite_arcs_are_one_link():
    graph = ia.Network.parse("(2x2,1)^3").to_networkx().to_directed()
    assert ia.check_properness(graph).proper
    graph.edges["tx0", "rx1"]["constraints"] = 5
    with pytest.raises(ia.InputError, match="they differ"):
        ia.check_properness(graph)


def test_one_rank_is_that_of_every_interfering_link():
    ranks = np.where(np.eye(4), 3, 1)
    assert ia.Network.from_pairs(3, 3, [2] * 4, ranks=1) == ia.Network.from_pairs(
        3, 3, 2, ranks=ranks
    )


def test_links_are_as_many_as_they_list():
    links = ia.Network.parse("(2x2,1)^4").links
    assert len(links) == 12
    assert links.take([0]) == ia.Links(tx=[1], rx=[0], rank=[2]) != links.take([1])


THREE = ia.Network.parse("(2x2,1)^3")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ia.align(THREE), "random_channels"),
        (lambda: ia.random_channels("(2x2,1)^3"), "Network.parse"),
        (lambda: ia.verify(None, ia.check_feasibility(THREE).certificate), "expected a Network"),
        (lambda: ia.save("network.json", THREE), r"save\(value, path\)"),
        (lambda: THREE.replace(stream=2), "did you mean 'streams'"),
        (lambda: ia.load_channels("h.npy", select="freq=0"), "dictionary"),
        (lambda: ia.testing.find_counterexample(bool, max_pair=2), "did you mean 'max_pairs'"),
        (lambda: ia.Subspace([1, 2]), "matrix"),
        (lambda: ia.Subspace.full(2) & 3, "expected a Subspace"),
        (
            lambda: ia.Network.from_pairs([2, 2], 2, 1, ranks=1, null_spaces={(0, 1): np.eye(2)}),
            "gives rank 0",
        ),
    ],
)
def test_a_likely_slip_gets_a_hint(call, message):
    with pytest.raises(ia.InputError, match=message):
        call()


def test_channels_do_not_pass_for_an_empty_list():
    with pytest.raises(TypeError, match="items"):
        list(ia.random_channels(THREE, 0))
