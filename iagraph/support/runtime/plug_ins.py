"""Find a user's own code from `module:name` or `file.py:name`."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from runpy import run_path
from typing import Any


@cache
def theirs(name: str) -> Any:
    """The object, or None if the module has no such name."""
    module, _, inner = name.rpartition(":")
    sys.path.append(os.getcwd())
    return (run_path(module) if module.endswith(".py") else vars(import_module(module))).get(inner)


def their_function(name: str) -> Callable[..., Any]:
    found: Callable[..., Any] | None = theirs(name)
    if not callable(found):
        module, _, function = name.rpartition(":")
        raise LookupError(f"{module} has no function {function!r}")
    return found


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"[:200]
