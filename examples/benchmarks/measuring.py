"""Time and memory, measured the same way in every benchmark."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor


def best_time(function, *arguments, repeats=3):
    """The shortest of several runs, in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), result


def _with_peak(function, *arguments):
    result = function(*arguments)
    if sys.platform == "linux":  # getrusage would include the parent's peak there
        with open("/proc/self/status") as status:
            return result, 1024 * int(status.read().split("VmHWM:")[1].split()[0])
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def in_fresh_process(function, *arguments):
    """The result, and the peak memory in MB of a new interpreter that computes it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result, peak = pool.submit(_with_peak, function, *arguments).result()
    return result, peak / 1e6


def row(*cells):
    """One line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
