"""Hold BLAS to one thread while a solver runs.

The solvers' matrices are too small to gain from threads, and NumPy's and SciPy's two pools
would fight for the cores. One thread also makes results the same on any number of cores.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_limits: list[Any] = []  # one entry for each caller at work; the first holds the old setting


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401 - its pool must be loaded to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _lock:
        _limits.append(None if _limits else _pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            if (first := _limits.pop()) is not None:
                first.restore_original_limits()
