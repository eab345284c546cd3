"""Prove a bound on an integer program's cost in whole numbers.

Any multipliers y on the rows give a true bound, because the cost c·x is y·(A x) + (c - y A)·x, and
each of these terms is bounded by the limits of a row or of a variable. Floating point finds good
multipliers, and they are rounded before the bound is worked out. Where it is not enough, a
variable's range is split in two.

Reference: A. Neumaier and O. Shcherbina, Mathematical Programming 99, 2004.
"""

import numpy as np

from iagraph.support.arrays import Floats, ragged_range
from iagraph.support.deadline import Deadline, OverBudget
from iagraph.support.programs.program import Arrays, Program
from iagraph.support.programs.relaxation import Relaxation

_SCALE = 2**24
_PROBES = 4  # variables that are tried before one is split


def proves_at_least(program: Program, bound: int, deadline: Deadline) -> bool:
    """Whether it was shown in time that no solution costs less. Costs must be whole and lie on
    whole variables."""
    arrays, relaxation = program.arrays(), Relaxation(program)
    gains = np.full((2, len(arrays.upper)), np.nan)  # of the cost, when each was last split

    def solve(low: Floats, high: Floats) -> tuple[Floats | None, float]:
        """The relaxed solution and its cost, which is infinite if the case is closed."""
        values, cost, prices = relaxation.solve(low, high, deadline)
        if values is None:
            prices = prices / (np.abs(prices).max() or 1)
            closed = _least(arrays, 0 * arrays.costs, prices, low, high) > 0
        else:
            closed = cost > bound - 1 and (
                _least(arrays, arrays.costs, prices, low, high) > (bound - 1) * _SCALE
            )
        return values, np.inf if closed else min(cost, bound)

    try:
        root = 0 * arrays.upper, arrays.upper
        cases = [(*root, *solve(*root))]
        while cases:
            low, high, values, cost = cases.pop()
            if cost == np.inf:
                continue
            if values is None:
                return False
            open_ = np.flatnonzero(arrays.integer & (np.abs(values - np.rint(values)) > 1e-6))
            if not len(open_):
                return False
            hopes = np.nan_to_num(gains[:, open_].prod(axis=0), nan=np.inf)
            order = np.lexsort((np.abs(values[open_] % 1 - 0.5), -hopes))
            splits = {}
            for k in open_[order[:_PROBES]].tolist():
                below, above = high.copy(), low.copy()
                below[k], above[k] = np.floor(values[k]), np.ceil(values[k])
                splits[k] = [(*case, *solve(*case)) for case in ((low, below), (above, high))]
                gains[:, k] = [min(max(case[3] - cost, 1e-3), bound - cost) for case in splits[k]]
                if any(case[3] == np.inf for case in splits[k]):
                    break
            else:
                k = max(splits, key=lambda k: gains[:, k].prod())
            cases += splits[k]
    except OverBudget:
        return False
    return True


def _least(arrays: Arrays, costs: Floats, prices: Floats, low: Floats, high: Floats) -> float:
    """`_SCALE` times a lower bound on the cost, as a Python integer."""
    y = np.rint(prices * _SCALE)
    limit = np.where(y > 0, arrays.low, arrays.high)
    y[np.isinf(limit)], limit[np.isinf(limit)] = 0, 0
    terms = y[ragged_range(np.diff(arrays.starts))[0]] * arrays.factors
    if not np.abs(terms).sum() + _SCALE * np.abs(costs).sum() < 2**52:  # else sums could round
        return -np.inf
    rest = _SCALE * costs - np.bincount(arrays.variables, terms, len(costs))
    first, second = np.r_[y, rest], np.r_[limit, np.where(rest > 0, low, high)]
    used = first * second != 0
    return sum(int(a) * int(b) for a, b in zip(first[used], second[used], strict=True))


def priced_bound(program: Program, prices: Floats) -> float:
    """The whole bound on the cost that these prices of the rows prove."""
    arrays = program.arrays()
    least = _least(arrays, arrays.costs, prices, 0 * arrays.upper, arrays.upper)
    return least if least == -np.inf else -(-least // _SCALE)
