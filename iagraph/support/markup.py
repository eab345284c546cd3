"""Sentences that hold formulas, which show as plain text or as LaTeX.

A formula is marked by characters that cannot be printed, so no name of a user's can hold them.
"""

import re

_START, _MIDDLE, _END, _DISPLAYED = "\ue000", "\ue001", "\ue002", "\ue003"
_TIMES = r"\times"
FORMULA = re.compile(f"{_START}(?P<plain>.*?){_MIDDLE}(?P<latex>.*?){_END}")


def formula(text: str, latex: str | None = None) -> str:
    """Without `latex`, the plain text is LaTeX too, but for its signs of comparison."""
    if latex is None:
        latex = text.replace("<=", r"\le").replace(">=", r"\ge")
        latex = re.sub(r"_(\w\w+)", r"_{\1}", latex)
    return f"{_START}{text}{_MIDDLE}{latex}{_END}"


def matrix_size(rows: int, columns: int) -> str:
    return f"{rows:,} {formula('x', _TIMES)} {columns:,}"


def displayed(text: str, latex: str | None = None) -> str:
    """A formula on a line of its own."""
    return f"\n{_DISPLAYED}{formula(text, latex)}\n"


def is_displayed(line: str) -> bool:
    return line.startswith(_DISPLAYED)


def plain(text: str) -> str:
    return FORMULA.sub(r"\g<plain>", text).replace(_DISPLAYED, "    ")
