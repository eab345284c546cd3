"""The search for whether generic channels of a topology can be aligned.

Start with `steps`, which says what each channel model gets, in order. `check` runs them and returns
a `result`. The steps live in `generic/` (links that are generic of their rank), `choices/` (the
search behind low ranks), `beams/` (explicit null spaces), `numerical/` (a solution as evidence) and
`algebra/` (independent judges). `structured` covers extensions, and `exact/` has the arithmetic.
"""
