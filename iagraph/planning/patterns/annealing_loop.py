"""Simulated annealing over the options of pairs with beams. It runs under Numba.

Each transmitter takes on as many of its links' constraints as its budgets allow, always for the
receiver that needs it most. The budgets form a polymatroid, so that greedy choice is the best one.
The rest falls on the receivers. The energy is their overload, less a price for each stream.
"""

import math
from typing import Any, NamedTuple


class Tables(NamedTuple):
    """What stays fixed. Pairs, transmitters and receivers have the same numbers here."""

    first_link: Any  # of each transmitter; links are ordered by transmitter
    tx: Any
    rx: Any
    rank: Any
    first_heard: Any  # of each receiver, in `heard`
    heard: Any  # links, ordered by receiver
    first_budget: Any  # of each link, in `budgets`
    budgets: Any  # those that hold the link
    num_budgets: Any  # of each transmitter
    first_option: Any  # [pair, streams]
    streams: Any  # of each option
    ranks: Any  # [option, link of its transmitter]
    freedoms: Any  # [option, budget]
    near: Any  # [option, streams, k]: the options most like it, or -1
    room: Any  # [receiver, streams]: its freedoms
    worth: Any
    least: Any


class State(NamedTuple):
    option: Any  # of each pair
    share: Any  # the constraints of each link that its transmitter carries
    excess: Any  # each receiver's constraints less its freedoms
    weight: Any  # of each receiver's overload
    left: Any  # scratch: what is left of each budget
    open: Any  # scratch: what a transmitter could still take from each link
    journal: Any  # [change, (link or ~pair, old value)], to undo a move
    totals: Any  # the energy without the price, the overload, the worth, the journal's length


ENERGY, OVERLOAD, WORTH, CHANGES = 0, 1, 2, 3
_SPARE = 0.5, 0.28, 0.15, 0.08, 0.04, 0.02, 0.01, 0.005, 0.002, 0.0
TRIES = 12  # patterns, when a pair's streams change
SLACK = 1e-7  # of two plans of one worth, the one with less energy is easier to solve


def _cost(excess: int) -> float:
    """Convex, so that loads level out, and steep only past the receiver's freedoms."""
    if excess > 0:
        return 0.5 + excess * (0.9 + 0.1 * excess)
    return _SPARE[min(-excess, len(_SPARE) - 1)]


def _shift(state: State, receiver: int, amount: int) -> None:
    before = state.excess[receiver]
    state.excess[receiver] += amount
    state.totals[ENERGY] += state.weight[receiver] * (_cost(before + amount) - _cost(before))
    state.totals[OVERLOAD] += max(before + amount, 0) - max(before, 0)


def _note(state: State, what: int, old: int) -> None:
    row = int(state.totals[CHANGES])
    state.journal[row, 0], state.journal[row, 1] = what, old
    state.totals[CHANGES] += 1


def _set_option(tables: Tables, state: State, pair: int, new: int) -> None:
    old, first = state.option[pair], tables.first_link[pair]
    for link in range(first, tables.first_link[pair + 1]):
        change = tables.ranks[new, link - first] - tables.ranks[old, link - first]
        if change:
            _shift(state, tables.rx[link], change * tables.streams[state.option[tables.rx[link]]])
    state.option[pair] = new
    more = tables.streams[new] - tables.streams[old]
    if more:
        change = tables.room[pair, tables.streams[old]] - tables.room[pair, tables.streams[new]]
        for k in range(tables.first_heard[pair], tables.first_heard[pair + 1]):
            sender = tables.tx[tables.heard[k]]
            slot = tables.heard[k] - tables.first_link[sender]
            change += more * tables.ranks[state.option[sender], slot]
        _shift(state, pair, change)
        state.totals[WORTH] += more * tables.worth[pair]


def _share_out(tables: Tables, state: State, pair: int) -> None:
    """Choose afresh which constraints this transmitter carries."""
    option, first, end = state.option[pair], tables.first_link[pair], tables.first_link[pair + 1]
    for budget in range(tables.num_budgets[pair]):
        state.left[budget] = tables.freedoms[option, budget]
    for link in range(first, end):
        b, a = tables.ranks[option, link - first], tables.streams[state.option[tables.rx[link]]]
        state.open[link] = b * min(a, tables.rank[link] - b)
        _note(state, link, state.share[link])
        if state.share[link]:
            _shift(state, tables.rx[link], state.share[link])
            state.share[link] = 0
    while state.left[0] > 0:
        best, most = -1, -1.0
        for link in range(first, end):
            if state.open[link] > 0:
                excess = state.excess[tables.rx[link]]
                gain = state.weight[tables.rx[link]] * (_cost(excess) - _cost(excess - 1))
                if gain > most:
                    best, most = link, gain
        if best < 0:
            return
        for k in range(tables.first_budget[best], tables.first_budget[best + 1]):
            if state.left[tables.budgets[k]] == 0:
                state.open[best] = 0
        if state.open[best]:
            for k in range(tables.first_budget[best], tables.first_budget[best + 1]):
                state.left[tables.budgets[k]] -= 1
            state.open[best] -= 1
            state.share[best] += 1
            _shift(state, tables.rx[best], -1)


def _change(tables: Tables, state: State, pair: int, new: int) -> None:
    old = state.option[pair]
    _note(state, ~pair, old)
    _set_option(tables, state, pair, new)
    _share_out(tables, state, pair)
    if tables.streams[new] != tables.streams[old]:
        for k in range(tables.first_heard[pair], tables.first_heard[pair + 1]):
            _share_out(tables, state, tables.tx[tables.heard[k]])


def _undo(tables: Tables, state: State, kept: int) -> None:
    for row in range(int(state.totals[CHANGES]) - 1, kept - 1, -1):
        what, old = state.journal[row, 0], state.journal[row, 1]
        if what < 0:
            _set_option(tables, state, ~what, old)
        elif state.share[what] != old:
            _shift(state, tables.rx[what], state.share[what] - old)
            state.share[what] = old
    state.totals[CHANGES] = kept


def _pick(tables: Tables, state: State, pair: int, streams: int, draw: float) -> int:
    """An option with so many streams, most often one like the present one; -1 if there is none."""
    if not 0 <= streams <= 2:
        return -1
    first, end = tables.first_option[pair, streams], tables.first_option[pair, streams + 1]
    if draw < 0.15 and first < end:
        return int(first + draw / 0.15 * (end - first))
    return int(tables.near[state.option[pair], streams, int(draw * 7919) % tables.near.shape[2]])


def _restream(tables: Tables, state: State, pair: int, more: int, draw: float) -> bool:
    """Add or take a stream, with the best of a few patterns. False if that is not allowed."""
    streams = tables.streams[state.option[pair]] + more
    new = _pick(tables, state, pair, streams, draw)
    if new < 0 or (more < 0 and streams < tables.least[pair]):
        return False
    _change(tables, state, pair, new)
    for _ in range(
        min(tables.first_option[pair, streams + 1] - tables.first_option[pair, streams] - 1, TRIES)
    ):
        draw = (draw * 997.13 + 0.37) % 1
        kept, energy = int(state.totals[CHANGES]), state.totals[ENERGY]
        _change(tables, state, pair, _pick(tables, state, pair, streams, draw))
        if state.totals[ENERGY] > energy:
            _undo(tables, state, kept)
    return True


def reweigh(state: State) -> None:
    """Work the energy out again, after the weights have changed."""
    state.totals[ENERGY] = sum(state.weight * [_cost(x) for x in state.excess.tolist()])


def set_options(tables: Tables, state: State, options: Any) -> None:
    for pair in range(len(options)):
        state.totals[CHANGES] = 0
        _change(tables, state, pair, options[pair])


def anneal(
    tables: Tables,
    state: State,
    draws: Any,
    temperature: float,
    price: float,
    floor: float,
    best: Any,
    best_score: float,
) -> float:
    """One move for each row of `draws`. The best
    options without overload go into `best`.

    No move takes the worth down to `floor`.
    """
    pairs = len(state.option)
    for row in range(len(draws)):
        pair, kind, draw = int(draws[row, 0] * pairs), draws[row, 1], draws[row, 2]
        energy, worth, state.totals[CHANGES] = state.totals[ENERGY], state.totals[WORTH], 0
        if kind < 0.3:
            _share_out(tables, state, pair)
        elif kind < 0.98:
            new = _pick(tables, state, pair, tables.streams[state.option[pair]], draw)
            if new >= 0:
                _change(tables, state, pair, new)
        elif kind < 0.984:
            _restream(tables, state, pair, 1, draw)
        elif kind < 0.988:
            if worth - tables.worth[pair] > floor:
                _restream(tables, state, pair, -1, draw)
        else:
            links = tables.first_link[pair + 1] - tables.first_link[pair]
            if links and _restream(tables, state, pair, 1, draw):
                other = tables.rx[tables.first_link[pair] + int(draw * 104729) % links]
                _restream(tables, state, other, -1, draw * 31 % 1)
        rise = state.totals[ENERGY] - energy - price * (state.totals[WORTH] - worth)
        fallen = state.totals[WORTH] < worth - 1e-9 and state.totals[WORTH] <= floor
        if fallen or rise > -temperature * math.log(1 - draws[row, 3]):
            _undo(tables, state, 0)
        score = state.totals[WORTH] - SLACK * state.totals[ENERGY]
        if (
            state.totals[OVERLOAD] == 0
            and state.totals[WORTH] > floor
            and score > best_score + 1e-12
        ):
            best_score = score
            for k in range(pairs):
                best[k] = state.option[k]
    return best_score
