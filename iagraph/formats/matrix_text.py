"""An interference matrix `[rx, tx]` as CSV, or as it is pasted from MATLAB or Python."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from iagraph.formats.iabox import iabox_variables, read_iabox
from iagraph.formats.reading import Reading
from iagraph.formats.records import Topology, labelled
from iagraph.formats.tables import table_lines, unguarded
from iagraph.formats.text import DELIMITERS, decimal, flag, looks_numeric, rows
from iagraph.model.errors import InputError
from iagraph.model.limits import require_at_most
from iagraph.model.network import Network

MAX_PAIRS = 7000  # of a dense matrix
_ASSIGNMENT = re.compile(
    r"(?:(?<![\w.])([\w.]{1,99})\s*=\s*(?:[\w.]{1,20}\s*\(\s*){0,3})?\[([^=]*)\]|\Z"
)
_PLACEHOLDERS = "", "-", "x", "nan", "inf"  # on the diagonal, which is ignored
_NAMES = "% names: "

Rows = list[tuple[int, list[str]]]


def is_bracketed(text: str) -> bool:
    return (
        re.search(r"(?m)(?:^|[=(])[ \t]*\[[\s\[]*(?:[-−+.0-9]|true|false|inf)", text, re.I)
        is not None
    )


def read_matrix(text: str, reading: Reading) -> Network:
    names: dict[str, Any] = {}
    if is_bracketed(text):
        variables = _assignments(text)
        found = {
            name: _numbers(cells, name, None) for name, cells in variables.items() if name != "A"
        }
        if line := re.search(f"(?m)^{_NAMES}(.*)", text):
            found["names"] = line[1]
        cells = variables.get("A")
    else:
        found, (cells, names) = {}, _unlabelled(_grid(text))
    if cells is not None:
        found["A"] = _numbers(cells, "the matrix", reading)
    return read_iabox(found, reading, **names)


def _assignments(text: str) -> dict[str, Rows]:
    """The rows of each `name = [...]`. A lone matrix is A, whatever its name."""
    text = re.sub(r"[%#].*", "", re.sub(r"\r\n?", "\n", text))
    if text.count("[") != text.count("]"):
        raise InputError("a bracket is left open; is the text cut off?")
    variables: dict[str, Rows] = {}
    for match in re.finditer(r"(?<![\w.])([\w.]{1,99})\s*=\s*([0-9]{1,18})\s*(?:;|$)", text, re.M):
        variables[match[1]] = [(text.count("\n", 0, match.start()) + 1, [match[2]])]
    for match in _ASSIGNMENT.finditer(text):
        if match[2] is not None:
            name, line = (
                (match[1] or "A").rpartition(".")[2],
                text.count("\n", 0, match.start(2)) + 1,
            )
            if name in variables:
                raise InputError(f"line {line}: {name} is given twice")
            variables[name] = grid = []
            body = re.sub(r"\.\.\..*\n", " \v", match[2])
            for piece in re.findall(r"[^;\n\]]+|\n", body):
                line += piece.count("\n") + piece.count("\v")
                if cells := piece.replace("[", " ").replace(",", " ").split():
                    grid.append((line, cells))
    if len(variables) == 1 and variables.keys().isdisjoint(["nT", "nR", "D"]):
        return {"A": variables.popitem()[1]}
    return variables


def _grid(text: str) -> Rows:
    """The rows below any title, split at the delimiter of the last line."""
    last = next(
        (line for line in reversed(text.splitlines()) if re.search("[0-9]|true|false", line, re.I)),
        "",
    )
    delimiter = next((x for x in DELIMITERS if x in last), None)
    if (
        delimiter == ";"
        and re.fullmatch(r"\s*[^\s;]+(?: +[^\s;]+)+\s*(?:;.*)", last)
        and "\n" not in text.strip()
    ):
        text, delimiter = text.replace(";", "\n"), None  # MATLAB's rows, without the brackets
    grid = [
        (line, cells)
        for line, cells in rows(text, delimiter)
        if not cells[0].startswith(("%", "# ", "sep="))
    ]
    require_at_most(len(grid), MAX_PAIRS + 100, "rows")
    while grid and not any(cells[-1] for _, cells in grid):
        grid = [(line, cells[:-1]) for line, cells in grid]
    while grid and not any(cells[0] for _, cells in grid):
        grid = [(line, cells[1:]) for line, cells in grid]
    first = next((k for k, (_, cells) in enumerate(grid) if _is_data(cells)), None)
    if first is None:
        raise InputError("it has neither a header with the columns tx and rx, nor rows of numbers")
    width = len(grid[first][1])
    header = first > 0 and sum(map(bool, grid[first - 1][1])) in (width - 1, width) and width > 2
    header = header and len(grid[first - 1][1]) in (
        width - (not looks_numeric(grid[first][1][0])),
        width,
    )
    return grid[first - header :]


def _is_data(cells: list[str]) -> bool:
    values = cells[1:] or cells
    return any(map(looks_numeric, values)) and all(
        looks_numeric(x) or x.lower() in _PLACEHOLDERS for x in values
    )


def _unlabelled(grid: Rows) -> tuple[Rows, dict[str, Any]]:
    """The numbers without a header row and a first column of names, and the names."""
    top, width = grid[0][1], len(grid[-1][1])
    counting = any(top[1:] == [str(k + start) for k in range(width - 1)] for start in (0, 1))
    labels = any(not looks_numeric(cells[0]) for _, cells in grid[1:]) and all(
        cells[0] for _, cells in grid[1:]
    )
    labels = labels or (
        counting and not looks_numeric(top[0]) and [cells[0] for _, cells in grid[1:]] == top[1:]
    )
    if len(grid) != width - labels + 1 and _is_data(top):
        top = []
    body = grid[bool(top) :]
    rx = [unguarded(cells[0]) for _, cells in body] if labels else []
    tx = [unguarded(cell) for cell in top[len(top) - (width - labels) :]] if top else []
    body = [(line, cells[labels:]) for line, cells in body]
    if tx and rx and set(tx) == set(rx) and tx != rx:
        raise InputError("its rows and columns name the same pairs in different orders")
    if tx and rx and not set(tx) & set(rx):
        return body, {"tx_names": tx, "rx_names": rx}
    pairs = [] if counting else tx or rx
    return body, {f"{side}_names": [f"{x} {side}" for x in pairs] for side in ("tx", "rx") if pairs}


def _numbers(grid: Rows, name: str, reading: Reading | None) -> Any:
    """With `reading`, an interference matrix: 0 and 1, or gains in dB."""
    values = []
    for row, (line, cells) in enumerate(grid):
        if len(cells) != len(grid[0][1]):
            raise InputError(
                f"line {line}: {name} has a row of {len(cells)} entries after one of "
                f"{len(grid[0][1])}"
            )
        values.append(np.zeros(len(cells)))
        for column, cell in enumerate(cells):
            place = f"line {line}, column {column + 1}: an entry"
            if (
                reading is not None
                and row == column
                and len(grid) == len(cells)
                and cell.lower() in _PLACEHOLDERS
            ):
                continue
            if reading is not None and reading.threshold_db is not None:
                absent = cell.lower().replace("−", "-") == "-inf"
                values[-1][column] = -math.inf if absent else decimal(cell, place)
                continue
            if reading is not None and looks_numeric(cell) and cell[0] in "-−":
                raise InputError(
                    f"{place} is negative; if these are gains in dB, give --threshold-db"
                )
            values[-1][column] = value = min(flag(cell, place), 2**62)
            if reading is not None and value > 1 and row != column:
                raise InputError(
                    f"{place} must be 0 or 1, not {cell}; an edge list needs the header tx,rx"
                )
    return np.array(values)


def _dense(matrix: Any) -> Any:
    require_at_most(max(getattr(matrix, "shape", [1])), MAX_PAIRS, "rows of a dense matrix")
    return (matrix.toarray() if hasattr(matrix, "toarray") else np.atleast_2d(matrix)).astype(int)


def write_script(network: Network) -> Iterator[str]:
    """MATLAB statements for IAbox's variables."""
    for name, value in iabox_variables(network).items():
        if name == "names":
            yield f"{_NAMES}{json.dumps(json.loads(value))}\n"
        else:
            yield (
                f"{name} = ["
                + ";\n  ".join(" ".join(map(str, row)) for row in _dense(value))
                + "];\n"
            )


def write_matrix(network: Topology) -> Iterator[str]:
    """The interference matrix alone, with the nodes' names."""
    assert isinstance(network, Network)
    labels = [label for label, _ in labelled(network)]
    matrix = _dense(iabox_variables(network)["A"])
    body = (
        [label, *row.tolist()] for label, row in zip(labels[network.num_tx :], matrix, strict=True)
    )
    return table_lines(["", *labels[: network.num_tx]], body)
