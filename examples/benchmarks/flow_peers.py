"""The deficit by other libraries' maximum flow, from the five arrays of a constraint graph.

Both get the compact reduction, with no node for a link, and neither builds a certificate.
"""

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow


def reduction(tx_freedoms, rx_freedoms, tx, rx, constraints):
    num_tx, nodes = len(tx_freedoms), len(tx_freedoms) + len(rx_freedoms)
    load = np.bincount(rx, constraints, len(rx_freedoms)).astype(np.int64)
    overload = np.maximum(load - rx_freedoms, 0)
    # Arcs in the order of their tails, which is the quickest way into a sparse matrix.
    tails = [np.arange(num_tx), rx + num_tx, np.full(len(overload), nodes)]
    heads = [np.full(num_tx, nodes + 1), tx, np.arange(num_tx, nodes)]
    arcs = (np.concatenate(ends, dtype=np.int32) for ends in (tails, heads))
    return *arcs, [tx_freedoms, constraints, overload], nodes, int(overload.sum())


def scipy_deficit(*arrays):
    tails, heads, capacities, source, overload = reduction(*arrays)
    capacity = np.concatenate(capacities, dtype=np.int32)
    matrix = csr_array((capacity, (tails, heads)), shape=(source + 2, source + 2))
    return overload - int(maximum_flow(matrix, source, source + 1).flow_value)


def ortools_deficit(*arrays):
    tails, heads, capacities, source, overload = reduction(*arrays)
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, np.concatenate(capacities))
    if solver.solve(source, source + 1) != solver.OPTIMAL:
        raise RuntimeError("OR-Tools found no maximum flow")
    return overload - solver.optimal_flow()
