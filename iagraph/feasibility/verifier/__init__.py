"""Recheck a feasibility certificate, and all that a report says about it.

Start with `findings`, which goes through a certificate. `ranks` repeats rank tests and checks
obstructions, `refutations` checks a tree of cases, `patterns` checks verdicts on beams, `solutions`
checks those that rest on no count, and `reports` checks the claims beside them.
"""
