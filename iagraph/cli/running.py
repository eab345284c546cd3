"""Give a command the shared arguments, and run it on one input or on each draw of a file."""

import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any

import typer

from iagraph.cli.inputs import Input
from iagraph.cli.output import collecting, noting_figures, show, show_json
from iagraph.cli.written_files import guarding
from iagraph.support.errors import ManyProblemsError
from iagraph.support.printing import plural


def with_input(command: Callable[..., int | None], each_draw: bool = True) -> Callable[..., None]:
    """Give a command the fields of `Input` in place of its first parameter, so that every
    command reads alike. What the command returns is the exit status. With `each_draw`, it runs
    once for each index of an axis that is selected with `all`, and a summary follows."""
    argument, *options = inspect.signature(Input).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**values: Any) -> None:
        given = Input(**{x.name: values.pop(x.name) for x in (argument, *options)})
        runs = given.one_by_one() if each_draw else [("", given)]
        if not runs[0][0]:
            try:
                raise typer.Exit(command(runs[0][1], **values) or 0)
            except ManyProblemsError:
                runs = _every_problem(given)
        status, documents, noted = 0, [], []
        for label, _ in runs:  # so that the last run's files are checked before the first starts
            with guarding(command.__name__, vars(given) | _tagged(values, label)):
                pass
        for label, source in runs:
            if not values.get("json"):
                show(f"== {label}")
            with collecting(notes=False) as printed, noting_figures() as figures:
                status = max(status, command(source, **_tagged(values, label)) or 0)
            documents += [{"select": label} | document for document in printed]
            noted.append(figures)
        summary = _summary(noted)
        if values.get("json"):
            show_json({"runs": documents, "summary": summary}, "runs")
        else:
            show(f"\n== Summary of {len(runs):,} runs")
            for name, parts in summary.items():
                said = ", ".join(_figure(key, value) for key, value in parts.items())
                show(f"{name.replace('_', ' ').capitalize()}: {said}.")
        raise typer.Exit(status)

    parameters = [argument, *own, *options]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {x.name: x.annotation for x in parameters}
    return wrapper


def _figure(key: str, value: float) -> str:
    """An answer that is itself a number, such as 1/2, is kept apart from how often it came."""
    return f"{key} in {plural(int(value), 'run')}" if key[0].isdigit() else f"{key} {value:.4g}"


def _every_problem(given: Input) -> list[tuple[str, Input]]:
    """Only their number is needed here, so any sizes will do."""
    plain = replace(given, select=["problem=all"], streams="0", tx_antennas="1", rx_antennas="1")
    return [(label, replace(given, select=[label])) for label, _ in plain.one_by_one()]


def _tagged(values: dict[str, Any], label: str) -> dict[str, Any]:
    """The arguments of one run, whose files have its label in their names."""
    tag = label.replace("=", "").replace(" ", "-")
    return {
        key: x.with_stem(f"{x.stem}-{tag}") if isinstance(x, Path) else x
        for key, x in values.items()
    }


def _summary(runs: list[dict[str, Any]]) -> dict[str, dict[str, float]]:
    """How often each answer came, or the mean and range of each number."""
    summary: dict[str, dict[str, float]] = {}
    for name in runs[0]:
        values = [run[name] for run in runs if run.get(name) is not None]
        if values and isinstance(values[0], str):
            summary[name] = dict(Counter(values))
        elif values:
            summary[name] = {
                "mean": sum(values) / len(values),
                "least": min(values),
                "most": max(values),
            }
    return summary
