"""The damping of Gauss-Newton steps."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np

# The normal equations square the condition number, so less damping is lost in rounding.
_LEAST_DAMPING = 1e-14
_MOST_DAMPING = 1e6

T = TypeVar("T")


class Damping:
    """Levenberg and Marquardt's. It falls with the residual, which keeps the convergence
    quadratic."""

    def __init__(self, blocks: int) -> None:
        self.caution = 1 / max(blocks, 1)

    def descend(
        self, cost: float, trial: Callable[[float], tuple[float, T]]
    ) -> tuple[float, T] | None:
        """The first trial that lowers the cost, as the damping rises. None if none does."""
        while (damping := max(self.caution * cost, _LEAST_DAMPING)) <= _MOST_DAMPING:
            with suppress(np.linalg.LinAlgError):
                if (found := trial(damping))[0] < cost:
                    self.caution /= 1.5
                    return found
            self.caution = 3 * damping / cost
        return None
