"""`iagraph check` and `iagraph verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import iagraph as ia
from iagraph.cli.inputs import Input, Json, Seed, SnrDb, with_input, words
from iagraph.cli.output import show, show_json
from iagraph.cli.pictures import Plot, draw_check
from iagraph.support.errors import InputError, unknown

_ANSWERS = "proper", "improper", "feasible", "infeasible"
_EXPLANATION_SECONDS = 5.0


@with_input
def check(
    source: Input,
    method: Annotated[
        list[str] | None,
        typer.Option(
            help="For properness: tree, maxflow, maxflow-networkx, exhaustive. For feasibility: "
            "rank, closed-form, reductions, groebner, counting, solver. "
            "One of each may be given. [default: auto]"
        ),
    ] = None,
    constraint_count: Annotated[
        str, typer.Option(help="Weigh links by: paper or codimension.")
    ] = "paper",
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
    if view is not None and plot is None:
        raise InputError("--view says what --plot draws; give --plot FILE")
    checker, test = _methods(words(method), trace)
    model = source.model(snr_db)
    properness = ia.check_properness(model, checker, constraint_count=constraint_count, trace=trace)
    feasibility = part = None
    if isinstance(model, ia.Network):
        feasibility = ia.check_feasibility(model, test, seed, time_limit=time_limit)
        if properness.proper and feasibility.verdict == "infeasible":
            part = ia.minimal_infeasible_part(
                feasibility, rng=seed, time_limit=min(time_limit, _EXPLANATION_SECONDS)
            )

    draw_check(plot, view, model, properness)
    if json or certificate:
        from iagraph.formats.containers.versioned_json import save_document
        from iagraph.formats.results.report_json import write_check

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
            if (name in CHECKERS and checker not in ("auto", name)) or (
                name in TESTS and test not in ("auto", name)
            ):
                raise InputError(
                    f"one question has two methods, {name!r} among them; see `compare`"
                )
            checker, test = (name, test) if name in CHECKERS else (checker, name)
    return checker, test


@with_input
def verify(
    source: Input,
    certificate: Annotated[Path, typer.Argument(help="From check --certificate or --json.")],
    snr_db: SnrDb = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="Of the repeated random tests. [default: fresh]")
    ] = None,
    json: Json = False,
) -> int:
    """Recheck saved evidence. Exits with 1 if it does not hold."""
    from iagraph.formats.save import load_evidence
    from iagraph.model.weighted.node_names import name_key

    model = source.model(snr_db)
    certificates, stated = load_evidence(certificate)
    shown: dict[str, Any] = {"verdict": "undecided"}
    claims, flaw = [], None
    for evidence in certificates.values():
        flaw = flaw or ia.find_flaw(model, evidence, rng=seed)
        if isinstance(evidence, ia.PropernessCertificate):
            claim = "proper" if evidence.proper else f"improper with deficit {evidence.deficit}"
            claims.append(
                claim + " under the codimension count" * (evidence.constraint_count != "paper")
            )
            shown |= {"proper": evidence.proper, "deficit": evidence.deficit}
            shown["violating_nodes"] = None if flaw else name_key(evidence.violating_nodes)
        else:
            claims.append(evidence.verdict.value)
            shown["verdict"] = evidence.verdict.value
    if stated and stated != shown:
        flaw = flaw or "the report's answers are not those of its certificates"
    if json:
        answers = {
            key: None if flaw else shown.get(key) for key in ("proper", "deficit", "verdict")
        }
        show_json({"valid": flaw is None, "flaw": flaw} | answers, "verify")
    elif flaw:
        show(f"Not valid: {flaw}.")
    else:
        silent = " The file does not decide feasibility." * (shown["verdict"] == "undecided")
        show(f"Valid: the network is {' and '.join(claims)}.{silent}")
    return int(flaw is not None)
