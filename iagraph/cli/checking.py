"""`iagraph check` and `iagraph verify`."""

from pathlib import Path
from typing import Annotated

import typer

import iagraph as ia
from iagraph.cli.inputs import Axes, Cells, Input, Json, Select, SnrDb, Source, Streams
from iagraph.cli.output import show, show_json
from iagraph.model.errors import unknown


def check(
    network: Source,
    method: Annotated[
        str, typer.Option(help="auto, tree, maxflow, maxflow-networkx or exhaustive.")
    ] = "auto",
    trace: Annotated[bool, typer.Option("--trace", help="Show the tree's steps.")] = False,
    certificate: Annotated[Path | None, typer.Option(help="Save the certificate here.")] = None,
    require: Annotated[str | None, typer.Option(help="Exit with 1 unless: proper.")] = None,
    streams: Streams = None,
    snr_db: SnrDb = None,
    axes: Axes = None,
    select: Select = None,
    cells: Cells = None,
    json: Json = False,
) -> None:
    """Decide whether a network is proper."""
    from iagraph.formats.result_json import write_properness

    if require not in (None, "proper"):
        raise unknown("requirement", require, ["proper"])
    model = Input(network, axes, select, cells).model(streams, snr_db)
    result = ia.check_properness(
        model, "tree" if trace and method == "auto" else method, trace=trace
    )
    if certificate is not None:
        ia.save(result.certificate, certificate)
    steps = [str(step) for step in result.trace or ()]
    if json:
        show_json(write_properness(result) | ({"trace": steps} if trace else {}))
    else:
        show("\n".join([*steps, str(result)]))
    if require and not result.proper:
        raise typer.Exit(1)


def verify(
    network: Source,
    certificate: Annotated[Path, typer.Argument(help="From check --certificate or --json.")],
    streams: Streams = None,
    snr_db: SnrDb = None,
    axes: Axes = None,
    select: Select = None,
    cells: Cells = None,
    json: Json = False,
) -> None:
    """Recheck a saved certificate. Exits with 1 if it does not hold."""
    model = Input(network, axes, select, cells).model(streams, snr_db)
    evidence = ia.load_certificate(certificate)
    flaw = ia.find_flaw(model, evidence)
    claim = "proper" if evidence.proper else f"improper, with deficit {evidence.deficit}"
    if json:
        show_json({"valid": flaw is None, "claim": claim, "flaw": flaw})
    else:
        show(f"Valid: the network is {claim}." if flaw is None else f"Not valid: {flaw}.")
    if flaw is not None:
        raise typer.Exit(1)
