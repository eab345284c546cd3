"""What is sought, and the way from floating point back to fractions."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from iagraph.support.arrays import Floats

TOLERANCE = 1e-8
_LARGEST_DENOMINATOR = 10**5  # that floating point can still tell from its neighbours
_LARGEST_COMMON = 2**30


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


def whole(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators over a common denominator, and that denominator."""
    common = math.lcm(*{x.denominator for x in values})
    return [x.numerator * (common // x.denominator) for x in values], common
