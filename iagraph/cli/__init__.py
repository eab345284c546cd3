"""The command line, which parses, calls the library and prints.

Start with `main`, which lists the `commands/`. `inputs` has the options that they share, and
`output` and `pictures` show their results.
"""
