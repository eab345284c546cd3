"""Is taking turns optimal when the transmitters know only the topology? Find the smallest "no"."""

import iagraph as ia
from iagraph.testing import all_topologies

for network in (x for pairs in range(1, 6) for x in all_topologies(pairs)):
    found = ia.degrees_of_freedom(network, "symmetric", knowledge="topology", rng=0)
    if found.scheme != "taking turns":
        print(f"{network!r}\n{found}")
        break
