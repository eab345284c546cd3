"""A small mixed-integer program, written row by row and solved by SciPy's `milp`."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from iagraph.support.arrays import Ints

Terms: TypeAlias = Iterable[tuple[int, float]]

ONE = 0  # the variable that is always 1


class Optimum(NamedTuple):
    """The best `values` found, if any, and a bound that no solution's cost goes below."""

    values: Ints | None
    bound: float
    finished: bool


class Program:
    """Whole unknowns, each written as steps [x ≥ a], so that "below a" is a linear condition."""

    def __init__(self, low: Ints, high: Ints, costs: Ints) -> None:
        self.integer = [False]
        self.entries: list[tuple[int, int, float]] = []
        self.ranges: list[tuple[float, float]] = []
        self.low, self.costs = low.tolist(), costs.tolist()
        self.steps = [self.staircase(int(b - a)) for a, b in zip(low, high, strict=True)]
        self.require([(ONE, 1)], 1, 1)

    def variable(self, *, binary: bool = False) -> int:
        self.integer.append(binary)
        return len(self.integer) - 1

    def staircase(self, steps: int) -> list[int]:
        variables = [self.variable(binary=True) for _ in range(steps)]
        for lower, upper in pairwise(variables):
            self.require([(lower, 1), (upper, -1)], low=0)
        return variables

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self.entries += [(len(self.ranges), variable, factor) for variable, factor in terms]
        self.ranges.append((low, high))

    def at_least(self, unknown: int, value: int, factor: float = 1) -> list[tuple[int, float]]:
        """`factor` times [unknown ≥ value]."""
        step = value - self.low[unknown]
        return (
            [(ONE, factor)]
            if step <= 0
            else [(x, factor) for x in self.steps[unknown][step - 1 : step]]
        )

    def value(self, unknown: int, factor: float = 1) -> list[tuple[int, float]]:
        return [(ONE, factor * self.low[unknown]), *((x, factor) for x in self.steps[unknown])]

    def solve(self, seconds: float) -> Optimum:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        cost = np.zeros(len(self.integer))
        for unknown, price in enumerate(self.costs):
            for variable, factor in self.value(unknown, price):
                cost[variable] += factor
        rows, columns, factors = zip(*self.entries, strict=True)
        matrix = coo_array((factors, (rows, columns)), (len(self.ranges), len(cost)))
        found = milp(
            cost,
            integrality=self.integer,
            bounds=Bounds(0, np.where(self.integer, 1, np.inf)),
            constraints=LinearConstraint(matrix, *np.transpose(self.ranges)),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        if found.x is None:
            infeasible = found.status == 2
            return Optimum(None, math.inf if infeasible else -math.inf, infeasible)
        values = np.add(self.low, [round(found.x[steps].sum()) for steps in self.steps])
        if found.status == 0:
            return Optimum(values, float(values @ self.costs), True)
        bound = found.mip_dual_bound
        return Optimum(
            values, math.ceil(bound - 1e-6) if math.isfinite(bound) else -math.inf, False
        )
