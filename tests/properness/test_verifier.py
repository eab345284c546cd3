from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import iagraph as ia
from iagraph.testing import strategies


def certificate_of(graph):
    return ia.check_properness(graph).certificate


@given(strategies.constraint_graphs(), st.sampled_from([-1, 1]))
def test_another_deficit_fails(graph, change):
    good = certificate_of(graph)
    assert not ia.verify(graph, replace(good, deficit=good.deficit + change))


@given(strategies.constraint_graphs(), st.data())
def test_another_violating_set_fails(graph, data):
    good = certificate_of(graph)
    toggled = np.setxor1d(good.violating_tx, [data.draw(st.integers(0, graph.num_tx - 1))])
    assert not ia.verify(graph, replace(good, violating_tx=toggled))


@given(strategies.constraint_graphs(kind="tight").filter(lambda g: g.num_links), st.data())
def test_any_changed_share_of_a_tight_graph_fails(graph, data):
    good = certificate_of(graph)
    share = good.tx_share.copy()
    share[data.draw(st.integers(0, len(share) - 1))] += data.draw(st.sampled_from([-1, 1, 2**62]))
    assert not ia.verify(graph, replace(good, tx_share=share))


@given(strategies.constraint_graphs(kind="improper"), st.data())
def test_no_split_proves_an_improper_graph_proper(graph, data):
    kept = [k for k in range(graph.num_links) if data.draw(st.booleans())]
    share = np.array([data.draw(st.integers(-2, 6)) for _ in kept], int)
    none = np.array([], int)
    claim = ia.PropernessCertificate(
        0, graph.tx[kept], graph.rx[kept], share, none, none, graph.tx_names, graph.rx_names
    )
    assert not ia.verify(graph, claim)


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        ({"violating_tx": [0, 0, 1, 2, 3]}, "twice"),
        ({"violating_rx": [-1, 0, 1, 2]}, "does not exist"),
        ({"tx_share": [0.5] * 12}, "integers"),
        ({"tx_share": [0]}, "one share a link"),
        ({"tx_names": ["a"]}, "about 1 transmitters"),
        ({"tx": [0] * 12}, "a link that the network lacks"),
    ],
)
def test_malformed_certificates_fail_with_the_reason(change, flaw):
    network = ia.Network.parse("(2x2,1)^4")
    assert flaw in ia.find_flaw(network, replace(certificate_of(network), **change))


def test_a_certificate_about_other_nodes_fails():
    ours, theirs = (ia.ConstraintGraph([0], [0], [0], [0], 1, tx_names=[name]) for name in "ab")
    assert not ia.verify(ours, certificate_of(theirs))
