"""Each kind of claim: what it says in words, and what its proof must show."""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .degrees import FRACTION, by_layers, by_plans, upper_bound
from .network import Network
from .nulling import left_over
from .optimum import Designs, design
from .ranks import PRIMES, Matrix, Referee, packed_rank
from .reading import SMALL, WHOLE, distinct, fields, need, no_more, one_each, rule_of
from .verdicts import assuming, need_feasible, need_infeasible

MOST_PRINTED = 2000  # characters of a list


def judge(document: Any, rank: Callable[[Matrix, int], int] = packed_rank) -> tuple[str, Referee]:
    """The claim in words, and what the check relied on. It is proved if there are no `doubts`."""
    fields(document, format={"iagraph-proof"}, version=range(1, 2))
    claim, proof = fields(document, claim=dict, proof=dict)
    (question,), (prime,) = fields(claim, question=set(QUESTIONS)), fields(proof, prime=PRIMES)
    need(all(prime % k for k in range(2, math.isqrt(prime) + 1)), "its prime is not one")
    no_more(document, 4)
    no_more(claim, QUESTIONS[question][1])
    return QUESTIONS[question][0](claim, proof, referee := Referee(prime, rank)), referee


def shown(values: Any) -> str:
    text = str(values[:MOST_PRINTED])
    return text if len(text) < MOST_PRINTED else f"{text[:MOST_PRINTED]} ... (see the file)"


def described(net: Network, claim: Any) -> str:
    entry, signals = claim["network"], "real" if net.real else "complex"
    slots = f"{net.slots} {net.kind} slots" if net.slots > 1 else "one slot"
    return f"""
  This is for {"almost all" if net.generic else "any"} channels of the following network.
  Nodes are numbered from 0, and the first {net.transmitters} are transmitters.
  Antennas of the nodes: {shown(net.antennas)}
  Pairs, as [transmitter, receiver, rank, streams]: {shown(entry["pairs"])}
  Interfering links, as [transmitter, receiver, rank]: {shown(entry["links"])}
  Given null spaces, as [node, links left out, structure]: {shown(entry["null_spaces"])}
  Streams are {signals}, and span {slots}."""


def feasibility(claim: Any, proof: Any, referee: Referee) -> str:
    (verdict,) = fields(claim, verdict={"feasible", "infeasible"})
    net = Network.read(claim, referee)
    (need_feasible if verdict == "feasible" else need_infeasible)(net, proof)
    return f"linear interference alignment is {verdict}.{described(net, claim)}"


def properness(claim: Any, proof: Any, _: Referee) -> str:
    """The split shows that the deficit is no larger, and the set that it is no smaller."""
    freedoms, verdict, deficit = fields(claim, freedoms=[WHOLE], verdict=str, deficit=WHOLE)
    node = range(len(freedoms))
    links, inside = fields(claim, links=[(node, node, WHOLE)], violating_nodes=[node])
    (smallest,), room = fields(claim, smallest=bool), left_over(list(freedoms), links, proof)
    distinct(inside, "a node")
    need(verdict == ("improper" if deficit else "proper"), "its verdict is not that of its deficit")
    need(-sum(x for x in room if x < 0) == deficit, "its split leaves another overload")
    members, passes_to = set(inside), defaultdict[int, set[int]](set)
    excess = -sum(freedoms[v] for v in members)
    for (t, r, constraints), share in zip(links, proof["shares"], strict=True):
        if t in members and r in members:
            excess += constraints
            passes_to[t] |= {r} if share else set()
            passes_to[r] |= {t} if share < constraints else set()
    need(excess == deficit, "its violating set has another excess")
    # Any set that reaches the deficit holds the overloaded nodes, and all that they can pass to.
    needed = set(stack := [v for v in node if room[v] < 0])
    while stack:
        stack += (fresh := passes_to[stack.pop()] - needed)
        needed |= fresh
    need(needed == members or not smallest, "its violating set is not the smallest")
    return f"""the graph is {verdict}, with deficit {deficit}.
  The deficit is the most by which the constraints inside a set of nodes exceed its freedoms.
  {"The smallest" if smallest else "A"} set that reaches it: {shown(inside)}
  Freedoms of the nodes, which are numbered from 0: {shown(freedoms)}
  Links, as [node, node, constraints]: {shown(links)}"""


def optimum(claim: Any, proof: Any, referee: Referee) -> str:
    """A repair counts only the change from the network as it is. Sums are in units of 1/scale."""
    net = Network.read(claim, referee)
    dropped = [0] * (len(net.links) - len(net.streams))
    starts = {"streams": net.streams, "antennas": net.antennas, "links": dropped}
    change, repair, scale = fields(claim, change=set(starts), repair=bool, scale=WHOLE[1:])
    most = {"streams": SMALL, "antennas": range(-1, len(SMALL)), "links": range(2)}[change]
    ranges, best = fields(claim, least_most_weight=[(SMALL, most, WHOLE)], best=[SMALL])
    value, bound = fields(claim, value=WHOLE, bound=WHOLE)
    one_each(ranges, starts[change], "ranges")
    one_each(best, ranges, "values")
    sign, cost, origin = -1 if change == "streams" else 1, 0, 0  # less is better for every cost
    for (low, high, weight), x, start in zip(ranges, best, starts[change], strict=True):
        need(low <= x and (x <= high or high < 0), "its best design is out of range")
        need(not repair or start == (high if sign < 0 else low), "a repair starts from elsewhere")
        cost, origin = cost + sign * weight * x, origin + sign * weight * start
    stated, lowest = (origin + x if repair else sign * x for x in (value, bound))
    need(cost == stated, "its best design has another value")
    feasible, converse = fields(proof, feasible=dict, bound=dict)
    need_feasible(design(net, change, best), feasible)
    given = assuming(net, converse)
    if converse.get("rule") in ("unproved bound", "numerical solution"):
        referee.doubts.add(converse["rule"])
    else:
        Designs(given, converse, change, ranges, lowest - 1).need_closed(converse)
    what = f"weighted change in {change}" if repair else f"weighted sum of {change}"
    beyond = f"{'more' if sign < 0 and not repair else 'less'} than {Fraction(bound, scale)}"
    return f"""a feasible design has a {what} of {Fraction(value, scale)}, and none has {beyond}.
  That design has {"1 on each dropped link" if change == "links" else change}: {shown(best)}
  Ranges, as [least, most (-1 for any), weight x {scale}]: {shown(ranges)}{described(net, claim)}"""


def degrees(claim: Any, proof: Any, referee: Referee) -> str:
    net, (goal,) = Network.read(claim, referee), fields(claim, goal={"sum", "symmetric"})
    given = fields(claim, weights=[FRACTION], per_pair=[FRACTION])
    weights, dof = ([Fraction(*x) for x in xs] for xs in given)
    value, bound = (Fraction(*x) for x in fields(claim, value=FRACTION, bound=FRACTION))
    need(net.generic and net.slots == 1, "degrees of freedom are those of generic single slots")
    one_each(weights, net.streams, "weights")
    one_each(dof, net.streams, "degrees of freedom")
    scheme, converse = fields(proof, value=dict, bound=dict)
    pairs = list(zip(weights, dof, strict=True))
    each, together = all(x >= value * w for w, x in pairs), sum(w * x for w, x in pairs) >= value
    need(each if goal == "symmetric" else together, "its pairs do not reach its value")
    rule_of(scheme, {"layers": by_layers, "plans": by_plans})(net, dof, scheme)
    need(upper_bound(net, goal == "symmetric", weights, converse) <= bound, "its bound is too low")
    what = "each pair's weight times" if goal == "symmetric" else "a weighted sum of"
    return f"""linear schemes reach or approach {what} {value} degrees of freedom.
  None passes {bound}.
  They may use any number of {net.kind} slots like the one below, whose streams are ignored.
  The pairs' weights: {shown([*map(str, weights)])}
  Their degrees of freedom: {shown([*map(str, dof)])}{described(net, claim)}"""


# Each with the number of keys in its claim.
QUESTIONS = {"feasibility": (feasibility, 3), "properness": (properness, 7)}
QUESTIONS |= {"optimum": (optimum, 9), "degrees of freedom": (degrees, 7)}
