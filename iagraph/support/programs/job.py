"""Solve an integer program in another process.

HiGHS can go for many seconds without looking at the clock or at Ctrl-C, and it prints some lines
whatever it is told. A process of its own can be ended at once, has no terminal, and runs on another
core. It reports each better solution and bound as it goes, so ending it loses nothing.
"""

import atexit
import math
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any, Self

from iagraph.support.arrays import Floats
from iagraph.support.deadline import Deadline
from iagraph.support.programs.program import Program

_idle: list[subprocess.Popen[bytes]] = []  # starting a worker takes a fifth of a second


class Job:
    """A context in which a program is being solved.

    `values` is the best solution so far, and no solution costs less than `bound`. `finished` says
    that HiGHS got to the end. `start` gives some variables and their values in a known solution,
    and `options` are those of HiGHS.
    """

    def __init__(
        self, program: Program, start: tuple[list[int], list[int]] | None = None, **options: Any
    ) -> None:
        self.values: Floats | None = None
        self.bound, self.finished, self._reusable = -math.inf, False, False
        request = program.arrays(), start, {"mip_rel_gap": 0.0, "threads": 1} | options
        self._worker = _take_worker()
        self._talker = threading.Thread(target=self._talk, args=[request], daemon=True)
        self._talker.start()

    def _talk(self, request: Any) -> None:
        worker: Any = self._worker
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):  # it was ended
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            status = None
            while status is None:
                values, self.bound, status = pickle.load(worker.stdout)
                self.values = self.values if values is None else values
            self.finished, self._reusable = status in ("kOptimal", "kInfeasible"), True

    @property
    def running(self) -> bool:
        return self._talker.is_alive()

    def wait(self, deadline: Deadline) -> None:
        """Until the solver stops or the time runs out."""
        while self.running and deadline.remaining:
            self._talker.join(min(deadline.remaining, 0.2))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._reusable:
            _idle.append(self._worker)
        else:
            self._worker.kill()
            self._talker.join()
            _end(self._worker)


def _take_worker() -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _end(worker)
        return worker
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.highs_worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )


def _end(worker: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), worker:
        worker.kill()


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _end(_idle.pop())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
