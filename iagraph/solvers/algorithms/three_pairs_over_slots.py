"""The closed form for three single-antenna pairs over 2n + 1 slots, with n + 1, n and n streams.

The links are diagonal, and so is the product T round the loop of all six interfering ones. The
first precoder is spanned by w, T w, ..., T^n w, and the others by n of these, carried along the
links. Any weights w will do in theory. They set the conditioning, so a short search picks them.

Reference: V. Cadambe and S. Jafar, arXiv:0707.0323.
"""

import numpy as np

from iagraph.solvers.loop import Iterate
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint

_TRIALS = 120


def over_slots_applies(problem: Problem) -> bool:
    channels, n = problem.cut_channels, int(problem.streams.min())
    return bool(
        sorted(problem.streams) == [n, n, n + 1]
        and problem.gains.shape == (6, 2 * n + 1, 2 * n + 1)
        and (np.r_[problem.tx.dims, problem.rx.dims] == 2 * n + 1).all()
        and channels.stack.shape == (9, 2 * n + 1, 2 * n + 1)
        and ((channels.stack != 0) == np.eye(2 * n + 1)).all()
    )


def over_slots(problem: Problem) -> Iterate:
    channels, order = problem.cut_channels, np.argsort(-problem.streams, kind="stable")
    n, (at_tx, at_rx) = int(problem.streams.min()), (x[order] for x in channels.direct.ends)
    h = np.array([[channels[r, t].diagonal() for t in at_tx] for r in at_rx])
    h /= np.abs(h).max(axis=2, keepdims=True)
    loop = h[0, 1] / h[1, 0] * h[1, 2] / h[2, 1] * h[2, 0] / h[0, 2]

    def filters(log_weights: Complexes) -> tuple[float, list[Complexes], list[Complexes]]:
        powers = np.exp(log_weights - log_weights.max())[:, None] + 0j
        for _ in range(n + 1):  # Arnoldi's method, since the powers themselves are nearly parallel
            basis = np.linalg.qr(powers)[0]
            powers = np.column_stack([basis, loop * basis[:, -1]])
        carried = h[2, 0] / h[2, 1], h[1, 0] / h[1, 2] * loop
        v = [basis, *(np.linalg.qr(x[:, None] * basis[:, :n])[0] for x in carried)]
        heard = h[0, 1, :, None] * v[1], h[1, 0, :, None] * v[0], h[2, 0, :, None] * v[0]
        w = [np.linalg.qr(x, mode="complete")[0][:, x.shape[1] :] for x in heard]
        own = (adjoint(w[k]) * h[k, k] @ v[k] for k in range(3))
        return min(np.linalg.svd(x, compute_uv=False)[-1] for x in own), v, w

    weights, rng = -n / 2 * np.log(np.abs(loop)), np.random.default_rng(0)
    best = filters(weights)
    for _ in range(_TRIALS):
        trial = weights + 0.7 * rng.normal(size=len(loop)) * (rng.random(len(loop)) < 0.4)
        if (found := filters(trial))[0] > best[0]:
            best, weights = found, trial
    tx, rx = np.zeros((2, 3, 2 * n + 1, n + 1), np.complex128)
    for t, r, v, w in zip(at_tx, at_rx, best[1], best[2], strict=True):
        tx[t, :, : v.shape[1]], rx[r, :, : v.shape[1]] = v, w
    tx, rx = adjoint(problem.tx.basis) @ tx, adjoint(problem.rx.basis) @ rx
    return Iterate(tx, rx, problem.leakage(tx, rx))
