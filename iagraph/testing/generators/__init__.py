"""The parts from which `strategies` builds its networks.

Start with `planted_splits`. Each other file draws one kind of network.
"""
