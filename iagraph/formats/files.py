"""Reading and writing files: errors name the file, and a failed write changes nothing."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from iagraph.model.errors import InputError
from iagraph.model.limits import require_at_most

PathLike: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 2**31

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def about(path: PathLike) -> Iterator[Path]:
    """Put the file's name before any error about it."""
    try:
        yield Path(path)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None


def read_text(path: Path) -> str:
    """Unicode text in any of its encodings, with or without a byte-order mark."""
    require_at_most(path.stat().st_size, MAX_TEXT_BYTES, "bytes")
    with path.open("rb") as file:
        data = file.read() if path.is_file() else file.read(MAX_TEXT_BYTES)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: byte 0x{data[error.start]:02x} is not Unicode text; "
            "save the file as UTF-8"
        ) from None


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    with about(path) as target:
        target = target.resolve()
        if target.exists() and not target.is_file():  # a device or a pipe must stay one
            with target.open("wb") as file:
                yield file
            return
        partial = target.with_name(f".{secrets.token_hex(6)}.partial")
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def make_folder(path: PathLike) -> Path:
    with about(path) as folder:
        folder.mkdir(parents=True, exist_ok=True)
    return folder
