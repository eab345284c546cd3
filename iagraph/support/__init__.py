"""Tools that know nothing about networks.

`errors` and `arrays` check what a caller passes, and `limits` and `deadline` bound size and time.
`numba_compiler`, `programs/` and `blas_threads` wrap the libraries that do the heavy work.
`printing` has the base class of every result. Start with `errors`.
"""
