"""Threads, caches and folders, as a user's own process meets them."""

import os
import subprocess
import sys

import pytest


def run(script, folder, **environment):
    unlimited = {key: x for key, x in os.environ.items() if not key.endswith("_NUM_THREADS")}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=folder,
        env=unlimited | environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.lowest
def test_overlapping_solves_hold_one_blas_thread_and_give_the_rest_back(tmp_path):
    script = """
import threading, scipy.linalg
from threadpoolctl import threadpool_info
from iagraph.support.blas_threads import one_blas_thread

def threads():
    return {x["num_threads"] for x in threadpool_info() if x["user_api"] == "blas"}

before, inside, leave = threads(), threading.Event(), threading.Event()
def second():
    with one_blas_thread():
        inside.set()
        leave.wait()
        print(threads())
with one_blas_thread():
    thread = threading.Thread(target=second)
    thread.start()
    inside.wait()
leave.set()
thread.join()
print(threads() == before)
"""
    assert run(script, tmp_path, OPENBLAS_NUM_THREADS="2") == "{1}\nTrue\n"


def test_no_check_and_no_exit_waits_for_the_compiler(tmp_path):
    script = """
import sys, threading, iagraph as ia
from iagraph.properness.auto import background
background._COMMAND = "pass"
result = ia.check_properness(ia.scenarios.ring(3000, 4, 4, 5, 1))
assert ia.verify(result.graph, result.certificate)
print(result.deficit, "numba" in sys.modules, sum(not x.daemon for x in threading.enumerate()))
"""
    assert run(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == "3000 False 1\n"


@pytest.mark.lowest
def test_a_cut_off_cache_file_is_compiled_again(tmp_path):
    (tmp_path / "loop.py").write_text("def twice(x):\n    return 2 * x\n")
    script = "import loop, iagraph.support.numba_compiler as n; print(n.compiled(loop.twice)(4))"
    for ending in "", "nbc", "nbi":
        for path in tmp_path.rglob(f"*.{ending}"):
            path.write_bytes(path.read_bytes()[:60])
        assert run(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache")) == "8\n"
    assert list(tmp_path.rglob("*.nbi"))


@pytest.mark.lowest
def test_the_testing_kit_leaves_the_folder_as_it_was(tmp_path):
    script = """
import iagraph as ia
networks = ia.testing.strategies.networks()
assert ia.testing.find_counterexample(lambda x: x.num_pairs < 3, networks).counterexample
"""
    run(script, tmp_path)
    assert list(tmp_path.iterdir()) == []
