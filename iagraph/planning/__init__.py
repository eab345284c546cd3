"""Choose the streams and subspaces that a network should use.

Start with `pipeline`, whose `align` plans, solves and verifies. The planners are `paper/` (Ruan and
Lau's Stage I), `patterns/` (for beams) and `search/` (for any channels). `bounded_search` runs the
last two beside a `stream_bound`. `sizes` says which suit a network, and one that is too
large for all gets `zero_forcing`. `design/` needs only a topology.
"""
