"""Choose b = rank(H V) on each rank-deficient link: which end nulls how much of it."""

from collections.abc import Iterator

import numpy as np

from iagraph.feasibility.system import System
from iagraph.model.weighted.constraint_counts import passing_range
from iagraph.support.arrays import Ints
from iagraph.support.deadline import Deadline

ATTEMPTS = 12


def component_range(system: System) -> tuple[Ints, Ints]:
    """The values of b that give the components of U H V = 0. Smaller ones lie inside them."""
    _, _, _, dr, rank = system.per_link
    least, most = passing_range(*system.per_link)
    return np.maximum(least, np.minimum(rank - dr, most)), most


def passing_choices(system: System, rng: np.random.Generator, deadline: Deadline) -> Iterator[Ints]:
    """Choices for which some split of the constraints overloads no node.

    With A of rank a and B of rank b, only the transmitter can meet a(d_t - b) of a link's
    conditions and only the receiver (d_r - a)b; the other ab are split. The search for a
    choice is in floating point, but it only proposes: the exact rank test decides.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array, eye_array, hstack

    least, most = component_range(system)
    links, options = len(least), most - least + 1
    link = np.repeat(np.arange(links), options)
    b = least[link] + np.arange(len(link)) - np.repeat(np.cumsum(options) - options, options)
    _, _, dt, dr, rank = (column[link] for column in system.per_link)
    a = np.minimum(dr, rank - b)

    def rows(values: object, index: Ints, length: int) -> coo_array:
        values = np.broadcast_to(values, index.shape).astype(float)  # type: ignore[call-overload]
        return coo_array((values, (index, np.arange(len(index)))), (length, len(index)))

    # The unknowns: a 0 or 1 for each option, then the transmitter's share of each link's ab.
    num_tx, num_rx = len(system.m), len(system.n)
    on_tx = hstack([rows(a * (dt - b), system.tx[link], num_tx), rows(1, system.tx, num_tx)])
    on_rx = hstack([rows(dr * b, system.rx[link], num_rx), rows(-1, system.rx, num_rx)])
    constraints = [
        LinearConstraint(hstack([rows(1, link, links), coo_array((links, links))]), 1, 1),
        LinearConstraint(hstack([rows(a * b, link, links), -eye_array(links)]), lb=0),
        LinearConstraint(on_tx, ub=system.dt * (system.m - system.dt)),
        LinearConstraint(on_rx, ub=system.dr * (system.n - system.dr)),
    ]
    conditions = a * (dt - b) + dr * b
    for attempt in range(ATTEMPTS):
        deadline.check()
        found = milp(
            np.r_[conditions + (0.5 + attempt) * rng.random(len(b)), np.zeros(links)],
            integrality=np.r_[np.ones(len(b)), np.zeros(links)],
            bounds=Bounds(0, np.inf),
            constraints=constraints,
            options={"time_limit": deadline.remaining, "mip_rel_gap": 0.05},
        ).x
        if found is None:
            deadline.check()
            return
        chosen = found[: len(b)] > 0.5
        yield b[chosen]
        constraints.append(LinearConstraint(np.r_[chosen, np.zeros(links)], ub=links - 1))
