"""Verified streams of the search planner beside the paper's, on the 32-pair model.

Usage: python planner.py [DROPS [PLACEMENT:KM ...]]
"""

import sys
from statistics import mean

from measuring import best_time, head, row

import iagraph as ia

SETTINGS = "nearby:3", "nearby:1", "independent:3", "independent:1"


def one_drop(placement, scattering, seed):
    channels = ia.scenarios.random_drop(
        placement=placement, scattering_km=scattering, rng=seed
    ).channels
    paper = ia.align(channels, 2, "paper", rng=seed)
    seconds, search = best_time(lambda: ia.align(channels, 2, "search", rng=seed), repeats=1)
    figures = paper.total_streams, paper.total_verified, search.total_verified, search.bound
    print(placement, scattering, seed, *figures, f"{seconds:.1f} s", file=sys.stderr)
    return *figures, search.optimal, seconds


if __name__ == "__main__":
    drops = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    ia.align(ia.scenarios.random_drop(16, side_km=5, rng=0).channels, budget=0.1, rng=0)  # compiles
    head(
        "Placement, S",
        "Paper: planned",
        "Paper: verified",
        "Search: verified",
        "Bound",
        "Optimal",
        "Mean time",
        "Longest",
    )
    for setting in sys.argv[2:] or SETTINGS:
        placement, scattering = setting.split(":")
        runs = [one_drop(placement, float(scattering), seed) for seed in range(drops)]
        *figures, optimal, seconds = zip(*runs, strict=True)
        streams = (f"{mean(values):.2f}" for values in figures)
        times = f"{mean(seconds):.1f} s", f"{max(seconds):.1f} s"
        row(f"{placement}, {scattering} km", *streams, f"{sum(optimal)} of {drops}", *times)
