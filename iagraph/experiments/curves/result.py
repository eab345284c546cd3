"""Mean sum rates against SNR, as a table, a CSV file and a plot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from iagraph.formats.containers.csv_writer import save_rows
from iagraph.formats.containers.safe_files import PathLike
from iagraph.support.arrays import Floats
from iagraph.support.printing import Report, plural, table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class RateCurves(Report):
    """`mean[scheme]` is the sum rate in bit/s/Hz at each of `snr_db`, for one slot, over `draws`.

    `interval[scheme]` is half of Student's 95% confidence interval, and NaN for a single draw.
    """

    snr_db: Floats
    mean: Mapping[str, Floats]
    interval: Mapping[str, Floats]
    draws: int

    @property
    def slope(self) -> dict[str, float]:
        """The degrees of freedom that each curve shows: the bits that it gains when the power is
        doubled, between the two highest SNRs. NaN if there is only one."""
        if len(order := np.argsort(self.snr_db)[-2:]) < 2:
            return dict.fromkeys(self.mean, math.nan)
        doublings = np.diff(self.snr_db[order])[0] / 10 * math.log2(10)
        return {name: float(np.diff(x[order])[0] / doublings) for name, x in self.mean.items()}

    def rows(self) -> list[dict[str, Any]]:
        """One for each scheme and SNR, with None for a figure that is not known."""

        def known(value: float) -> float | None:
            return None if math.isnan(value) else float(value)

        return [
            {"scheme": name, "snr_db": db, "sum_rate": float(self.mean[name][k])}
            | {
                "sum_rate_ci": known(self.interval[name][k]),
                "dof_slope": known(slope),
                "draws": self.draws,
            }
            for name, slope in self.slope.items()
            for k, db in enumerate(self.snr_db.tolist())
        ]

    def save(self, path: PathLike) -> None:
        """Write `rows` as CSV."""
        save_rows(self.rows(), path)

    def plot(self, ax: Axes | None = None) -> Axes:
        from iagraph.plotting.curves import plot_sweep

        ax = plot_sweep(
            sorted(self.rows(), key=lambda x: x["snr_db"]), "snr_db", "sum_rate", ax, inside=True
        )
        ax.set(xlabel="SNR (dB)", ylabel="sum rate (bit/s/Hz)")
        return ax

    def _table(self) -> tuple[list[str], list[list[str]]]:
        def cell(name: str, k: int) -> str:
            return f"{self.mean[name][k]:.2f}" + f" ± {self.interval[name][k]:.2f}" * (
                self.draws > 1
            )

        rows = [
            [f"{db:g}", *(cell(name, k) for name in self.mean)] for k, db in enumerate(self.snr_db)
        ]
        rows += [["DoF slope", *(f"{x:.2f}" for x in self.slope.values())]] * (len(self.snr_db) > 1)
        return ["SNR (dB)", *self.mean], rows

    def __str__(self) -> str:
        title = f"Sum rate in bit/s/Hz over {plural(self.draws, 'draw')}"
        title += ", with 95% confidence intervals" * (self.draws > 1)
        return f"{title}.\n{table(*self._table())}"
