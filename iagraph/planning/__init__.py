"""Choose the streams and subspaces that a network should use.

Start with `pipeline`, whose `align` plans, solves and verifies. The planners are `paper/` (Ruan and
Lau's Stage I) and `search/` (ours), and both give a `plan`. `design/` needs only a topology.
"""
