"""A networkx graph serves wherever a network does, and the user's names are never lost."""

import networkx as nx
import pytest
from hypothesis import given

import iagraph as ia
from iagraph.testing import strategies

NAMES = ["north", "east", "south", "west"]
NAMED = ia.Network.parse("(2x2,1)^4").replace(tx_names=NAMES, rx_names=list("abcd"))


@given(strategies.networks(rank_deficient=True))
def test_a_network_survives_networkx(network):
    assert ia.Network.from_networkx(network.to_networkx()) == network


@pytest.mark.parametrize(
    "function",
    [
        lambda x: ia.check_feasibility(x, rng=0),
        lambda x: ia.minimal_infeasible_part(x, rng=0),
        lambda x: ia.verify(x, ia.check_feasibility(NAMED, rng=0).certificate),
        lambda x: ia.count_solutions(ia.subnetwork(x, [0, 1, 2])),
        lambda x: ia.repair(x, rng=0),
        lambda x: ia.most_streams(x, rng=0),
        lambda x: ia.fewest_antennas(x, rng=0),
        lambda x: ia.stage_one(x, rng=0),
        lambda x: ia.random_channels(x, 0)[0, 1],
        lambda x: ia.rate_curves(x, solvers=["tdma"], rng=0, draws=2),
    ],
)
def test_a_graph_gives_what_its_network_gives(function):
    graph = NAMED.to_networkx()
    assert str(function(graph)) == str(function(ia.Network.from_networkx(graph)))


def test_a_node_may_be_a_pair():
    network = ia.Network.from_networkx(
        nx.DiGraph([("a", "b")]), tx_antennas=2, rx_antennas=3, streams=1
    )
    assert (network.links.tx.tolist(), network.links.rx.tolist()) == ([0], [1])


@pytest.mark.parametrize("command", ["check", "design", "plan", "align", "solve"])
def test_commands_keep_the_names(command, cli, tmp_path):
    ia.save(NAMED, tmp_path / "n.json")
    shown = cli(command, tmp_path / "n.json").out
    assert all(name in shown for name in NAMES)
    assert "tx0" not in shown


def test_cells_take_a_cell_to_cell_adjacency():
    hears = [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
    down, up = (
        ia.Network.from_cells(3, 2, 4, 2, 1, uplink=x, interference=hears) for x in (False, True)
    )
    assert (down.links.rx_tx(), up.links.rx_tx()) == ([(0, 1), (1, 1)], [(0, 2), (0, 3)])
