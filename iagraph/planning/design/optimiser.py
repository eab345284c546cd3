"""Network design from the topology alone: the most streams, or the fewest antennas.

A program proposes the best proper design and the feasibility test judges it. A design that
fails is cut off, with all that are harder still, and the program is solved again.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from iagraph.feasibility.certificate import Verdict
from iagraph.feasibility.check import check_feasibility
from iagraph.feasibility.result import FeasibilityResult
from iagraph.model.conversions import as_network
from iagraph.model.links import full_ranks
from iagraph.model.network import Network
from iagraph.planning.design.programs import antenna_program, antenna_range, stream_program
from iagraph.properness.check import check_properness
from iagraph.support.arrays import Ints, Seed, generator, vector
from iagraph.support.deadline import Deadline
from iagraph.support.errors import InputError
from iagraph.support.integer_program import Program
from iagraph.support.printing import Report, listing


@dataclass(frozen=True, repr=False, eq=False)
class Design(Report):
    """A feasible `network` with `value` streams, or antennas, in all.

    No feasible design passes `bound`. `proper_bound` is the bound from properness alone, under
    the codimension count, before any infeasible design was cut off. The bounds rest on the
    program's solver, HiGHS.
    """

    goal: str
    network: Network
    value: int
    bound: int
    proper_bound: int
    feasibility: FeasibilityResult

    @property
    def optimal(self) -> bool:
        return self.value == self.bound

    def __str__(self) -> str:
        most, network = self.goal == "streams", self.network
        counted = "" if network.full_rank else " (codimension count)"
        lists = {"Streams": network.streams}
        if not most:
            lists = {
                "Transmit antennas": network.tx_antennas,
                "Receive antennas": network.rx_antennas,
            }
        return "\n".join(
            [
                f"{'Most' if most else 'Fewest'} {self.goal}: {self.value}, "
                f"{'proved optimal' if self.optimal else 'not proved optimal'}.",
                f"{'Upper' if most else 'Lower'} bound: {self.bound}; "
                f"from properness alone{counted}, {self.proper_bound}.",
                *(f"{name}: {listing(values.tolist(), most=64)}" for name, values in lists.items()),
                str(self.feasibility),
            ]
        )


def most_streams(
    network: Network,
    max_streams: ArrayLike | None = None,
    *,
    time_limit: float | None = 60.0,
    rng: Seed = None,
) -> Design:
    """The most streams that these antennas and links can carry. The network's own are ignored.

    >>> most_streams(Network.parse("(3x3,1)^2")).value
    3
    """
    caps = as_network(network, "design").direct.rank
    if max_streams is not None:
        caps = np.minimum(caps, vector(max_streams, "max_streams", network.num_pairs))
    program = stream_program(network, caps)
    extremes, start = (0 * caps, caps), _evenly(network, caps)
    return _optimise(
        "streams", program, lambda x: network.replace(streams=x), extremes, time_limit, rng, start
    )


def _evenly(network: Network, caps: Ints) -> Ints:
    """Streams dealt out in turn for as long as the network stays proper, within a bounded effort.

    On dense networks the program's relaxation is weak, and it may not find as much in time.
    """
    streams, tries = 0 * caps, min(2_000_000 // (network.num_links + 1), 2000)
    turns = deque(np.flatnonzero(caps)[:tries].tolist())
    while turns and (tries := tries - 1) >= 0:
        streams[pair := turns.popleft()] += 1
        try:
            fits = check_properness(
                network.replace(streams=streams), constraint_count="codimension"
            ).proper
        except InputError:  # a base station has run out of antennas
            fits = False
        streams[pair] -= not fits
        turns += [pair] * bool(fits and streams[pair] < caps[pair])
    return streams


def fewest_antennas(
    network: Network, *, time_limit: float | None = 60.0, rng: Seed = None
) -> Design:
    """The fewest antennas, over all nodes, that carry these streams on these links.

    Full-rank links stay at full rank, and the others keep theirs as far as the antennas allow.

    >>> fewest_antennas(Network.parse("(9x9,1)^3")).value
    12
    """
    if as_network(network, "design").null_spaces or network.left_null_spaces:
        raise InputError("explicit null spaces fix the antennas, so these cannot be designed")
    deficient = network.direct.rank < full_ranks(network, network.direct)
    if (deficient & (network.direct.rank < network.streams)).any():
        raise InputError("a direct link has less rank than streams, which no antenna can mend")

    def build(antennas: Ints) -> Network:
        return network.replace(
            tx_antennas=antennas[: network.num_tx], rx_antennas=antennas[network.num_tx :]
        )

    low, high = antenna_range(network)
    return _optimise("antennas", antenna_program(network), build, (high, low), time_limit, rng)


def _optimise(
    goal: str,
    program: Program,
    build: Callable[[Ints], Network],
    extremes: tuple[Ints, Ints],
    time_limit: float | None,
    rng: Seed,
    guess: Ints | None = None,
) -> Design:
    """`extremes` are the easiest values, which are feasible, and the hardest."""
    (easiest, hardest), deadline, rng = extremes, Deadline(time_limit), generator(rng)
    sign = 1 if goal == "antennas" else -1  # towards easier, and the sign of the cost

    def judge(values: Ints) -> FeasibilityResult:
        seconds = None if time_limit is None else deadline.remaining / 4
        return check_feasibility(build(values), rng=rng, time_limit=seconds)

    best, evidence = easiest, check_feasibility(build(easiest), rng=rng)
    if guess is not None and (result := judge(guess)).verdict is Verdict.FEASIBLE:
        best, evidence = guess, result
    bound, proper_bound, open_cost = float(sign * hardest.sum()), None, math.inf
    while bound < sign * int(best.sum()) and deadline.remaining:
        values, floor, finished = program.solve(deadline.remaining * 0.8)
        bound = max(bound, min(floor, open_cost, sign * int(best.sum())))
        proper_bound = bound if proper_bound is None else proper_bound
        if values is None or sign * int(values.sum()) >= sign * int(best.sum()):
            break
        result = judge(values)
        if result.verdict is Verdict.FEASIBLE:
            best, evidence = values, result
            break
        if result.verdict is Verdict.UNDECIDED:
            open_cost = min(open_cost, sign * int(values.sum()))
        else:
            values = _eased(
                values, easiest, sign, lambda x: judge(x).verdict is Verdict.INFEASIBLE, deadline
            )
        # At least one unknown must be easier than it is here.
        hard = np.flatnonzero(values != easiest).tolist()
        terms = [term for k in hard for term in program.at_least(k, values[k] + (sign > 0), sign)]
        program.require(terms, low=1 if sign > 0 else 1 - len(hard))
        # Something to show if time runs out: ease the failed design until it passes.
        nearby = _first_feasible(
            result.network, goal, easiest, sign, judge, deadline, sign * int(best.sum())
        )
        best, evidence = nearby or (best, evidence)
        if not finished:
            break
    proper_bound = bound if proper_bound is None else proper_bound
    return Design(
        goal, evidence.network, int(best.sum()), int(abs(bound)), int(abs(proper_bound)), evidence
    )


def _eased(
    values: Ints, easiest: Ints, sign: int, infeasible: Callable[[Ints], bool], deadline: Deadline
) -> Ints:
    """Values as easy as can be while still infeasible, so that the cut takes the most with it."""
    for k in np.flatnonzero(values != easiest):
        for step in (abs(easiest[k] - values[k]), 1):
            while values[k] != easiest[k] and deadline.remaining:
                trial = values.copy()
                trial[k] += sign * step
                if not infeasible(trial):
                    break
                values = trial
    return values


def _first_feasible(
    network: Network,
    goal: str,
    easiest: Ints,
    sign: int,
    judge: Callable[[Ints], FeasibilityResult],
    deadline: Deadline,
    cost_to_beat: int,
) -> tuple[Ints, FeasibilityResult] | None:
    values = (
        np.r_[network.tx_antennas, network.rx_antennas]
        if goal == "antennas"
        else network.streams.copy()
    )
    step = 1
    while deadline.remaining:
        for _ in range(step):
            k = np.abs(easiest - values).argmax()
            values[k] += sign * (values[k] != easiest[k])
        if sign * int(values.sum()) >= cost_to_beat:
            break
        if (result := judge(values)).verdict is Verdict.FEASIBLE:
            return values, result
        step += step // 2 + (step < 2)
    return None
