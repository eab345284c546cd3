"""Check a proof file, with nothing but Python's standard library.

Copy this folder anywhere, and run `python -S -m referee proof.json` beside it. Start with `claims`,
which hands each kind of claim to its rules. iagraph's manual defines the format, in "Proof files".
"""
