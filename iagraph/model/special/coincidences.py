"""Structure in channel matrices that their ranks and null spaces do not show.

A verdict on a topology is about generic channels. Matrices with a pattern of zeros, or links that
repeat, are not generic, and can be easier or harder to align. A change of basis at the nodes can
hide such structure. Then it shows in the changes of basis that leave every link as it is: there are
more of them than for generic channels.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from iagraph.model.extension import KINDS, Extension
from iagraph.support.arrays import Complexes, adjoint
from iagraph.support.printing import plural

Key: TypeAlias = tuple[int, int]
Matrices: TypeAlias = Mapping[Key, Complexes]

_ZERO = 3e-7  # of a link's largest entry, which is above the rounding of single precision
_MOST_UNKNOWNS = 400


class Coincidences(NamedTuple):
    """`found` says what is special, and is empty if nothing is. If the matrices are generic ones of
    an `extension`, the verdict can be that of its topology."""

    found: str = ""
    extension: Extension | None = None


def find_coincidences(network: Any, draw: Callable[[Any], Matrices]) -> Coincidences:
    """`draw(extension)` gives generic matrices of the network's topology, or of its extension."""
    matrices, extension = network.matrices, network.extension or _slots_of(network.matrices)
    repeated = _repeated(matrices)
    if extension:
        blocks = [extension.blocks(matrix) for matrix in matrices.values()]
        full = all(x is not None and (_ranks(x) == min(x.shape[1:])).all() for x in blocks)
        generic = full and (extension.kind == "constant" or not repeated)
        generic = generic and _hidden_symmetry(network, lambda: draw(extension)) is False
        found = f"block-diagonal links, as over {extension}"
        if generic or network.extension or not _removable(network, list(matrices)):
            return Coincidences(
                found + ", and more" * (not generic), extension if generic else None
            )
    sparse = [key for key, matrix in matrices.items() if _has_zero_pattern(matrix)]
    if not _removable(network, list({*sparse, *repeated})):
        said = [f"{plural(len(sparse), 'link')} with a pattern of zeros"] * bool(sparse)
        said += [f"{len(repeated)} links that repeat or are proportional"] * bool(repeated)
        return Coincidences(" and ".join(said))
    hidden = _hidden_symmetry(network, lambda: draw(None))
    return Coincidences("links that are related through a change of basis" if hidden else "")


def _ranks(stack: Any) -> Any:
    values = np.linalg.svd(stack, compute_uv=False)
    return (values > 1e-6 * values.max(initial=0)).sum(axis=-1)


def _has_zero_pattern(matrix: Complexes) -> bool:
    """Whole rows and columns of zeros are null spaces, and so no pattern."""
    used = np.abs(matrix) > 1e-13 * np.abs(matrix).max()
    return bool(used.sum() < used.any(axis=0).sum() * used.any(axis=1).sum())


def _slots_of(matrices: Matrices) -> Extension | None:
    """The most slots over which every link is block diagonal."""
    common = math.gcd(*(size for matrix in matrices.values() for size in matrix.shape))
    for slots in (x for x in range(common, 1, -1) if not common % x):
        if all(Extension(slots).blocks(matrix) is not None for matrix in matrices.values()):
            return with_kind(Extension(slots), matrices)
    return None


def with_kind(extension: Extension, matrices: Matrices) -> Extension:
    """The extension with the kind of slots that these block-diagonal matrices have."""
    blocks = (extension.blocks(matrix) for matrix in matrices.values())
    flat = [x.reshape(len(x), -1) for x in blocks if x is not None]
    if all(np.abs(x - x[0]).max() <= _ZERO * np.abs(x).max() for x in flat):
        return Extension(extension.slots, "constant", extension.real)
    parts = [np.hstack([x.real, x.imag]) if extension.real else x for x in flat]
    scaled = any(x.shape[1] > 1 for x in parts) and all(_ranks(x) <= 1 for x in parts)
    return Extension(extension.slots, KINDS[2 * scaled], extension.real)


def _repeated(matrices: Matrices) -> list[Key]:
    """The links that are a multiple of another. At rank 1, that is only a shared null space."""
    found: set[Key] = set()
    for shape in {matrix.shape for matrix in matrices.values() if min(matrix.shape) > 1}:
        keys = [key for key, matrix in matrices.items() if matrix.shape == shape]
        stack = np.array([matrices[key] / np.abs(matrices[key]).max() for key in keys])
        flat = stack.reshape(len(keys), -1) / np.linalg.norm(stack, axis=(1, 2))[:, None]
        order = np.argsort(mark := np.abs(flat @ np.exp(1j * np.arange(flat.shape[1]) ** 2)))
        for k, first in enumerate(order.tolist()):
            for second in order[k + 1 : k + 5].tolist():
                if mark[second] - mark[first] > 1e-4:
                    break
                rest = flat[second] - flat[first] * (flat[first].conj() @ flat[second])
                if np.linalg.norm(rest) < 3 * _ZERO and _ranks(stack[first]) > 1:
                    found |= {keys[first], keys[second]}
    return sorted(found)


def _removable(network: Any, special: list[Key]) -> bool:
    """Whether a change of basis makes these links generic. It does if they form trees, each with at
    most one node whose basis is tied to null spaces."""
    tied = {
        (end, key[end])
        for end, side in enumerate((network.left_null_spaces, network.null_spaces))
        for key, space in side.items()
        if 0 < space.dim < space.ambient
    }
    parents: dict[Any, Any] = dict.fromkeys(tied, "tied")

    def root(node: Any) -> Any:
        while node in parents:
            node = parents[node]
        return node

    for r, t in special:
        if (first := root((0, r))) == (second := root((1, t))):
            return False
        parents[second if first == "tied" else first] = first if first == "tied" else second
    return True


def _hidden_symmetry(network: Any, draw: Callable[[], Matrices]) -> bool | None:
    """Whether a few well-linked pairs have more symmetries than generic ones, with or without
    their direct links. None if the links are too large to tell."""
    matrices, direct = network.matrices, network.direct.rx_tx()
    if not direct:
        return False
    heard = np.bincount([r for r, _ in matrices], minlength=network.num_rx)
    first = max(direct, key=lambda key: heard[key[0]])
    near = sorted(
        direct, key=lambda x: -((first[0], x[1]) in matrices) - ((x[0], first[1]) in matrices)
    )
    for pairs in 4, 3:
        rx, tx = ({key[end] for key in near[:pairs]} for end in (0, 1))
        keys = [(r, t) for r in rx for t in tx if (r, t) in matrices]
        sizes = {(end, key[end]): matrices[key].shape[end] for key in keys for end in (0, 1)}
        if sum(x**2 for x in sizes.values()) <= _MOST_UNKNOWNS * (
            1 + 4 * (pairs == 3 and bool(network.extension))
        ):
            generic, cross = draw(), [key for key in keys if key not in direct]
            counts = [
                [_symmetries(x, links, sizes) for x in (matrices, generic)]
                for links in (keys, cross)
            ]
            return any(own > usual for own, usual in counts if own >= 0)
    return None


def _symmetries(matrices: Matrices, keys: list[Key], sizes: dict[Key, int]) -> int:
    """The dimension of {X, Y: Y_r H = H X_t on every link}; -1 if a link is too ill conditioned."""
    starts = dict(
        zip(sizes, np.cumsum([0, *(x**2 for x in sizes.values())]).tolist(), strict=False)
    )
    gram = np.zeros((sum(x**2 for x in sizes.values()),) * 2, np.complex128)
    for r, t in keys:
        values = np.linalg.svd(link := matrices[r, t], compute_uv=False)
        if ((values > 1e-6 * values[0]) & (values < 1e-4 * values[0])).any():
            return -1
        (n, m), link = link.shape, link / values[0]
        rows = np.hstack([np.kron(np.eye(n), link.T), -np.kron(link, np.eye(m))])
        places = np.r_[starts[0, r] + np.arange(n * n), starts[1, t] + np.arange(m * m)]
        gram[np.ix_(places, places)] += adjoint(rows) @ rows
    return int((np.linalg.eigvalsh(gram) < 2e-13).sum())
