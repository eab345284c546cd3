"""Plans for beam networks: streams, and a pattern for each precoder.

Start with `planner`. `annealing` and its compiled `annealing_loop` find `plans` that pass the count
of freedoms and constraints, and `pattern_solver` aligns the channels inside a plan's patterns.
"""
