"""A time budget that long computations look at now and then."""

import math
import time

from iagraph.support.arrays import real


class OverBudget(Exception):
    """The message says which budget was too small."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self.seconds = math.inf if seconds is None else real(seconds, "time_limit", low=0)
        self.end = time.monotonic() + self.seconds

    @property
    def remaining(self) -> float:
        return max(self.end - time.monotonic(), 0)

    def part(self, fraction: float) -> "Deadline":
        """An earlier deadline, after this fraction of the time that remains."""
        return Deadline(None if self.remaining == math.inf else self.remaining * fraction)

    def check(self) -> None:
        if not self.remaining:
            raise OverBudget(f"the time limit of {self.seconds:g} s ran out")
