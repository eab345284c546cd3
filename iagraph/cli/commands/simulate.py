"""`iagraph simulate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import iagraph as ia
from iagraph.cli.inputs import Json, Seed, words
from iagraph.cli.output import note, progress_bar, show, show_json
from iagraph.cli.pictures import Plot, draw
from iagraph.support.errors import InputError


def simulate(
    experiment: Annotated[
        str, typer.Argument(help="snr, range, scattering, or ring (the DoF theorem).")
    ],
    out: Annotated[
        Path | None,
        typer.Option(help="The folder; a rerun carries on. [default: results/EXPERIMENT]"),
    ] = None,
    pairs: Annotated[int | None, typer.Option(help="[default: 32; ring: 13]")] = None,
    drops: Annotated[int | None, typer.Option(help="For each point. [default: 20]")] = None,
    points: Annotated[
        str | None, typer.Option(help="Values of what is varied, e.g. 2,5,8.")
    ] = None,
    antennas: Annotated[int | None, typer.Option(help="[default: 12]")] = None,
    streams: Annotated[int | None, typer.Option(help="[default: 2]")] = None,
    range_km: Annotated[float | None, typer.Option(help="L. [default: 5]")] = None,
    scattering_km: Annotated[float | None, typer.Option(help="S. [default: 3; range: 2.5]")] = None,
    side_km: Annotated[float | None, typer.Option(help="[default: 10]")] = None,
    snr_db: Annotated[float | None, typer.Option(help="[default: 40]")] = None,
    placement: Annotated[str | None, typer.Option(help="nearby, independent or literal.")] = None,
    schemes: Annotated[
        list[str] | None,
        typer.Option(
            help="Of search, paper, conventional, max-rank, min-rank, min-rank-tx, tdma, isotropic."
        ),
    ] = None,
    beams: Annotated[list[str] | None, typer.Option(help="For ring: E1:E2, e.g. 12:4,6:4.")] = None,
    budget: Annotated[
        float | None, typer.Option(help="Of the search planner. [default: 1]")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="A small version, in under a minute.")
    ] = False,
    jobs: Annotated[int | None, typer.Option(help="Worker processes. [default: all cores]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run failed drops again.")
    ] = False,
    seed: Seed = 0,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Run one of Ruan and Lau's experiments."""
    given: dict[str, Any] = {
        "pairs": pairs,
        "drops": drops,
        "antennas": antennas,
        "streams": streams,
        "range_km": range_km,
        "scattering_km": scattering_km,
        "side_km": side_km,
        "snr_db": snr_db,
        "placement": placement,
        "schemes": words(schemes) or None,
        "budget": budget,
        "seed": seed,
    }
    try:
        given["points"] = points and [float(x) for x in points.split(",")]
        given["beams"] = [(int(a), int(b)) for a, b in (x.split(":") for x in words(beams))] or None
    except ValueError:
        raise InputError("--points takes numbers, and --beams E1:E2, with commas between") from None
    changes = {key: value for key, value in given.items() if value is not None}
    parameters = ia.experiments.Experiment.named(experiment, quick=quick, **changes)
    folder = out or Path("results", experiment)
    with progress_bar("drops") as progress:
        sweep = ia.experiments.simulate(
            parameters,
            folder,
            jobs=jobs,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    draw(plot, sweep.plot)
    note(f"Wrote results.csv, summary.csv and figure.png in {folder}.")
    show_json(
        {"summary": sweep.summary(), "failures": sweep.failures}, "summary"
    ) if json else show(sweep)
