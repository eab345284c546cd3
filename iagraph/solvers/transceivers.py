"""From a solver's padded filters to each node's precoder and decorrelator."""

import numpy as np

from iagraph.model.links import is_crossed
from iagraph.solvers.metrics import stream_slices
from iagraph.solvers.problem import Problem, Side
from iagraph.support.arrays import Complexes, Ints, adjoint, group_by


def transceivers(
    problem: Problem, tx: Complexes, rx: Complexes, *, aligning: bool
) -> tuple[list[Complexes], list[Complexes]]:
    """If `aligning`, users of a cell are separated, and each stream gets the same power."""
    channels = problem.cut_channels
    v = _unpadded(problem.tx, tx, channels.tx_antennas)
    w = _unpadded(problem.rx, rx, channels.rx_antennas)
    if not aligning:
        return v, [adjoint(x) for x in w]
    direct = [channels[key] for key in channels.direct.rx_tx()]
    if not is_crossed(channels.direct):  # the solver has kept an X network's messages apart
        _separate_users(v, w, channels.direct.tx, channels.direct.rx, direct, problem.streams)
        reverse = [adjoint(matrix) for matrix in direct]
        _separate_users(w, v, channels.direct.rx, channels.direct.tx, reverse, problem.streams)
    return [x / np.sqrt(max(x.shape[1], 1)) for x in v], [adjoint(x) for x in w]


def _unpadded(side: Side, filters: Complexes, antennas: Ints) -> list[Complexes]:
    padded = side.basis @ filters
    return [
        padded[node, :m, :d] for node, (m, d) in enumerate(zip(antennas, side.streams, strict=True))
    ]


def _separate_users(
    stations: list[Complexes],
    users: list[Complexes],
    station_of: Ints,
    user_of: Ints,
    direct: list[Complexes],
    streams: Ints,
) -> None:
    """Turn each base station's filter, within its span, so that no user hears another's."""
    own = stream_slices(station_of, streams)
    for station, pairs in enumerate(group_by(station_of, len(stations))):
        pairs = pairs[streams[pairs] > 0]
        if len(pairs) < 2:
            continue
        old = stations[station]
        heard = np.vstack([adjoint(users[user_of[p]]) @ direct[p] @ old for p in pairs])
        heard /= np.abs(heard).max(axis=1, keepdims=True).clip(np.finfo(float).tiny)
        stations[station] = new = np.empty_like(old)
        for pair in pairs:
            others = np.linalg.svd(np.delete(heard, own[pair], axis=0))[2]
            new[:, own[pair]] = old @ adjoint(others[-streams[pair] :])
