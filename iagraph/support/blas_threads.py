"""Hold BLAS to one thread while a solver runs.

The solvers' matrices are too small to gain from threads, and NumPy's and SciPy's two pools
would fight for the cores. One thread also makes results the same on any number of cores.

Some libraries have a limit for each calling thread. The others have one for the whole process, and
threadpoolctl lets only the thread that set it take it back. Callers come and go in any order, so a
thread of our own holds that limit for as long as any of them is at work.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_holders: list[tuple[threading.Thread, threading.Event]] = []  # the same one, for each caller


@cache
def _pools() -> tuple[Any, Any]:
    """Those with a limit for the process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401 - its pool must be loaded to be found
    from threadpoolctl import ThreadpoolController

    blas = ThreadpoolController().select(user_api="blas")
    own = {
        x["filepath"]: x["internal_api"] == "mkl" or x.get("threading_layer") == "openmp"
        for x in blas.info()
    }
    shared, local = (blas.select(filepath=[x for x in own if own[x] == y]) for y in (False, True))
    return shared, local


def _start_holder() -> tuple[threading.Thread, threading.Event]:
    held, done, pools = threading.Event(), threading.Event(), _pools()[0]

    def hold() -> None:
        try:
            with pools.limit(limits=1):
                held.set()
                done.wait()
        finally:
            held.set()

    thread = threading.Thread(target=hold, name="iagraph-blas", daemon=True)
    thread.start()
    held.wait()
    return thread, done


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _lock:
        _holders.append(_holders[0] if _holders else _start_holder())
    try:
        with _pools()[1].limit(limits=1):
            yield
    finally:
        with _lock:
            thread, done = _holders.pop()
            if not _holders:
                done.set()
                thread.join()
