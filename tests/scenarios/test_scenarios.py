import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iagraph import Network, Subspace, load_network, scenarios
from iagraph.scenarios import random_drop
from iagraph.scenarios.angular import beam_basis, visible_beams


def beams_by_sampling(angle, distance, scattering, antennas):
    """How far each beam's centre is from the nearest scatterer, less the lobe's half width."""
    spread = np.pi if scattering > distance else np.arcsin(scattering / distance)
    sines = np.sin(np.linspace(angle - spread, angle + spread, 20_001))
    offset = (sines[:, None] / 2 - np.arange(antennas) / antennas) % 1
    return np.minimum(offset, 1 - offset).min(axis=0) - 1 / antennas


@given(st.floats(-np.pi, np.pi), st.floats(0.1, 10), st.floats(0, 4), st.integers(1, 12))
def test_the_beam_test_uses_circular_distance(angle, distance, scattering, antennas):
    gap = beams_by_sampling(angle, distance, scattering, antennas)
    clear = np.abs(gap) > 1e-3
    assert np.array_equal(
        visible_beams(angle, distance, scattering, antennas)[clear], gap[clear] < 0
    )


@pytest.mark.parametrize("placement", ["nearby", "independent", "literal"])
def test_a_drop_follows_its_geometry(placement):
    drop = random_drop(20, scattering_km=1, placement=placement, rng=0)
    offset = drop.rx_positions[:, None] - drop.tx_positions
    distance, array = np.linalg.norm(offset, axis=2), drop.channels.to_array()
    linked = (distance <= 5) | (np.eye(20, dtype=bool) & (placement != "literal"))
    assert np.array_equal(array.any(axis=(2, 3)), linked)
    assert (distance.diagonal().max() <= 1) == (placement == "nearby")
    assert 0 <= drop.rx_positions.min() <= drop.rx_positions.max() <= 10
    beams = visible_beams(np.arctan2(offset[..., 1], offset[..., 0]), distance, 1, 12)
    carried = np.linalg.norm(array @ beam_basis(12), axis=2) > 1e-9
    assert np.array_equal(carried, beams & linked[..., None])


def test_geometric_and_hexagonal_links_follow_distance():
    for network, reach in (
        (scenarios.geometric(60, 6, rng=0), np.sqrt(6 / np.pi)),
        (scenarios.hexagonal(2, 3, reach=1.2, uplink=True, rng=0), 1.2),
    ):
        tx_at, rx_at = network.positions
        distance = np.linalg.norm(rx_at[:, None] - tx_at, axis=2)
        near = set(map(tuple, np.argwhere(distance <= reach).tolist()))
        assert set(network.links.rx_tx()) == near - set(network.direct.rx_tx())
    assert network.num_rx == 19
    assert np.array_equal(
        distance.argmin(axis=0), network.direct.rx
    )  # each user is in its own hexagon


def test_link_counts_of_the_plain_generators():
    assert scenarios.erdos_renyi(200, 0.1, rng=0).num_links == pytest.approx(
        0.1 * 200 * 199, rel=0.05
    )
    assert (
        scenarios.erdos_renyi(5, 1.0, 2, 2, 1)
        == scenarios.ring(5, 9, 2, 2, 1)
        == Network.parse("(2x2,1)^5")
    )
    assert [scenarios.ring(6, reach).num_links for reach in range(5)] == [0, 12, 24, 30, 30]
    assert scenarios.geometric(100_000, 8, rng=0).num_links == pytest.approx(800_000, rel=0.02)


def test_the_ring_model_has_the_same_beams_at_each_distance():
    network = scenarios.ring_model(7, 2, [0, 5], 3, rng=0)
    assert (set(network.direct.rank), set(network.links.rank), network.num_links) == ({2}, {3}, 28)
    assert network.null_spaces[0, 2] == network.null_spaces[6, 1] != network.null_spaces[0, 1]
    assert network.null_spaces[3, 3].complement() == Subspace.span(beam_basis(12).T[[0, 5]])


@pytest.mark.parametrize(
    "model", ["random", "angular", "ring-model", "erdos-renyi", "geometric", "ring", "hexagonal"]
)
def test_generate_writes_every_model(cli, tmp_path, model):
    size = ["--rings", 1] if model == "hexagonal" else ["--pairs", 7]
    for name in ("n.json", "h.npz"):
        cli("generate", model, *size, "--antennas", 12, "--streams", 1, "--out", tmp_path / name)
        assert "Proper" in cli("check", tmp_path / name, "--streams", 1, "--time-limit", 0).out
    assert load_network(tmp_path / "n.json").num_tx == 7
    assert (
        "does not apply"
        in cli(
            "generate",
            model,
            "--users",
            2,
            "--probability",
            1,
            "--out",
            tmp_path / "x.json",
            status=2,
        ).err
    )
