"""Whether generic channels of a topology can be aligned, and the evidence for it.

Start with `check`, which takes the steps in order and returns a `result` with a `certificate`.
`verify` rechecks one through `verifier/`, and `explanation/` puts it into words. The steps live in
`generic/` (links that are generic of their rank), `choices/` (the search behind low ranks),
`beams/` (explicit null spaces), `numerical/` (a solution as evidence) and `algebra/` (independent
judges). `structured` covers extensions and X networks, and `exact/` has their arithmetic.
"""
