"""How the verifier refuses what does not hold."""

from typing import Any

import numpy as np

from iagraph.feasibility.certificate import Finding
from iagraph.feasibility.system import System
from iagraph.properness.verifier import Flaw
from iagraph.support.arrays import Ints


def require(condition: object, flaw: str) -> None:
    if not condition:
        raise Flaw(flaw)


def integers(listed: Any, name: str, length: int | None = None, *, columns: int = 0) -> Ints:
    """A list of integers, or with `columns` a table of them."""
    array = np.asarray(listed)
    shaped = array.shape[1:] == (columns,) if columns else array.ndim == 1
    require(shaped and array.dtype.kind == "i", f"its {name} are not lists of integers")
    require(length in (None, len(array)), f"its {name} have the wrong length")
    return array.astype(np.int64)


def distinct(listed: Any, noun: str, size: int) -> Ints:
    """A list of different numbers from 0 to below `size`."""
    array = integers(listed, f"{noun}s")
    require(((array >= 0) & (array < size)).all(), f"it names a {noun} that does not exist")
    require(len(np.unique(array)) == len(array), f"it names a {noun} twice")
    return array


def require_listed(part: System, finding: Finding) -> None:
    """Evidence that numbers a part's nodes must list exactly these, in order."""
    same = np.array_equal(part.tx_ids, finding.tx) and np.array_equal(part.rx_ids, finding.rx)
    require(same and len(part.tx), "its nodes are not those that its links join, in order")
