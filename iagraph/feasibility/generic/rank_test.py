"""The rank test, exactly, over a prime field.

Near a solution, link (r, t) asks that A X_t + Y_r B hit a given matrix. Generic channels can
be aligned exactly if that linear map is onto for generic A and B.

Reference: Ó. González, C. Beltrán and I. Santamaría, arXiv:1202.0186.
"""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from iagraph.feasibility.certificate import Finding, Undecided
from iagraph.feasibility.exact import modular
from iagraph.feasibility.generic.low_rank import passing_choices
from iagraph.feasibility.system import System
from iagraph.support.arrays import Floats, Ints, group_by, sum_by
from iagraph.support.deadline import Deadline, OverBudget

ERROR_BITS = 60
MAX_ENTRIES = 150_000_000  # 1.2 GB


@dataclass(frozen=True)
class Effort:
    """What a method may draw on, and what it has used."""

    rng: np.random.Generator
    deadline: Deadline = field(default_factory=Deadline)
    max_entries: int = MAX_ENTRIES
    operations: Counter[str] = field(default_factory=Counter)


def rank_test(system: System, effort: Effort) -> Finding:
    return _full_rank(system, effort) if system.full_rank else _rank_deficient(system, effort)


def _full_rank(system: System, effort: Effort) -> Finding:
    small, divisor = system.divided()
    test = "rank test" + f" after dividing by the common divisor {divisor}" * (divisor > 1)
    equations = small.equations
    if 2 * equations > modular.PRIME:
        raise OverBudget(f"{equations:,} equations are too many for the rank test")
    # A minor is a polynomial of this degree, so one draw misses with at most this probability.
    miss = equations / modular.PRIME
    draws, best = math.floor(ERROR_BITS / -math.log2(miss)) + 1, 0
    _, _, dt, dr, _ = small.per_link
    for _ in range(draws):
        best = max(best, map_rank(small, dr, dt, effort))
        if best == equations:
            return system.finding(
                "rank", True, f"{test}: all {equations:,} equations are independent"
            )
    reason = f"{test}: only {best:,} of {equations:,} equations are independent, in {draws} draws"
    return system.finding("rank", False, reason, error_bound=miss**draws)


def _rank_deficient(system: System, effort: Effort) -> Finding:
    _require_room(min(_entries(system), _entries(system.reversed())), effort)
    tried = 0
    for passing in passing_choices(system, effort.rng, effort.deadline):
        tried += 1
        nulled, conditions = linearisation(system, passing)
        if map_rank(system, nulled, passing, effort) == conditions:
            reason = (
                f"rank test at chosen ranks of H V: all {conditions:,} conditions are independent"
            )
            return system.finding("rank", True, reason, passing=passing)
    raise Undecided(
        f"the rank test fell short for {tried} choices of rank(H V), which rules out only those"
        if tried
        else "no choice of rank(H V) on the rank-deficient links was found that fits the freedoms"
    )


def linearisation(system: System, passing: Ints) -> tuple[Ints, int]:
    """The rank of A on each link if B has rank `passing`, and the rank that the map must reach."""
    _, _, dt, dr, rank = system.per_link
    nulled = np.minimum(dr, rank - passing)
    return nulled, sum((dt * dr - (dr - nulled) * (dt - passing)).tolist())


def map_rank(system: System, a_ranks: Ints, b_ranks: Ints, effort: Effort) -> int:
    """The rank of the map for one draw of A and B, of at most these ranks.

    Y_r reaches exactly the matrices whose rows lie in the row space of receiver r's stacked B.
    So only the equations times its null space are left, and they hold no Y.
    """
    if _entries(system.reversed()) < _entries(system):
        system, a_ranks, b_ranks = system.reversed(), b_ranks, a_ranks
    _require_room(_entries(system), effort)
    m, n, dt, dr, _ = system.per_link
    nulls, eliminated = [], 0
    links_at = [links for links in group_by(system.rx, len(system.n)) if len(links)]
    for links in links_at:
        effort.deadline.check()
        stacked = np.hstack([_draw(effort.rng, n[k] - dr[k], dt[k], b_ranks[k]) for k in links])
        nulls.append(modular.null_space(stacked))
        eliminated += int(dr[links[0]]) * (nulls[-1].shape[0] - nulls[-1].shape[1])

    columns = np.r_[0, np.cumsum(system.dt * (system.m - system.dt))]
    rows = np.cumsum(
        [0, *(dr[x[0]] * null.shape[1] for x, null in zip(links_at, nulls, strict=True))]
    )
    _require_room(int(rows[-1]) * int(columns[-1]), effort)
    matrix = np.zeros((rows[-1], columns[-1]))
    for top, bottom, links, null in zip(rows, rows[1:], links_at, nulls, strict=False):
        for k, own in zip(links, np.split(null, np.cumsum(dt[links])[:-1]), strict=True):
            a, t = _draw(effort.rng, dr[k], m[k] - dt[k], a_ranks[k]), system.tx[k]
            block = matrix[top:bottom, columns[t] : columns[t + 1]]
            block[:] = (a[:, None, :, None] * own.T[:, None]).reshape(block.shape)
    effort.operations["elimination steps"] += matrix.size * min(matrix.shape)
    return eliminated + modular.rank(modular.reduce(matrix), effort.deadline)


def _draw(rng: np.random.Generator, rows: int, columns: int, rank: int) -> Floats:
    if rank >= min(rows, columns):
        return modular.draw(rng, rows, columns)
    return modular.product(modular.draw(rng, rows, rank), modular.draw(rng, rank, columns))


def _entries(system: System) -> int:
    """The entries of the largest matrix that eliminating the receivers takes."""
    heard = sum_by(system.rx, system.dt[system.tx], len(system.n)).astype(float)
    spare, columns = system.n - system.dr, (system.dt * (system.m - system.dt)).sum(dtype=float)
    left = (heard - spare).clip(0)
    return int(
        max((system.dr * left).sum() * columns, (heard * left).sum(), 4 * (heard * spare).max())
    )


def _require_room(entries: int, effort: Effort) -> None:
    if entries > effort.max_entries:
        raise OverBudget(
            f"the rank test needs a matrix of {entries:,} entries, "
            f"above the limit of {effort.max_entries:,}"
        )
