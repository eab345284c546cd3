"""Time small checks, incremental rechecks, a million pairs, and the command's start.

Needs the `benchmark` extra.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from statistics import median

import numpy as np
from families import geometric
from flow_peers import scipy_deficit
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


def timed(pairs, antennas):
    return best_time(our_deficit, *geometric(pairs, antennas), repeats=4)[0]


def million():
    head("Geometric", "100,000 pairs", "1,000,000 pairs", "Ratio", "Peak memory")
    for antennas in (14, 16, 22):
        (tenth, _), (whole, peak) = (
            in_fresh_process(timed, pairs, antennas) for pairs in (10**5, 10**6)
        )
        times = f"{1e3 * tenth:,.0f} ms", f"{1e3 * whole:,.0f} ms", f"{whole / tenth:.1f}x"
        row(f"{antennas} antennas", *times, f"{peak:,.0f} MB")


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
    parts = {part.__name__: part for part in (small, incremental, million, start)}
    for name in sys.argv[1:] or parts:
        parts[name]()
