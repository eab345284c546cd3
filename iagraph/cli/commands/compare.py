"""`iagraph compare`."""

from pathlib import Path
from typing import Annotated

import typer

from iagraph.cli.inputs import Input, Json, Seed, number_list, words
from iagraph.cli.output import note, show, show_json, status
from iagraph.cli.pictures import Plot, draw


def compare(
    networks: Annotated[list[str] | None, typer.Argument(help="Notation or network files.")] = None,
    methods: Annotated[
        list[str] | None,
        typer.Option(help="Names or module:function, with commas between."),
    ] = None,
    families: Annotated[
        list[str] | None,
        typer.Option(help="full, coprime, ring, chain, heavy, random, geometric."),
    ] = None,
    sizes: Annotated[str | None, typer.Option(help="Pairs in each family, e.g. 4,8,16.")] = None,
    question: Annotated[str | None, typer.Option(help="properness or feasibility.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 10.0,
    out: Annotated[
        Path | None, typer.Option(help="Folder for the CSV, the plot and any disagreement.")
    ] = None,
    seed: Seed = 0,
    plot: Plot = None,
    json: Json = False,
) -> None:
    """Compare methods: their answers, times and growth."""
    from iagraph.formats.containers.safe_files import make_folder
    from iagraph.testing.comparison.compare import USUAL_SIZES
    from iagraph.testing.comparison.compare import compare as run

    models = {source: Input(source).model() for source in networks or ()}
    if out is not None:
        make_folder(out)
    with status() as progress:
        result = run(
            words(methods) or None,
            models,
            families=words(families),
            sizes=USUAL_SIZES if sizes is None else number_list(sizes, "--sizes"),
            question=question,
            time_limit=time_limit,
            seed=seed,
            progress=progress,
        )
    draw(plot, result.plot)
    if out is not None:
        note("Wrote " + ", ".join(map(str, result.save(out))) + ".")
    elif result.disagreements:
        note("Give --out DIR to save the disagreements.")
    if not json:
        return show(result)
    growth = [
        {"family": family, "method": method, "cost": cost, **vars(fit)}
        for cost in ("seconds", "operations")
        for (family, method), fit in result.growth(cost).items()
    ]
    shrunk = [vars(x) | {"network": repr(x.network)} for x in result.disagreements]
    return show_json(
        {"rows": list(map(vars, result.rows)), "growth": growth, "disagreements": shrunk},
        "comparison",
    )
