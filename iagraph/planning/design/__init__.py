"""The most streams or the fewest antennas, from the topology alone.

Start with `optimiser`. `programs` writes properness as the integer programs that it solves.
"""
