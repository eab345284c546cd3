"""From what a search has found to a proof that the referee accepts, and that a person can read.

Start with `rules`, the one table of rules. A `certificate` is a tree of findings, each under one
rule. `arguments` goes through one, and turns it into the `wording/` and into the `steps` of a proof
file about one of the `claims`. `checking` calls the referee, and `verify` is built on that.
"""
