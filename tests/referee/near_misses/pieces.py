"""Small networks and steps, written straight in the format of proof files."""

from itertools import product

from tests.referee.corpus import claiming

MET, FORM = "facts can all be met", "has the wrong form"
SINGLE = 1, 1  # an antenna and a stream


def structure(beams=(), hidden=(), complete=False, general=False):
    """`beams` is by far end, and `hidden` by a tuple of far ends."""
    return {
        "beams": [[far, list(seen)] for far, seen in dict(beams).items()],
        "hidden": [[list(ends), n] for ends, n in dict(hidden).items()],
        "complete": complete,
        "general": general,
    }


def network(tx, rx, streams, links=None, pairs=None, spaces=(), **model):
    """Links and pairs are (transmitter, receiver), and then a rank unless it is full. By default,
    pair k joins transmitter k to receiver k, and all other links interfere."""
    antennas, spaces = tx + rx, dict(spaces)

    def ranked(t, r, *rank):
        seen = [
            len(beams)
            for v, far in ((t, r), (r, t))
            for x, beams in spaces.get(v, structure())["beams"]
            if x == far
        ]
        return [t, r, min(antennas[t], antennas[r], *rank, *seen)]

    pairs = pairs or [(k, len(tx) + k) for k in range(len(streams))]
    if links is None:
        every = product(range(len(tx)), range(len(tx), len(antennas)))
        links = [x for x in every if x not in [y[:2] for y in pairs]]
    return {
        "tx_antennas": tx,
        "rx_antennas": rx,
        "pairs": [[*ranked(*x), d] for x, d in zip(pairs, streams, strict=True)],
        "links": [ranked(*x) for x in links],
        "generic": True,
        "slots": 1,
        "slot_kind": "independent",
        "real": False,
        "null_spaces": [[v, [], x] for v, x in spaces.items()],
    } | model


def alike(m, n, streams, rank=None, **model):
    """Fully connected pairs of m x n antennas."""
    net = network([m] * len(streams), [n] * len(streams), streams, **model)
    return net | {"links": [[t, r, rank or full] for t, r, full in net["links"]]}


def star(centre, *others, up=False, spaces=None, **model):
    """Transmitter 0 reaches the other pairs' receivers. Each is (antennas, streams), and then its
    link's rank unless it is full. With `up`, the first receiver hears the other transmitters."""
    size, streams = 1 + len(others), [x[1] for x in (centre, *others)]
    near, far = [centre[0], *streams[1:]], [centre[1], *(x[0] for x in others)]
    ends = [(k, size) if up else (0, size + k) for k in range(1, size)]
    links = [(*x, *other[2:]) for x, other in zip(ends, others, strict=True)]
    spaces = {size if up else 0: spaces} if spaces else {}
    return network(*((far, near) if up else (near, far)), streams, links, spaces=spaces, **model)


def crossed(tx, rx, streams, **more):
    """An X network, with its messages in the order of their transmitters."""
    pairs = list(product(range(len(tx)), range(len(tx), len(tx + rx))))
    return network(tx, rx, streams, pairs=pairs[: len(streams)], **more)


def cross_links(net):
    return list(range(len(net["pairs"]), len(net["pairs"]) + len(net["links"])))


def step(rule, **keys):
    return {"rule": rule, **keys}


def parts(*listed, peeled=()):
    return step("parts", peeled=list(peeled), parts=list(listed))


def rank_test(links, passing=(), patterns=()):
    patterns = [list(x) for x in dict(patterns).items()]
    return step("rank test", links=links, passing=list(passing), patterns=patterns, seed=0)


def feasible(net, proof):
    return claiming(net, "feasible", proof)


def nulled(net, rule, **keys):
    """That it is feasible, by one part with all interfering links."""
    return feasible(net, parts(step(rule, links=cross_links(net), **keys)))


def rank_tested(net, passing=(), patterns=()):
    return feasible(net, parts(rank_test(cross_links(net), passing, patterns)))


def infeasible(net, rule, **keys):
    return claiming(net, "infeasible", step(rule, links=cross_links(net), seed=0) | keys)


def leaf(*weights):
    """A case that is closed by the first facts, with these weights."""
    return {"weights": [[k, x] for k, x in enumerate(weights)]}
