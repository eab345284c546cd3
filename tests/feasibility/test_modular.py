import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iagraph.feasibility.exact import modular
from iagraph.feasibility.exact.modular import PRIME


def exact(matrix):
    return flint.nmod_mat(*matrix.shape, matrix.astype(int).ravel().tolist(), PRIME)


def test_the_modulus_is_prime_and_sums_fit_a_double():
    assert flint.fmpz(PRIME).is_prime()
    assert (modular.PANEL + 1) * (PRIME // 2 + 2) ** 2 < 2**53


@given(st.integers(0, 12), st.integers(0, 12), st.floats(0, 1), st.integers(0, 99))
def test_small_sparse_matrices(rows, columns, density, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.choice([1.0, -1.0, 2.0], (rows, columns)) * (rng.random((rows, columns)) < density)
    rank, null = exact(matrix).rank(), modular.null_space(matrix)
    assert modular.rank(matrix.copy()) == rank == columns - exact(null).rank()
    assert not any((exact(matrix) * exact(null)).entries())


@pytest.mark.parametrize(
    ("rows", "inner", "columns"), [(700, 555, 620), (300, 300, 900), (900, 257, 300)]
)
def test_several_panels(rows, inner, columns):
    rng = np.random.default_rng(0)
    left, right = modular.draw(rng, rows, inner), modular.draw(rng, inner, columns)
    left[rng.random(rows) < 0.1], right[:, rng.random(columns) < 0.1] = 0, 0
    matrix = modular.product(left, right)
    assert exact(matrix) == exact(left) * exact(right)
    assert modular.rank(matrix.copy()) == exact(matrix).rank() == len(modular.echelon(matrix)[1])


def test_the_largest_residues_multiply_exactly():
    matrix = np.full((2, 1000), PRIME // 2 + 1.0)
    assert exact(modular.product(matrix, matrix.T)) == exact(matrix) * exact(matrix.T)
