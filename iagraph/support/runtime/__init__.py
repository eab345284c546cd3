"""Code that runs beside ours.

Start with `plug_ins`, which loads a user's own function. `orphans` ends a worker with its parent.
"""
