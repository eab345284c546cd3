"""The most streams or the fewest antennas, from the topology alone.

Start with `goals`. `programs` writes properness as an integer program over the `unknowns`, and
`optimiser` solves it, cutting off designs that prove infeasible.
"""
