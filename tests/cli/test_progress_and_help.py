import time

import pytest

from iagraph.cli import progress
from iagraph.cli.main import COMMANDS


@pytest.mark.parametrize(("quiet", "expected"), [(0.01, "draws: 3 of 10\n"), (60, "")])
def test_only_a_long_run_shows_progress(quiet, expected, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet)
    with progress.watching():
        progress.counting("draws")(3, 10)
        time.sleep(0.5)
    output = capsys.readouterr()
    assert (output.out, output.err.partition("] ")[2]) == ("", expected)


@pytest.mark.parametrize("command", [x.__name__ for x in COMMANDS])
def test_help_groups_the_options(command, cli):
    shown = cli(command, "--help").out
    assert "--json" not in shown or "--json" in shown.partition("\nOutput:")[2]
    assert "--axes" not in shown or "--axes" in shown.partition("\nReading a channel file:")[2]
