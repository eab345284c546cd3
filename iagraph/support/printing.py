"""How results print, in a terminal and in a notebook."""

from collections.abc import Sequence
from typing import Any


class PrintsAsRepr:
    """Hypothesis and IPython would list a dataclass's fields instead of calling its `__repr__`."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[object], length: int | None = None, most: int = 12) -> str:
    """The first items, and how many of `length` are left out."""
    shown = ", ".join(printable(item) for item in items[:most])
    rest = (len(items) if length is None else length) - most
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def printable(item: object) -> str:
    """Text without control characters, which could break a line or steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(item))


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if column else cell.ljust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
