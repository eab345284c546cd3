"""`save_report`."""

from pathlib import Path
from typing import Any

from iagraph.formats.containers.safe_files import PathLike, replacing, require_ending
from iagraph.reporting.latex import latex_report
from iagraph.reporting.report import Contents
from iagraph.reporting.web_page import web_report


def save_report(result: Any, path: PathLike) -> None:
    """Write a report on a feasibility or properness result, a design or a repair.

    A `.tex` file is a whole LaTeX document. Its body has the network as a table and a figure, and
    the verdict as a proposition with its proof. An `.html` file works offline, and also holds the
    certificate and every step of the pressure transfer tree.
    """
    require_ending(path, "a report", (".html", ".tex"))
    text = (latex_report if Path(path).suffix.lower() == ".tex" else web_report)(
        Contents.of(result)
    )
    with replacing(path) as file:
        file.write(text.encode())
