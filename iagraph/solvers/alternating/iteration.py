"""An alternating solver's `iterate`, for one draw of the channels or for many at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iagraph.solvers.alternating.steps import Ended, Steps
from iagraph.solvers.pair_view import PairSide, PairView, pair_matrices
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes

_FEWEST_IN_LANES = 3  # runs; fewer are quicker one at a time


@dataclass(frozen=True)
class Alternating:
    """One that `sees_signal` works pair by pair at the problem's SNR. Otherwise it works node by
    node, on the interference alone."""

    loop: Callable[..., int]
    name: str
    sees_signal: bool

    def __call__(self, problem: Problem, tx: Complexes, rx: Complexes) -> Steps:
        if self.sees_signal:
            view = PairView.of(problem, self.name)
            return Steps(self.loop, view, problem.tx.at_full_power(tx), rx, in_span=True)
        gains = _per_stream(problem, problem.gains)
        ends = (PairSide(x, np.arange(len(x.dims)), x) for x in (problem.tx, problem.rx))
        view = PairView(next(ends), next(ends), gains[:0], gains)
        return Steps(self.loop, view, tx, rx, in_span=False)

    def many(
        self,
        rule: Any,
        problem: Problem,
        stacks: Complexes,
        starts: tuple[Complexes, Complexes],
        amplitudes: Sequence[float] = (1.0,),
        *,
        filters: bool = True,
    ) -> list[Ended] | None:
        """A run for each amplitude and, within that, for each draw. None says that these are
        better solved one draw at a time.

        The problem has no subspaces. Each of `stacks` takes the place of its `channels.stack`, or
        of its `gains` if the solver does not see the signal.
        """
        tx, rx = starts
        if self.sees_signal and len(amplitudes) * len(stacks) < _FEWEST_IN_LANES:
            return None
        steps = self(replace(problem, snr_db=0.0), tx[0], rx[0])
        if any(basis is not None for basis in steps.bases):
            return None
        if self.sees_signal:
            tx = problem.tx.at_full_power(tx)
            direct, cross = pair_matrices(problem.channels, problem.streams, stacks)
        else:
            cross = _per_stream(problem, stacks)
            direct = cross[:, :0]
        return steps.run_many(rule, cross, direct, tx, rx, amplitudes, filters=filters)


def _per_stream(problem: Problem, gains: Complexes) -> Complexes:
    """Each stream has the power 1/d of its transmitter."""
    return np.asarray(gains / np.sqrt(problem.tx.streams[problem.tx.ends])[:, None, None])
