"""Time `check_properness` beside SciPy's and OR-Tools' maximum flow, from arrays to deficit.

Needs the `benchmark` extra.
"""

from statistics import geometric_mean

from families import FAMILIES, HARDER_FAMILIES
from flow_peers import ortools_deficit, scipy_deficit
from measuring import best_time, head, in_fresh_process, row

import iagraph as ia


def our_deficit(*arrays):
    return ia.check_properness(ia.ConstraintGraph(*arrays)).deficit


def build_and_check(name):
    return our_deficit(*(FAMILIES | HARDER_FAMILIES)[name]())


def compare(families):
    head("Network", "Deficit", "iagraph", "SciPy", "OR-Tools", "Ratio", "Peak memory")
    ratios = []
    for name, build in families.items():
        arrays = build()
        runs = [best_time(f, *arrays) for f in (our_deficit, scipy_deficit, ortools_deficit)]
        times, deficits = zip(*runs, strict=True)
        if len(set(deficits)) > 1:
            raise SystemExit(f"{name}: the deficits differ: {deficits}")
        ratios.append(min(times[1:]) / times[0])
        peak = in_fresh_process(build_and_check, name)[1]
        shown = (f"{1e3 * seconds:,.0f} ms" for seconds in times)
        row(name, f"{deficits[0]:,}", *shown, f"{ratios[-1]:.1f}x", f"{peak:.0f} MB")
    print(f"\nGeometric mean against the faster peer: {geometric_mean(ratios):.1f}x")


if __name__ == "__main__":
    ia.warm_up()
    compare(FAMILIES)
    compare(HARDER_FAMILIES)
