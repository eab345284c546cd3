"""What a network is: its nodes, links, subspaces and channels.

Start with `network`, the topology that every question is asked about. `builders` and `notation`
make one, and `channels` holds the matrices of one draw. `weighted/` has the graph of freedoms and
constraints, and `subspaces/` the linear algebra of null spaces.
"""
