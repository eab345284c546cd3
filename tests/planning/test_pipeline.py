import numpy as np
import pytest

import iagraph as ia
from iagraph.scenarios import five_pair_network, random_drop
from tests.helpers import city, sum_rate_by_definition, verified_by_definition


@pytest.mark.parametrize("solver", ["gauss-newton", "min-leakage"])
def test_five_pair_example_from_its_channels(solver):
    channels = ia.random_channels(five_pair_network(), 0)
    solution = ia.align(channels, 1, "paper", solver=solver, rng=0)
    assert (
        solution.verified_streams == verified_by_definition(channels, solution) == (1, 1, 0, 1, 1)
    )


def test_munich():
    channels = city("munich")
    solution = ia.align(channels, 2, "paper", snr_db=117, rng=0)
    assert (
        solution.verified_streams
        == verified_by_definition(channels, solution, 117)
        == solution.streams
    )
    assert solution.sum_rate == pytest.approx(sum_rate_by_definition(channels, solution, 117))
    assert solution.sum_rate > 110  # what random precoders reach


def test_the_32_pair_model_beats_any_fully_connected_network():
    channels = random_drop(scattering_km=1, rng=0).channels
    solution = ia.align(channels, 2, "paper", rng=0)
    assert (
        solution.verified_streams == verified_by_definition(channels, solution) == solution.streams
    )
    assert solution.total_verified > 22


def test_single_precision_and_scale_change_no_plan_and_lose_no_stream():
    array = random_drop(12, antennas=6, scattering_km=1, rng=1).channels.to_array()
    double, single = (
        ia.align(h, 2, "paper", rng=0) for h in (array, (1e-9 * array).astype(np.complex64))
    )
    assert double.verified_streams == single.verified_streams == double.streams
    assert single.leakage < 1e-18 < single.uncut_leakage < 1e-11


def test_max_streams_is_a_cap():
    channels = ia.random_channels(ia.Network.parse("(1x2,1)(4x4,1)"), 0)
    assert ia.align(channels, 9, "paper", rng=0).plan.claimed.streams.tolist() == [1, 4]
