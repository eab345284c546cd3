"""Reading and writing files: errors name the file, and a failed write changes nothing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from iagraph.support.errors import InputError, unknown

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def about(path: PathLike) -> Iterator[Path]:
    """Put the file's name before any error about it."""
    try:
        yield Path(path)
    except InputError as error:
        if str(error).startswith(f"{path}: "):
            raise
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    with about(path) as target:
        target = target.resolve()
        if target.exists() and not target.is_file():  # a device or a pipe must stay one
            with target.open("wb") as file:
                yield file
            return
        partial = target.with_name(f".{os.urandom(6).hex()}.partial")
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


def require_ending(path: PathLike, what: str, endings: tuple[str, ...]) -> None:
    with about(path):
        if Path(path).suffix.lower() not in endings:
            raise unknown(f"ending for {what}", Path(path).suffix, endings)
