"""`iagraph plan`, `iagraph align` and `iagraph design`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import iagraph as ia
from iagraph.cli.inputs import Input, Json, Seed, SnrDb, counts_option, numbers, with_input
from iagraph.cli.output import note, show, show_json, status
from iagraph.cli.pictures import Plot, draw
from iagraph.support.errors import InputError, unknown

MaxStreams = Annotated[
    str | None,
    counts_option("Most streams, for all pairs or for each. [default: the file's, or 2]"),
]
_PLENTY = "4096"
Planner = Annotated[str, typer.Option(help="search, or paper (Stage I as published).")]
Checker = Annotated[str, typer.Option(help="The properness method of Stage I's step 4.")]
Weights = Annotated[str | None, counts_option("The worth of each pair's streams, for the search.")]
MinStreams = Annotated[str, counts_option("Fewest streams, for the search.")]
Budget = Annotated[float, typer.Option(help="Scales the work of the search and of refining.")]
TimeLimit = Annotated[float | None, typer.Option(help="Seconds after which no new step starts.")]


@with_input
def plan(
    source: Input,
    max_streams: MaxStreams = None,
    planner: Planner = "search",
    checker: Checker = "auto",
    weights: Weights = None,
    min_streams: MinStreams = "0",
    budget: Budget = 1.0,
    time_limit: TimeLimit = None,
    snr_db: SnrDb = None,
    seed: Seed = 0,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Choose streams and subspaces."""
    from iagraph.formats.results.report_json import write_plan
    from iagraph.planning.pipeline import claiming_network

    channels, caps, network = _channels(source, max_streams, seed)
    if planner == "paper" and weights is None and min_streams == "0":
        result = ia.stage_one(claiming_network(channels, caps, snr_db), checker=checker, rng=seed)
    else:
        options = {"checker": checker, "budget": budget, "time_limit": time_limit}
        result = _aligned(
            channels, caps, planner, snr_db, seed, weights, min_streams, **options
        ).plan
    if network is not None and network.positions is not None:
        draw(plot, lambda ax: ia.plotting.plot_map(network, ax, streams=result.streams))
    else:
        draw(
            plot,
            lambda ax: ia.plotting.plot_graph(
                result.properness or result.claimed.replace(streams=result.streams), ax
            ),
        )
    show_json(write_plan(result)) if json else show(result)


@with_input
def align(
    source: Input,
    max_streams: MaxStreams = None,
    planner: Planner = "search",
    solver: Annotated[
        str,
        typer.Option(
            help="gauss-newton, min-leakage, closed-form; with planner paper, also max-sinr, wmmse."
        ),
    ] = "gauss-newton",
    refine: Annotated[str | None, typer.Option(help="wmmse: go on to the best sum rate.")] = None,
    checker: Checker = "auto",
    weights: Weights = None,
    min_streams: MinStreams = "0",
    budget: Budget = 1.0,
    time_limit: TimeLimit = None,
    snr_db: SnrDb = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, typer.Option(help="Save the solution: .json, .npz or .mat.")
    ] = None,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Plan, solve, and verify each stream."""
    from iagraph.formats.containers.safe_files import require_ending
    from iagraph.formats.results.solution_files import SOLUTION_ENDINGS, write_solution

    if out is not None:
        require_ending(out, "a solution", SOLUTION_ENDINGS)
        if not out.resolve().parent.is_dir():
            raise InputError(f"{out}: no such file or directory")
    channels, caps, _ = _channels(source, max_streams, seed)
    options = {
        "solver": solver,
        "refine": refine,
        "checker": checker,
        "budget": budget,
        "time_limit": time_limit,
    }
    solution = _aligned(channels, caps, planner, snr_db, seed, weights, min_streams, **options)
    if out is not None:
        ia.save(solution, out)
    draw(plot, lambda ax: ia.plotting.plot_leakage(solution, ax))
    if snr_db is None:
        note("Give --snr-db for rates.")
    elif not solution.plan.claimed.direct.rank.any():
        note("Every direct link is below the noise; --snr-db applies to the channels as they are.")
    show_json(write_solution(solution)) if json else show(solution)


def _channels(
    source: Input, max_streams: str | None, seed: int
) -> "tuple[ia.Channels, Any, ia.Network | None]":
    """The channels, each pair's cap, and the topology that the channels were drawn for."""
    (found, reading), caps = source.read(), numbers(max_streams, "--max-streams")
    if isinstance(found, ia.Channels):
        if caps is not None and source.streams is not None:
            raise InputError("for channels, --streams is the cap too; give it or --max-streams")
        return found, next(x for x in (caps, reading.streams, 2) if x is not None), None
    network = source.with_antennas(found)
    note(f"Drew random channels for this topology, with seed {seed}.")
    return ia.random_channels(network, seed), network.streams if caps is None else caps, network


def _aligned(
    channels: "ia.Channels",
    caps: Any,
    planner: str,
    snr_db: float | None,
    seed: int,
    weights: str | None,
    least: str,
    **options: Any,
) -> "ia.PlannedSolution":
    options |= {
        "weights": numbers(weights, "--weights", float),
        "min_streams": numbers(least, "--min-streams"),
    }
    with status() as progress:
        return ia.align(channels, caps, planner, snr_db, rng=seed, progress=progress, **options)


@with_input
def design(
    source: Input,
    goal: Annotated[
        str,
        typer.Option(
            help="streams: the most that it can carry. antennas: the fewest that carry its streams."
        ),
    ] = "streams",
    max_streams: Annotated[str | None, counts_option("A cap, for all pairs or for each.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds.")] = 60.0,
    snr_db: SnrDb = None,
    seed: Seed = 0,
    out: Annotated[Path | None, typer.Option(help="Save the designed network.")] = None,
    json: Json = False,
) -> None:
    """Find the most streams, or the fewest antennas."""
    from iagraph.formats.results.report_json import write_design

    if goal not in ("streams", "antennas"):
        raise unknown("goal", goal, ["streams", "antennas"])
    if goal == "streams":
        caps = numbers(max_streams, "--max-streams")
        source = replace(source, streams=source.streams or "0")  # they are what is sought
        result = ia.most_streams(source.network(snr_db), caps, time_limit=time_limit, rng=seed)
    elif max_streams is None:
        try:
            network = source.network(snr_db)
        except InputError:  # links without antennas, which are what is sought
            network = replace(source, tx_antennas=_PLENTY, rx_antennas=_PLENTY).network(snr_db)
        result = ia.fewest_antennas(network, time_limit=time_limit, rng=seed)
    else:
        raise InputError(
            "--max-streams is for the goal streams; --streams sets what must be carried"
        )
    if out is not None:
        ia.save(result.network, out)
    show_json(write_design(result)) if json else show(result)
