"""Run many independent tasks on this machine's cores or on a Dask cluster."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, TypeAlias

from iagraph.support.errors import InputError
from iagraph.support.extras import needs_extra
from iagraph.support.runtime.orphans import end_with

_CONNECT_SECONDS = 10
_AHEAD = 512  # tasks on a cluster at a time, so that memory does not grow with their number

Task: TypeAlias = tuple[Any, ...]
"""A function and its arguments."""


def results(
    tasks: Iterable[Task],
    jobs: int | None,
    scheduler: str | None,
    if_lost: Callable[[int, BaseException], Any] | None = None,
    *,
    threads: bool = False,
) -> Generator[Any, None, None]:
    """Each task's result, as it ends. `if_lost` stands in for a task that a cluster gives up.
    `threads` are for tasks that spend their time in machine code."""
    return _here(tasks, jobs, threads) if scheduler is None else _on_dask(tasks, scheduler, if_lost)


def _for_parent(parent: int, function: Callable[..., Any], *arguments: Any) -> Any:
    end_with(parent)
    return function(*arguments)


def _here(tasks: Iterable[Task], jobs: int | None, threads: bool) -> Generator[Any, None, None]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed, parallel_config

    config = (
        parallel_config("threading")
        if threads
        else parallel_config("loky", inner_max_num_threads=1)
    )
    try:
        with config:
            parallel = Parallel(jobs or -1, return_as="generator_unordered", batch_size=1)
            ended = parallel(delayed(_for_parent)(os.getpid(), *task) for task in tasks)
            try:
                while (result := next(ended, ended)) is not ended:
                    yield result
            finally:
                with warnings.catch_warnings():  # joblib advises on the tasks that Ctrl-C cancels
                    warnings.simplefilter("ignore", UserWarning)
                    ended.close()
    except BrokenExecutor:
        raise InputError(
            "a worker died, perhaps for lack of memory; the same command carries on"
        ) from None


def _on_dask(
    tasks: Iterable[Task], address: str, if_lost: Callable[[int, BaseException], Any] | None
) -> Generator[Any, None, None]:
    with needs_extra("cluster", "dask[distributed]"):
        from concurrent.futures import CancelledError

        from distributed import Client, as_completed
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    waiting, running, numbers = enumerate(tasks), as_completed(loop=client.loop), {}

    def submit(most: int) -> None:
        for number, task in islice(waiting, most):
            numbers[future := client.submit(*task, pure=False)] = number
            running.add(future)

    try:
        submit(_AHEAD)
        for future in running:
            number, lost = (
                numbers.pop(future),
                future.exception(),
            )  # such as a worker that dies on it
            yield future.result() if lost is None or if_lost is None else if_lost(number, lost)
            submit(1)
    except (Exception, CancelledError) as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(
            f"the Dask scheduler at {address} was lost; what has ended is saved, and the same "
            "command carries on"
        ) from None
    finally:
        client.close()
