"""The paper's example and channel models."""

from iagraph.scenarios.five_pairs import five_pair_network
from iagraph.scenarios.random_model import Drop, random_drop

__all__ = ["Drop", "five_pair_network", "random_drop"]
