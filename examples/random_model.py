"""Run one drop of the paper's 32-pair model through Stage I and Stage II."""

import iagraph as ia

drop = ia.scenarios.random_drop(range_km=5, scattering_km=1, rng=0)
solution = ia.align(drop.channels, max_streams=2, planner="paper", rng=0)

print(solution.plan, solution.at_snr(snr_db=40), sep="\n\n")
# A fully connected network of these nodes carries 22 streams at most.
assert solution.total_verified > 22
