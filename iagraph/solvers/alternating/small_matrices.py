"""Algebra on the few rows of one node, for Numba. At these sizes, calling LAPACK costs more than
the work. Nothing here takes memory, so each function is handed what it writes to. A number
may hold many draws, so a choice that depends on one goes through `lanes`."""

import math
from typing import Any

from iagraph.solvers.alternating.lanes import anywhere, larger, where

_SWEEPS = 30


def multiply(a: Any, b: Any, out: Any) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            total = 0j
            for k in range(b.shape[0]):
                total += a[i, k] * b[k, j]
            out[i, j] = total


def add_square(x: Any, out: Any) -> None:
    """Add X X^H to the lower triangle."""
    for i in range(x.shape[0]):
        for j in range(i + 1):
            total = 0j
            for k in range(x.shape[1]):
                total += x[i, k] * x[j, k].conjugate()
            out[i, j] += total


def covariances(gains: Any, senders: Any, hearers: Any, filters: Any, work: Any, out: Any) -> None:
    """For each hearing node, the lower triangle of the covariance of all that it hears."""
    out[:] = 0
    for link in range(len(gains)):
        multiply(gains[link], filters[senders[link]], work)
        add_square(work, out[hearers[link]])


def cholesky(a: Any) -> None:
    """Replace the lower triangle of A by L, where A = L L^H."""
    for j in range(len(a)):
        scale = 0.0
        for i in range(j, len(a)):
            total = a[i, j]
            for k in range(j):
                total -= a[i, k] * a[j, k].conjugate()
            if i == j:
                scale = 1 / math.sqrt(larger(total.real, 1e-300))
            a[i, j] = total * scale


def solve_lower(lower: Any, x: Any) -> None:
    """Replace X by L^-1 X."""
    for i in range(len(x)):
        scale = 1 / lower[i, i].real
        for j in range(x.shape[1]):
            total = x[i, j]
            for k in range(i):
                total -= lower[i, k] * x[k, j]
            x[i, j] = total * scale


def solve_upper(lower: Any, x: Any) -> None:
    """Replace X by L^-H X."""
    for i in range(len(x) - 1, -1, -1):
        scale = 1 / lower[i, i].real
        for j in range(x.shape[1]):
            total = x[i, j]
            for k in range(i + 1, len(x)):
                total -= lower[k, i].conjugate() * x[k, j]
            x[i, j] = total * scale


def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


def diagonalise(a: Any, size: int, vectors: Any, work: Any) -> None:
    """Jacobi's method on the first `size` rows, given the lower triangle of A. The eigenvalues end
    on its diagonal. It starts from the `vectors` of the last call, so that few sweeps are
    needed."""
    for i in range(size):
        for j in range(size):
            total = 0j
            for k in range(size):
                total += (a[i, k] if k <= i else a[k, i].conjugate()) * vectors[k, j]
            work[i, j] = total
    for i in range(size):
        for j in range(i + 1):
            total = 0j
            for k in range(size):
                total += vectors[k, i].conjugate() * work[k, j]
            a[i, j] = total
            a[j, i] = a[i, j].conjugate()
        a[i, i] = a[i, i].real
    trace = 0.0
    for i in range(size):
        trace += abs(a[i, i].real)
    least = 1e-33 * trace * trace
    for _ in range(_SWEEPS):
        largest = 0.0
        for p in range(size):
            for q in range(p):
                turning = squared(a[p, q]) > least
                if anywhere(turning):
                    largest = larger(largest, _rotate(a, size, vectors, p, q, turning))
        if not anywhere(largest > 1e-7):  # what such small turns leave behind is below rounding
            return
        least = where(largest > 1e-7, least, math.inf)  # a draw that is done waits unchanged


def _rotate(a: Any, size: int, vectors: Any, p: int, q: int, turning: Any) -> Any:
    """Make the entry [p, q] zero, where it is `turning`. Returns the sine of the turn."""
    length = where(turning, math.sqrt(squared(a[p, q])), 1.0)
    ratio = (a[q, q].real - a[p, p].real) / (2 * length)
    tangent = math.copysign(1 / (abs(ratio) + math.sqrt(1 + ratio * ratio)), ratio)
    tangent = where(turning, tangent, 0.0)
    cosine = 1 / math.sqrt(1 + tangent * tangent)
    sine = a[p, q] * (tangent * cosine / length)
    for k in range(size):
        if k != p and k != q:
            x, y = a[k, p], a[k, q]
            a[k, p], a[k, q] = cosine * x - sine.conjugate() * y, sine * x + cosine * y
            a[p, k], a[q, k] = a[k, p].conjugate(), a[k, q].conjugate()
        x, y = vectors[k, p], vectors[k, q]
        vectors[k, p], vectors[k, q] = cosine * x - sine.conjugate() * y, sine * x + cosine * y
    a[p, p], a[q, q] = a[p, p].real - tangent * length, a[q, q].real + tangent * length
    a[p, q], a[q, p] = where(turning, 0.0, a[p, q]), where(turning, 0.0, a[q, p])
    return abs(tangent) * cosine
