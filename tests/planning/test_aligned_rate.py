import json

import numpy as np
import pytest

import iagraph as ia
from tests.helpers import INPUTS, sum_rate_by_definition, verified_by_definition


@pytest.mark.parametrize("system", ["(8x8,1)^3", "(4x6,1)^4", "(8x8,2)^3"])
def test_spare_antennas_raise_the_rate_while_every_stream_stays_verified(system):
    network = ia.Network.parse(system)
    channels = ia.random_channels(network, 0)
    solution = ia.align(channels, network.streams, snr_db=30, rng=0)
    assert verified_by_definition(channels, solution, 30) == tuple(network.streams)
    assert max(np.linalg.norm(v) for v in solution.precoders) <= 1 + 1e-12
    rival = ia.solve(channels, network.streams, "max-sinr", 0, snr_db=30, starts=3)
    rates = [sum_rate_by_definition(channels, x, 30) for x in (solution, rival)]
    assert rates[0] >= 0.97 * rates[1]


def test_a_massive_downlink_is_as_good_as_zero_forcing(cli, tmp_path):
    options = "--cells", "downlink:0,0,0,0", "--max-streams", 1, "--snr-db", 30, "--json"
    shown = json.loads(cli("align", INPUTS / "massive_downlink.mat", *options).out)
    assert shown["verified_streams"] == [1] * 4
    assert shown["sum_rate"] == pytest.approx(61, abs=1)


def test_solve_keeps_every_stream_and_leads_with_its_aim(cli):
    shown = cli("solve", "(2x2,1)^4", "--solver", "max-sinr", "--snr-db", 20).out
    assert shown.startswith("Sum rate: ")
    assert "4 streams" in shown
    assert cli("solve", "(2x2,1)^4").out.startswith("Verified streams: 0 of 4")


def test_cut_modes_and_dropped_streams_are_reported():
    channels = ia.Channels([[np.diag([1, 1e-3]), None], [None, np.eye(2)]])
    shown = str(ia.align(channels, 2, snr_db=20, rng=0))
    assert "cut 1 mode on 1 link (1 direct)" in shown
    assert "dropped 1 stream: pair 0 has 1 of 2" in shown
