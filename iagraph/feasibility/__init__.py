"""Whether generic channels of a topology can be aligned, and the evidence for it.

Start with `check`, which takes the steps in order and returns a `result` with a `certificate`.
`verify` rechecks one, through `verifier`. The steps live in `generic/` (links that are generic of
their rank), `numerical/` (a solution as evidence) and `algebra/` (independent judges), and
`exact/` has the arithmetic that they share.
"""
