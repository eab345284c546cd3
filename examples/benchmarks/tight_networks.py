"""Large networks that have just the antennas they need, so that no shortcut decides them."""

import numpy as np

import iagraph as ia


def tight(layout, pairs, split="links", seed=0):
    """Pairs with 1 to 3 streams, in the "plane" (5 nearest interferers) or on a "ring" (6).

    With `split="links"`, each link is given to one of its ends at random, and a node gets the
    antennas to null its own links. That is feasible, and the freedoms equal the constraints. With
    "constraints", each link's constraints are split at random, and the antennas are rounded up.
    That is proper, but in a large network some corner is nearly always infeasible.
    """
    rng = np.random.default_rng(seed)
    if layout == "plane":
        links = ia.scenarios.geometric(pairs, 5, rng=rng).links
    else:
        links = ia.scenarios.ring(pairs, 3).links
    d = rng.integers(1, 4, pairs)
    constraints = d[links.tx] * d[links.rx]
    if split == "links":
        on_tx = constraints * rng.integers(0, 2, len(links))
    else:
        on_tx = rng.integers(0, constraints + 1)
    m, n = (
        d + np.ceil(np.bincount(end, share, pairs) / d).astype(int)
        for end, share in ((links.tx, on_tx), (links.rx, constraints - on_tx))
    )
    return ia.Network(m, n, d, links=links.with_rank(None))
