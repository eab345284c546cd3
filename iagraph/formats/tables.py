"""CSV that a spreadsheet cannot mistake for formulas."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from iagraph.formats.files import PathLike, replacing

_FORMULA_STARTS = "=", "+", "-", "@", "\t", "\r", "'"


def guarded(cell: object) -> object:
    """Text that starts like a formula gets an apostrophe before it, which `unguarded` removes."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def save_table(header: Iterable[str], rows: Iterable[Iterable[object]], path: PathLike) -> None:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, "utf-8", newline="")
        writer = csv.writer(text)
        writer.writerow(header)
        writer.writerows(map(guarded, row) for row in rows)
        text.detach()


def save_rows(rows: Sequence[Mapping[str, object]], path: PathLike) -> None:
    header = list(dict.fromkeys(key for row in rows for key in row))
    save_table(header, (map(row.get, header) for row in rows), path)
