"""A numerical solution as evidence of feasibility, where nothing proves it.

Start with `solution_search`. `conditioning` says when a solution is convincing.
"""
