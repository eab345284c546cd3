"""Stage II: precoders and decorrelators for given streams, and what they achieve.

Start with `solve`. It builds a `problem`, runs one of the `algorithms/` or an `alternating/` solver
in the shared `loop`, and returns a `solution`, whose streams `metrics` verifies. The
`baselines` align nothing, and are there to compare with.
"""
