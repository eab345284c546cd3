"""The parts from which `strategies` builds its networks.

Start with `planted_splits`. `topologies` lists networks, and each other file
draws one kind of network.
"""
