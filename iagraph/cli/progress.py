"""Progress on standard error, for any command that runs for more than two seconds."""

import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from iagraph.support.printing import printable

_QUIET_SECONDS = 2.0
_lock = threading.RLock()


class _Line:
    text = ""
    width = 0  # of what stands on the terminal's last line


def tell(text: str) -> None:
    """Say what is going on. It is shown only once the command has run for a while."""
    _Line.text = printable(text)


def counting(label: str) -> Callable[[int, int], None]:
    return lambda done, total: tell(f"{label}: {done:,} of {total:,}")


def write(stream: TextIO, text: str) -> None:
    """Write in place of the progress line."""
    with _lock:
        if _Line.width:
            sys.stderr.write(f"\r{' ' * _Line.width}\r")
            sys.stderr.flush()
            _Line.width = 0
        encoding = stream.encoding or "utf-8"
        try:
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
            stream.flush()
        except BrokenPipeError:  # the reader has seen enough, but the exit status still matters
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def watching() -> Iterator[None]:
    """A terminal gets one line that is written over. A file gets a line now and then."""
    started, done, _Line.text = time.monotonic(), threading.Event(), "working"

    def watch() -> None:
        pause = _QUIET_SECONDS
        with suppress(OSError, ValueError):  # standard error has been closed
            while not done.wait(pause):
                seconds, terminal = time.monotonic() - started, sys.stderr.isatty()
                line, pause = (
                    f"[{seconds:.0f} s] {_Line.text}",
                    0.5 if terminal else max(3, seconds / 4),
                )
                with _lock:
                    line = (
                        line[: shutil.get_terminal_size().columns - 1] if terminal else f"{line}\n"
                    )
                    write(sys.stderr, line)
                    _Line.width = len(line) * terminal

    thread = threading.Thread(target=watch, name="iagraph-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        if _Line.width:
            write(sys.stderr, "")
