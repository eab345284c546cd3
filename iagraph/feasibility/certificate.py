"""Verdicts, and the findings that they rest on."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from iagraph.support.arrays import Complexes, Ints
from iagraph.support.printing import plural


class Verdict(StrEnum):
    """In an `if`, "feasible" is true, "infeasible" is false and "undecided" raises TypeError."""

    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"

    def __bool__(self) -> bool:
        if self is Verdict.UNDECIDED:
            raise TypeError("an undecided verdict is neither true nor false; compare `verdict`")
        return self is Verdict.FEASIBLE


class Evidence(StrEnum):
    """What a verdict rests on, strongest first."""

    PROOF = "proof"
    ERROR_BOUND = "error bound"
    SOLUTION = "numerical solution"
    NONE = "none"


@dataclass(frozen=True, eq=False)
class Witness:
    """Filters that align the channels which `witness.seeded_channels` derives from `seed`."""

    seed: int
    precoders: tuple[Complexes, ...]
    decorrelators: tuple[Complexes, ...]


@dataclass(frozen=True, eq=False)
class Finding:
    """`rule` decides the part of a network on transmitters `tx` and receivers `rx`.

    `passing` is the rank test's choice of rank(H V) on each link of the part, ordered by
    receiver and then by transmitter.
    """

    rule: str
    feasible: bool
    tx: Ints
    rx: Ints
    reason: str
    error_bound: float = 0.0
    passing: Ints | None = None
    witness: Witness | None = None

    @property
    def evidence(self) -> Evidence:
        if self.witness is not None:
            return Evidence.SOLUTION
        return Evidence.ERROR_BOUND if self.error_bound else Evidence.PROOF


@dataclass(frozen=True, eq=False, repr=False)
class FeasibilityCertificate:
    """One infeasible part, or else an order in which nodes drop out (`peeled`, numbered
    transmitters first) and a feasible finding for each part that remains."""

    verdict: Verdict
    findings: tuple[Finding, ...] = ()
    peeled: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def __repr__(self) -> str:
        return f"<FeasibilityCertificate: {self.verdict}, {plural(len(self.findings), 'finding')}>"


class Undecided(Exception):
    """A method cannot settle a part. The message says why."""
