"""Stage I of Ruan and Lau, arXiv:1105.0286.

Start with `stage_one`, which follows their five steps. `common_null_spaces` is their step 2.
"""
