from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given

import iagraph as ia
from iagraph import InputError, Subspace
from iagraph.testing.strategies import subspaces

pytestmark = pytest.mark.lowest


@given(subspaces(4, exact=True), subspaces(4, exact=True))
def test_exact_and_floating_point_agree_with_sympy_ranks(a, b):
    joint = sympy.Matrix.hstack(a.to_sympy(), b.to_sympy()).rank(simplify=True)
    for x, y in ((a, b), (Subspace(a.basis), Subspace(b.basis))):
        assert ((x + y).dim, (x & y).dim) == (joint, a.dim + b.dim - joint)
        assert x & y <= x <= x + y
        assert (x + y).leading(x.dim) == x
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


@pytest.mark.parametrize(
    "columns", [[[2], [0]], [[1, 2], [1, 2], [0, 0]], [[1, 0, 1], [0, 1e200, 1j]], np.zeros((3, 2))]
)
def test_the_constructor_takes_any_columns(columns):
    space, matrix = Subspace(columns), np.array(columns)
    assert space.dim == np.linalg.matrix_rank(matrix / np.abs(matrix).max(axis=0).clip(1))
    assert space.ambient == len(matrix)
    assert np.allclose(space.basis.conj().T @ space.basis, np.eye(space.dim))
    assert space == Subspace.span(matrix.T)


def test_null_spaces_from_columns_that_are_not_orthonormal():
    # A null space of one dimension leaves rank 2, and 2 + 2 streams are above 3 + 2 - 2.
    spaces = {(1, 0): Subspace([[1, 2], [1, 2], [0, 0]])}
    network = ia.Network.from_pairs([3, 2], 2, 2, [[0, 0], [1, 0]], null_spaces=spaces)
    assert ia.check_feasibility(network, rng=0).verdict == "infeasible"
    # The only precoder that spares the other receiver is in the direct link's null space too.
    spaces = dict.fromkeys([(0, 0), (1, 0)], Subspace([[1], [1]]))
    network = ia.Network.from_pairs([2, 2], 1, 1, null_spaces=spaces)
    assert ia.check_feasibility(network, rng=0).verdict != "feasible"


@pytest.mark.parametrize("scale", [1e-320, 1e-310 + 1e-310j, 1e308 + 1e308j])
def test_no_length_is_too_small_or_too_large(scale):
    assert Subspace([[scale], [scale]]) == Subspace.span([[1, 1]])


def test_a_space_without_tolerance_equals_itself():
    assert Subspace([[1], [3]], rtol=0) == Subspace([[1, 2], [3, 6]], rtol=0)
