"""Structure that shows on the way round a loop of invertible links.

Go from a transmitter to a receiver, back to a second transmitter, on to a second receiver, and back
to the start. A change of basis at the nodes only conjugates the product of these four links. For
generic channels its eigenvalues differ, and two loops from one node share no eigenvector. Links
that are secretly equal, diagonal or triangular break this, however many antennas there are.
"""

from collections.abc import Mapping

import numpy as np

from iagraph.support.arrays import Bools, Complexes, Ints

_MOST_LOOPS, _MOST_ENTRIES = 20_000, 300_000


def has_special_loop(matrices: Mapping[tuple[int, int], Complexes]) -> bool:
    """All loops of a small network are tried, and a fixed sample of those of a large one."""
    for size in {len(x) for x in matrices.values() if x.shape[0] == x.shape[1] > 1}:
        keys = [key for key, x in matrices.items() if x.shape == (size, size)]
        stack = np.array([matrices[key] for key in keys], np.complex128)
        values = np.linalg.svd(stack, compute_uv=False)
        sound = values[:, -1] > 1e-4 * values[:, 0]
        if sound.sum() < 4:
            continue
        with np.errstate(over="ignore"):
            single = np.array_equal(stack, stack.astype(np.complex64))
        ends, stack = np.array(keys)[sound], stack[sound] / values[sound, :1, None]
        # Rounding hides all but a rough match, which real eigenvectors often make by chance.
        tolerance = 1e-10
        if single:
            tolerance = 3e-6 if stack.imag.any() else 0
        for at, links in (ends, stack), (ends[:, ::-1], stack.transpose(0, 2, 1)):
            if _is_special(at, links, tolerance):
                return True
    return False


def _is_special(ends: Ints, links: Complexes, tolerance: float) -> bool:
    """Two transmitters and a receiver that hears both give a map from one to the other. A loop goes
    out through one receiver and back through another."""
    most, size = min(_MOST_LOOPS, _MOST_ENTRIES // links[0].size), links.shape[1]
    heard: dict[int, dict[int, int]] = {}
    for k, (r, t) in enumerate(ends.tolist()):
        heard.setdefault(t, {})[r] = k
    hears: dict[int, list[int]] = {}
    for r, t in ends.tolist():
        hears.setdefault(r, []).append(t)
    inverses = np.linalg.inv(links)
    for first, own in heard.items():
        for second in sorted({t for r in own for t in hears[r] if t > first}):
            common = [(k, heard[second][r]) for r, k in own.items() if r in heard[second]][:12]
            if len(common) < 2:
                continue
            here, there = np.array(common).T
            out, back = inverses[there] @ links[here], inverses[here] @ links[there]
            later, earlier = np.tril_indices(len(common), -1)
            values, vectors = np.linalg.eig(loops := back[later] @ out[earlier])
            gaps = np.abs(values[:, :, None] - values[:, None]) / np.abs(values)[:, None]
            if (gaps + np.eye(size) < 1e-5).any():
                return True
            one, other = np.nonzero(np.triu(earlier[:, None] == earlier, 1))
            if _keeps(loops[other], vectors[one], tolerance).any():
                return True
            if (most := most - len(loops) - len(one) // 4 - 20) < 0:
                return False
    return False


def _keeps(loops: Complexes, vectors: Complexes, tolerance: float) -> Bools:
    """Whether each unit column is an eigenvector of its loop."""
    images = loops @ vectors
    along = (vectors.conj() * images).sum(axis=1, keepdims=True)
    across = np.linalg.norm(images - along * vectors, axis=1)
    return np.asarray(across < tolerance * np.abs(along[:, 0]))
