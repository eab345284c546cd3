"""Find the cheapest feasible design.

A program proposes the best design that passes the count of freedoms and constraints, and the
feasibility test judges it. A design that fails is cut off, with all that are harder still, and the
program is solved again. At last the bound is proved in exact arithmetic.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from iagraph.feasibility.certificate import Evidence, Verdict
from iagraph.feasibility.check import check_feasibility
from iagraph.feasibility.result import FeasibilityResult
from iagraph.feasibility.structured import is_special
from iagraph.model.network import Network
from iagraph.planning.design.product_cuts import relaxed_bounds
from iagraph.planning.design.result import Design
from iagraph.planning.design.stream_program import StreamProgram
from iagraph.planning.design.unknowns import DesignProgram
from iagraph.support.arrays import Bools, Ints, Seed, generator
from iagraph.support.deadline import Deadline
from iagraph.support.errors import InputError
from iagraph.support.programs.exact_bound import proves_at_least
from iagraph.support.programs.job import Job

_PROOF_SECONDS = 5.0  # or three times what the search took, if that is more


@dataclass(frozen=True)
class Space:
    """The designs to choose from. `build` makes the network for given unknowns, and `nodes[k]`
    lists the nodes that unknown k bears on, transmitters first."""

    program: DesignProgram
    build: Callable[[Ints], Network]
    nodes: Ints


def optimise(
    goal: str,
    space: Space,
    deadline: Deadline,
    rng: Seed,
    guess: Ints | None = None,
    progress: Callable[[str], None] | None = None,
    shown: Callable[[float], float] = abs,
) -> Design:
    """`shown` turns a cost of the program into the user's figure, for `progress`."""
    started, search = time.monotonic(), _Search(space, deadline, generator(rng))
    program = space.program
    first = check_feasibility(space.build(program.easiest), rng=search.rng)
    search.offer(program.easiest, first)
    if guess is not None and not search.offer(guess, result := search.judge(guess)):
        search.ease_until_feasible(guess, result)
    proved_bound = program.cost(program.hardest)
    if isinstance(program, StreamProgram) and proved_bound < search.cost:
        for proved_bound in relaxed_bounds(program, deadline.part(0.4)):
            if proved_bound >= search.cost:
                break
    bound = proved_bound
    proper_bound, open_cost = None, math.inf
    while first.verdict is not Verdict.INFEASIBLE and bound < search.cost and deadline.remaining:
        if progress is not None:
            best = "none" if search.best is None else f"{shown(search.cost):g}"
            progress(f"the best so far is {best}, and the bound is {shown(bound):g}")
        with Job(program) as job:
            job.wait(deadline.part(0.8))
        floor = min(job.bound - 1e-6, open_cost, search.cost)
        bound = math.ceil(floor) if bound < floor < math.inf else bound
        if job.finished and job.values is not None and not program.admits(job.values):
            continue
        proper_bound = bound if proper_bound is None else proper_bound
        if (
            job.values is None
            or program.cost(values := program.unknowns(job.values)) >= search.cost
        ):
            break
        if search.offer(values, result := search.judge(values)):
            break
        if result.verdict is Verdict.UNDECIDED:
            open_cost = min(open_cost, program.cost(values))
        search.cut_off(values, result)
        search.ease_until_feasible(values, result)
        if not job.finished:
            break
    if search.best is None:
        none = "no design is" if first.verdict is Verdict.INFEASIBLE else "no design was shown"
        raise InputError(
            f"{none} feasible within these limits. With every change that they allow: {first}"
        )
    program.rows = [row for k, row in enumerate(program.rows) if k not in search.unproved_rows]
    seconds = min(deadline.remaining, max(_PROOF_SECONDS, 3 * (time.monotonic() - started)))
    proved = bound == proved_bound or (
        bound == search.cost and proves_at_least(program, bound, Deadline(seconds))
    )
    figures = search.cost, bound, bound if proper_bound is None else proper_bound
    value, bound, proper_bound = (abs(int(figure)) for figure in figures)
    return Design(goal, search.best.network, value, bound, proper_bound, search.best, proved)


class _Search:
    """The best design so far, and the cuts that failed designs teach."""

    def __init__(self, space: Space, deadline: Deadline, rng: np.random.Generator) -> None:
        self.space, self.program, self.deadline, self.rng = space, space.program, deadline, rng
        self.best: FeasibilityResult | None = None
        self.cost = math.inf
        self.unproved_rows: set[int] = set()

    def judge(self, values: Ints) -> FeasibilityResult:
        network = self.space.build(values)
        part = 20 if is_special(network) else 4  # there, only time ends the search for a solution
        seconds = None if self.deadline.seconds == math.inf else self.deadline.remaining / part
        return check_feasibility(network, rng=self.rng, time_limit=seconds)

    def offer(self, values: Ints, result: FeasibilityResult) -> bool:
        """Whether the design is feasible. It is kept if it is also the best."""
        if result.verdict is Verdict.FEASIBLE and self.program.cost(values) < self.cost:
            self.best, self.cost = result, self.program.cost(values)
        return result.verdict is Verdict.FEASIBLE

    def blamed(self, result: FeasibilityResult) -> Bools:
        """Which unknowns bear on the part that is infeasible; none, if there is no such part."""
        if result.verdict is not Verdict.INFEASIBLE:
            return np.zeros(len(self.space.nodes), bool)
        (part, *_) = result.certificate.findings
        nodes = np.r_[part.tx, part.rx + result.network.num_tx]
        return np.asarray(np.isin(self.space.nodes, nodes).any(axis=1))

    def cut_off(self, values: Ints, result: FeasibilityResult) -> None:
        """The easier the values that still fail, the more designs the cut takes with it."""
        program, easiest = self.program, self.program.easiest

        def take(trial: Ints) -> bool:
            nonlocal values, result
            if (found := self.judge(trial)).verdict is Verdict.INFEASIBLE:
                values, result = trial, found
            return result is found

        if result.verdict is Verdict.INFEASIBLE:
            take(np.where(self.blamed(result), values, easiest))
            for k in np.flatnonzero(values != easiest):
                for step in (abs(easiest[k] - values[k]), 1):
                    while values[k] != easiest[k] and self.deadline.remaining:
                        if not take(values + program.easier * step * (np.arange(len(values)) == k)):
                            break
        row = program.require_easier_than(values)
        if result.evidence is not Evidence.PROOF:
            self.unproved_rows.add(row)

    def ease_until_feasible(self, values: Ints, result: FeasibilityResult) -> None:
        """Something to show if time runs out. The part that is to blame is eased first."""
        program, values, blind = self.program, values.copy(), 1
        while self.deadline.remaining and (values != program.easiest).any():
            blamed = self.blamed(result) & (values != program.easiest)
            among, steps = (blamed, 1) if blamed.any() else (True, blind)
            for _ in range(steps):
                k = (np.abs(program.easiest - values) * among).argmax()
                values[k] += program.easier * (values[k] != program.easiest[k])
            if program.cost(values) >= self.cost:
                break
            if self.offer(values, result := self.judge(values)):
                break
            blind += (blind // 2 + (blind < 2)) * (not blamed.any())
