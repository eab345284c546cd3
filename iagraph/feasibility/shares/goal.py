"""What is sought, and the way from floating point back to fractions."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np

from iagraph.support.arrays import Floats

TOLERANCE = 1e-8
_LARGEST_DENOMINATOR = 10**5  # that floating point can still tell from its neighbours
_LARGEST_COMMON = 2**30
_MOST_SOLVED, _MOST_EQUATIONS = 40, 400  # unknowns and equations of a vertex that is found exactly
_LARGEST_EXACT = 2**256  # common denominator of such a vertex
Equation = tuple[dict[int, Fraction | int], Fraction | int]  # factors by unknown, and their total


@dataclass(frozen=True)
class Goal:
    """The weighted sum of the pairs' DoF. If it is `symmetric`, it is instead the most t for which
    every pair can have t times its weight."""

    symmetric: bool
    weights: tuple[Fraction, ...]

    @classmethod
    def along(cls, point: Iterable[Fraction | int]) -> "Goal":
        """Its value is at least 1 exactly if the point can be reached."""
        return cls(True, tuple(map(Fraction, point)))

    @cached_property
    def floats(self) -> Floats:
        return np.array(self.weights, float)

    def of(self, dof: Sequence[Fraction]) -> Fraction:
        pairs = [(w, x) for w, x in zip(self.weights, dof, strict=True) if w]
        if self.symmetric:
            return min(x / w for w, x in pairs)
        return sum((w * x for w, x in pairs), Fraction())


def fractions(values: Iterable[float]) -> list[Fraction]:
    """The simple fractions that these values stand for, or else a fine rounding of them. Negative
    noise becomes 0. The caller must confirm whatever it needs of them."""
    values = [max(float(x), 0.0) for x in values]
    simple = {x: Fraction(x).limit_denominator(_LARGEST_DENOMINATOR) for x in set(values)}
    if math.lcm(*(x.denominator for x in simple.values())) <= _LARGEST_COMMON:
        return [simple[x] for x in values]
    return [Fraction(round(x * _LARGEST_COMMON), _LARGEST_COMMON) for x in values]


def vertex(values: Floats, limits: Iterable[Equation]) -> list[Fraction]:
    """A linear program's solution in fractions. Where rounding misses a limit that `values` meet
    with equality, as it does for awkward weights, those equations are solved exactly. The caller
    must still confirm whatever it needs."""
    rounded = fractions(values)
    unknowns = [k for k, x in enumerate(rounded) if x]
    if len(unknowns) > _MOST_SOLVED:
        return rounded
    if len(limits := list(islice(limits, _MOST_EQUATIONS + 1))) > _MOST_EQUATIONS:
        return rounded
    rows = []  # each has the factors of the unknowns, and then what the rounding misses
    for factors, total in limits:
        if math.isclose(sum(x * values[k] for k, x in factors.items()), total, abs_tol=TOLERANCE):
            missed = total - sum(x * rounded[k] for k, x in factors.items())
            rows.append([*(Fraction(factors.get(k, 0)) for k in unknowns), Fraction(missed)])
    if not any(row[-1] for row in rows):
        return rounded
    exact = list(rounded)
    for column, correction in _solution(rows).items():
        exact[unknowns[column]] += correction
    return exact if min(exact) >= 0 and whole(exact)[1] <= _LARGEST_EXACT else rounded


def _solution(rows: list[list[Fraction]]) -> dict[int, Fraction]:
    """By Gauss-Jordan elimination, with the right side last. Free unknowns are 0 and left out, and
    a row that depends on earlier ones is passed over."""
    solved: dict[int, list[Fraction]] = {}
    for row in rows:
        for column, unit in solved.items():
            row = [x - row[column] * y for x, y in zip(row, unit, strict=True)]
        if (pivot := next((k for k, x in enumerate(row[:-1]) if x), None)) is not None:
            row = [x / row[pivot] for x in row]
            for column, unit in solved.items():
                solved[column] = [x - unit[pivot] * y for x, y in zip(unit, row, strict=True)]
            solved[pivot] = row
    return {column: row[-1] for column, row in solved.items()}


def whole(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators over a common denominator, and that denominator."""
    common = math.lcm(*{x.denominator for x in values})
    return [x.numerator * (common // x.denominator) for x in values], common
