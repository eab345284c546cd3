"""Time Gauss-Newton beside pyphysim, refine the city channels, and scale `align` to 320 pairs.

Needs `pip install --no-deps pyphysim==0.7.2`.
Usage: python solvers.py [speed] [cities] [rates] [scale]
"""

import sys
from pathlib import Path
from statistics import median

import numpy as np
from measuring import best_time, head, in_fresh_process, row

import iagraph as ia

DATA = Path(__file__).parents[2] / "tests" / "data"


def pyphysim_channels(channels):
    vars(np).update(int=int, float=float, complex=complex)  # aliases that NumPy has removed
    from pyphysim.channels.multiuser import MultiUserChannelMatrix

    pairs, matrix = channels.num_pairs, MultiUserChannelMatrix()
    block = np.block([[channels[r, t] for t in range(pairs)] for r in range(pairs)])
    matrix.init_from_channel_matrix(
        block, channels.rx_antennas.copy(), channels.tx_antennas.copy(), pairs
    )
    return matrix


def pyphysim_solver(channels, streams):
    matrix = pyphysim_channels(channels)
    from pyphysim.ia.algorithms import AlternatingMinIASolver

    solver = AlternatingMinIASolver(matrix)
    solver.max_iterations, solver.relative_factor = 200, 0
    solver.solve(streams)
    return solver


def speed(draws=7):
    head(
        "System",
        "Gauss-Newton to 1e-20",
        "Slowest",
        "Steps",
        "pyphysim, 200 iterations",
        "Its cost then",
        "Ratio",
    )
    for notation in ("(12x12,2)^11", "(12x12,4)^5"):
        network, runs = ia.Network.parse(notation), []
        streams = int(network.streams[0])
        for seed in range(draws):
            channels = ia.random_channels(network, seed)
            ours, solution = best_time(
                lambda c=channels, d=streams: ia.solve(c, d, rng=0, tolerance=1e-20)
            )
            theirs, solver = best_time(pyphysim_solver, channels, streams)
            if solution.leakage > 1e-20:
                raise SystemExit(f"{notation}: Gauss-Newton stopped at {solution.leakage:.0e}")
            runs.append((ours, solution.iterations, theirs, solver.get_cost()))
        ours, steps, theirs, cost = map(median, zip(*runs, strict=True))
        times = f"{ours:.3f} s", f"{max(runs)[0]:.3f} s", steps, f"{theirs:.3f} s"
        row(f"`{notation}`", *times, f"{cost:.0e}", f"{theirs / ours:.1f}x")


def cities(seeds=3):
    head(
        "City",
        "Paper: verified",
        "Search: verified",
        "Aligned rate",
        "Refined rate, each seed",
        "Time",
    )
    for path in sorted(DATA.glob("*.npy"), reverse=True):
        channels = ia.load_channels(path, "sionna-rt")
        runs = [
            best_time(lambda c=channels, s=s: ia.align(c, 2, "search", 117, "wmmse", s), repeats=1)
            for s in range(seeds)
        ]
        paper, aligned = ia.align(channels, 2, "paper", 117, rng=0), runs[0][1].unrefined
        streams = f"{paper.total_verified} of {paper.total_streams}", aligned.total_verified
        rates = f"{aligned.sum_rate:.0f}", ", ".join(f"{run.sum_rate:.0f}" for _, run in runs)
        row(path.stem, *streams, *rates, f"{median(t for t, _ in runs):.0f} s")


def rates(snr_db=30, draws=5):
    head("System", "`align`", "Max-SINR", "Ratio")
    for notation in "(8x8,1)^3", "(4x6,1)^4", "(8x8,2)^3", "(6x6,2)^4":
        network, pairs = ia.Network.parse(notation), []
        for seed in range(draws):
            channels, d = ia.random_channels(network, seed), network.streams
            rival = ia.solve(channels, d, "max-sinr", seed, snr_db=snr_db, starts=3)
            pairs.append((ia.align(channels, d, snr_db=snr_db, rng=seed).sum_rate, rival.sum_rate))
        ours, theirs = np.mean(pairs, axis=0)
        row(f"`{notation}`", f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.0%}")


def aligned(pairs):
    channels = ia.scenarios.random_drop(pairs, side_km=10 * (pairs / 32) ** 0.5, rng=0).channels
    seconds, solution = best_time(lambda: ia.align(channels, rng=0), repeats=1)
    return seconds, solution.total_verified


def scale():
    head("Pairs", "Verified streams", "Time", "Against 32 pairs", "Square law", "Peak memory")
    first = None
    for pairs in (32, 100, 320):
        (seconds, streams), peak = in_fresh_process(aligned, pairs)
        first = first or seconds
        growth = f"{seconds / first:.1f}x", f"{(pairs / 32) ** 2:.0f}x"
        row(pairs, streams, f"{seconds:.0f} s", *growth, f"{peak:.0f} MB")


if __name__ == "__main__":
    parts = {"speed": speed, "cities": cities, "rates": rates, "scale": scale}
    for name in sys.argv[1:] or parts:
        parts[name]()
