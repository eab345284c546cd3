"""Channel matrices in `.npy`, `.npz` and `.mat` files.

Start with `reader`. `axes` settles which axis of an array is which.
"""
