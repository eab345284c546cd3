"""What a decision may spend: random draws, time and memory."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from iagraph.support.deadline import Deadline, OverBudget

MAX_ENTRIES = 150_000_000  # 1.2 GB


@dataclass(frozen=True)
class Effort:
    """What a method may draw on, and what it has used."""

    rng: np.random.Generator
    deadline: Deadline = field(default_factory=Deadline)
    max_entries: int = MAX_ENTRIES
    operations: Counter[str] = field(default_factory=Counter)

    def require_room(self, entries: int) -> None:
        if entries > self.max_entries:
            raise OverBudget(
                f"the rank test needs room for {entries:,} matrix entries, "
                f"above the limit of {self.max_entries:,}"
            )
