"""Rank tests and Schofield's three conditions, written out plainly.

A small map is built here entry by entry, with nothing eliminated beforehand, and python-flint takes
its rank modulo another prime. Only a large one goes to the elimination that the checker uses.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from iagraph.feasibility.certificate import Obstruction
from iagraph.feasibility.effort import Effort
from iagraph.feasibility.exact import modular
from iagraph.feasibility.generic.quiver import Quiver
from iagraph.feasibility.verifier.flaws import integers, require
from iagraph.support.arrays import Ints

PRIME = 2**61 - 1  # python-flint may abort on a modulus that is not prime
DRAWS = 8
_SMALL = 1500  # equations and unknowns

Ranks = tuple[Ints, Ints]


def plain_rank(quiver: Quiver, rng: np.random.Generator, ranks: Ranks | None = None) -> int:
    """The rank of X -> A X_t + X_r B for one draw of A and B, of at most these ranks."""
    from flint import nmod_mat

    def draw(rows: int, columns: int, rank: int) -> list[list[int]]:
        if rank >= min(rows, columns):
            return list(rng.integers(PRIME, size=(rows, columns)).tolist())
        left, right = (
            rng.integers(PRIME, size=shape).astype(object)
            for shape in ((rows, rank), (rank, columns))
        )
        return list((left @ right % PRIME).tolist())

    alpha, beta = quiver.alpha.tolist(), quiver.beta.tolist()
    start, row = np.cumsum([0, *(quiver.alpha * quiver.beta)]).tolist(), 0
    matrix = nmod_mat(_equations(quiver), start[-1], PRIME)
    columns = (
        quiver.tail,
        quiver.head,
        *(ranks or (quiver.beta[quiver.head], quiver.alpha[quiver.tail])),
    )
    for t, r, a_rank, b_rank in zip(*(x.tolist() for x in columns), strict=True):
        a, b = draw(beta[r], beta[t], a_rank), draw(alpha[r], alpha[t], b_rank)
        for i, j in np.ndindex(beta[r], alpha[t]):
            for k in range(beta[t]):
                matrix[row, start[t] + k * alpha[t] + j] = a[i][k]
            for k in range(alpha[r]):
                matrix[row, start[r] + i * alpha[r] + k] = b[k][j]
            row += 1
    return int(matrix.rank())


def _equations(quiver: Quiver) -> int:
    return sum((quiver.alpha[quiver.tail] * quiver.beta[quiver.head]).tolist())


def _unknowns(quiver: Quiver) -> int:
    return sum((quiver.alpha * quiver.beta).tolist())


def is_small(quiver: Quiver) -> bool:
    return _equations(quiver) + _unknowns(quiver) <= _SMALL


def reaches_full_rank(quiver: Quiver, effort: Effort, ranks: Ranks | None = None) -> bool:
    """Whether one draw reaches the most that matrices A and B of these ranks allow."""
    needed = _equations(quiver)
    if ranks is not None:
        rows, columns = quiver.beta[quiver.head], quiver.alpha[quiver.tail]
        needed -= sum(((rows - ranks[0]) * (columns - ranks[1])).tolist())
    if needed == 0 or needed > _unknowns(quiver):
        return needed == 0
    if is_small(quiver):
        return plain_rank(quiver, effort.rng, ranks) == needed
    return quiver.linear_map(effort, ranks).has_independent_rows()


def ever(draw: Callable[[], bool], draws: int = DRAWS) -> bool:
    return any(draw() for _ in range(draws))


def draws_for(error_bound: float, degree: int) -> int:
    """How many short ranks it takes to be so sure. A minor of this degree that is not zero
    vanishes on at most the part degree/p of all draws."""
    require(0 < error_bound < 1, "random draws alone are no proof, but it claims no error bound")
    require(2 * degree < modular.PRIME, "it has too many equations for random draws to settle")
    return max(math.ceil(math.log(error_bound) / math.log(degree / modular.PRIME) - 1e-9), DRAWS)


def check_obstruction(quiver: Quiver, obstruction: Obstruction | None, effort: Effort) -> None:
    require(isinstance(obstruction, Obstruction), "it holds no obstruction")
    alpha, beta = quiver.alpha, quiver.beta
    a, b = (integers(getattr(obstruction, key), "dimensions", len(alpha)) for key in "ab")
    inside = (a >= 0) & (a <= alpha) & (b >= 0) & (b <= beta)
    require(inside.all(), "its obstruction keeps more dimensions than a node has")
    kept = quiver.sized(a, b)
    require(_equations(kept) > _unknowns(kept), "its obstruction has enough freedoms")
    for lower, upper in (a, alpha - a), (beta - b, b):
        # The direct sum of k copies of a map that is onto is onto.
        copies = math.gcd(*lower.tolist(), *upper.tolist()) or 1
        inner = quiver.sized(lower // copies, upper // copies)
        require(
            ever(partial(reaches_full_rank, inner, effort)),
            "its obstruction's smaller subspaces need not exist",
        )
