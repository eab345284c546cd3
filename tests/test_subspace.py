from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given

from iagraph import InputError, Subspace
from iagraph.testing.strategies import subspaces


@given(subspaces(4, exact=True), subspaces(4, exact=True))
def test_exact_and_floating_point_agree_with_sympy_ranks(a, b):
    joint = sympy.Matrix.hstack(a.to_sympy(), b.to_sympy()).rank(simplify=True)
    for x, y in ((a, b), (Subspace(a.basis), Subspace(b.basis))):
        assert ((x + y).dim, (x & y).dim) == (joint, a.dim + b.dim - joint)
        assert x & y <= x <= x + y
        assert (x + y).head(x.dim) == x
        assert (x & y).exact == x.exact
        assert np.allclose(x.basis.conj().T @ x.basis, np.eye(x.dim))
        assert np.allclose(x.basis.conj().T @ x.complement().basis, 0)
        assert eval(repr(x)) == x


def test_the_tolerance_is_relative_and_exact_spaces_have_none():
    assert Subspace.span(1e-30 * np.eye(2)).dim == 2
    assert Subspace.span([[10**9, 0], [0, 1]]).dim == 2
    assert Subspace.null_space([[10**9, 0], [0, 1]]).dim == 1
    assert Subspace.span([[1, 0], [1, 1e-9]]).dim == 1
    assert Subspace.span([[1, 0], [1, 1e-9]], rtol=1e-12).dim == 2
    assert Subspace.span([[1, 0], [1, Fraction(1, 10**30)]]).dim == 2
    assert Subspace.span([[1, sympy.I / 3], [3 * sympy.I, -1]]).dim == 1


@pytest.mark.parametrize("entry", [0.1, sympy.sqrt(2), sympy.Symbol("x"), "1/0", "__import__"])
def test_exact_spaces_refuse_what_is_not_rational(entry):
    with pytest.raises(InputError, match="Gaussian-rational"):
        Subspace.span([[1, entry]], exact=True)


def test_the_basis_of_nearly_parallel_exact_vectors_is_accurate():
    tiny = Fraction(1, 10**40)
    space = Subspace.span([[1, sympy.I, 1], [1 + tiny, sympy.I, 1 - tiny]])
    assert Subspace(space.basis) == Subspace.span([[1, 1j, 1], [1, 0, -1]])
