"""What a report holds in any format: a result's own contents, and how to recheck them."""

from dataclasses import replace
from typing import Any

from iagraph.proofs.checking import Checked, proof_of
from iagraph.support.errors import InputError
from iagraph.support.printing import plural
from iagraph.support.results import Contents, Report, Table

MOST_ROWS = 200
_MOST_MATRICES = 16


def contents_of(result: Any) -> tuple[Contents, Checked | None]:
    """With the proof file, if the result has one."""
    if not isinstance(result, Report):
        raise InputError(f"a report is about a result, not a {type(result).__name__}")
    contents, found = result._contents(), proof_of(result)
    if found is not None and (matrices := [x for x in found.referee.matrices if x[0]]):
        rows = [[k, *(f"{n:,}" for n in x)] for k, x in enumerate(matrices[:_MOST_MATRICES], 1)]
        table = Table(["Matrix", "Rows", "Columns", "Rank"], rows, len(matrices) - len(rows))
        caption = (
            f"The matrices of the proof file, with their ranks modulo {found.referee.prime:,}."
        )
        contents = replace(contents, more=contents.more | {caption: table})
    return contents, found


def recheck_command(proof_name: str) -> str:
    return f"python -S -m referee {proof_name}"


def main_table(contents: Contents) -> Table:
    """Of the network, or of its weights."""
    shown = contents.properness if contents.network is None else contents.network
    table: Table = shown._table(MOST_ROWS)
    return table


def omitted(table: Table) -> str:
    return f"The table leaves out {plural(table.omitted, 'more row')}." if table.omitted else ""
