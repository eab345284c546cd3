"""Tables and paragraphs as HTML. Names stay text."""

from collections.abc import Sequence
from html import escape
from itertools import groupby

from iagraph.support.markup import plain
from iagraph.support.printing import printable


def text(value: object) -> str:
    return escape(printable(value))


def table_html(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = ["".join(f"<th>{text(x)}</th>" for x in header)]
    lines += ["".join(f"<td>{text(x)}</td>" for x in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def paragraph_html(words: str) -> str:
    """Indented lines become a list."""
    parts = []
    for listed, group in groupby(
        filter(None, plain(words).splitlines()), lambda x: x.startswith("  ")
    ):
        lines = [text(line.strip()) for line in group]
        parts.append(
            "<ul>" + "".join(f"<li>{x}</li>" for x in lines) + "</ul>"
            if listed
            else f"<p>{' '.join(lines)}</p>"
        )
    return "".join(parts)
