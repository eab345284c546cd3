"""Steps that decide networks whose links are generic of their rank.

They run in this order: `necessary_conditions`, `reductions`, `closed_forms`, and then `rank_test`,
with `low_rank` for links below full rank. Start with `rank_test`, on which the others rest.
"""
