"""One file for each solver.

Start with `min_leakage`, which is the shortest. `gauss_newton` is the default, and
`normal_equations` is its linear algebra.
"""
