"""How to read a file, and the record of how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from iagraph.formats.containers.safe_files import PathLike
from iagraph.model.extension import Extension
from iagraph.model.links import Links
from iagraph.support.errors import InputError


@dataclass
class Reading:
    """The options of `load_network` and `load_channels`. Readers add to `said` what they found
    or assumed, and to `guesses` what may be wrong."""

    tx_antennas: Any = None
    rx_antennas: Any = None
    streams: Any = None
    node_table: PathLike | None = None
    threshold_db: float | None = None
    encoding: str | None = None
    axes: str | None = None
    select: Mapping[str, int] | None = None
    variable: str | None = None
    direct: Links | None = None
    extension: Extension | None = None
    said: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    extra_axes: dict[str, int] = field(default_factory=dict)

    def sizes(self, found: Mapping[str, Any]) -> dict[str, Any]:
        """Antennas and streams: those given as options, else those that the file has."""
        sizes = {}
        for key in ("tx_antennas", "rx_antennas", "streams"):
            sizes[key] = found.get(key) if getattr(self, key) is None else getattr(self, key)
        if missing := [f"--{key.replace('_', '-')}" for key in sizes if sizes[key] is None]:
            raise InputError(
                f"it gives links but not all antennas and streams; add {' and '.join(missing)}"
            )
        return sizes | ({"extension": self.extension} if self.extension is not None else {})

    def refuse(self, kind: str, *options: str) -> None:
        """An option that cannot apply is an error, so that none is silently ignored."""
        for option in options:
            if getattr(self, option) is not None:
                flag = {"direct": "cells", "extension": "extensions"}.get(
                    option, option.replace("_", "-")
                )
                raise InputError(f"--{flag} does not apply to {kind}")

    @property
    def how(self) -> str:
        return "; ".join(self.said + self.guesses)
