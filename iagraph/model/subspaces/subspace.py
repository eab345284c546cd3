"""Linear subspaces of C^n, in floating point or in exact arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from iagraph.support.arrays import Complexes, adjoint, count, frozen, real
from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_ANTENNAS

RTOL = 1e-6
"""A singular value below this part of the largest is zero.

It is the same for every data type, and above the rounding of single precision, so that
storing a channel as complex64 does not change its topology.
"""

_ROUNDING = 1e-15

ANGLE_FACTOR = 10
"""Directions less than `ANGLE_FACTOR * rtol` radians apart are the same. Rounding turns a
null space by the rounding error times the matrix's condition number, hence the margin."""


class Subspace:
    """A subspace of C^n with an orthonormal `basis` of shape `(n, dim)`.

    `Subspace(matrix)` spans a matrix's columns, and `Subspace.span(vectors)` a list of vectors.
    `a & b` is the intersection, `a + b` the sum, and `a <= b` inclusion. The result is
    exact when both sides are.

    >>> plane = Subspace.span([[1, 0, 0], [0, 1, 0]])
    >>> plane & Subspace.null_space([[1, 1, 1]]) == Subspace.span([[1, -1, 0]])
    True
    """

    ambient: int
    dim: int
    rtol: float
    exact = False

    def __init__(self, columns: Any, *, rtol: float = RTOL) -> None:
        """The span of a matrix's columns, such as a precoder's, in floating point."""
        matrix = complex_matrix(columns, "the columns")
        if matrix.ndim != 2 or not len(matrix):
            raise InputError(f"the columns must form a matrix, not the shape {matrix.shape}")
        rtol, small = (
            real(rtol, "rtol", low=0, high=0.01),
            (np.abs([matrix.real, matrix.imag]) < 2).all(),
        )
        fits = small and matrix.shape[1] <= len(matrix)
        if not fits or (np.abs(adjoint(matrix) @ matrix - np.eye(matrix.shape[1])) > 1e-14).any():
            matrix = Subspace.span(matrix.T, ambient=len(matrix), rtol=rtol).basis
        self._keep(matrix, rtol)

    def _keep(self, basis: Complexes, rtol: float) -> None:
        self._basis, self.rtol = frozen(np.array(basis, np.complex128)), rtol
        self.ambient, self.dim = basis.shape

    @staticmethod
    def span(
        vectors: Any, *, ambient: int | None = None, exact: bool | None = None, rtol: float = RTOL
    ) -> Subspace:
        """Return the span of a list of vectors (the rows of a matrix). An empty list needs
        `ambient`.

        `exact=None` means exact where an entry is a `Fraction` or a SymPy number. In floating
        point the vectors' lengths do not matter: only an exact zero is no direction.
        """
        rtol = real(rtol, "rtol", low=0, high=0.01)
        rows = _rows(vectors, ambient)
        if holds_exact_numbers(rows) if exact is None else exact:
            return ExactSubspace(_rationals().independent(_rationals().parse(rows)))
        matrix = complex_matrix(rows, "the vectors")
        parts = np.ascontiguousarray(matrix).view(np.float64)
        extreme = np.frexp(np.abs(parts).max(axis=1, keepdims=True))[1]
        matrix = np.ldexp(parts, -extreme).view(np.complex128)  # exact, and safe from overflow
        sizes = np.abs(matrix).max(axis=1, keepdims=True)
        return _row_span(matrix / np.where(sizes, sizes, 1), rtol)

    @staticmethod
    def null_space(matrix: Any, *, exact: bool | None = None, rtol: float = RTOL) -> Subspace:
        """Return all v with `matrix @ v = 0`. Modes below `rtol` times the strongest count as
        zero."""
        rows = Subspace.span(matrix, exact=exact, rtol=rtol)
        if not rows.exact:
            rows = _row_span(np.atleast_2d(complex_matrix(matrix, "the matrix")), rows.rtol)
        return rows.conjugate().complement()

    @staticmethod
    def zero(ambient: int, *, exact: bool = False) -> Subspace:
        """Return the subspace that holds only the zero vector."""
        return Subspace.span([], ambient=ambient, exact=exact)

    @staticmethod
    def full(ambient: int, *, exact: bool = False) -> Subspace:
        """Return the whole space."""
        return Subspace.zero(ambient, exact=exact).complement()

    @property
    def basis(self) -> Complexes:
        return self._basis

    def conjugate(self) -> Subspace:
        """Return the subspace of the complex conjugates."""
        return from_orthonormal(self.basis.conj(), self.rtol)

    def complement(self) -> Subspace:
        """Return the orthogonal complement."""
        return from_orthonormal(
            np.linalg.qr(self.basis, mode="complete")[0][:, self.dim :], self.rtol
        )

    def leading(self, dim: int) -> Subspace:
        """Return the span of the first `dim` basis vectors."""
        return from_orthonormal(self.basis[:, :dim], self.rtol)

    def _outside(self, other: Subspace) -> tuple[Complexes, Complexes]:
        """New directions that `other` adds to this space, and the part of it that adds none."""
        self._require_same_ambient(other)
        rest = other.basis - self.basis @ (adjoint(self.basis) @ other.basis)
        directions, sines, mix = np.linalg.svd(rest, full_matrices=False)
        new = sines > ANGLE_FACTOR * max(self.rtol, _ROUNDING)
        return directions[:, new], other.basis @ adjoint(mix[~new])

    def _require_same_ambient(self, other: Subspace) -> None:
        if not isinstance(other, Subspace):
            raise InputError(f"expected a Subspace, not {type(other).__name__}")
        if other.ambient != self.ambient:
            raise InputError(f"a subspace of C^{self.ambient} meets one of C^{other.ambient}")

    def __and__(self, other: Subspace) -> Subspace:
        return from_orthonormal(self._outside(other)[1], self.rtol)

    def __add__(self, other: Subspace) -> Subspace:
        """The sum. Its basis starts with this space's, so `leading` gives nested subspaces."""
        joined = np.hstack([self.basis, self._outside(other)[0]])
        return from_orthonormal(np.linalg.qr(joined)[0], self.rtol)

    def __le__(self, other: Subspace) -> bool:
        self._require_same_ambient(other)
        return (other & self).dim == self.dim

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Subspace)
            and (self.ambient, self.dim) == (other.ambient, other.dim)
            and self <= other
        )

    def __hash__(self) -> int:
        return hash((self.ambient, self.dim))

    def vectors(self) -> list[list[Any]]:
        """Return a basis, as `span` takes it."""
        return list(self.basis.T.tolist())

    def __repr__(self) -> str:
        tolerance = "" if self.rtol == RTOL else f", rtol={self.rtol!r}"
        return f"Subspace.span({self.vectors()!r}, ambient={self.ambient}{tolerance})"


class ExactSubspace(Subspace):
    """A subspace spanned by independent `rows` of Gaussian rationals. It uses no tolerance."""

    exact = True

    def __init__(self, rows: Any) -> None:
        self.rows = rows.to_dense()
        self.rtol = RTOL  # for meeting a floating-point subspace
        self.dim, self.ambient = rows.shape

    @cached_property
    def basis(self) -> Complexes:
        return np.asarray(_rationals().orthonormal_columns(self.rows))

    def conjugate(self) -> Subspace:
        """Return the subspace of the complex conjugates."""
        return ExactSubspace(_rationals().conjugate(self.rows))

    def complement(self) -> Subspace:
        """Return the orthogonal complement."""
        return self._complement

    @cached_property
    def _complement(self) -> ExactSubspace:
        return ExactSubspace(_rationals().orthogonal_rows(self.rows))

    def leading(self, dim: int) -> Subspace:
        """Return the span of the first `dim` basis vectors."""
        return ExactSubspace(self.rows[:dim, :])

    def __and__(self, other: Subspace) -> Subspace:
        if not isinstance(other, ExactSubspace):
            return super().__and__(other)
        return (self.complement() + other.complement()).complement()

    def __add__(self, other: Subspace) -> Subspace:
        if not isinstance(other, ExactSubspace):
            return super().__add__(other)
        self._require_same_ambient(other)
        return ExactSubspace(_rationals().independent(self.rows.vstack(other.rows)))

    def vectors(self) -> list[list[Any]]:
        """Return a basis, as `span` takes it."""
        return list(_rationals().as_text(self.rows))

    def to_sympy(self) -> Any:
        """The basis vectors as the columns of a SymPy matrix."""
        return self.rows.to_Matrix().T

    def __repr__(self) -> str:
        return f"Subspace.span({self.vectors()!r}, ambient={self.ambient}, exact=True)"


def _rationals() -> Any:
    from iagraph.model.subspaces import gaussian_rationals  # it loads SymPy

    return gaussian_rationals


def from_orthonormal(basis: Complexes, rtol: float = RTOL) -> Subspace:
    """The constructor without its checks, for columns that are known to be orthonormal."""
    space = object.__new__(Subspace)
    space._keep(basis, rtol)
    return space


def _row_span(matrix: Complexes, rtol: float) -> Subspace:
    directions, values, _ = np.linalg.svd(matrix.T, full_matrices=False)
    return from_orthonormal(
        directions[:, values > max(rtol, _ROUNDING) * values.max(initial=0)], rtol
    )


def holds_exact_numbers(rows: Any) -> bool:
    """Whether an entry is a `Fraction` or comes from SymPy."""
    return rows.dtype == object and any(
        isinstance(entry, Fraction) or type(entry).__module__.startswith("sympy")
        for entry in rows.flat
    )


def complex_matrix(values: Any, name: str) -> Complexes:
    """`values` as finite complex numbers."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufcO":
            raise TypeError
        array = array.astype(np.complex128)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers, in rows of equal length") from None
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise InputError(f"{name}: entry {list(index)} is not finite")
    return array


def _rows(vectors: Any, ambient: int | None) -> Any:
    try:
        rows = np.asarray(vectors)
    except ValueError:
        raise InputError("the vectors must have equal lengths") from None
    if rows.dtype.kind == "f" and isinstance(vectors, Sequence):
        rows = np.asarray(vectors, dtype=object)  # keeps integers beyond 64 bits whole
    if ambient is not None:
        ambient = count(ambient, "ambient", low=1, high=MAX_ANTENNAS)
        if rows.size == 0:
            return rows.reshape(0, ambient)
    if rows.ndim == 1:
        rows = rows[None]
    if rows.ndim != 2 or rows.shape[1] == 0:
        raise InputError("a subspace needs a list of vectors, or `ambient` if there are none")
    if ambient not in (None, rows.shape[1]):
        raise InputError(f"the vectors have {rows.shape[1]} entries where {ambient} are needed")
    return rows
