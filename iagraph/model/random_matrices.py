"""Random matrices that have a network's ranks, null spaces and extension."""

from typing import Any

import numpy as np

from iagraph.model.extension import Extension
from iagraph.model.special.coincidences import Coincidences, find_coincidences
from iagraph.model.special.symmetries import Key
from iagraph.model.subspaces.subspace import Subspace
from iagraph.support.arrays import Complexes, adjoint, gaussian
from iagraph.support.blas_threads import one_blas_thread


def random_link(network: Any, key: Key, rank: int, rng: np.random.Generator) -> Complexes:
    n, m = int(network.rx_antennas[key[0]]), int(network.tx_antennas[key[1]])

    def block() -> Complexes:
        columns = _range(network.left_null_spaces.get(key), n)
        rows = _range(network.null_spaces.get(key), m)
        core = gaussian(rng, columns.shape[1], rows.shape[1])
        if rank < min(core.shape):
            columns, core = np.linalg.qr(gaussian(rng, n, rank))[0].astype(complex), core[:rank]
        return np.asarray(columns @ core @ adjoint(rows) * np.sqrt(n * m / max(core.size, 1)))

    extension: Extension = network.extension
    if not extension:
        return block()
    return extension.joined(
        [block() for _ in range(extension.slots)], gaussian(rng, extension.slots)
    )


def _range(null_space: Subspace | None, antennas: int) -> Complexes:
    return np.eye(antennas, dtype=complex) if null_space is None else null_space.complement().basis


def slot_arguments(network: Any, extension: Extension) -> dict[str, Any]:
    """The changes that turn a network of block-diagonal matrices into its extension's topology."""
    size = extension.size // network.extension.size
    return {
        "tx_antennas": network.tx_antennas // size,
        "rx_antennas": network.rx_antennas // size,
        "null_spaces": None,
        "left_null_spaces": None,
        "extension": extension,
    }


def coincidences_of(network: Any) -> Coincidences:
    def draw(extension: Extension | None) -> dict[Key, Complexes]:
        model = network.replace(**slot_arguments(network, extension)) if extension else network
        rng = np.random.default_rng(0)  # fixed, so that `verify` finds the same
        ranked = (zip(x.rx_tx(), x.rank.tolist(), strict=True) for x in (model.direct, model.links))
        return {key: random_link(model, key, rank, rng) for links in ranked for key, rank in links}

    with one_blas_thread():
        return find_coincidences(network, draw)
