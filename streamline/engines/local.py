"""Local search for nogoods and rows, compiled.

A *move* gives one choice, or one free variable, another of its literals. The cost of every move is kept up
to date: it is ``leave`` of the choice plus ``enter`` of the literal. Three walks share those costs:

- FOCUSED repairs a random broken row, and makes rows that stay broken heavier.
- GREEDY takes the best move of all, and adds weight only where none improves.
- TABU keeps no weights, and forbids a choice that has just moved. It suits a few dense equations.

A goal has no weight. Whenever it is unmet, the move that gains most for its cost comes first, and each
success raises it. On a packing this is the scheme of Cai et al., "NuMVC", and on a covering that of Gao
et al., "An Efficient Local Search Heuristic with Row Weighting for the Unicost Set Covering Problem".
"""

from random import Random
from typing import NamedTuple

import numpy as np

from streamline.engines.answers import Reply, Request, feasible
from streamline.engines.flat import Flat, of_clauses, random_bits, wide
from streamline.engines.moves import (
    BROKEN,
    MOST_GAIN,
    TICKS,
    WANTING,
    Moves,
    add_costs,
    moves_of,
    play,
    start_from,
)
from streamline.model.tables import GOAL, UNBOUNDED
from streamline.run.jit import kernel

FOCUSED, GREEDY, TABU = 0, 1, 2

_TICKS_A_SECOND = 250_000_000  # a tick is one look at a literal in a row
# No one setting suits all problems, so each try draws its own. A horizon is the steps between halvings of the
# weights. Equations fell soonest to a short memory, and packings and coverings to a long one with little rest.
_FOR_ROWS = (GREEDY, GREEDY, FOCUSED), (10, 30, 150, 150, 3_000), (2, 3, 5)  # modes, horizons and tenures
_FOR_A_GOAL = (FOCUSED,), (3_000, 10_000, 100_000), (1, 1, 1, 3)
_LINGER = 3_000_000  # ticks, at least, for which a climb goes on after it has met the goal


class _Walk(NamedTuple):
    mode: int
    horizon: int
    tenure: int  # a choice that moves rests for up to so many steps
    overshoot: int  # by how much the goal is exceeded between repairs
    ticks: int
    climb: bool
    seed: int


def weighted(flat: Flat, request: Request) -> Reply:
    """The engine that weights the rows."""
    rng = Random(request.seed)
    return _run(flat, request, *map(rng.choice, _FOR_A_GOAL if flat.has_goal else _FOR_ROWS))


def tabu(flat: Flat, request: Request) -> Reply | None:
    """The engine that does not."""
    if flat.has_goal:
        return None
    choices = int(np.count_nonzero(flat.choice < 0) + flat.choice.max() + 1)
    return _run(flat, request, TABU, 1, 3 + int(choices**0.5 * Random(request.seed).uniform(0.5, 2)))


def _run(flat: Flat, request: Request, mode: int, horizon: int, tenure: int) -> Reply:
    moves = moves_of(flat)
    start_from(flat, moves, request.start, request.seed)
    ticks = int(min(request.effort * _TICKS_A_SECOND, 2**62))
    best = moves.current.copy()
    # One typical gain, so that a repair leaves the goal met, and the rows that are still broken gain weight.
    overshoot = int(np.median(np.abs(flat.weight[: flat.row_start[GOAL + 1]]))) if flat.has_goal else 0
    miss = _walk(moves, _Walk(mode, horizon, tenure, overshoot, ticks, request.climb, request.seed), best)
    truth = np.zeros(flat.variables, bool)
    truth[best >> 1] = best & 1 == 0
    return feasible(flat, truth) if miss == 0 else Reply(truth=truth, miss=miss)


@kernel(inner=True)
def _gain(m: Moves, literal: int) -> int:
    """What a move adds to the goal."""
    return m.worth[m.goal_slot[literal]] - m.worth[m.goal_slot[m.current[m.owner[literal]]]]


@kernel(inner=True)
def _best_of_all(m: Moves, step: int, most_gain: int, random: int) -> int:
    """The cheapest move that is allowed; with ``most_gain``, for its gain. Of equals, the longest at rest."""
    best, least, oldest = -1, np.inf, 0
    too_dear = np.inf  # whatever it gains
    count = m.counters[WANTING] if most_gain else len(m.current)
    m.counters[TICKS] += count * len(m.options) // (2 * len(m.current))
    for index in range(count):
        choice = m.wanting[index]
        leave, current = m.leave[choice], m.current[choice]
        for place in range(m.option_start[choice], m.option_start[choice + 1]):
            literal = m.options[place]
            cost = leave + m.enter[literal]
            if (cost > too_dear) | (literal == current) or m.rests[choice] >= step:
                continue
            if most_gain:
                gain = m.worth[m.goal_slot[literal]] - m.worth[m.goal_slot[current]]
                if gain <= 0:
                    continue
                cost /= gain
            if cost <= least:
                age = m.left_at[literal] * 256 + (random_bits(random, wide(literal)) & 255)
                if cost < least or age < oldest:
                    best, least, oldest = literal, cost, age
                    too_dear = max(least, least * most_gain) if most_gain else least
    return best


@kernel(inner=True)
def _best_in_row(m: Moves, step: int, row: int) -> int:
    """The cheapest move that helps a broken row, for what it takes from the goal. Resting ones come last."""
    best, least, oldest = -1, np.inf, 0
    wanted = 1 if m.total[row] < m.low[row] else -1
    m.counters[TICKS] += m.slot_start[row + 1] - m.slot_start[row]
    for slot in range(m.slot_start[row], m.slot_start[row + 1]):
        choice, held = m.slot_owner[slot], m.held[m.run_of[slot]]
        first = m.option_place[m.slot_literal[slot]]
        end = first + 1
        if m.slot_literal[slot] == m.current[choice]:
            if held * wanted >= 0:
                continue
            first, end = m.option_start[choice], m.option_start[choice + 1]
        elif (m.worth[slot] - held) * wanted <= 0:
            continue
        for place in range(first, end):
            literal = m.options[place]
            if literal != m.current[choice]:
                cost = (m.leave[choice] + m.enter[literal]) / max(-_gain(m, wide(literal)), 1)
                if m.rests[choice] >= step:
                    cost = 1e300
                if cost < least or (cost == least and m.left_at[literal] < oldest):
                    best, least, oldest = literal, cost, m.left_at[literal]
    return best


@kernel(inner=True)
def _reweigh(m: Moves, halve: bool) -> None:
    """Make each broken row heavier; or halve what all rows have gained, so that old troubles fade."""
    for place in range(1 if halve else 0, len(m.total) if halve else m.counters[BROKEN]):
        row = place if halve else wide(m.broken[place])
        change = -((m.weight[row] / m.unit[row]) // 2) * m.unit[row] if halve else m.unit[row]
        if change != 0:
            m.weight[row] += change
            add_costs(m, row, change)


@kernel(in_place=True)
def _walk(m: Moves, walk: _Walk, best: np.ndarray) -> int:
    """Leave the best state in ``best``, and return how many rows it breaks."""
    miss, target, ticks = len(m.total) + 1, -UNBOUNDED, walk.ticks
    most_gain = max(m.counters[MOST_GAIN], 1)
    step = 0
    while True:
        step += 1
        broken = m.counters[BROKEN]
        if broken < miss or (broken == 0 and m.total[GOAL] >= target):
            miss = broken
            for choice in range(len(best)):
                best[choice] = m.current[choice]
            m.counters[TICKS] += len(best) // 8
            if broken == 0:
                target = m.total[GOAL] + 1
                if target > m.low[GOAL]:
                    if not walk.climb:
                        return miss
                    ticks = min(walk.ticks, 2 * m.counters[TICKS] + _LINGER)
        m.counters[TICKS] += 20
        if m.counters[TICKS] > ticks:
            return miss

        random = random_bits(walk.seed, step)
        for_goal = m.total[GOAL] < target + walk.overshoot
        literal = (
            _best_of_all(m, step, for_goal * most_gain, random) if for_goal or walk.mode != FOCUSED else -1
        )
        if literal < 0 and broken > 0:
            for_goal = False
            literal = _best_in_row(m, step, wide(m.broken[(random >> 16) % broken]))
        if literal < 0:  # nothing helps, as in a row that needs two moves at once
            literal = wide(m.options[(random >> 8) % len(m.options)])
        choice = m.owner[literal]
        stuck = m.leave[choice] + m.enter[literal] >= 0
        if literal != m.current[choice]:
            m.left_at[m.current[choice]] = step
            m.rests[choice] = step + 1 + random % walk.tenure
            play(m, literal)
        halve = step % walk.horizon == 0
        if walk.mode != TABU and (halve or (not for_goal and (stuck or target > -UNBOUNDED))):
            _reweigh(m, halve)


def warm_up() -> None:
    """Compile the kernels."""
    weighted(of_clauses(2, [np.array([[1, 2]])]), Request(0))
