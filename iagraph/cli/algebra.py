"""`iagraph count` and `iagraph formula`."""

from typing import Annotated

import typer

import iagraph as ia
from iagraph.cli.inputs import Input, Json, with_input
from iagraph.cli.output import show, show_json
from iagraph.model.errors import unknown

_FORMULAS = "full", "ring", "cells", "dof"


@with_input
def count(source: Input, json: Json = False) -> None:
    """Count the solutions of a tight system."""
    solutions = ia.count_solutions(source.network())
    show_json({"solutions": solutions}) if json else show(solutions)


def formula(
    name: Annotated[str, typer.Argument(help="full, ring or cells; or dof, the paper's bound.")],
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
) -> None:
    """Print the properness condition of a symmetric family."""
    import sympy

    if name not in _FORMULAS:
        raise unknown("formula", name, _FORMULAS)
    result = ia.dof_bound() if name == "dof" else ia.properness_condition(name)
    show(sympy.latex(result) if latex else result)
