"""Networks to try: Ruan and Lau's example and channel models, and plain topologies.

Start with `five_pairs` or `topologies`. `ring_model` and `random_model` build on the beams of
`angular`.
"""

from iagraph.scenarios.angular import angular_channels, beam_basis, visible_beams
from iagraph.scenarios.five_pairs import five_pair_network
from iagraph.scenarios.random_model import Drop, random_drop
from iagraph.scenarios.ring_model import ring_model
from iagraph.scenarios.topologies import erdos_renyi, geometric, hexagonal, ring

__all__ = [
    "Drop",
    "angular_channels",
    "beam_basis",
    "erdos_renyi",
    "five_pair_network",
    "geometric",
    "hexagonal",
    "random_drop",
    "ring",
    "ring_model",
    "visible_beams",
]
