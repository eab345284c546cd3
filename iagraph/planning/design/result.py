"""The answer of a design: a feasible network, and how far from the best it can be."""

from dataclasses import dataclass

from iagraph.feasibility.certificate import Evidence
from iagraph.feasibility.result import FeasibilityResult
from iagraph.feasibility.structured import is_special
from iagraph.model.network import Network
from iagraph.model.weighted.node_names import pair_labels, with_names
from iagraph.support.printing import Report, listing

_KEEP_ON = "To keep them on, give --min-streams 1, or min_streams=1 in Python."


@dataclass(frozen=True, repr=False, eq=False)
class Design(Report):
    """A feasible `network` with `value` streams, or antennas, in all.

    No feasible design passes `bound`. `proper_bound` is the bound from counting freedoms and
    constraints alone, before any infeasible design was cut off. HiGHS finds the bounds in floating
    point, and `bound_proved` says that `bound` was then confirmed in exact arithmetic.
    `conditions` are sentences on the caps, minimums and weights under which the bound holds.
    """

    goal: str
    network: Network
    value: int
    bound: int
    proper_bound: int
    feasibility: FeasibilityResult
    bound_proved: bool = False
    weighted: bool = False
    conditions: tuple[str, ...] = ()

    @property
    def optimal(self) -> bool:
        """Whether the design meets the bound."""
        return self.value == self.bound

    @property
    def proved(self) -> bool:
        """Whether it is optimal, with a proof both of the bound and of its feasibility."""
        return self.optimal and self.bound_proved and self.feasibility.evidence is Evidence.PROOF

    @property
    def standing(self) -> str:
        """What is known about its optimality, in words."""
        if self.proved or not self.optimal:
            return "proved optimal" if self.proved else "not proved optimal"
        evidence = self.feasibility.evidence
        doubts = [f"the evidence that it is feasible is: {evidence}"] * (evidence != "proof")
        doubts += ["the bound rests on floating-point arithmetic"] * (not self.bound_proved)
        return f"which meets the bound, but {' and '.join(doubts)}"

    def __str__(self) -> str:
        most, network = self.goal == "streams", self.network
        counted = "" if network.full_rank else " (codimension count)"
        counted = f"; from properness alone{counted}, {self.proper_bound}" * (
            not is_special(network)
        )
        lists = {"Streams": with_names(network.streams.tolist(), pair_labels(network))}
        if not most:
            lists = {
                "Transmit antennas": with_names(network.tx_antennas.tolist(), network.tx_names),
                "Receive antennas": with_names(network.rx_antennas.tolist(), network.rx_names),
            }
        goal = "weighted " * self.weighted + self.goal
        off = [
            x for x, d in zip(pair_labels(network), network.streams, strict=True) if most and not d
        ]
        return "\n".join(
            [
                f"{'Most' if most else 'Fewest'} {goal}: {self.value}, {self.standing}.",
                f"{'Upper' if most else 'Lower'} bound: {self.bound}{counted}.",
                *(f"{name}: {listing(values, most=64)}" for name, values in lists.items()),
                *[f"These pairs are switched off: {listing(off)}. {_KEEP_ON}"] * bool(off),
                str(self.feasibility),
            ]
        )
