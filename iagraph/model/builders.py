"""Turn the ways in which people describe a network into the arguments of `Network`."""

from collections.abc import Iterator, Mapping, Sized
from typing import Any

import numpy as np

from iagraph.model.arrays import Floats, Ints, adjoint, count, counts, frozen, vector
from iagraph.model.channels import as_channels, matrix_grid
from iagraph.model.errors import InputError, unknown
from iagraph.model.limits import MAX_LINKS, MAX_NODES, require_at_most
from iagraph.model.links import Links, cell_links, cell_of_nodes
from iagraph.model.subspace import Subspace, complex_matrix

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
        lengths["interference"], links = nonzero_entries(interference, "interference")
        if (links.rank > 1).any():
            raise InputError("interference must hold only 0 and 1; give ranks as `ranks`")
        links = Links(links.tx, links.rx).take(links.tx != links.rx)
    if ranks is not None:
        pairs, ranked = nonzero_entries(ranks, "ranks")
        lengths["ranks"] = pairs
        links = ranked.take(ranked.tx != ranked.rx) if links is None else ranks_of(links, ranked)
        direct = ranks_of(Links(np.arange(pairs), np.arange(pairs)), ranked)
    known = {name: length for name, length in lengths.items() if length is not None}
    if len(set(known.values())) > 1:
        said = ", ".join(f"{name} has {length}" for name, length in known.items())
        raise InputError(f"the arguments disagree on the number of pairs: {said}")
    if known and direct is None:
        direct = Links(*[np.arange(max(known.values()))] * 2)
    return arguments | {"links": links, "direct": direct}


def from_cells(
    cells: Any, users: Any, sizes: tuple[Any, Any, Any], uplink: Any, interference: Any
) -> dict[str, Any]:
    if not isinstance(uplink, bool | np.bool_):
        raise InputError(f"uplink must be true or false, not {uplink!r:.40}")
    cells = count(cells, "cells", low=1, high=MAX_NODES)
    users = vector(users, "users", cells, low=1, high=MAX_NODES)
    require_at_most(int(users.sum()), MAX_NODES, "users")
    if interference is None:
        require_at_most(int(users.sum()) * (cells - 1), MAX_LINKS, "links")
    stations = vector(sizes[0], "station_antennas", cells)
    terminals = vector(sizes[1], "user_antennas", int(users.sum()))
    m, n = (terminals, stations) if uplink else (stations, terminals)
    direct, links = cell_links(np.repeat(np.arange(cells), users), bool(uplink)), None
    if interference is not None:
        links = nonzero_entries(interference, "interference", (len(n), len(m)))[1]._replace(
            rank=None
        )
        links = links.take(~np.isin(links.keys(), direct.keys()))
    return {
        "tx_antennas": m,
        "rx_antennas": n,
        "streams": sizes[2],
        "links": links,
        "direct": direct,
    }


def checked_positions(positions: Any, num_tx: int, num_rx: int) -> tuple[Floats, Floats] | None:
    if positions is None:
        return None
    sides = [complex_matrix(x, "positions") for x in positions] if _length(positions) == 2 else []
    if [x.shape for x in sides] != [(num_tx, 2), (num_rx, 2)] or any(x.imag.any() for x in sides):
        raise InputError("positions must be two lists of (x, y): the transmitters' and receivers'")
    return frozen(sides[0].real.copy()), frozen(sides[1].real.copy())


def node_attributes(network: Any) -> Iterator[dict[str, Any]]:
    """What each node's weight came from, transmitters first. Nodes of one `cell` are joined by
    direct links; a node with only one has that `pair`'s number, and its rank if that is low."""
    direct = network.direct
    cells = cell_of_nodes(direct, network.num_tx, network.num_rx)
    low = direct.rank < network.full_ranks(direct)
    sizes = (network.tx_antennas, network.tx_streams), (network.rx_antennas, network.rx_streams)
    for side, (antennas, streams) in enumerate(sizes):
        alone = np.flatnonzero(np.bincount(direct[side])[direct[side]] == 1)
        pair_of = dict(zip(direct[side][alone].tolist(), alone.tolist(), strict=True))
        for node, values in enumerate(
            zip(antennas.tolist(), streams.tolist(), cells[side].tolist(), strict=True)
        ):
            data: dict[str, Any] = dict(zip(("antennas", "streams", "cell"), values, strict=True))
            if (pair := pair_of.get(node)) is not None:
                data |= {"pair": pair} | (
                    {"direct_rank": int(direct.rank[pair])} if low[pair] else {}
                )
            if network.positions is not None:
                data["x"], data["y"] = network.positions[side][node].tolist()
            yield data


def annotated(graph: Any, network: Any) -> Any:
    """The weighted networkx graph of a network, with what the weights came from."""
    for node, data in zip(graph, node_attributes(network), strict=True):
        graph.nodes[node].update(data)
    for t, r, rank in zip(*(column.tolist() for column in network.links), strict=True):
        graph.edges[network.tx_names[t], network.rx_names[r]]["rank"] = rank
    if network.null_spaces or network.left_null_spaces:
        graph.graph["explicit_null_spaces"] = True  # so no reader takes the ranks for all there is
    return graph


def nonzero_entries(
    matrix: Any, name: str, wanted: tuple[int, int] | None = None
) -> tuple[int, Links]:
    """The rows and the non-zero entries of a dense or sparse matrix, square unless `wanted`."""
    sparse = matrix.tocsr().tocoo() if hasattr(matrix, "tocsr") else None
    values = matrix if sparse is None else sparse.data
    try:
        values = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must have rows of equal length") from None
    if values.dtype != bool:
        values = counts(values, name)
    shape = values.shape if sparse is None else sparse.shape
    if len(shape) != 2 or shape != (wanted or (shape[0], shape[0])):
        raise InputError(f"{name} must be a {wanted or 'square'} matrix [rx, tx], not {shape}")
    if sparse is None:
        rx, tx = np.nonzero(values)
        return shape[0], Links(tx, rx, values[rx, tx].astype(np.int64))
    return shape[0], Links(sparse.col, sparse.row, values.astype(np.int64)).take(values != 0)


def ranks_of(links: Links, ranked: Links) -> Links:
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
