"""A certificate's argument in the field's words, with the user's node names.

Start with `findings`, which has a paragraph for each rule. `cases` tells a refutation, `patterns` a
verdict on beams, and `naming` has the phrases that they use.
"""
