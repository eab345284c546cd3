import json
import subprocess
import sys

import numpy as np
import pytest

import iagraph as ia
from tests.helpers import DATA


def test_demo(cli):
    assert "Removal gains: 3, 3, 6, 3, 3" in cli("demo").out
    assert json.loads(cli("demo", "--json").out)["verified"] == [1, 1, 0, 1, 1]


def test_check_and_require(cli):
    answer = json.loads(cli("check", "(2x2,1)^4", "--json").out)
    assert (answer["proper"], answer["deficit"]) == (False, 4)
    assert "Improper" in cli("check", "(2x2,1)^4", "--require", "proper", status=1).out
    assert "is the root" in cli("check", "(2x2,1)^3", "--trace", "--require", "proper").out


def test_verify(cli, tmp_path):
    saved, printed = tmp_path / "saved.json", tmp_path / "printed.json"
    printed.write_text(cli("check", "(2x2,1)^4", "--certificate", saved, "--json").out)
    for path in (saved, printed):
        assert cli("verify", "(2x2,1)^4", path).out.startswith("Valid")
        assert not json.loads(cli("verify", "(3x3,1)^4", path, "--json", status=1).out)["valid"]


def test_plan_from_a_network_file(cli):
    output = cli(
        "plan",
        DATA / "stored" / "network_v1.json",
        "--planner",
        "paper",
        "--checker",
        "tree",
        "--json",
    ).out
    assert json.loads(output)["streams"] == [1, 1, 0, 1, 1]


def test_align_on_munich(cli):
    options = ["--axes", "sionna-rt", "--max-streams", 2, "--snr-db", 117, "--json"]
    output = cli("align", DATA / "munich_16_pairs.npy", *options)
    answer = json.loads(output.out)
    assert answer["streams"] == answer["verified"]
    assert answer["sum_rate"] > 110
    assert "rx=16, rx_ant=4, tx=16, tx_ant=8" in output.err


def test_align_cells(cli, tmp_path):
    network = ia.Network(4, 2, 1, direct=ia.Links([0, 0, 1, 1], range(4)))
    np.save(tmp_path / "h.npy", ia.random_channels(network, 0).to_array())
    output = cli("align", tmp_path / "h.npy", "--cells", "downlink:0,0,1,1", "--max-streams", 1)
    assert "Verified streams: 4 of 4" in output.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "(2x2,3)^2"], "more streams"),
        (["check", "(2x2;1)"], "column 1"),
        (["check", ""], "found nothing"),
        (["check", "missing\n.json"], "no such file"),
        (["check", "(2x2,1)^3", "--metod", "x"], "--metod"),
        (["check", "(2x2,1)^3", "--certificate", "/no/such/folder/x.json"], "no such file"),
        (["check", DATA / "munich_16_pairs.npy"], "--streams"),
        (["check", DATA], "is a directory"),
        (["align", DATA / "munich_16_pairs.npy", "--axes", "rx,tx"], "sionna-rt would fit"),
        (["align", DATA / "munich_16_pairs.npy", "--snr-db", "nan"], "finite"),
        (["plan", DATA / "stored" / "graph_v1.json"], "only weights"),
        (["verify", "(2x2,1)^3", DATA / "stored" / "graph_v1.json"], "expected the format"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, message):
    output = cli(*arguments, status=2)
    assert output.out == ""
    (line,) = output.err.splitlines()
    assert message in line


def test_a_small_check_loads_nothing_heavy():
    code = (
        "import sys; from iagraph.cli.main import main; main(['check', '(2x2,1)^3']); "
        "print({'numba', 'scipy', 'sympy', 'networkx'} & set(sys.modules))"
    )
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert output.stdout.endswith("set()\n")
