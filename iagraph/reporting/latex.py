"""A report as a LaTeX document, whose body can be pasted into a paper."""

from itertools import groupby

from iagraph.model.drawing.layout import Layout
from iagraph.proofs.checking import Checked
from iagraph.reporting import tikz
from iagraph.reporting.latex_text import escaped, typeset
from iagraph.reporting.report import main_table, omitted, recheck_command
from iagraph.support.printing import printable
from iagraph.support.results import Contents, Table

_PREAMBLE = r"""\documentclass{article}
% The body needs all these lines in your own preamble.
\ifdefined\Umathcode % LuaLaTeX or XeLaTeX
  \providecommand\ialetter[2]{\iffontchar\font"#2 #1\else[U+#2]\fi}
\else
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
  \providecommand\ialetter[2]{[U+#2]}
\fi
\usepackage{amsmath,amsthm,tikz}
\newtheorem{proposition}{Proposition}
\newtheorem{claim}{Claim}
\begin{document}
% Paste from here."""
_ROWS_A_TABLE = 16
_SHORT = ["Tx", "$M$", "Rx", "$N$", "$d$", "Interferers"]  # so that the table fits a column


def latex_report(contents: Contents, proof: Checked | None, proof_name: str) -> str:
    network, table, caption = contents.network, main_table(contents), "The network."
    nodes = contents.properness.graph if network is None else network
    names = [printable(x) for x in (*nodes.tx_names[:2000], *nodes.rx_names[:2000])]
    if network is not None:
        table = table._replace(header=_SHORT)
        caption = "The network's pairs, with $M$ and $N$ antennas and $d$ streams."
    lines = [_PREAMBLE, *_tables(table, caption, "network")]
    shown = r"The network is that of Table~\ref{tab:ia-network}"
    if network is not None and _fits(layout := Layout.of(network, contents.feasibility)):
        caption = (
            "The network. A node shows its antennas. Solid links are direct and carry $d$ streams, "
            "and dashed ones interfere."
        )
        if layout.blamed.any():
            caption += " The shaded nodes are to blame."
        if layout.subtitle:
            caption += f" {escaped(layout.subtitle)}."
        lines += [r"\begin{figure}[htbp]\centering", *tikz.tikz_picture(layout)]
        lines += [rf"\caption{{{caption}}}\label{{fig:ia-network}}", r"\end{figure}", ""]
        shown += r" and Fig.~\ref{fig:ia-network}"
    argument = [line for text in contents.argument for line in (*_paragraph(text, names), "")]
    for k, (caption, more) in enumerate(contents.more.items()):
        lines += _tables(more, escaped(caption), f"more-{k}")
        argument.append(
            rf"Table~\ref{{tab:ia-more-{k}}} gives {escaped(caption[0].lower() + caption[1:])}"
        )
    if contents.works:
        argument.append(
            rf"The terms and results used here are from~\cite{{{','.join(contents.works)}}}."
        )
    statement = f"{shown}. {typeset(contents.claim, names)}"
    if proof is None:
        lines += [statement, *argument]
    else:
        kind, title = ("proposition", "") if contents.proved else ("claim", "[Evidence]")
        argument.append(
            rf"The file \texttt{{{escaped(proof_name)}}} holds every step. With a copy of "
            rf"iagraph's folder \texttt{{referee}}, the command "
            rf"\texttt{{{escaped(recheck_command(proof_name))}}} "
            "rechecks it."
        )
        lines += [rf"\begin{{{kind}}}", statement, rf"\end{{{kind}}}"]
        lines += [rf"\begin{{proof}}{title}", *argument, r"\end{proof}"]
    if contents.works:
        items = [rf"\bibitem{{{key}}} {escaped(work)}" for key, work in contents.works.items()]
        lines += ["", r"\begin{thebibliography}{9}", *items, r"\end{thebibliography}"]
    return "\n".join([*lines, "% Paste up to here.", r"\end{document}", ""])


def _fits(layout: Layout) -> bool:
    return layout.rows <= tikz.MOST_ROWS and layout.network.num_links <= tikz.MOST_LINKS


def _tables(table: Table, caption: str, label: str) -> list[str]:
    """A long table comes in parts, since a float cannot run over a page."""
    (header, rows, _), caption = table, f"{caption} {omitted(table)}".strip()
    columns = "".join("p{0.4\\linewidth}" if x == "Interferers" else "l" for x in header)
    lines = []
    for first in range(0, max(len(rows), 1), _ROWS_A_TABLE):
        if first:
            title = rf"\caption{{{caption} (Continued.)}}"
        else:
            title = rf"\caption{{{caption}}}\label{{tab:ia-{label}}}"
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
