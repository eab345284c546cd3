"""The solvers in which the two ends of the network answer each other in turn, in machine code.

Start with `max_sinr`. `min_leakage` and `wmmse` are the others. `steps` connects their loops to the
shared one, and `small_matrices` has their algebra. The same code runs one draw, or one in each of
the `lanes`, and `iteration` starts either.
"""
