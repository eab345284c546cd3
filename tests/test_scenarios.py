import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
