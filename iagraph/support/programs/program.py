"""A mixed-integer program, written row by row."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from iagraph.support.arrays import Bools, Floats, Ints

Terms: TypeAlias = Iterable[tuple[int, float]]
"""A sum, as pairs of a variable and its factor."""


class Arrays(NamedTuple):
    """A program in plain arrays. Row i holds the `variables` from `starts[i]` to `starts[i +
    1]`."""

    costs: Floats
    upper: Floats
    integer: Bools
    low: Floats
    high: Floats
    starts: Ints
    variables: Ints
    factors: Floats


class Program:
    """Minimise a sum of costs. Every variable lies between 0 and its upper limit."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self.rows: list[tuple[dict[int, float], float, float]] = []

    def variable(self, upper: float = 1, *, integer: bool = False, cost: float = 0) -> int:
        self.costs.append(cost)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.upper) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> int:
        """Add the row low <= terms <= high, and return its number."""
        row: dict[int, float] = {}
        for variable, factor in terms:
            if factor:
                row[variable] = row.get(variable, 0) + factor
        self.rows.append((row, low, high))
        return len(self.rows) - 1

    def arrays(self, first_row: int = 0) -> Arrays:
        rows = self.rows[first_row:]
        return Arrays(
            np.array(self.costs, float),
            np.array(self.upper, float),
            np.array(self.integer, bool),
            np.array([row[1] for row in rows], float),
            np.array([row[2] for row in rows], float),
            np.cumsum([0, *(len(row[0]) for row in rows)], dtype=np.int32),
            np.array([variable for row in rows for variable in row[0]], np.int32),
            np.array([factor for row in rows for factor in row[0].values()], float),
        )


def load(arrays: Arrays) -> Any:
    """A silent HiGHS solver that holds this program, without its integrality."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    size = len(arrays.costs)
    highs.addVars(size, np.zeros(size), arrays.upper)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), arrays.costs)
    add_rows(highs, arrays)
    return highs


def add_rows(highs: Any, arrays: Arrays) -> None:
    entries = len(arrays.factors), arrays.starts[:-1], arrays.variables, arrays.factors
    highs.addRows(len(arrays.low), arrays.low, arrays.high, *entries)
