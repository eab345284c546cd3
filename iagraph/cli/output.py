"""Results go to standard output; progress and errors go to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from iagraph.support.printing import printable

_notes: list[str] = []
_collected: list[list[dict[str, Any]]] = []


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def show(result: object) -> None:
    _emit(f"{result}\n")


def show_json(document: dict[str, Any], kind: str | None = None) -> None:
    """`kind` is the format of a document that has no header yet."""
    from iagraph.formats.containers.versioned_json import header, to_json

    document = document if kind is None else header(kind) | document
    if _collected:
        _collected[-1].append(document)
    else:
        _emit(to_json(document))


@contextmanager
def collecting(*, notes: bool = True) -> Iterator[list[dict[str, Any]]]:
    """Keep JSON documents back instead of printing them, and with `notes` drop those made."""
    kept = len(_notes)
    _collected.append([])
    try:
        yield _collected[-1]
    finally:
        _collected.pop()
        del _notes[kept if notes else len(_notes) :]


def note(text: str) -> None:
    """Say something on standard error with the next result, so that an error stands alone."""
    if printable(text) not in _notes:
        _notes.append(printable(text))


def complain(text: str) -> None:
    _notes.clear()
    _write(sys.stderr, f"{text}\n")


def _emit(text: str) -> None:
    while _notes:
        _write(sys.stderr, f"{_notes.pop(0)}\n")
    _write(sys.stdout, text)


@contextmanager
def status() -> Iterator[Callable[[str], None]]:
    """A line that says what is going on, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as line:
        yield lambda text: line.update(Text(printable(text)))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and otherwise a line for each step."""
    if not sys.stderr.isatty():
        yield lambda done, total: _write(sys.stderr, f"{label}: {done} of {total}\n")
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
