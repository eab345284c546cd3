"""Time small checks, incremental rechecks, a million pairs, a first check, and start-up.

Needs the `benchmark` extra.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
from families import geometric, within_radius
from flow_peers import ortools_deficit, scipy_deficit
from large_graphs import our_deficit
from measuring import best_time, head, in_fresh_process, row

import iagraph as ia


def each(function, *arguments, calls=300):
    return best_time(lambda: [function(*arguments) for _ in range(calls)], repeats=7)[0] / calls


def small():
    head("32 pairs, from arrays", "Deficit", "iagraph", "SciPy", "Ratio")
    for antennas in (12, 14, 16, 22):
        arrays = geometric(32, antennas)
        ours, theirs = each(our_deficit, *arrays), each(scipy_deficit, *arrays)
        times = f"{1e6 * ours:.0f} µs", f"{1e6 * theirs:.0f} µs", f"{theirs / ours:.1f}x"
        row(f"geometric, {antennas} antennas", our_deficit(*arrays), *times)


def incremental(changes=2000):
    head("10,000 pairs, one link changed", "Recheck, mean", "Starting again", "Ratio")
    for antennas in (13, 14, 16):
        graph, rng = ia.ConstraintGraph(*geometric(10_000, antennas)), np.random.default_rng(0)
        checker = ia.IncrementalChecker(graph)
        checker.set_constraints(0, int(graph.constraints[0]))  # compiles
        steps = np.c_[
            rng.integers(graph.num_links, size=changes), rng.choice([1, 2, 4], changes)
        ].tolist()
        ours = (
            best_time(lambda c=checker, s=steps: [c.set_constraints(*x) for x in s], repeats=1)[0]
            / changes
        )
        again, result = best_time(ia.check_properness, checker.result().graph)
        if result.deficit != checker.deficit:
            raise SystemExit("the deficits differ")
        row(
            f"geometric, {antennas} antennas",
            f"{1e6 * ours:.1f} µs",
            f"{1e6 * again:,.0f} µs",
            f"{again / ours:,.0f}x",
        )


def first_check(name, antennas):
    """With the imports that it needs beyond those of the benchmark."""
    check = {"iagraph": our_deficit, "SciPy": scipy_deficit}[name]
    return best_time(check, *within_radius(100_000, antennas), repeats=1)[0]


def first():
    head("First check of 100,000 pairs, empty cache", "iagraph", "SciPy", "Our time over SciPy's")
    for antennas in (14, 16):
        theirs = in_fresh_process(first_check, "SciPy", antennas)[0]
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache,
            patch.dict(os.environ, NUMBA_CACHE_DIR=cache),
        ):
            ours = in_fresh_process(first_check, "iagraph", antennas)[0]
            while not list(Path(cache).glob("*.compiled")):  # the compiler would slow what follows
                time.sleep(0.2)
        times = f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}x"
        row(f"fixed radius, {antennas} antennas", *times)


def million():
    head("A million pairs", "iagraph", "SciPy", "OR-Tools", "Ratio")
    for antennas in (14, 16, 22):
        arrays = geometric(10**6, antennas)
        ours, *theirs = (
            best_time(check, *arrays, repeats=1)[0]
            for check in (our_deficit, scipy_deficit, ortools_deficit)
        )
        times = (f"{seconds:.2f} s" for seconds in (ours, *theirs))
        row(f"geometric, {antennas} antennas", *times, f"{min(theirs) / ours:.1f}x")


def start():
    def once(command):  # an empty cache folder makes every run a first run
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            return best_time(lambda: subprocess.check_output(command, env=environment), repeats=1)[
                0
            ]

    program = shutil.which("iagraph", path=os.path.dirname(sys.executable))
    commands = (
        [sys.executable, "-c", "import numpy"],
        [program, "--help"],
        [program, "check", "(2x2,1)^3"],
    )
    times = [
        median(column) for column in zip(*(map(once, commands) for _ in range(9)), strict=True)
    ]
    head("Command", "Time", "Against `import numpy`")
    for command, seconds in zip(commands[1:], times[1:], strict=True):
        row(
            f"`iagraph {' '.join(command[1:])}`",
            f"{1e3 * seconds:.0f} ms",
            f"{seconds / times[0]:.1f}x",
        )


if __name__ == "__main__":
    ia.warm_up()
    parts = {part.__name__: part for part in (small, incremental, million, first, start)}
    for name in sys.argv[1:] or parts:
        parts[name]()
