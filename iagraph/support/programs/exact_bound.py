"""Prove a bound on an integer program's cost in whole numbers.

Any multipliers y on the rows give a true bound, because the cost c·x is y·(A x) + (c - y A)·x, and
each of these terms is bounded by the limits of a row or of a variable. Floating point finds good
multipliers, and they are rounded before the bound is worked out.

Reference: A. Neumaier and O. Shcherbina, Mathematical Programming 99, 2004.
"""

import numpy as np

from iagraph.support.arrays import Floats, ragged_range
from iagraph.support.programs.program import Arrays, Program

_SCALE = 2**24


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
