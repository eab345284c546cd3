"""Networks, their weighted bipartite graph, subspaces and channels."""
