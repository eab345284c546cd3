"""Draws that run side by side, the baselines, and a user's own solver."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import iagraph as ia
from iagraph.solvers.solve import SOLVERS

PAIRS = ia.Network.parse("(2x2,1)^3")
NETWORKS = [
    PAIRS,
    ia.Network.parse("(3x2,1)(4x5,2)(3x3,1)"),
    ia.Network.from_cells(2, 2, 4, 2, 1),
    ia.Network.from_pairs(3, 3, [2, 0, 1, 1], ranks=2),
    ia.Network(1, 1, [2, 1, 1], extension=ia.Extension(3, real=True)),
]


def one_at_a_time(name):
    solver = SOLVERS[name]
    return replace(solver, iterate=lambda *start: solver.iterate(*start))


@pytest.mark.parametrize("name", ["max-sinr", "wmmse", "min-leakage"])
@pytest.mark.parametrize("network", NETWORKS)
def test_lanes_give_what_single_draws_give(network, name):
    if name == "min-leakage" and network is not PAIRS:  # elsewhere rounding picks among solutions
        network = network.replace(streams=np.minimum(network.streams + 1, 2))
    options = {"snr_db": [0, 25], "max_iterations": 12, "starts": 2, "rng": 0, "draws": 35}
    for error in 0, 0.1:
        both = (
            ia.rate_curves(network, solvers=[x], estimation_error=error, **options).mean[name]
            for x in (name, one_at_a_time(name))
        )
        assert next(both) == pytest.approx(next(both), rel=1e-6)


@pytest.mark.parametrize("name", ["max-sinr", "wmmse", "min-leakage"])
def test_a_draw_does_not_depend_on_its_neighbours_or_the_workers(tmp_path, name):
    network = ia.Network.parse("(8x8,1)^5")  # spare antennas leave eigenvalues that coincide
    draws = [ia.random_channels(network, k) for k in range(48)]
    others = [x if k % 3 == 0 else draws[-k] for k, x in enumerate(draws)]
    found = []
    for jobs, channels in enumerate((draws, others), 1):
        ia.rate_curves(channels, 1, [name], [30], 50, 1, 0, jobs=jobs, folder=tmp_path / str(jobs))
        files = sorted((tmp_path / str(jobs) / "drops").iterdir())
        found.append([json.loads(x.read_text())["rows"][0]["rates"] for x in files])
    assert len(found[0]) == 16
    assert found[0] == found[1]


@pytest.mark.lowest
def test_an_array_and_a_list_of_draws_agree():
    H = np.random.default_rng(0).normal(size=(40, 3, 3, 2, 2, 2)) @ [1, 1j]
    H[4, 0, 1] = H[9, 1, 0] = 0
    a, b = (ia.rate_curves(x, 1, rng=0).mean["max-sinr"] for x in (H, list(map(ia.Channels, H))))
    assert a == pytest.approx(b)
    H[5, 0, 0, 0, 0] = np.nan
    with pytest.raises(ia.InputError, match="finite"):
        ia.rate_curves(H, 1, rng=0)


@pytest.mark.parametrize("db", [-30, 0, 40])
def test_full_turns_reach_each_links_capacity(db):
    channels = ia.random_channels(PAIRS, 1)

    def capacity(k):
        a, b = np.linalg.svd(channels[k, k], compute_uv=False) ** 2 * 10 ** (db / 10)
        loss = lambda x: -np.log2((1 + a * x) * (1 + b * (1 - x)))  # noqa: E731
        return -min(minimize_scalar(loss, bounds=(0, 1)).fun, loss(1))

    found = ia.rate_curves([channels], 1, ["tdma-full"], [db]).mean["tdma-full"][0]
    assert found == pytest.approx(np.mean([capacity(k) for k in range(3)]))


def test_the_default_figure_shows_the_true_gain(cli):
    rows = json.loads(cli("curves", "(2x2,1)^3", "--snr-db", "70,80", "--draws", 8, "--json").out)
    slopes = {row["scheme"]: row["dof_slope"] for row in rows["rows"]}
    assert slopes["min-leakage"] / slopes["tdma-full"] == pytest.approx(1.5, rel=0.01)


def test_curves_say_how_often_a_solver_aligned():
    solvers = ["min-leakage", "gauss-newton", "max-sinr", "align"]
    good, bad = (
        ia.rate_curves(ia.Network.parse(x), None, solvers, [50, 60], 3000, rng=0, draws=3)
        for x in ("(2x2,1)^3", "(2x2,1)^4")
    )
    for curves, share in (good, 1), (bad, 0):
        assert {name: x.share for name, x in curves.alignments.items()} == dict.fromkeys(
            ["min-leakage", "gauss-newton", "align"], share
        )
        assert curves.slope["align"] == pytest.approx(3, rel=0.02)
    assert "min-leakage aligned all streams on 0 of 3 draws" in str(bad)
    capped = ia.rate_curves(PAIRS, None, ["min-leakage"], [0], 7, rng=0, draws=4)
    assert capped.alignments["min-leakage"].iterations == 7


OWN = """
import numpy as np
import iagraph as ia


def strongest(problem, tx, rx):
    assert problem.snr_db is not None
    for k in range(len(tx)):
        left, _, right = np.linalg.svd(problem.channels[k, k])
        tx[k], rx[k] = 3 * right[:1].conj().T, left[:, :1]
    yield tx, rx, -1.0


def broken(problem, tx, rx):
    yield tx[:1], rx, 0.0


SELFISH = ia.Solver("mine", strongest, aligns=False)
"""


def test_a_users_solver_plugs_in(cli, tmp_path):
    (file := tmp_path / "own.py").write_text(OWN)
    options = "--snr-db", -40, "--draws", 41, "--json"
    output = cli("curves", "(2x2,1)^3", "--solvers", f"{file}:SELFISH,selfish", *options).out
    mine, ours = (row["sum_rate"] for row in json.loads(output)["rows"])
    assert mine == pytest.approx(ours, rel=1e-3)
    for name, message in ("broken", "must keep the shapes"), ("absent", "cannot load"):
        assert message in cli("solve", "(2x2,1)^3", "--solver", f"{file}:{name}", status=2).err


def test_draws_are_capped(cli):
    for command in ["curves", "(2x2,1)^3"], ["compare"]:
        assert "draws" in cli(*command, "--draws", 10**12, status=2).err
