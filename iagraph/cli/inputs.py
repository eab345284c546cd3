"""The arguments that several commands share, and what they load."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

import iagraph as ia
from iagraph.cli.output import note
from iagraph.model.errors import InputError

if TYPE_CHECKING:
    from iagraph.model.channels import Channels
    from iagraph.model.graph import ConstraintGraph
    from iagraph.model.network import Network

Source = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK", help="Notation such as '(2x2,1)^3', a network .json, or channels .npy."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Seed = Annotated[int, typer.Option(min=0, help="Seed of every random choice.")]
Axes = Annotated[
    str | None,
    typer.Option(help="Axes of a channel array: e.g. rx_ant,tx_ant,rx,tx, or sionna-rt."),
]
Select = Annotated[
    list[str] | None,
    typer.Option(metavar="AXIS=INDEX", help="Pick along an extra axis, e.g. freq=3."),
]
Cells = Annotated[
    str | None,
    typer.Option(
        metavar="LINK:LIST",
        help="Each user's base station in a channel array: downlink:0,0,1,1 or uplink:0,0,1,1.",
    ),
]
SnrDb = Annotated[
    float | None, typer.Option(help="10 log10(P/noise). A mode below the noise is no link.")
]
Streams = Annotated[
    str | None, typer.Option(metavar="N[,N...]", help="Streams, for all pairs or for each.")
]
MaxStreams = Annotated[
    str | None,
    typer.Option(
        metavar="N[,N...]",
        help="Most streams, for all pairs or for each. [default: the network's; 2 for channels]",
    ),
]


def words(options: list[str] | None) -> list[str]:
    """The values of an option that may be repeated, or hold a list with commas."""
    return [word.strip() for option in options or () for word in option.split(",")]


def numbers(text: str, option: str) -> int | list[int]:
    """One number for all, or a list."""
    values = number_list(text, option)
    return values[0] if len(values) == 1 else values


def number_list(text: str, option: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes whole numbers with commas between, not {text!r}"
        ) from None


@dataclass(frozen=True)
class Input:
    """What a command was pointed at, with the options that say how to read it."""

    source: Source
    axes: Axes = None
    select: Select = None
    cells: Cells = None

    @property
    def is_channels(self) -> bool:
        return self.source.lower().endswith(".npy")

    def channels(self) -> "Channels":
        from iagraph.formats.channel_files import read_channels
        from iagraph.model.links import cell_links

        select = {}
        for item in self.select or ():
            axis, _, index = item.partition("=")
            if not index.isdecimal() or len(index) > 18 or axis in select:
                raise InputError(f"--select takes AXIS=INDEX, once for an axis, not {item!r}")
            select[axis] = int(index)
        direct = None
        if self.cells is not None:
            link, _, stations = self.cells.partition(":")
            if link not in ("downlink", "uplink"):
                raise InputError("--cells must start with 'downlink:' or 'uplink:'")
            direct = cell_links(numbers(stations, "--cells"), link == "uplink")
        channels, how = read_channels(self.source, self.axes, select, direct)
        note(f"Read {self.source}: {how}.")
        return channels

    def topology(self) -> "Network | ConstraintGraph":
        """Notation or a network file."""
        if self.axes or self.select or self.cells:
            raise InputError("--axes, --select and --cells are for channel files (.npy)")
        looks_like_notation = self.source.strip()[:1] in "($\\" or self.source.rstrip()[-1] == ")"
        if (looks_like_notation or "^" in self.source) and not os.path.lexists(self.source):
            return ia.Network.parse(self.source)
        return ia.load_network(self.source)

    def model(self, streams: str | None, snr_db: float | None) -> "Network | ConstraintGraph":
        """The topology of any input, with `--streams` in place of its own."""
        wanted = None if streams is None else numbers(streams, "--streams")
        if self.is_channels:
            if wanted is None:
                raise InputError(f"{self.source} holds channels but no streams; give --streams")
            return ia.Network.from_channels(self.channels(), wanted, snr_db=snr_db)
        if snr_db is not None:
            raise InputError("--snr-db needs channels, and this is a topology")
        return self.topology() if wanted is None else self.network().replace(streams=wanted)

    def network(self) -> "Network":
        topology = self.topology()
        if not isinstance(topology, ia.Network):
            raise InputError(f"{self.source} holds only weights; this needs antennas and streams")
        return topology


def with_input(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Input` as its argument and options, in place of the first
    parameter, so that every command reads its input alike."""
    argument, *options = inspect.signature(Input).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**values: Any) -> None:
        command(Input(**{x.name: values.pop(x.name) for x in (argument, *options)}), **values)

    parameters = [argument, *own, *options]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {x.name: x.annotation for x in parameters}
    return wrapper
