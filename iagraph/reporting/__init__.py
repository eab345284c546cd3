"""Results for a paper, a browser and a notebook.

Start with `report`, which says what a report holds. `latex` and `web_page` write it, with the
drawings of `tikz` and `svg`. `notebook` shows results as tables.
"""
