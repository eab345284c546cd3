"""The default properness checker, which is tuned for speed.

Start with `checker`. It runs `levelling`, which settles most proper networks, and then `routing`,
which moves the overload that is left by `push_relabel` on the lists of `adjacency`. `background`
compiles these loops.
"""
