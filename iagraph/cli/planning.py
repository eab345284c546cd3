"""`iagraph plan` and `iagraph align`."""

from typing import Annotated

import typer

import iagraph as ia
from iagraph.cli.inputs import (
    Input,
    Json,
    MaxStreams,
    Seed,
    SnrDb,
    numbers,
    with_input,
)
from iagraph.cli.output import note, show, show_json

Checker = Annotated[str, typer.Option(help="The properness method of Stage I's step 4.")]


@with_input
def plan(
    source: Input,
    max_streams: MaxStreams = None,
    checker: Checker = "auto",
    snr_db: SnrDb = None,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Stage I: choose streams and subspaces."""
    from iagraph.formats.result_json import write_plan
    from iagraph.planning.pipeline import claiming_network

    channels, caps = _channels(source, max_streams, seed)
    result = ia.stage_one(claiming_network(channels, caps, snr_db), checker=checker, rng=seed)
    show_json(write_plan(result)) if json else show(result)


@with_input
def align(
    source: Input,
    max_streams: MaxStreams = None,
    solver: Annotated[str, typer.Option(help="gauss-newton or min-leakage.")] = "gauss-newton",
    checker: Checker = "auto",
    snr_db: SnrDb = None,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Stages I and II: plan, solve, and verify each stream."""
    from iagraph.formats.result_json import write_solution

    channels, caps = _channels(source, max_streams, seed)
    solution = ia.align(channels, caps, snr_db=snr_db, solver=solver, checker=checker, rng=seed)
    if snr_db is None:
        note("Give --snr-db for rates.")
    show_json(write_solution(solution)) if json else show(solution)


def _channels(
    source: Input, max_streams: str | None, seed: int
) -> "tuple[ia.Channels, int | list[int]]":
    caps = None if max_streams is None else numbers(max_streams, "--max-streams")
    if source.is_channels:
        return source.channels(), 2 if caps is None else caps
    network = source.network()
    channels = ia.random_channels(network, seed)
    note(f"Drew random channels for this topology, with seed {seed}.")
    return channels, network.streams.tolist() if caps is None else caps
