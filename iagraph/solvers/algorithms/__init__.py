"""The solvers that move all filters at once, and the closed forms.

Start with `gauss_newton`, the default. `normal_equations` is its linear algebra, and
`held_direct_links` is its form for structured channels.
"""
