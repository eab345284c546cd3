"""Exact linear algebra on rows of Gaussian rationals, the numbers a + bj with rational a and b.

`ExactSubspace` is built on these functions. They live apart so that SymPy loads on first use.
"""

import math
import re
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

import numpy as np
import sympy
from sympy.polys.domains import QQ, QQ_I
from sympy.polys.matrices import DomainMatrix

from iagraph.support.arrays import Complexes, frozen
from iagraph.support.errors import InputError

_FRACTION = r"[0-9]{1,4000}(?:/[1-9][0-9]{0,4000})?"
_TEXT = re.compile(rf"(?P<real>-?{_FRACTION})(?:(?P<imag>[+-]{_FRACTION})j)?")


def parse(rows: Any) -> DomainMatrix:
    """A NumPy array of numbers, or of text such as '1/2-3j', as an exact matrix."""
    entries = [[_gaussian(entry) for entry in row] for row in rows.tolist()]
    return DomainMatrix(entries, rows.shape, QQ_I)


def as_text(rows: DomainMatrix) -> list[list[str]]:
    return [
        [f"{z.x}" + (f"{'+' if z.y > 0 else ''}{z.y}j" if z.y else "") for z in row]
        for row in rows.to_list()
    ]


def orthogonal_rows(rows: DomainMatrix) -> DomainMatrix:
    """A basis of all that is orthogonal to these rows."""
    if rows.shape[0] == 0:
        return DomainMatrix.eye(rows.shape[1], QQ_I)
    return conjugate(rows).nullspace(divide_last=True)


def orthonormal_columns(matrix: DomainMatrix) -> Complexes:
    """An orthonormal basis of the rows' span, in floating point."""
    # Orthogonalising before rounding keeps nearly parallel vectors apart. It is done on
    # Gaussian integers, cut back after each vector to enough bits for what can cancel.
    rows = [_integers(row) for row in matrix.to_list()]
    bits = 128 + sum(max(abs(part) for z in row for part in z).bit_length() + 4 for row in rows)
    done: list[Any] = []
    for row in rows:
        x, y = (np.array(part, dtype=object) << bits for part in zip(*row, strict=True))
        for ex, ey in done:
            real, imag = x @ ex + y @ ey >> bits, y @ ex - x @ ey >> bits
            x, y = x - (real * ex - imag * ey >> bits), y - (real * ey + imag * ex >> bits)
        length = math.isqrt(x @ x + y @ y)
        done.append(((x << bits) // length, (y << bits) // length))
    parts = (np.array(done, dtype=object).reshape(-1, 2, matrix.shape[1]) / 2**bits).astype(float)
    return frozen(np.asarray((parts[:, 0] + 1j * parts[:, 1]).T))


def independent(rows: DomainMatrix) -> DomainMatrix:
    """Each row that the rows before it do not span."""
    if rows.shape[0] == 0:
        return rows
    return rows.extract(list(rows.transpose().rref()[1]), list(range(rows.shape[1])))


def conjugate(rows: DomainMatrix) -> DomainMatrix:
    return rows.applyfunc(lambda z: QQ_I(z.x, -z.y))


def _integers(row: list[Any]) -> list[tuple[int, int]]:
    """Real and imaginary parts of a multiple of the row that has no fractions."""
    scale = math.lcm(*(int(part.denominator) for z in row for part in (z.x, z.y)))
    return [(int(z.x * scale), int(z.y * scale)) for z in row]


def _gaussian(entry: Any) -> Any:
    """An entry as a Gaussian rational. A float passes only if it is whole: 0.1 is not 1/10."""
    parts: tuple[Any, ...] = ()
    if isinstance(entry, str):
        if match := _TEXT.fullmatch(entry):
            parts = Fraction(match["real"]), Fraction(match["imag"] or 0)
    elif isinstance(entry, sympy.Expr):
        parts = entry.as_real_imag()
    elif isinstance(entry, Complex):
        parts = entry.real, entry.imag
    parts = tuple(int(x) if isinstance(x, float) and x.is_integer() else x for x in parts)
    if not parts or not all(isinstance(x, Rational) for x in parts):
        raise InputError(
            f"{entry!r:.40} is not a rational or Gaussian-rational number; "
            "write it as a fraction, or work in floating point"
        )
    return QQ_I(*(QQ(int(x.numerator), int(x.denominator)) for x in parts))
