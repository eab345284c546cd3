"""Channel matrices, stored link by link so that memory grows with the links."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from iagraph.model.extension import Extension, as_extension
from iagraph.model.links import Links, as_links, direct_links, is_crossed, is_direct
from iagraph.model.subspaces.subspace import RTOL, complex_matrix
from iagraph.model.weighted.node_names import Names, node_names
from iagraph.support.arrays import Bools, Complexes, Floats, Ints, frozen, real, vector
from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_ANTENNAS, MAX_CHANNEL_ENTRIES, require_at_most
from iagraph.support.printing import PrintsAsRepr


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Channels(PrintsAsRepr):
    """The matrices H of a network. `channels[rx, tx]` has shape `(rx_ant, tx_ant)`.

    `H` is an array `[rx, tx, rx_ant, tx_ant]`, nested lists `H[rx][tx]` of matrices with
    `None` for an absent link, or a dictionary from `(rx, tx)` to matrices. Transmitter k
    serves receiver k unless `direct` says otherwise. With an `extension`, each matrix is block
    diagonal, and the antennas count the dimensions of all slots.

    `nonzero` lists the links whose matrices are not zero, direct ones included, and `stack[k]`
    is the matrix of link `k`, padded with zeros to the largest size.

    >>> Channels(np.ones((3, 3, 2, 4)))[0, 1].shape
    (2, 4)
    """

    tx_antennas: Ints
    rx_antennas: Ints
    nonzero: Links
    stack: Complexes
    direct: Links
    single_precision: bool
    extension: Extension
    tx_names: Names
    rx_names: Names
    origin: str = ""  # how a file was read

    def __init__(
        self,
        H: Any,
        *,
        direct: Links | None = None,
        tx_antennas: ArrayLike | None = None,
        rx_antennas: ArrayLike | None = None,
        extension: Extension | int | None = None,
        tx_names: Iterable[Hashable] | None = None,
        rx_names: Iterable[Hashable] | None = None,
    ) -> None:
        if isinstance(H, np.ndarray) and H.dtype != object:
            if H.ndim != 4 or H.size == 0:
                raise InputError(
                    f"channels must have the axes [rx, tx, rx_ant, tx_ant], not shape {H.shape}"
                )
            require_at_most(H.size, MAX_CHANNEL_ENTRIES, "channel entries")
            values = complex_matrix(H, "channels [rx, tx, rx_ant, tx_ant]")
            rx, tx = np.nonzero(values.any(axis=(2, 3)))
            m, n = np.full(H.shape[1], H.shape[3]), np.full(H.shape[0], H.shape[2])
            for name, given, found in (("tx", tx_antennas, m), ("rx", rx_antennas, n)):
                if (
                    given is not None
                    and (vector(given, f"{name}_antennas", len(found)) != found).any()
                ):
                    raise InputError(f"{name}_antennas differs from the array's {found[0]}")
            stack, single = values[rx, tx], _is_single(H)
        else:
            num_rx, num_tx, matrices = matrix_grid(H)
            m = _antennas(matrices, 1, num_tx, tx_antennas, isinstance(H, Mapping))
            n = _antennas(matrices, 0, num_rx, rx_antennas, isinstance(H, Mapping))
            single = any(_is_single(matrix) for matrix in matrices.values())
            rx, tx, stack = _pad(matrices, int(n.max()), int(m.max()))
        sizes = np.abs(stack).max(axis=(1, 2), initial=0)
        for k in np.flatnonzero((sizes < 1e-100) | (sizes > 1e100))[:1]:
            raise InputError(
                f"channel [rx, tx] = [{rx[k]}, {tx[k]}] has entries of size {sizes[k]:.0e}; "
                "rescale it to between 1e-100 and 1e100, or make it zero"
            )
        direct = direct_links(direct, len(m), len(n))
        names = node_names(tx_names, rx_names, len(m), len(n))
        vars(self).update(
            tx_names=names[0],
            rx_names=names[1],
            tx_antennas=frozen(m),
            rx_antennas=frozen(n),
            nonzero=as_links(Links(tx, rx), "links", len(m), len(n)),
            stack=frozen(stack),
            direct=Links(direct.tx, direct.rx),
            single_precision=single,
            extension=as_extension(extension),
        )
        _require_slots(self)

    @property
    def num_tx(self) -> int:
        return len(self.tx_antennas)

    @property
    def num_rx(self) -> int:
        return len(self.rx_antennas)

    @property
    def num_pairs(self) -> int:
        return len(self.direct.tx)

    @cached_property
    def _position(self) -> dict[tuple[int, int], int]:
        return {key: k for k, key in enumerate(self.nonzero.rx_tx())}

    @cached_property
    def interfering(self) -> Bools:
        """Which of `nonzero` carry no message."""
        return frozen(~is_direct(self.nonzero, self.direct, self.num_rx))

    @property
    def structured(self) -> bool:
        """Whether they have an extension or are those of an X network."""
        return bool(self.extension) or is_crossed(self.direct)

    @cached_property
    def norms(self) -> Floats:
        """The spectral norm of each of `nonzero`."""
        return frozen(np.linalg.svd(self.stack, compute_uv=False)[:, 0])

    def __getitem__(self, key: tuple[int, int]) -> Complexes:
        try:
            rx, tx = key
            rx, tx = range(self.num_rx)[rx], range(self.num_tx)[tx]
            shape = int(self.rx_antennas[rx]), int(self.tx_antennas[tx])
        except (TypeError, ValueError, IndexError):
            raise IndexError(
                f"expected [rx, tx] below [{self.num_rx}, {self.num_tx}], not {key!r}"
            ) from None
        if (rx, tx) not in self._position:
            return frozen(np.zeros(shape, np.complex128))
        return self.stack[self._position[rx, tx], : shape[0], : shape[1]]

    def __iter__(self) -> NoReturn:
        raise TypeError("index channels by [rx, tx], or go through their `items()`")

    def items(self) -> Iterator[tuple[tuple[int, int], Complexes]]:
        """`((rx, tx), H)` of each link that is not zero."""
        return ((key, self[key]) for key in self._position)

    def cut(self, snr_db: float | None = None) -> Channels:
        """These channels without the modes below the noise, or below single-precision rounding.

        This is the H on which streams are verified.
        """
        if snr_db is None and not self.single_precision:
            return self
        stack = self.stack.copy()
        for k, (u, s, vh) in significant_modes(
            self, snr_db, RTOL if self.single_precision else 0
        ).items():
            if len(s) < min(len(u), vh.shape[1]):
                stack[k, : len(u), : vh.shape[1]] = (u * s) @ vh
        if self.extension:  # rounding must not fill the zeros, or make a real link complex
            stack = (stack.real + 0j if self.extension.real else stack) * (self.stack != 0)
        return with_stack(self, stack)

    def to_array(self) -> Complexes:
        """The dense array `[rx, tx, rx_ant, tx_ant]`, padded with zeros if antennas differ."""
        shape = self.num_rx, self.num_tx, *self.stack.shape[1:]
        require_at_most(int(np.prod(shape, dtype=object)), MAX_CHANNEL_ENTRIES, "channel entries")
        dense = np.zeros(shape, np.complex128)
        dense[self.nonzero.rx, self.nonzero.tx] = self.stack
        return dense

    def __repr__(self) -> str:
        return f"<Channels: {self.num_tx} Tx, {self.num_rx} Rx, {len(self.stack)} matrices>"


def significant_modes(
    channels: Channels, snr_db: float | None = None, rtol: float = RTOL
) -> dict[int, tuple[Complexes, Floats, Complexes]]:
    """For each link, the part `(u, s, vh)` of its singular value decomposition that counts.

    A mode counts if it is above `rtol` times the link's strongest and, with `snr_db`,
    arrives at or above the noise when it is given the whole transmit power.
    """
    rtol = real(rtol, "rtol", low=0, high=0.01)
    floor = 0.0 if snr_db is None else (power(snr_db) * channels.extension.size) ** -0.5
    modes: dict[int, tuple[Complexes, Floats, Complexes]] = {}
    for k, (_, matrix) in enumerate(channels.items()):
        u, s, vh = np.linalg.svd(matrix, full_matrices=False)
        rank = int(((s > rtol * s[0]) & (s >= floor)).sum())
        modes[k] = u[:, :rank], s[:rank], vh[:rank]
    return modes


def with_stack(channels: Channels, stack: Complexes) -> Channels:
    """The same nodes with other matrices on `nonzero`."""
    kept = stack.any(axis=(1, 2))
    copy = object.__new__(Channels)
    vars(copy).update({name: getattr(channels, name) for name in channels.__dataclass_fields__})
    vars(copy).update(nonzero=channels.nonzero.take(kept), stack=frozen(stack[kept]))
    return copy


def with_extension(channels: Channels, extension: Extension) -> Channels:
    copy = with_stack(channels, channels.stack)
    vars(copy)["extension"] = extension
    _require_slots(copy)
    return copy


def _require_slots(channels: Channels) -> None:
    if not (extension := channels.extension):
        return
    if (np.r_[channels.tx_antennas, channels.rx_antennas] % extension.size).any():
        raise InputError(
            f"over {extension}, each side of a matrix is a multiple of {extension.size}"
        )
    for key, matrix in channels.items():
        if extension.blocks(matrix) is None:
            raise InputError(
                f"channel [rx, tx] = {list(key)} is not block diagonal over {extension}"
            )


def as_channels(channels: Any) -> Channels:
    if hasattr(channels, "streams") or hasattr(channels, "is_directed"):
        raise InputError("expected channels; random_channels(network) draws some for a network")
    return channels if isinstance(channels, Channels) else Channels(channels)


def power(snr_db: float) -> float:
    """P/σ² from decibels."""
    return float(10 ** (real(snr_db, "snr_db", low=-1000, high=1000) / 10))


def matrix_grid(H: Any) -> tuple[int, int, dict[tuple[int, int], Any]]:
    """Receivers, transmitters and the matrices present, from nested lists or a dictionary."""
    if isinstance(H, Mapping):
        if not H or not all(isinstance(key, tuple) and len(key) == 2 for key in H):
            raise InputError("a dictionary of channels needs keys (rx, tx)")
        rx, tx = (vector(end, "a key of the channels").tolist() for end in zip(*H, strict=True))
        shape = max(rx) + 1, max(tx) + 1
        cells = dict(zip(zip(rx, tx, strict=True), H.values(), strict=True))
    else:
        try:
            rows = [list(row) for row in H]
        except TypeError:
            rows = []
        if not rows or not rows[0] or len({len(row) for row in rows}) > 1 or isinstance(H, str):
            raise InputError(
                "channels must be an array [rx, tx, rx_ant, tx_ant] or lists H[rx][tx] "
                "of matrices, with one entry a transmitter in each row"
            )
        shape = len(rows), len(rows[0])
        cells = {(r, t): cell for r, row in enumerate(rows) for t, cell in enumerate(row)}
    matrices = {}
    for key, cell in sorted(cells.items()):
        try:
            matrix = np.asarray([] if cell is None else cell)
        except ValueError:
            raise InputError(f"channel [rx, tx] = {list(key)} has rows of unequal length") from None
        if matrix.size and matrix.ndim != 2:
            raise InputError(f"channel [rx, tx] = {list(key)} is no matrix: shape {matrix.shape}")
        if matrix.size:
            matrices[key] = matrix
    return *shape, matrices


def _is_single(array: Any) -> bool:
    return bool(array.dtype.kind in "fc" and np.finfo(array.dtype).eps > 1e-10)


def _antennas(
    matrices: dict[tuple[int, int], Any], end: int, nodes: int, given: Any, open_ended: bool
) -> Ints:
    """The antennas of each node at `end` (0 Rx, 1 Tx), on which all its matrices must agree."""
    side, kind = (("rx", "receiver"), ("tx", "transmitter"))[end]
    antennas = np.zeros(nodes, np.int64)
    if given is not None:
        length = max(nodes, np.size(given)) if open_ended else nodes
        antennas = vector(given, f"{side}_antennas", length, low=1, high=MAX_ANTENNAS).copy()
    for key, matrix in matrices.items():
        node = key[end]
        if antennas[node] not in (0, matrix.shape[end]):
            raise InputError(
                f"channel [rx, tx] = {list(key)} has shape {matrix.shape}, "
                f"but {kind} {node} has {antennas[node]} antennas"
            )
        antennas[node] = matrix.shape[end]
    if not antennas.all():
        raise InputError(
            f"{kind} {int(antennas.argmin())} has no channel matrix, so give {side}_antennas"
        )
    return antennas


def _pad(matrices: dict[tuple[int, int], Any], n: int, m: int) -> tuple[Ints, Ints, Complexes]:
    require_at_most(len(matrices) * n * m, MAX_CHANNEL_ENTRIES, "channel entries")
    stack = np.zeros((len(matrices), n, m), np.complex128)
    for k, (key, matrix) in enumerate(matrices.items()):
        rows, columns = matrix.shape
        stack[k, :rows, :columns] = complex_matrix(matrix, f"channel [rx, tx] = {list(key)}")
    kept = stack.any(axis=(1, 2))
    rx, tx = np.array(list(matrices), np.int64).reshape(-1, 2)[kept].T
    return rx, tx, stack[kept]
