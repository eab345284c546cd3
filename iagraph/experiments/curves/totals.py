"""Running totals of a curve. They are exact, so the order in which draws arrive does not matter."""

from collections import Counter, defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from iagraph.experiments.curves.result import Alignments, RateCurves
from iagraph.support.arrays import Floats, frozen

_BITS = 200  # after the binary point; a rate is a whole number of these units


class Totals:
    def __init__(self, schemes: list[str], snr_db: Floats) -> None:
        self.schemes, self.snr_db, self.draws = schemes, snr_db, 0
        self.sums = np.zeros((2, len(schemes), len(snr_db)), object)
        self.attempts: dict[str, list[Counter[float]]] = defaultdict(
            lambda: [Counter(), Counter(), Counter()]
        )

    def add(self, rows: list[dict[str, Any]]) -> None:
        rates: Any = np.frompyfunc(int, 1, 1)(np.ldexp([row["rates"] for row in rows], _BITS))
        self.sums += rates.sum(axis=0), (rates * rates).sum(axis=0)
        self.draws += len(rows)
        for row in rows:
            for name, (aligned, iterations, seconds) in row.get("attempts", {}).items():
                figures = aligned, iterations, float(f"{seconds:.1e}")  # so that few are kept
                for counter, figure in zip(self.attempts[name], figures, strict=True):
                    counter[figure] += 1

    def curves(self) -> RateCurves:
        from scipy.special import stdtrit

        draws, unit = self.draws, Fraction(1, 2**_BITS)
        total, squares = self.sums[0] * unit, self.sums[1] * unit**2
        variance = ((squares - total**2 / draws) / max(draws - 1, 1)).astype(float)
        half = (stdtrit(draws - 1, 0.975) if draws > 1 else np.nan) * np.sqrt(variance / draws)
        mean, interval = (
            dict(zip(self.schemes, frozen(x), strict=True))
            for x in ((total / draws).astype(float), half)
        )
        alignments = {
            name: Alignments(x[0].total(), x[0][True], _median(x[1]), _median(x[2]))
            for name in self.schemes
            if (x := self.attempts.get(name))
        }
        return RateCurves(frozen(self.snr_db), mean, interval, draws, alignments)


def _median(counts: Counter[float]) -> float:
    values = sorted(counts)
    middle = (counts.total() - 1) // 2, counts.total() // 2
    places = np.searchsorted(np.cumsum([counts[x] for x in values]), middle, side="right")
    return float(np.mean([values[k] for k in places]))
