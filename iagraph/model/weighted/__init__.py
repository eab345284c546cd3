"""The bipartite graph whose nodes carry freedoms and whose links carry constraints.

Start with `graph`. `constraint_counts` says how many constraints a link has.
"""
