"""Refute "proper implies feasible"."""

import iagraph as ia
from iagraph.testing import find_counterexample


def proper_implies_feasible(network):
    return not ia.check_properness(network).proper or ia.check_feasibility(network, rng=0)


result = find_counterexample(
    proper_implies_feasible, exhaustive=True, max_pairs=2, max_antennas=4, max_streams=2
)
answer = ia.check_feasibility(result.counterexample, rng=0)
print(result, answer, sep="\n")
assert answer.properness.proper
assert answer.verdict == "infeasible"
