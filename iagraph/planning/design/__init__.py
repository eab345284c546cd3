"""The most streams or the fewest antennas, from the topology alone.

Start with `goals`. The count of freedoms and constraints becomes an integer program over whole
`unknowns`: the `antenna_program`, or the `stream_program` over each node's `options`, which
`product_cuts` tighten. `structured_programs` are for channels where no count holds. `optimiser`
solves it, and cuts off designs that prove infeasible.
"""
