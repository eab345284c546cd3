"""Kinds of file, whatever they hold: text, CSV, JSON, NumPy and MATLAB.

Start with `safe_files`, through which every file is opened, and `read_options`, which carries the
user's options to each reader.
"""
