"""Rate curves against formulas and against plain loops that share no code with them."""

import csv
import json
import shutil

import numpy as np
import pytest
from scipy import special, stats

import iagraph as ia
from tests.helpers import DATA

PAIRS = ia.Network.parse("(2x2,1)^3")


def rayleigh(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def plain_max_sinr(H, power, rng):
    """The iteration of Gomadam, Cadambe and Jafar, for single streams."""

    def receivers(G, v):
        z = np.einsum("rtnm,tm->rtn", G, v)
        noise = np.eye(G.shape[2]) + power * np.einsum("rtn,rtk->rnk", z, z.conj())
        u = np.linalg.solve(noise, np.einsum("rrn->rn", z)[..., None])[..., 0]
        return u / np.linalg.norm(u, axis=1, keepdims=True)

    v = rayleigh(len(H), H.shape[3], seed=rng)
    for _ in range(100):
        v = receivers(H.transpose(1, 0, 3, 2).conj(), receivers(H, v))
    gains = power * np.abs(np.einsum("rn,rtnm,tm->rt", receivers(H, v).conj(), H, v)) ** 2
    return np.log2((1 + gains.sum(axis=1)) / (1 + gains.sum(axis=1) - gains.diagonal())).sum()


@pytest.mark.lowest
def test_max_sinr_has_the_mean_of_a_plain_loop_even_below_the_noise():
    H, rng = rayleigh(120, 3, 3, 2, 2), np.random.default_rng(0)
    curves = ia.rate_curves(H, 1, ["max-sinr"], [-10, 0, 10], 100, rng=0)
    expected = [np.mean([plain_max_sinr(x, p, rng) for x in H]) for p in (0.1, 1, 10)]
    assert curves.mean["max-sinr"] == pytest.approx(expected, rel=0.015)


def test_powers_means_and_intervals_with_single_antennas():
    H = rayleigh(12, 2, 2, 1, 1)
    curves = ia.rate_curves(H, 1, ["selfish", "tdma"], [7], powers_db=[0, 10])
    gains = np.abs(H[..., 0, 0]) ** 2 * 10**0.7 * [1, 10]
    own = np.einsum("drr->dr", gains)
    together = np.log2(1 + own / (1 + gains.sum(axis=2) - own)).sum(axis=1)
    for name, rates in ("selfish", together), ("tdma", np.log2(1 + own).mean(axis=1)):
        assert curves.mean[name] == pytest.approx(rates.mean())
        assert curves.interval[name] == pytest.approx(stats.sem(rates) * stats.t.ppf(0.975, 11))


def test_drawn_channels_give_the_ergodic_capacity():
    curves = ia.rate_curves(ia.Network.parse("(1x1,1)"), None, ["tdma"], [10], rng=0, draws=500)
    capacity = np.exp(0.1) * special.exp1(0.1) / np.log(2)
    assert abs(curves.mean["tdma"] - capacity) < 1.5 * curves.interval["tdma"]


def test_an_estimation_error_makes_the_rate_saturate():
    slopes = [
        ia.rate_curves(PAIRS, None, ["min-leakage"], [70, 80], rng=0, draws=6, estimation_error=x)
        for x in (0, 0.01)
    ]
    assert [x.slope["min-leakage"] for x in slopes] == pytest.approx([3, 0], abs=0.02)


def test_an_interrupted_run_carries_on_to_the_same_curves(tmp_path):
    def run(rng=0, **options):
        return ia.rate_curves(PAIRS, rng=rng, draws=20, **options).rows()

    def interrupt(done, total):
        if done > 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(folder=tmp_path, progress=interrupt)
    saved = {x: x.stat().st_mtime_ns for x in tmp_path.glob("drops/*")}
    assert run(folder=tmp_path) == run(jobs=1)
    assert saved == {x: x.stat().st_mtime_ns for x in saved} != {}
    with pytest.raises(ia.InputError, match="another experiment"):
        run(1, folder=tmp_path)


def test_version_1_folders_carry_on(tmp_path, monkeypatch):
    shutil.copytree(DATA / "stored" / "curves_v1", tmp_path / "run")
    H = np.arange(1.0, 9).reshape(2, 2, 2, 1, 1)
    monkeypatch.setattr("iagraph.experiments.curves.rate_curves._run", None)
    curves = ia.rate_curves(H, 1, ["tdma"], [0], rng=0, folder=tmp_path / "run")
    assert curves.mean["tdma"] == pytest.approx(np.log2([2, 17, 26, 65]).mean())


@pytest.mark.lowest
def test_dask_gives_the_same_curves_and_its_loss_is_explained():
    from distributed import LocalCluster

    def run(draws=4, **options):
        return ia.rate_curves(PAIRS, None, ["tdma"], rng=0, draws=draws, **options).rows()

    local = dict.fromkeys(["dashboard_address", "worker_dashboard_address"], "127.0.0.1:0")
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **local) as cluster:
        assert run(scheduler=cluster.scheduler_address) == run()
        with pytest.raises(ia.InputError, match="the same command carries on"):
            run(9000, scheduler=cluster.scheduler_address, progress=lambda *_: cluster.close())


def test_the_command_takes_the_draws_of_a_file(cli, tmp_path):
    np.save(path := tmp_path / "H.npy", H := rayleigh(5, 3, 3, 2, 2))
    read = path, "--axes", "batch,rx,tx,rx_ant,tx_ant", "--streams", 1
    cli("curves", *read, "--solvers", "tdma", "--snr-db", "0:10:20", "--out", tmp_path / "c.csv")
    rows = csv.DictReader((tmp_path / "c.csv").read_text(encoding="utf-8-sig").splitlines())
    best = np.linalg.svd(np.einsum("drrnm->drnm", H), compute_uv=False)[..., 0] ** 2
    expected = [np.log2(1 + power * best).mean() for power in (1, 10, 100)]
    assert [float(row["sum_rate"]) for row in rows] == pytest.approx(expected)
    assert "Verdict: feasible 5." in cli("check", *read, "--select", "batch=all").out
    runs = json.loads(cli("solve", *read, "--select", "batch=all", "--json").out)
    assert runs["summary"]["verified_streams"] == {"mean": 3, "least": 3, "most": 3}


@pytest.mark.parametrize(
    "changes",
    [{"solvers": ["max_sinr"]}, {"snr_db": []}, {"draws": 0}, {"powers_db": [1, 2]}, {"H": [1]}],
)
def test_bad_input(changes):
    with pytest.raises(ia.InputError):
        ia.rate_curves(**{"H": PAIRS, "streams": 1} | changes)


def test_a_folder_does_not_carry_on_with_an_edited_solver(tmp_path):
    def curve(amplitude, folder):
        (code := tmp_path / "own.py").write_text(
            "import iagraph as ia\n"
            f"def still(problem, tx, rx): yield ia.Iterate({amplitude} * tx, rx, -1.0)\n"
            "MINE = ia.Solver('mine', still, aligns=False)\n"
        )
        options = {"draws": 2, "rng": 0, "snr_db": [0], "folder": tmp_path / folder}
        found = ia.rate_curves(ia.Network.parse("(2x2,1)^2"), solvers=f"{code}:MINE", **options)
        return found.mean[f"{code}:MINE"][0]

    assert curve(1, "first") == curve(1, "first") > 0.1
    with pytest.raises(ia.InputError, match=r"source code.*use a new folder"):
        curve(0.001, "first")
    assert curve(0.001, "second") < 0.001
