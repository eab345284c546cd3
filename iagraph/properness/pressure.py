"""Ruan and Lau's pressure: the freedoms that a split leaves at each node."""

import numpy as np

from iagraph.model.weighted.graph import ConstraintGraph
from iagraph.support.arrays import Ints, sum_by


def pressures(graph: ConstraintGraph, tx_share: Ints) -> Ints:
    """Freedoms less assigned constraints, transmitters first. Negative means overloaded."""
    return np.concatenate(
        [
            graph.tx_freedoms - sum_by(graph.tx, tx_share, graph.num_tx),
            graph.rx_freedoms - sum_by(graph.rx, graph.constraints - tx_share, graph.num_rx),
        ]
    )
