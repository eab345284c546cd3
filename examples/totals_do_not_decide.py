"""Refute "a network is proper if its freedoms add up to its constraints"."""

import iagraph as ia
from iagraph.testing import find_counterexample


def totals_decide(network):
    graph = network.constraint_graph()
    enough = graph.tx_freedoms.sum() + graph.rx_freedoms.sum() >= graph.constraints.sum()
    return enough == ia.check_properness(network).proper


result = find_counterexample(totals_decide, exhaustive=True, max_pairs=3, max_antennas=3)
print(result)
print(ia.check_properness(result.counterexample))
assert not ia.check_properness(result.counterexample).proper
