"""Subspaces of C^n, such as the null space of a link.

Start with `subspace`. `gaussian_rationals` has the arithmetic behind its exact form.
"""
