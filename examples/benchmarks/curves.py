"""Time `rate_curves` beside a plain NumPy loop and pyphysim, all running max-SINR.

Each gets the same draws and exactly the same number of iterations, so our early stop is switched
off. The peers use one core and run only the first draws, for which the mean rates are compared.

Needs `pip install --no-deps pyphysim==0.7.2`. Usage: python curves.py [speed] [early] [memory]
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
from measuring import best_time, head, in_fresh_process, row
from solvers import pyphysim_channels

import iagraph as ia
from iagraph.solvers.solve import SOLVERS

SNR_DB, ITERATIONS, DRAWS, PEER_DRAWS = [0, 10, 20, 30], 100, 300, 10
NEVER_EARLY = replace(SOLVERS["max-sinr"], patience=ITERATIONS + 1)


def ours(H, streams, jobs=None, **options):
    curves = ia.rate_curves(
        H, streams, [NEVER_EARLY], SNR_DB, ITERATIONS, 1, 0, jobs=jobs, **options
    )
    return curves.mean["max-sinr"]


def sum_rate(H, precoders, power):
    rate = 0.0
    for r, own in enumerate(precoders):
        heard = [H[r, t] @ v * np.sqrt(power / own.shape[1]) for t, v in enumerate(precoders)]
        total = np.eye(H.shape[2]) + sum(x @ x.conj().T for x in heard)
        noise = total - heard[r] @ heard[r].conj().T
        rate += (np.linalg.slogdet(total)[1] - np.linalg.slogdet(noise)[1]) / np.log(2)
    return rate


def numpy_precoders(H, streams, power):
    """One covariance and one solve for each node; a loop over its streams would be slower."""

    def matched(G, sent):
        for r in range(len(G)):
            heard = [G[r, t] @ v for t, v in enumerate(sent)]
            total = np.eye(G.shape[2]) + power / streams * sum(x @ x.conj().T for x in heard)
            filters = np.linalg.solve(total, heard[r])
            yield filters / np.linalg.norm(filters, axis=0)

    v = np.random.default_rng(0).normal(size=(len(H), H.shape[3], streams, 2)) @ [1, 1j]
    v, back = np.linalg.qr(v)[0], H.transpose(1, 0, 3, 2).conj()
    for _ in range(ITERATIONS):
        v = list(matched(back, list(matched(H, v))))
    return v


def pyphysim_precoders(H, streams, power):
    matrix = pyphysim_channels(ia.Channels(H))
    from pyphysim.ia.algorithms import MaxSinrIASolver

    matrix.noise_var = 1.0
    solver = MaxSinrIASolver(matrix)
    solver.max_iterations, solver.relative_factor = ITERATIONS, 0
    solver._is_diff_significant = lambda *_: True
    solver.solve(streams, power)
    return [v / np.linalg.norm(v) * np.sqrt(streams) for v in solver.F]


def peer(precoders, H, streams):
    powers = 10 ** (np.array(SNR_DB) / 10)
    return np.mean([[sum_rate(x, precoders(x, streams, p), p) for p in powers] for x in H], axis=0)


def speed():
    head("System", "iagraph", "On one core", "NumPy loop", "pyphysim", "Mean rates, in that order")
    for notation in "(2x2,1)^3", "(5x5,2)^4", "(12x12,4)^5":
        network = ia.Network.parse(notation)
        k, m, d = network.num_pairs, network.tx_antennas[0], int(network.streams[0])
        H = np.random.default_rng(0).normal(size=(DRAWS, k, k, m, m, 2)) @ [1, 1j] / np.sqrt(2)
        rates = [ours(H[:PEER_DRAWS], d)]
        seconds, alone = (best_time(ours, H, d, jobs, repeats=5)[0] / DRAWS for jobs in (None, 1))
        cells = [f"{1e3 * seconds:.2f} ms", f"{1e3 * alone:.2f} ms"]
        for precoders in numpy_precoders, pyphysim_precoders:
            theirs, mean = best_time(peer, precoders, H[:PEER_DRAWS], d, repeats=1)
            cells.append(
                f"{1e3 * theirs / PEER_DRAWS:,.0f} ms, {theirs / PEER_DRAWS / seconds:.0f}x"
            )
            rates.append(mean)
        row(f"`{notation}`", *cells, ", ".join(f"{x.mean():.1f}" for x in rates))


def early():
    """With the solvers' own stop, a lane that has ended waits for the others."""
    head("With the early stop, on one core", "In lanes", "One at a time")
    for name in "max-sinr", "wmmse", "min-leakage":
        solver, network = SOLVERS[name], ia.Network.parse("(5x5,2)^4")
        alone = replace(solver, iterate=partial(solver.iterate))
        runs = (
            partial(ia.rate_curves, network, None, [x], SNR_DB, rng=0, draws=128, jobs=1)
            for x in (solver, alone)
        )
        row(f"`{name}`", *(f"{1e3 * best_time(x, repeats=2)[0] / 128:.1f} ms" for x in runs))


def memory():
    head("Draws of `(5x5,2)^4`", "Peak memory")
    for draws in 100, 5000:
        run = partial(ours, ia.Network.parse("(5x5,2)^4"), 2, draws=draws)
        row(f"{draws:,}", f"{in_fresh_process(run)[1]:.0f} MB")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("speed", "early", "memory"):
        globals()[name]()
