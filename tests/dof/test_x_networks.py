import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

import iagraph as ia
from iagraph.proofs.checking import proof_of
from tests import helpers


def test_listed_networks(tmp_path):
    for row in helpers.rows_of("x_networks"):
        assert helpers.proved(helpers.x_network(row), folder=tmp_path) == row["feasible"]


def test_two_by_two_has_four_thirds_of_its_antennas():
    assert helpers.proved(ia.Network.from_messages(50, 50, [[16, 17], [17, 16]]))
    assert not helpers.proved(ia.Network.from_messages(50, 50, [[17, 17], [17, 16]]))


@st.composite
def sparse_x_networks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    streams = rng.integers(1, 3, (2, 2)) if rng.random() < 0.5 else rng.integers(0, 2, (3, 3))
    m, n = (streams.sum(axis=k) + rng.integers(1, 3, len(streams)) for k in (0, 1))
    network = ia.Network.from_messages(m, n, streams)
    ranks = np.minimum(network.direct.rank, network.streams + rng.integers(0, 4, streams.size))
    return network.replace(direct=network.direct.with_rank(ranks))


@given(sparse_x_networks())
def test_missing_and_low_rank_links_agree_with_a_plain_solver(network):
    result = ia.check_feasibility(network, "rank", rng=0)
    assume(result.verdict != "undecided" and network.streams.any())
    assert not proof_of(result).referee.doubts
    assert ia.verify(network, result.certificate)
    seeds = range(30 if result else 1)
    assert any(helpers.solvable_by_definition(network, 3, k) for k in seeds) == bool(result)


def test_idle_messages_leave_an_ordinary_network(cli, tmp_path):
    for pairs, feasible in (3, True), (4, False):
        network = ia.Network.from_messages(2, 2, np.eye(pairs, dtype=int))
        assert ia.check_properness(network).proper == helpers.proved(network) == feasible
        ia.save(network, tmp_path / "x.json")
        assert "roper" in cli("check", tmp_path / "x.json", "--proof", tmp_path / "p.json").out


def test_design_and_repair_are_proved():
    design = ia.most_streams(ia.Network.from_messages(3, 3, np.zeros((2, 2), int)), rng=0)
    fix = ia.repair(ia.Network.from_messages(3, 3, [[2, 1], [1, 1]]), "streams", rng=0)
    assert (design.value, design.proved, fix.cost, fix.proved) == (4, True, 1, True)
    assert not any(proof_of(x).referee.doubts for x in (design, fix))
