"""No command loses a file, and none loses its result to a file that cannot be written."""

import os
import subprocess
import sys

import pytest

import iagraph as ia
from iagraph.formats.containers import safe_files

SIZES = "--streams 1 --tx-antennas 1 --rx-antennas 1"
NETWORK = ia.Network.parse("(2x2,1)^3")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a.json", "e.csv", "locked.json", "disagreement_1.json":
        ia.save(NETWORK, name)
    ia.save(ia.random_channels(NETWORK, 0), "meas.mat")
    (tmp_path / "gains.csv").write_text("-60,-70\n-99,-60\n")
    os.chmod("locked.json", 0o444)
    os.symlink("a.json", "link.json")
    os.link("a.json", "hard.json")
    os.mkdir("sub.json")
    return tmp_path


def contents(folder):
    return {x.name: x.read_bytes() for x in folder.iterdir() if x.is_file()}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve meas.mat --streams 1 --out meas.mat", "replace the input"),
        ("align meas.mat --out sub.json/../meas.mat", "replace the input"),
        ("check a.json --certificate a.json", "replace the input"),
        ("check a.json --certificate link.json", "replace the input"),
        ("check link.json --certificate hard.json", "replace the input"),
        ("repair a.json --out a.json", "replace the input"),
        ("design e.csv --out e.nodes.csv", "replace the input"),
        ("curves e.csv --out e.csv", "replace the input"),
        ("design a.json --out locked.json", "read-only"),
        ("generate ring --out locked.json", "read-only"),
        ("design a.json --out sub.json", "a folder"),
        ("design a.json --out new.json --report nowhere/r.tex", "no such file"),
        ("design a.json --out new.doc", "ending"),
        ("check a.json --certificate r.html --report r.html", "two outputs"),
        ("convert meas.mat meas.mat --streams 1 --format mat", "replace the channels"),
        (
            f"convert gains.csv gains.csv --threshold-db -80 {SIZES}",
            "more than the network",
        ),
    ],
)
def test_refused_before_the_work_starts(cli, folder, monkeypatch, command, words):
    before = contents(folder)
    for work in "solve", "align", "check_properness", "repair", "most_streams", "rate_curves":
        monkeypatch.setattr(ia, work, None)
    assert words in cli(*command.split(), status=2).err
    assert contents(folder) == before


def test_a_network_may_be_rewritten_in_place(cli, folder):
    for name in "a.json", "e.csv":
        cli("convert", name, name, "--rx-antennas", 3)
        assert ia.load_network(name).rx_antennas.tolist() == [3] * 3


def test_the_library_leaves_a_read_only_file_alone(folder):
    with pytest.raises(ia.InputError, match="read-only"):
        ia.save(NETWORK.replace(streams=0), "locked.json")
    assert ia.load_network("locked.json") == NETWORK


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ("check a.json --certificate c.json", "Feasible (proof)"),
        ("check a.json --plot p.png", "Feasible (proof)"),
        ("design a.json --report r.tex", "Most streams: 3"),
        ("solve a.json --out s.npz", "Verified streams: 3"),
    ],
)
def test_the_result_is_printed_even_if_the_disk_is_full(cli, folder, monkeypatch, command, result):
    def full(_):
        raise OSError(28, "No space left on device")

    before = contents(folder)
    monkeypatch.setattr(safe_files.os, "fsync", full)
    output = cli(*command.split(), status=2)
    assert (result in output.out, "no space left" in output.err) == (True, True)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("check (2x2,1)^3 --require feasible", 0),
        ("check (2x2,1)^3 --require infeasible", 1),
        ("check --help", 0),
    ],
)
def test_a_closed_pipe_does_not_change_the_status(arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "iagraph", *arguments.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, b"Error" in done.stderr) == (status, False)
