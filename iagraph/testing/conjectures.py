"""Look for the smallest network that breaks a conjecture."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np

from iagraph.feasibility.certificate import Verdict
from iagraph.feasibility.result import FeasibilityResult
from iagraph.properness.result import PropernessResult
from iagraph.support.arrays import count
from iagraph.support.errors import InputError, unknown
from iagraph.support.printing import Report, plural
from iagraph.testing.enumeration import all_networks
from iagraph.testing.hypothesis_search import (
    UnsatisfiedAssumption,
    allowing_assume,
    smallest_failure,
    strategies,
)
from iagraph.testing.shrinking import shrink
from iagraph.testing.strategies import networks


@dataclass(frozen=True, repr=False)
class CounterexampleSearch(Report):
    """`counterexample` breaks the claim, or is None. True in an `if` when one was found.

    `tried` counts the examples judged up to the first counterexample, and `skipped` those that
    the claim left open. `complete` says that every example there is was judged and held.
    """

    counterexample: Any
    tried: int
    skipped: int
    complete: bool

    def __bool__(self) -> bool:
        return self.counterexample is not None

    def __str__(self) -> str:
        skipped = f", and {self.skipped:,} more were skipped" * bool(self.skipped)
        if self:
            return (
                f"Counterexample, after {plural(self.tried, 'example')}:\n  {self.counterexample!r}"
            )
        if self.complete:
            return f"The claim holds for every one of the {plural(self.tried, 'example')}."
        return f"No counterexample in {plural(self.tried, 'example')}{skipped}. That is no proof."


def find_counterexample(
    claim: Callable[[Any], Any],
    among: Any = None,
    *,
    exhaustive: bool = False,
    max_examples: int = 1000,
    seed: int = 0,
    **bounds: Any,
) -> CounterexampleSearch:
    """Search for a network for which `claim` is false.

    Parameters
    ----------
    claim : returns a boolean, a result or a verdict. An undecided verdict or a failed
        `hypothesis.assume` skips the example; any other exception is passed on.
    among : a Hypothesis strategy or an iterable; by default `strategies.networks(**bounds)`
    exhaustive : try `all_networks(**bounds)` instead, smallest first
    max_examples, seed : for a random search

    Examples
    --------
    >>> find_counterexample(lambda network: network.num_links < 2).counterexample
    Network.parse('(1x1,1)^2')
    """
    if among is not None and (exhaustive or bounds):
        raise InputError("give either `among`, or bounds and `exhaustive`")
    known = signature(all_networks if exhaustive else networks).parameters
    for name in bounds.keys() - known.keys():
        raise unknown("argument", name, [*known, "max_examples", "seed"])
    tried = skipped = 0
    found = False

    def fails(example: Any) -> bool:
        nonlocal tried, skipped, found
        holds = _judge(claim, example)
        if not found:
            tried, skipped = tried + (holds is not None), skipped + (holds is None)
            found = holds is False
        return holds is False

    examples = among
    if among is None:
        examples = all_networks(**bounds) if exhaustive else networks(**bounds)
    if not isinstance(examples, strategies.SearchStrategy):
        first = allowing_assume(lambda: next(filter(fails, examples), None))
        return CounterexampleSearch(
            first, tried, skipped, complete=not found and not skipped and tried > 0
        )
    options = count(max_examples, "max_examples", low=1), count(seed, "seed")
    smallest: Any = smallest_failure(examples, fails, *options)
    # Our own shrinking knows nothing of lower bounds or families, so it would leave them.
    if found and among is None and all(name.startswith("max_") for name in bounds):
        smallest = allowing_assume(lambda: shrink(smallest, fails))
    return CounterexampleSearch(smallest, tried, skipped, complete=False)


def _judge(claim: Callable[[Any], Any], example: Any) -> bool | None:
    try:
        answer = claim(example)
    except UnsatisfiedAssumption:
        return None
    except Exception as error:
        error.add_note(f"The claim raised this on {example!r}")
        raise
    if not isinstance(answer, bool | np.bool_ | PropernessResult | FeasibilityResult | Verdict):
        raise InputError(f"a claim must return True or False, not {answer!r:.60}")
    return None if getattr(answer, "verdict", answer) is Verdict.UNDECIDED else bool(answer)
