"""Time the reading of a million links beside NumPy's and Python's own parsers."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from families import geometric
from measuring import best_time, head, row

import iagraph as ia

SIZES = {"tx_antennas": 14, "rx_antennas": 14, "streams": 1}


def parse_json(path):
    with path.open() as file:
        return json.load(file)


if __name__ == "__main__":
    head("A million links", "iagraph", "Plain parser", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        csv, ours = Path(folder) / "links.csv", Path(folder) / "links.json"
        for name, interferers, first, order in (
            ("16 a receiver, in order, from 0", 16, 0, slice(None)),
            ("2 a receiver, shuffled, from 1", 2, 1, np.random.default_rng(0).permutation(10**6)),
        ):
            ends = np.column_stack(geometric(10**6 // interferers, 14, interferers)[2:4])[order]
            np.savetxt(csv, ends + first, "%d", ",", header="tx,rx", comments="")
            seconds, network = best_time(lambda: ia.load_network(csv, **SIZES))
            plain = best_time(lambda: np.loadtxt(csv, int, delimiter=",", skiprows=1))[0]
            row(f"CSV, {name}", f"{seconds:.2f} s", f"{plain:.2f} s", f"{seconds / plain:.1f}x")
            ia.save(network, ours)
            seconds, plain = best_time(ia.load_network, ours)[0], best_time(parse_json, ours)[0]
            row(f"JSON, {name}", f"{seconds:.2f} s", f"{plain:.2f} s", f"{seconds / plain:.1f}x")
        matrix = np.random.default_rng(0).random((2000, 2000))
        for name, values, form, options in (
            ("links", matrix < 0.01, "%d", {}),
            ("gains", -60 - 90 * matrix, "%.1f", {"threshold_db": -61}),
        ):
            np.savetxt(csv, values, form, ",")
            seconds = best_time(partial(ia.load_network, csv, **SIZES, **options))[0]
            plain = best_time(lambda: np.loadtxt(csv, delimiter=","))[0]
            times = f"{seconds:.2f} s", f"{plain:.2f} s", f"{seconds / plain:.1f}x"
            row(f"A 2,000 x 2,000 matrix of {name}", *times)
