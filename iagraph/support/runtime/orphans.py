"""A worker process ends with the process that it works for."""

import os
import threading
import time
from functools import cache

_SECONDS_BETWEEN_LOOKS = 0.2


@cache
def end_with(parent: int) -> None:
    """Call it in the worker. It does nothing in the parent itself."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    if os.name == "posix" and os.getpid() != parent:
        threading.Thread(target=watch, name="iagraph-parent", daemon=True).start()
