"""An experiment: its parameters, and the rows that one drop gives."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from iagraph.model.arrays import count, real
from iagraph.model.errors import InputError, choose, unknown
from iagraph.scenarios.random_model import PLACEMENTS, random_drop

Row = dict[str, Any]

SCHEME_NAMES = (
    "search",
    "paper",
    "conventional",
    "max-rank",
    "min-rank",
    "min-rank-tx",
    "tdma",
    "isotropic",
)
SLOPE_DB = 80, 90  # degrees of freedom are the sum rate's slope between these

VARIED = {"snr": "snr_db", "range": "range_km", "scattering": "scattering_km", "ring": "reach"}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "snr": {"points": (0, 10, 20, 30, 40, 50, 60)},
    "range": {"points": (2, 4, 6, 8), "scattering_km": 2.5},
    "scattering": {"points": (0.5, 1, 2, 4)},
    "ring": {"points": (1, 2, 3, 4, 5, 6), "pairs": 13},
}
_QUICK: dict[str, Any] = {"pairs": 10, "antennas": 6, "drops": 3, "budget": 0.2}


@dataclass(frozen=True)
class Experiment:
    """The parameters of one sweep. `Experiment.named` fills in the paper's.

    `points` are the values of what the experiment varies, which overrides its own field. The
    "ring" experiment holds the DoF theorem against Stage I for each `(E1, E2)` of `beams`; the
    others run `schemes` on the random model. Every point sees the same positions in each drop.
    """

    name: str
    points: tuple[float, ...]
    pairs: int = 32
    antennas: int = 12
    streams: int = 2
    range_km: float = 5.0
    scattering_km: float = 3.0
    side_km: float = 10.0
    snr_db: float = 40.0
    placement: str = "nearby"
    schemes: tuple[str, ...] = SCHEME_NAMES
    beams: tuple[tuple[int, int], ...] = ()
    budget: float = 1.0
    drops: int = 20
    seed: int = 0

    @classmethod
    def named(cls, name: str, *, quick: bool = False, **changes: Any) -> Experiment:
        """ "snr", "range", "scattering" or "ring". `quick` makes it small."""
        defaults = choose("experiment", name, _DEFAULTS)
        if quick:
            defaults = defaults | _QUICK | {"points": defaults["points"][::2]}
        for key in changes:
            if key not in (known := [field.name for field in fields(cls)][1:]):
                raise unknown("parameter", key, known)
        if VARIED[name] in changes:
            raise InputError(
                f"experiment {name!r} varies {VARIED[name]}; give its values as points"
            )
        return cls(name, **defaults | changes)

    def __post_init__(self) -> None:
        choose("experiment", self.name, VARIED)
        if self.placement not in PLACEMENTS:
            raise unknown("placement", self.placement, PLACEMENTS)
        for scheme in self.schemes:
            if scheme not in SCHEME_NAMES:
                raise unknown("scheme", scheme, SCHEME_NAMES)
        antennas = count(self.antennas, "antennas", low=1, high=1024)
        low = -1000 if self.name == "snr" else 0
        number = count if self.name == "ring" else real
        third = max(antennas // 3, 1)
        usual = (
            (antennas, antennas),
            (antennas, third),
            (max(antennas // 2, 1), third),
            (third, third),
        )
        checked = {
            "points": tuple(
                sorted({number(x, "a point", low=low, high=1000) for x in self.points})
            ),
            "schemes": tuple(dict.fromkeys(self.schemes)),
            "beams": tuple(
                (count(a, "E1", low=1, high=antennas), count(b, "E2", high=antennas))
                for a, b in self.beams
            )
            or tuple(dict.fromkeys(usual)) * (self.name == "ring"),
            "antennas": antennas,
            "streams": count(self.streams, "streams", low=1, high=antennas),
            "seed": count(self.seed, "seed"),
            "side_km": real(self.side_km, "side_km", low=0.1),
            "snr_db": real(self.snr_db, "snr_db", low=-1000, high=1000),
            **{
                key: count(getattr(self, key), key, low=1, high=10**5) for key in ("pairs", "drops")
            },
            **{
                key: real(getattr(self, key), key, low=0, high=10**6)
                for key in ("range_km", "scattering_km", "budget")
            },
        }
        if not (checked["points"] and checked["schemes"]):
            raise InputError("an experiment needs at least one point and one scheme")
        vars(self).update(checked)

    @property
    def varied(self) -> str:
        return VARIED[self.name]

    def tasks(self) -> list[tuple[int, int]]:
        """`(drop, point)` of each unit of work. One solution serves all SNRs."""
        points = 1 if self.name == "snr" else len(self.points)
        return [(drop, point) for drop in range(self.drops) for point in range(points)]

    def rows(self, drop: int, point: int) -> list[Row]:
        """They depend on the parameters and on nothing else."""
        drawing, solving = np.random.SeedSequence([self.seed, drop]).generate_state(2).tolist()
        if self.name == "ring":
            return [
                self._ring_row(int(self.points[point]), *beams, drawing) for beams in self.beams
            ]
        from iagraph.experiments.schemes import SCHEMES

        keys = "antennas", "streams", "range_km", "scattering_km", "side_km", "placement"
        model, snrs = {key: getattr(self, key) for key in keys}, self.points
        if self.name != "snr":
            model[self.varied], snrs = self.points[point], (self.snr_db,)
        drawn, rows = random_drop(self.pairs, rng=drawing, **model), []
        for scheme in self.schemes:
            planned, verified, sum_rate = SCHEMES[scheme](drawn, solving, self.budget)
            low, high = SLOPE_DB
            dof = (sum_rate(high) - sum_rate(low)) / ((high - low) / 10 * math.log2(10))
            place = {
                "scheme": scheme,
                "range_km": model["range_km"],
                "scattering_km": model["scattering_km"],
            }
            streams = {"dof": round(dof, 6), "planned": planned, "verified": verified}
            rows += [
                place | {"snr_db": db, "sum_rate": round(sum_rate(db), 6)} | streams for db in snrs
            ]
        return rows

    def _ring_row(self, reach: int, direct: int, cross: int, seed: int) -> Row:
        from iagraph.feasibility.symbolic import dof_bound
        from iagraph.planning.stage_one import stage_one
        from iagraph.scenarios.ring_model import ring_model

        sizes = {"K": self.pairs, "L": reach, "M": self.antennas, "N": self.antennas}
        promised = int(dof_bound().subs(sizes | {"E1": direct, "E2": cross}))
        antennas = {"tx_antennas": self.antennas, "rx_antennas": self.antennas}
        network = ring_model(
            self.pairs, reach, direct, cross, streams=max(promised, 1), rng=seed, **antennas
        )
        streams = stage_one(network, rng=seed).streams
        totals = {
            "promised": promised * self.pairs,
            "planned": sum(streams),
            "holds": int(min(streams) >= promised),
        }
        return {"scheme": f"E1={direct} E2={cross}", "reach": reach, **totals}
