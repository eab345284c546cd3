import itertools
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import iagraph as ia
from iagraph.support.budget import Budget
from iagraph.support.programs.job import Job
from iagraph.support.programs.program import Program

pytestmark = pytest.mark.lowest


@given(st.integers(0, 10**6))
def test_exactly_the_true_bound_is_proved(seed):
    rng, program = np.random.default_rng(seed), Program()
    costs, rows = rng.integers(-9, 4, 7), rng.integers(-2, 9, (3, 7))
    for cost in costs.tolist():
        program.variable(2, integer=True, cost=cost)
    for row in rows.tolist():
        program.require(enumerate(row), high=17)
    points = np.array(list(itertools.product(range(3), repeat=7)))
    least = int((points[(points @ rows.T <= 17).all(axis=1)] @ costs).min())
    with Job(program) as job:
        job.wait(Budget())
    assert job.finished
    assert job.values @ costs == pytest.approx(least)
    assert least - 1 < job.bound < least + 1e-5


def test_the_solver_prints_nothing(capfd):
    assert ia.most_streams(ia.Network.parse("(5x5,1)^6"), rng=0).value == 8
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize("step", ["job.Job.wait", "relaxation.Relaxation.solve"])
def test_ctrl_c_stops_a_program_that_would_run_for_hours(step):
    goal = "antennas" if "Job" in step else "streams"
    script = f"""
import signal, sys
from iagraph.cli.main import main
from iagraph.support.programs import job, relaxation
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits 'ignore'
step = {step}
{step} = lambda *arguments: (print(flush=True), step(*arguments))[1]
sys.exit(main(["design", "(12x12,3)^30", "--goal", "{goal}", "--time-limit", "100000"]))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


@pytest.mark.parametrize(
    ("start_up", "said", "result"),
    [
        ("print('Welcome', flush=True)", "", "Fewest antennas: 42, proved optimal"),
        ("not os.path.exists('died') and (open('died', 'w'), os._exit(9))", "died", "42, proved"),
        ("os._exit(9)", "died with exit status 9 again", "not proved optimal"),
    ],
)
def test_a_worker_that_prints_or_dies(tmp_path, start_up, said, result):
    """Six pairs with one stream each need M + N = 7 antennas a pair."""
    script = f"import os, sys\nif 'highs_worker' in str(sys.orig_argv): {start_up}"
    (tmp_path / "sitecustomize.py").write_text(script)
    command = [sys.executable, "-m", "iagraph", "design", "(9x9,1)^6", "--goal", "antennas"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result in done.stdout
    assert said in done.stderr
    assert ("Warning" in done.stderr) == bool(said)
