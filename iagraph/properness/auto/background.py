"""Compile the checker in another process, so that no check and no exit waits for the compiler.

That process fills Numba's disk cache, and then leaves a mark beside it. The mark's name changes
with our code, with Python and with Numba. Reading it tells us, without loading Numba, that machine
code is a fraction of a second away.
"""

import hashlib
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).parent
_COMMAND = "import iagraph; iagraph.warm_up()"


@cache
def _mark() -> Path:
    numba = find_spec("numba")
    files = [*sorted(_HERE.glob("*.py")), Path(numba.origin if numba and numba.origin else _HERE)]
    stamp = [sys.version, *((str(x), x.stat().st_mtime_ns) for x in files)]
    usual = _HERE / "__pycache__" if os.access(_HERE, os.W_OK) else Path.home() / ".cache" / "numba"
    name = f"iagraph-{hashlib.sha256(repr(stamp).encode()).hexdigest()[:16]}.compiled"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or usual) / name


def is_cached() -> bool:
    with suppress(OSError, RuntimeError):
        return _mark().exists()
    return False


def mark_cached() -> None:
    with suppress(OSError, RuntimeError):
        _mark().parent.mkdir(parents=True, exist_ok=True)
        _mark().touch()


@cache
def start_compiling() -> None:
    """At most once. The process may outlive this one, and then serves the next run."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    silent = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    with suppress(OSError, RuntimeError):  # it may be that no process or thread can be started
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND], env=environment, **silent
        )  # type: ignore[call-overload]
        threading.Thread(target=process.wait, name="iagraph-compile", daemon=True).start()
