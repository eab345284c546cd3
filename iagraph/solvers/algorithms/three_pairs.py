"""The closed form for three pairs: a precoder is spanned by eigenvectors of the loop of links.

Reference: V. Cadambe and S. Jafar, arXiv:0707.0323.
"""

from collections.abc import Iterator

import numpy as np

from iagraph.solvers.algorithms.three_pairs_over_slots import over_slots, over_slots_applies
from iagraph.solvers.loop import Iterate, Solver
from iagraph.solvers.problem import Problem
from iagraph.support.arrays import Complexes, adjoint
from iagraph.support.errors import InputError

_NEEDS = (
    "solver 'closed-form' needs three fully connected pairs with full-rank links, "
    "the same number of streams d, and at least 2d antennas a node; or one antenna, 2n + 1 "
    "slots that vary, and n + 1, n and n streams"
)


def _iterate(problem: Problem, tx: Complexes, rx: Complexes) -> Iterator[Iterate]:
    if over_slots_applies(problem):
        yield over_slots(problem)
        return
    streams, size = int(problem.streams[0]), int(min(*problem.tx.dims, *problem.rx.dims))
    shape = len(problem.streams), len(tx), len(rx), len(problem.gains)
    if shape != (3, 3, 3, 6) or (problem.streams != streams).any() or size < 2 * streams:
        raise InputError(_NEEDS)
    # Larger nodes use `size` of their dimensions, which the random start chooses.
    tx_frame, rx_frame = (
        np.stack(
            [
                np.hstack([own, rest])[:, :size]
                for own, rest in zip(*side.frames(start), strict=True)
            ]
        )
        for side, start in ((problem.tx, tx), (problem.rx, rx))
    )
    square = adjoint(rx_frame[problem.rx.ends]) @ problem.gains @ tx_frame[problem.tx.ends]
    if (np.linalg.svd(square, compute_uv=False)[:, -1] < 1e-12).any():
        raise InputError(_NEEDS)
    h = np.zeros((3, 3, size, size), np.complex128)
    pair_of_tx, pair_of_rx = (np.argsort(nodes) for nodes in problem.channels.direct.ends)
    h[pair_of_rx[problem.rx.ends], pair_of_tx[problem.tx.ends]] = square

    second, third = np.linalg.solve(h[2, 1], h[2, 0]), np.linalg.solve(h[1, 2], h[1, 0])
    vectors = np.linalg.eig(np.linalg.solve(h[0, 1] @ second, h[0, 2] @ third))[1]
    first = vectors[:, np.argsort(-np.linalg.norm(vectors[:streams], axis=0))[:streams]]
    spans = np.linalg.qr(np.stack([first, second @ first, third @ first]))[0]
    tx = tx_frame @ spans[pair_of_tx]
    rx = problem.rx.weakest(problem.rx.covariance(problem.gains @ tx[problem.tx.ends]))[0]
    yield Iterate(tx, rx, problem.leakage(tx, rx))


CLOSED_FORM = Solver("closed-form", _iterate, max_iterations=1, patience=1, min_progress=0)
