"""The field's `(MxN,d)^K` notation: K pairs with M transmit and N receive antennas, d streams."""

import itertools
import re
from collections.abc import Iterable

from iagraph.support.errors import InputError
from iagraph.support.limits import MAX_LINKS, require_at_most

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBER = r"[0-9]{1,18}"
_TERM = re.compile(
    rf"""(?:\\left\s*)?\(\s*(?P<tx>{_NUMBER})\s*(?:[xX×*]|\\times)\s*(?P<rx>{_NUMBER})
    (?:\s*,\s*(?P<streams>{_NUMBER}))?\s*(?:\\right\s*)?\)
    (?:\s*(?:\^\s*(?P<plain>{_NUMBER})
            |\^\s*\{{\s*(?P<braced>{_NUMBER})\s*\}}
            |(?P<raised>[{_SUPERSCRIPTS}]{{1,18}})))?""",
    re.VERBOSE,
)
_GAP = re.compile(r"(?:[\s$·]|\\[,;! ]|\\cdot)*")


def parse_notation(text: str, needs_streams: bool = True) -> list[tuple[int, int, int]]:
    """`(M, N, d)` of each pair, from notation as it is typed or pasted from LaTeX.

    >>> parse_notation("(2x3,1)^2 (4×4, 2)")
    [(2, 3, 1), (2, 3, 1), (4, 4, 2)]
    """
    if not isinstance(text, str):
        raise InputError(f"notation must be text such as '(2x2,1)^3', not {text!r:.40}")
    terms: list[tuple[tuple[int, int, int], int]] = []
    position = _skip(text, 0)
    while position < len(text) or not terms:
        match = _TERM.match(text, position)
        if match is None or (needs_streams and match["streams"] is None):
            found = repr(text[position : position + 20]) if text[position:] else "nothing"
            raise InputError(
                f"notation, column {position + 1}: expected a term such as (2x3,1)^4, found {found}"
            )
        power = match["plain"] or match["braced"] or match["raised"] or "1"
        repeats = int(power.translate(str.maketrans(_SUPERSCRIPTS, "0123456789")))
        pair = int(match["tx"]), int(match["rx"]), int(match["streams"] or 0)
        if repeats == 0 or min(pair[:2]) == 0:
            lacking = "pair" if repeats == 0 else "antenna at each end"
            raise InputError(
                f"notation, column {position + 1}: a term needs at least one {lacking}"
            )
        terms.append((pair, repeats))
        position = _skip(text, match.end())
    pairs = sum(repeats for _, repeats in terms)
    require_at_most(pairs * (pairs - 1), MAX_LINKS, f"links, between {pairs:,} pairs,")
    return [pair for pair, repeats in terms for _ in range(repeats)]


def format_notation(pairs: Iterable[tuple[int, int, int]]) -> str:
    """The inverse of `parse_notation`."""
    runs = ((pair, len(list(run))) for pair, run in itertools.groupby(pairs))
    return "".join(f"({m}x{n},{d})" + (f"^{k}" if k > 1 else "") for (m, n, d), k in runs)


def _skip(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position
