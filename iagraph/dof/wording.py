"""Degrees of freedom in words."""

from fractions import Fraction

from iagraph.dof.sides import Sides
from iagraph.feasibility.shares.bounds import Limit
from iagraph.feasibility.topology.chains import ACYCLIC, DISTANCE
from iagraph.model.weighted.node_names import pair_labels
from iagraph.proofs.claims import has_null_spaces
from iagraph.proofs.wording import limits
from iagraph.proofs.wording.naming import MOST_LINES, indented
from iagraph.support.markup import plain
from iagraph.support.printing import listing, plural, printable

ONE_DRAW = (
    "The bound is proved. The value has only an error bound, because some layers were found for "
    "one random draw of the channels modulo a prime."
)
_LAYERS = (
    "A layer is a choice of precoders and decorrelators that nulls every interfering link, "
    "whatever the direct links do. Give each layer its share of the slots, and mix the slots with "
    "one generic matrix at all nodes. Direct links that vary then carry all that their two ends "
    "have room for. These layers reach the value, with the dimensions of the transmitters and "
    "then the receivers:"
)
_LARGEST_PRINTED = 10**4  # denominator
_SUMMARISED_LIMITS = 4


def short(x: Fraction) -> str:
    return str(x) if x.denominator <= _LARGEST_PRINTED else f"about {float(x):.6g}"


def model(sides: Sides, knowledge: str) -> str:
    if knowledge == "topology":
        return (
            "This is for linear schemes over any number of slots, in which single antennas have "
            "constant channels and the transmitters know only who hears whom."
        )
    changes = {"independent": "vary from slot to slot", "constant": "stay constant"}
    change = changes.get(sides.kind.kind, "change only by a factor from slot to slot")
    if has_null_spaces(sides.network):
        change = f"have the network's own null spaces and {change}"
    return (
        f"This is for linear schemes over any number of slots, on generic channels that {change}."
    )


def summary(sides: Sides) -> list[str]:
    """What a result from the topology alone adds to its figures."""
    if (found := sides.topology) is None:
        return []
    turns = f"{'gives' if found.turns_is_best else 'gives at least'} {short(found.turns)}"
    half = "can" if sides.reaches_half else "cannot"
    lines = [
        f"Scheme: {found.best.kind}, over {plural(found.best.slots, 'slot')}. Taking turns alone "
        f"{turns}. The pairs {half} all have 1/2."
    ]
    terms, labels = sides.converse.terms, pair_labels(sides.network)
    if len(terms) == 1:
        lines.append(f"Bound: {plain(_reason(sides, terms[0][1], labels))}.")
    else:
        lines.append(f"Bound: a weighted sum of {len(terms):,} limits.")
        shown = [f"  {_limit(sides, *term, labels)}" for term in terms[:_SUMMARISED_LIMITS]]
        lines += map(plain, shown)
        if rest := len(terms) - len(shown):
            lines.append(f"  The proof has {rest:,} more.")
    return lines


def _reason(sides: Sides, limit: Limit, labels: list[str]) -> str:
    network, rule = sides.network, limit.step["rule"]
    chain = listing([labels[p] for p in limit.chain])
    if limit.kind == ACYCLIC:
        return f"each of the pairs {chain} hears all before it, so they need slots of their own"
    if limit.kind == DISTANCE:
        first, last = (printable(labels[limit.chain[k]]) for k in (0, -1))
        return (
            f"in the chain {chain}, each two neighbours are heard by a third pair and so should "
            f"align, yet {first} hears {last}"
        )
    if rule == "dimensions":
        terms = len(limit.step["shared"]) + len(limit.step["decoded"])
        return (
            f"the polymatroid bound adds up {terms:,} inequalities on the dimensions that pairs "
            "span"
        )
    if rule == "direct rank":
        return (
            f"the direct link of pair {printable(labels[limit.step['pair']])} has rank {limit.room}"
        )
    if rule == "crowded station":
        return (
            "these pairs see only so many dimensions of "
            f"{limits.node_name(network, limit.step['node'])}"
        )
    if rule == "overloaded link":
        return "this is Jafar and Shamai's bound for the pairs at the two ends of one link"
    text = limits.block_matrix(network, limit.step)
    return text[0].lower() + text[1:]


def paragraphs(sides: Sides) -> list[str]:
    labels = list(pair_labels(sides.network))
    return [_scheme(sides, labels), *_converse(sides, labels)]


def _scheme(sides: Sides, labels: list[str]) -> str:
    if (found := sides.topology) is not None:
        return (
            f"The scheme is {found.best.kind}, over {plural(found.best.slots, 'slot')}. Exact "
            "ranks show that each pair's columns are independent of all that it "
            f"hears:{limits.columns_of(labels, found.best.columns)}"
        )
    first, lines = sides.network.num_tx, []
    for share, sizes, proof, _ in sides.parts:
        said = (
            f"{listing(sizes[:first])}; {listing(sizes[first:])}"
            if sides.by_layers
            else listing(sizes)
        )
        doubt = " This one has only an error bound." if proof["rule"] == "error bound" else ""
        when = "All the time" if share == 1 else f"For {short(share)} of the time"
        lines.append(f"{when}: {said}.{doubt}")
    start = (
        _LAYERS
        if sides.by_layers
        else "These streams are each feasible in one slot, and take turns:"
    )
    return start + indented(lines)


def _limit(sides: Sides, multiplier: Fraction, limit: Limit, labels: list[str]) -> str:
    times = "" if multiplier == 1 else f", times {short(multiplier)}"
    inequality = limits.inequality(labels, limit.weights, limit.room)
    return f"{inequality}{times}: {_reason(sides, limit, labels)}."


def _converse(sides: Sides, labels: list[str]) -> list[str]:
    terms = sides.converse.terms
    rules = {limit.step["rule"] for _, limit in terms}
    definitions = {
        limits.UNFOLDING: "unfolded limit" in rules,
        limits.BLOCK_MATRICES: rules & {"block matrix", "unfolded limit"},
        limits.DIMENSIONS: "dimensions" in rules,
    }
    lines = [_limit(sides, *term, labels) for term in terms[:MOST_LINES]]
    listed = indented(lines, len(terms))
    found = [
        *(text for text, used in definitions.items() if used),
        "Let d be the DoF of a pair. These inequalities add up to the bound of "
        f"{short(sides.converse.bound)}:{listed}",
    ]
    if len(terms) == 1 and rules == {"dimensions"}:
        found.append(
            f"That one is the sum of these:{indented(limits.spans(labels, terms[0][1].step, 1))}"
        )
    return found
