"""`iagraph check` and `iagraph verify`."""

from pathlib import Path
from typing import Annotated

import typer

import iagraph as ia
from iagraph.cli.inputs import Input, Json, Seed, SnrDb, with_input
from iagraph.cli.output import show, show_json
from iagraph.cli.pictures import Plot, draw_check
from iagraph.model.errors import unknown

_ANSWERS = "proper", "improper", "feasible", "infeasible"
_EXPLANATION_SECONDS = 5.0


@with_input
def check(
    source: Input,
    method: Annotated[
        list[str] | None,
        typer.Option(
            help="For properness: tree, maxflow, maxflow-networkx, exhaustive. For feasibility: "
            "rank, closed-form, reductions, groebner, counting, solver. [default: auto]"
        ),
    ] = None,
    count: Annotated[str, typer.Option(help="Weigh links by: paper or codimension.")] = "paper",
    trace: Annotated[bool, typer.Option("--trace", help="Show the tree's steps.")] = False,
    certificate: Annotated[Path | None, typer.Option(help="Save the evidence here.")] = None,
    require: Annotated[
        str | None, typer.Option(help=f"Exit with 1 unless it is: {', '.join(_ANSWERS)}.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds, for feasibility.")] = 60.0,
    snr_db: SnrDb = None,
    seed: Seed = 0,
    plot: Plot = None,
    view: Annotated[str | None, typer.Option(help="What to plot: graph, trace or map.")] = None,
    json: Json = False,
) -> int:
    """Decide whether a network is proper, and whether it is feasible."""
    from iagraph.feasibility.result import WEIGHTS_ONLY

    if require not in (None, *_ANSWERS):
        raise unknown("requirement", require, _ANSWERS)
    checker, test = _methods(method or [], trace)
    model = source.model(snr_db)
    properness = ia.check_properness(model, checker, count=count, trace=trace)
    feasibility = part = None
    if isinstance(model, ia.Network):
        feasibility = ia.check_feasibility(model, test, seed, time_limit=time_limit)
        if properness.proper and feasibility.verdict == "infeasible":
            part = ia.minimal_infeasible(
                feasibility, seed, time_limit=min(time_limit, _EXPLANATION_SECONDS)
            )

    draw_check(plot, view, model, properness)
    if json or certificate:
        from iagraph.formats.documents import save_document
        from iagraph.formats.result_json import write_check

        report = write_check(properness, feasibility, part)
    if certificate is not None:
        save_document(report, certificate)
    if json:
        show_json(report)
    else:
        verdict = f"Undecided: {WEIGHTS_ONLY}." if feasibility is None else feasibility
        show(
            "\n".join(
                str(x)
                for x in (*(properness.trace or ()), properness, verdict, part)
                if x is not None
            )
        )
    answers = "proper" if properness.proper else "improper", getattr(feasibility, "verdict", "")
    if require not in (None, *answers):
        return 1
    return 0


def _methods(names: list[str], trace: bool) -> tuple[str, str]:
    """The method of each of the two questions."""
    from iagraph.feasibility.check import METHODS as TESTS
    from iagraph.properness.check import METHODS as CHECKERS

    checker, test = "tree" if trace else "auto", "auto"
    for name in names:
        if name not in CHECKERS and name not in TESTS:
            raise unknown("method", name, {**CHECKERS, **TESTS})
        if name != "auto":
            checker, test = (name, test) if name in CHECKERS else (checker, name)
    return checker, test


@with_input
def verify(
    source: Input,
    certificate: Annotated[Path, typer.Argument(help="From check --certificate or --json.")],
    snr_db: SnrDb = None,
    json: Json = False,
) -> int:
    """Recheck saved evidence. Exits with 1 if it does not hold."""
    from iagraph.formats.storage import load_evidence
    from iagraph.model.names import name_key

    model = source.model(snr_db)
    certificates, stated = load_evidence(certificate)
    claims: list[str] = []
    shown: dict[str, object] = {"verdict": "undecided"}
    flaw = None
    for evidence in certificates:
        flaw = flaw or ia.find_flaw(model, evidence)
        if isinstance(evidence, ia.Certificate):
            claim = "proper" if evidence.proper else f"improper with deficit {evidence.deficit}"
            claims.append(claim + " under the codimension count" * (evidence.count != "paper"))
            shown |= {"proper": evidence.proper, "deficit": evidence.deficit}
            shown["violating_nodes"] = None if flaw else name_key(evidence.violating_nodes)
        else:
            claims.append(evidence.verdict.value)
            shown["verdict"] = evidence.verdict.value
    if stated and stated != shown:
        flaw = flaw or "the report's answers are not those of its certificates"
    if json:
        show_json({"valid": flaw is None, "claims": claims, "flaw": flaw})
    else:
        show(f"Not valid: {flaw}." if flaw else f"Valid: the network is {' and '.join(claims)}.")
    if flaw:
        return 1
    return 0
