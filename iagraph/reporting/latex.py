"""A report as a LaTeX document, whose body can be pasted into a paper."""

from itertools import groupby
from typing import Any

from iagraph.feasibility.certificate import Verdict
from iagraph.plotting.layout import Layout
from iagraph.reporting import tikz
from iagraph.reporting.latex_text import escaped, typeset
from iagraph.reporting.report import Contents, Table, main_table
from iagraph.support.printing import printable

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
% The body needs these lines in your own preamble.
\usepackage{amsmath,amsthm,tikz}
\newtheorem{proposition}{Proposition}
\newtheorem{claim}{Claim}
\ifdefined\Umathcode\providecommand\ialetter[2]{#1}\else\providecommand\ialetter[2]{[U+#2]}\fi
\begin{document}
% Paste from here."""
_ROWS_A_TABLE = 16
_SHORT = ["Tx", "$M$", "Rx", "$N$", "$d$", "Interferers"]  # so that the table fits a column


def latex_report(contents: Contents) -> str:
    result, (table, omitted) = contents.feasibility, main_table(contents)
    nodes: Any = getattr(contents.properness, "graph", None) if result is None else result.network
    names = [printable(x) for x in (*nodes.tx_names[:2000], *nodes.rx_names[:2000])]
    caption = "The network."
    if result is not None:
        table = _SHORT, table[1]
        caption = "The network's pairs, with $M$ and $N$ antennas and $d$ streams."
    lines = [_PREAMBLE, *_tables(table, f"{caption} {omitted}".strip(), "network")]
    shown = r"The network is that of Table~\ref{tab:ia-network}"
    if result is not None and _fits(layout := Layout.of(result.network, result)):
        caption = (
            "The network. A node shows its antennas. Solid links are direct and carry $d$ streams, "
            "and dashed ones interfere."
        ) + " The shaded nodes are to blame." * bool(layout.blamed.any())
        caption += f" {escaped(layout.subtitle)}." * bool(layout.subtitle)
        lines += [r"\begin{figure}[htbp]\centering", *tikz.tikz_picture(layout)]
        lines += [rf"\caption{{{caption}}}\label{{fig:ia-network}}", r"\end{figure}", ""]
        shown += r" and Fig.~\ref{fig:ia-network}"
    if contents.changes[1]:
        lines += _tables(contents.changes, "The changes to the original network.", "changes")
        shown += r", after the changes in Table~\ref{tab:ia-changes}"
    argument = [line for text in contents.argument for line in (*_paragraph(text, names), "")][:-1]
    if references := contents.references:
        argument += [
            "",
            rf"The terms and results used here are from~\cite{{{','.join(references)}}}.",
        ]
    if result is not None and result.verdict is Verdict.UNDECIDED:
        lines += [f"{shown}. {escaped(contents.claim)}", *argument]
    else:
        kind, title = ("proposition", "") if contents.proved else ("claim", "[Evidence]")
        lines += [rf"\begin{{{kind}}}", f"{shown}. {escaped(contents.claim)}", rf"\end{{{kind}}}"]
        lines += [rf"\begin{{proof}}{title}", *argument, r"\end{proof}"]
    if references:
        items = [rf"\bibitem{{{key}}} {escaped(work)}" for key, work in references.items()]
        lines += ["", r"\begin{thebibliography}{9}", *items, r"\end{thebibliography}"]
    return "\n".join([*lines, "% Paste up to here.", r"\end{document}", ""])


def _fits(layout: Layout) -> bool:
    return layout.rows <= tikz.MOST_ROWS and layout.network.num_links <= tikz.MOST_LINKS


def _tables(table: Table, caption: str, label: str) -> list[str]:
    """A long table comes in parts, since a float cannot run over a page."""
    header, rows = table
    columns = "".join("p{0.4\\linewidth}" if x == "Interferers" else "l" for x in header)
    lines = []
    for first in range(0, max(len(rows), 1), _ROWS_A_TABLE):
        title = (
            rf"\caption{{{caption}{' (Continued.)' * bool(first)}}}"
            + rf"\label{{tab:ia-{label}}}" * (not first)
        )
        lines += [
            r"\begin{table}[htbp]\centering\footnotesize",
            title,
            rf"\smallskip\begin{{tabular}}{{{columns}}}\hline",
        ]
        lines += [" & ".join(header) + r" \\ \hline"]
        for row in rows[first : first + _ROWS_A_TABLE]:
            cells = [escaped(cell) for cell in row]
            lines.append(" & ".join(cells).replace(r" -\textgreater{} ", r" $\to$ ") + r" \\")
        lines += [r"\hline\end{tabular}", r"\end{table}", ""]
    return lines


def _paragraph(text: str, names: list[str]) -> list[str]:
    lines = []
    for listed, group in groupby(text.splitlines(), lambda line: line.startswith("  ")):
        items = [typeset(line.strip(), names) for line in group]
        lines += (
            [r"\begin{itemize}", *(rf"\item {x}" for x in items), r"\end{itemize}"]
            if listed
            else items
        )
    return lines
