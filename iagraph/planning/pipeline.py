"""Stages I and II together: from channels to verified streams."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.arrays import Seed, generator, sum_by, vector
from iagraph.model.channels import Channels, as_channels
from iagraph.model.errors import choose
from iagraph.model.network import Network
from iagraph.planning.plan import Plan
from iagraph.planning.stage_one import stage_one
from iagraph.properness.check import Checker
from iagraph.solvers.loop import Solver
from iagraph.solvers.solution import Solution
from iagraph.solvers.solve import as_solver, solve


@dataclass(frozen=True, repr=False, eq=False)
class PlannedSolution(Solution):
    """A `Solution` with the `plan` that it came from."""

    plan: Plan = field(kw_only=True)


def align(
    channels: Any,
    max_streams: ArrayLike = 2,
    planner: str = "paper",
    snr_db: float | None = None,
    *,
    solver: str | Solver = "gauss-newton",
    checker: Checker = "auto",
    rng: Seed = None,
) -> PlannedSolution:
    """Plan streams and subspaces, solve inside them, and verify each stream."""
    channels, solver, rng = as_channels(channels), as_solver(solver), generator(rng)
    choose("planner", planner, {"paper": stage_one})
    plan = stage_one(claiming_network(channels, max_streams, snr_db), checker=checker, rng=rng)
    spaces: dict[str, Any] = {"tx_spaces": plan.tx_spaces, "rx_spaces": plan.rx_spaces}
    solution = solve(channels, plan.streams, solver, rng, snr_db=snr_db, **spaces)
    return PlannedSolution(**vars(solution), plan=plan)


def claiming_network(channels: Channels, max_streams: ArrayLike, snr_db: float | None) -> Network:
    """The channels' topology, with each pair's cap lowered to what its antennas allow."""
    claims = vector(max_streams, "max_streams", channels.num_pairs)
    for nodes, antennas in (
        (channels.direct.tx, channels.tx_antennas),
        (channels.direct.rx, channels.rx_antennas),
    ):
        claims = np.minimum(claims, antennas[nodes])
        while (crowded := (sum_by(nodes, claims, len(antennas)) > antennas)[nodes]).any():
            claims[np.where(crowded, claims, 0).argmax()] -= 1
    return Network.from_channels(channels, claims, snr_db=snr_db)
