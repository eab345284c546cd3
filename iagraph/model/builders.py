"""Turn the ways in which people describe a network into the arguments of `Network`."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from iagraph.model.arrays import Ints, adjoint, counts
from iagraph.model.channels import as_channels, matrix_grid
from iagraph.model.errors import InputError, unknown
from iagraph.model.limits import MAX_NODES
from iagraph.model.links import Links
from iagraph.model.subspace import Subspace

_PAIR_OPTIONS = "null_spaces", "left_null_spaces", "tx_names", "rx_names"


def _length(values: Any) -> int | None:
    if isinstance(values, str) or getattr(values, "ndim", 1) == 0:
        return None
    return len(values) if isinstance(values, Sized) else None


def node_counts(
    tx_antennas: Any, rx_antennas: Any, streams: Any, direct: Links | None
) -> tuple[int, int]:
    """How many transmitters and receivers there are, from whichever argument is a list."""
    num_tx, num_rx = _length(tx_antennas), _length(rx_antennas)
    if isinstance(direct, Links):
        fallback = [
            int(counts(end, "direct", high=MAX_NODES).max(initial=-1)) + 1 for end in direct[:2]
        ]
    else:
        known = [k for k in (num_tx, num_rx, _length(streams)) if k is not None]
        if not known:
            raise InputError(
                "the number of pairs is not known: give antennas or streams as a list, "
                "one entry a pair"
            )
        fallback = [known[0]] * 2
    return fallback[0] if num_tx is None else num_tx, fallback[1] if num_rx is None else num_rx


def from_pairs(
    sizes: tuple[Any, Any, Any], interference: Any, ranks: Any, options: dict[str, Any]
) -> dict[str, Any]:
    for option in options:
        if option not in _PAIR_OPTIONS:
            raise unknown("argument", option, ("interference", "ranks", *_PAIR_OPTIONS))
    arguments = dict(zip(("tx_antennas", "rx_antennas", "streams"), sizes, strict=True)) | options
    lengths = {name: _length(value) for name, value in arguments.items() if "null" not in name}
    links = direct = None
    if interference is not None:
        lengths["interference"], links = _entries(interference, "interference")
        if (links.rank > 1).any():
            raise InputError("interference must hold only 0 and 1; give ranks as `ranks`")
        links = Links(links.tx, links.rx).take(links.tx != links.rx)
    if ranks is not None:
        pairs, ranked = _entries(ranks, "ranks")
        lengths["ranks"] = pairs
        links = ranked.take(ranked.tx != ranked.rx) if links is None else _ranks_of(links, ranked)
        direct = _ranks_of(Links(np.arange(pairs), np.arange(pairs)), ranked)
    known = {name: length for name, length in lengths.items() if length is not None}
    if len(set(known.values())) > 1:
        said = ", ".join(f"{name} has {length}" for name, length in known.items())
        raise InputError(f"the arguments disagree on the number of pairs: {said}")
    if known and direct is None:
        direct = Links(*[np.arange(max(known.values()))] * 2)
    return arguments | {"links": links, "direct": direct}


def _entries(matrix: Any, name: str) -> tuple[int, Links]:
    """The size of a square `[rx, tx]` matrix, dense or sparse, and its non-zero entries."""
    sparse = matrix.tocsr().tocoo() if hasattr(matrix, "tocsr") else None
    values = matrix if sparse is None else sparse.data
    try:
        values = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must have rows of equal length") from None
    if values.dtype != bool:
        values = counts(values, name)
    shape = values.shape if sparse is None else sparse.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"{name} must be a square matrix [rx, tx], not of shape {shape}")
    if sparse is None:
        rx, tx = np.nonzero(values)
        return shape[0], Links(tx, rx, values[rx, tx].astype(np.int64))
    return shape[0], Links(sparse.col, sparse.row, values.astype(np.int64)).take(values != 0)


def _ranks_of(links: Links, ranked: Links) -> Links:
    """`links` with the ranks that `ranked` gives them, and 0 where it has none."""
    _, ours, theirs = np.intersect1d(links.keys(), ranked.keys(), return_indices=True)
    rank = np.zeros(len(links.tx), np.int64)
    rank[ours] = ranked.rank[theirs]
    return links._replace(rank=rank)


def from_channels(channels: Any, snr_db: float | None, rtol: float, exact: bool) -> dict[str, Any]:
    right: dict[tuple[int, int], Subspace] = {}
    left: dict[tuple[int, int], Subspace] = {}
    given, channels = channels, as_channels(channels)
    if exact:
        if snr_db is not None or given is channels:
            raise InputError("exact=True needs the matrices as nested lists, and no snr_db")
        for key, matrix in matrix_grid(given)[2].items():
            try:
                right[key] = Subspace.null_space(matrix, exact=True)
                left[key] = Subspace.span(matrix.T, exact=True).complement()
            except InputError as error:
                raise InputError(f"channel [rx, tx] = {list(key)}: {error}") from None
    else:
        for k, (u, _, vh) in channels.modes(snr_db, rtol).items():
            key = int(channels.links.rx[k]), int(channels.links.tx[k])
            right[key] = Subspace(adjoint(vh), rtol).complement()
            left[key] = Subspace(u, rtol).complement()

    def ranked(links: Links) -> Links:
        spaces = (right.get(key) for key in links.index_pairs())
        return links._replace(rank=[0 if x is None else x.ambient - x.dim for x in spaces])

    return {
        "tx_antennas": channels.tx_antennas,
        "rx_antennas": channels.rx_antennas,
        "links": ranked(channels.links.take(channels.interfering)),
        "direct": ranked(channels.direct),
        "null_spaces": right,
        "left_null_spaces": left,
    }


def as_code(arguments: Mapping[str, Any]) -> str:
    """The call of `Network` with these arguments, less those that say nothing."""
    m: Ints = arguments["tx_antennas"]
    n: Ints = arguments["rx_antennas"]
    parts = [str(m.tolist()), str(n.tolist()), str(arguments["streams"].tolist())]
    for name in ("links", "direct"):
        tx, rx, rank = arguments[name]
        full = (rank == np.minimum(m[tx], n[rx])).all()
        if (
            name == "direct"
            and full
            and tx.tolist() == rx.tolist() == [*range(max(len(m), len(n)))]
        ):
            continue
        ranks = "" if full else f", rank={rank.tolist()}"
        parts.append(f"{name}=Links(tx={tx.tolist()}, rx={rx.tolist()}{ranks})")
    parts += [f"{name}={arguments[name]!r}" for name in _PAIR_OPTIONS if arguments.get(name)]
    return f"Network({', '.join(parts)})"
