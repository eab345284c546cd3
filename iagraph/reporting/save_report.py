"""`save_report`."""

from pathlib import Path
from typing import Any

from iagraph.formats.containers.safe_files import PathLike, replacing, require_ending
from iagraph.reporting.latex import latex_report
from iagraph.reporting.report import contents_of
from iagraph.reporting.web_page import web_report


def save_report(result: Any, path: PathLike, *, proof_name: str = "proof.json") -> None:
    """Write a report on a verdict, a design, a repair or degrees of freedom.

    A `.tex` file is a whole LaTeX document. Its body has the network as a table and a figure, and
    the result as a proposition with its proof. An `.html` file works offline, and also holds the
    proof file and every step of the pressure transfer tree. The report gives the command that
    rechecks the file `proof_name`, which `save_proof` writes.
    """
    require_ending(path, "a report", (".html", ".tex"))
    write = latex_report if Path(path).suffix.lower() == ".tex" else web_report
    text = write(*contents_of(result), proof_name)
    with replacing(path) as file:
        file.write(text.encode())
