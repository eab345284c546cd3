"""Compile the checker in another process, so that no check and no exit waits for the compiler.

That process fills Numba's disk cache, and then leaves a mark beside it. The mark's name changes
with our code, with Python, with Numba and with the processor, as Numba's own key does. Reading it
tells us, without loading Numba, that machine code is a fraction of a second away.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from iagraph.support.numba_compiler import unsaved

_HERE = Path(__file__).parent
_COMMAND = "import iagraph; iagraph.warm_up()"
_ABANDONED_SECONDS = 600
_CACHE_BYTES = 2**22


def _processor() -> list[str]:
    said = [
        platform.machine(),
        *(os.environ.get(f"NUMBA_CPU_{x}", "") for x in ("NAME", "FEATURES")),
    ]
    try:
        with open("/proc/cpuinfo", encoding="utf-8") as file:
            first = file.read(2**14).partition("\n\n")[0].splitlines()
    except OSError:
        return [*said, platform.processor()]
    return said + [x for x in first if x.startswith(("model", "flags", "Features", "CPU part"))]


@cache
def _mark() -> Path:
    numba = find_spec("numba")
    files = [*sorted(_HERE.glob("*.py")), Path(numba.origin if numba and numba.origin else _HERE)]
    stamp = [sys.version, _processor(), *((str(x), x.stat().st_mtime_ns) for x in files)]
    usual = _HERE / "__pycache__" if os.access(_HERE, os.W_OK) else Path.home() / ".cache" / "numba"
    name = f"iagraph-{hashlib.sha256(repr(stamp).encode()).hexdigest()[:16]}.compiled"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or usual) / name


def is_cached() -> bool:
    with suppress(OSError, RuntimeError):
        return _mark().exists()
    return False


def mark_cached() -> None:
    if unsaved:
        return
    with suppress(OSError, RuntimeError):
        _mark().parent.mkdir(parents=True, exist_ok=True)
        _mark().touch()
        _mark().with_suffix(".compiling").unlink(missing_ok=True)


def _claim() -> None:
    """Raises `OSError` if another process is compiling, or if its work could not be kept."""
    claim = _mark().with_suffix(".compiling")
    claim.parent.mkdir(parents=True, exist_ok=True)
    if shutil.disk_usage(claim.parent).free < _CACHE_BYTES:
        raise OSError("the disk is full")
    with suppress(FileNotFoundError):
        if time.time() - claim.stat().st_mtime > _ABANDONED_SECONDS:
            claim.unlink()
    claim.touch(exist_ok=False)


@cache
def start_compiling() -> None:
    """At most once, for all processes that share the cache. The process may outlive this one, and
    then serves the next run."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    silent = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    with suppress(OSError, RuntimeError):  # it may be that no process or thread can be started
        _claim()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND], env=environment, **silent
        )  # type: ignore[call-overload]
        threading.Thread(target=process.wait, name="iagraph-compile", daemon=True).start()
