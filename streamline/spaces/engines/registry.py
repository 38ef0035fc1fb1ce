"""The engines for a model over a space, and the shapes of question that each suits.

Each takes a system and a trial, and gives an ``Answer``, or None if the system does not suit it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from streamline.engines import lattice
from streamline.engines.answers import Request
from streamline.engines.quotient import simplified
from streamline.engines.registry import all_engines
from streamline.model.spaces.subsets import Subsets
from streamline.options import options
from streamline.portfolio.registry import Engine, register
from streamline.portfolio.tries import Trial
from streamline.spaces.bounds import is_containment
from streamline.spaces.engines.clique import heaviest_clique, heavy_clique
from streamline.spaces.engines.cover import light_cover
from streamline.spaces.engines.exact_cover import exact_cover
from streamline.spaces.engines.general import MAX_CLASHING_ORBITS, flat_of
from streamline.spaces.engines.shift import MAX_POINTS, shifted
from streamline.spaces.question import Shape, meets_that_share_no_part
from streamline.spaces.quotient.orbits import Collector, Orbits
from streamline.spaces.setting import Setting
from streamline.spaces.sources import KIND
from streamline.spaces.system import System

SHIFT = "shift"
NANOSECONDS = 1e9  # in a second of effort
_MOST_BITS = 10**9  # in the matrix of an exact cover
_REDUCTION_COST = (
    4e-8  # seconds of effort for the cube of the unknowns: a first reduction, and room to search
)
_MOST_ROWS = 1500  # of equations, past which even their rank is slow to find


class Answer(NamedTuple):
    """The best orbits found. ``is_final`` proves that the system has nothing better that counts."""

    chosen: Orbits | None = None
    is_final: bool = False
    miss: float = np.inf  # the fewest constraints that were left broken
    is_spent: bool = False  # more effort is of no use, though nothing is proved


def _answer(system: System, places: np.ndarray | None, is_final: bool = False) -> Answer:
    return Answer(None if places is None else system.orbits.at(places), is_final)


def _clique(system: System, trial: Trial) -> Answer | None:
    rule, question = system.setting.rule, system.setting.question
    if system.action is None or any(
        meets_that_share_no_part(question.space, each) is None for each in question.counts
    ):
        return None
    chosen = heavy_clique(
        system.action, rule, system.orbits, system.start, trial.effort * NANOSECONDS / 2, trial.seed
    )
    # Members that share no part, and are as many as a partition has, are one.
    short = question.least - int(system.orbits.lengths[chosen].sum())
    return Answer(miss=short / question.least) if question.counts and short > 0 else _answer(system, chosen)


def _branch_and_bound(system: System, trial: Trial) -> Answer | None:
    if len(system) > MAX_CLASHING_ORBITS:
        return None
    wanted, lengths, work = trial.bound or 0, system.orbits.lengths, trial.effort * NANOSECONDS
    if system.group.order > 1:
        return _answer(system, *heaviest_clique(system.clashes, lengths, wanted, work))
    # The space's group takes any member to the first.
    others = 1 + np.flatnonzero(~system.clashes[0, 1:])
    chosen, is_whole = heaviest_clique(
        system.clashes[np.ix_(others, others)], lengths[others], wanted - 1, work
    )
    return _answer(system, None if chosen is None else np.append(others[chosen], 0), is_whole)


def _cover(system: System, trial: Trial) -> Answer:
    work = trial.effort * NANOSECONDS / 2
    chosen = light_cover(system.matrices[0], system.orbits.lengths, system.start, work, trial.seed)
    return _answer(system, chosen, is_final=chosen is None)


def _shift(system: System, trial: Trial) -> Answer | None:
    if system.action is None or not can_shift(system.setting):
        return None
    setting, work = system.setting, trial.effort * NANOSECONDS
    start = system.orbits.at(np.arange(system.start)) if system.start else _cover(system, trial).chosen
    if start is None:
        return Answer()
    blocks = shifted(system.action, setting.incidences[0], system.rows[0], start, work, trial.seed)
    if blocks is None:
        return Answer()
    collector = Collector(system.action, setting.rule, len(blocks), system.group.order)
    collector.offer(blocks)  # a move may have shortened an orbit
    return Answer(collector.orbits)


def can_shift(setting: Setting) -> bool:
    """Whether the question asks for a covering design."""
    space, counts = setting.space, setting.question.counts
    if setting.question.shape is not Shape.COVERING or not isinstance(space, Subsets) or space.n > MAX_POINTS:
        return False
    return is_containment(space, counts[0].parts, counts[0].meets) and 0 < counts[0].parts.rank < space.k


def _exact_cover(system: System, trial: Trial) -> Answer | None:
    if len(system) * system.matrices[0].height > _MOST_BITS:
        return None
    return _answer(system, *exact_cover(system.matrices[0], trial.effort * NANOSECONDS, trial.seed))


def _lattice(system: System, trial: Trial) -> Answer | None:
    if (
        sum(len(rows.orbits.lengths) for rows in system.rows) > _MOST_ROWS
        or len(system) > 20 * lattice.MAX_UNKNOWNS
    ):
        return None
    counts = system.setting.question.counts
    matrix = np.vstack([each.dense() for each in system.matrices])
    right = np.repeat([count.low for count in counts], [each.height for each in system.matrices])
    usable = np.flatnonzero((matrix <= right[:, None]).all(axis=0))
    columns = matrix[:, usable]
    if lattice.elimination_effort(columns) > trial.effort * options.effort_growth:
        return Answer()
    if lattice.is_inconsistent(columns, right):
        return Answer(is_final=True)
    # A system with many more unknowns than equations keeps solutions when some are left out, and is far cheaper.
    rng = np.random.default_rng(trial.seed)
    room = max(int((trial.effort / _REDUCTION_COST) ** (1 / 3)), 2 * len(right))
    kept = rng.permutation(usable)[:room]
    solution, exhausted = lattice.solve_equations(
        matrix[:, kept], right, seed=trial.seed, effort=trial.effort
    )
    if solution is not None:
        return _answer(system, kept[solution > 0])
    return Answer(is_spent=exhausted and len(kept) == len(usable))


def _general(name: str, system: System, trial: Trial) -> Answer | None:
    if system.setting.has_pairs and len(system) > MAX_CLASHING_ORBITS:
        return None
    question = system.setting.question
    # The space's group takes any member to the first.
    forced = system.group.order == 1 and system.is_whole and question.least > 0
    if not (reduction := simplified(flat_of(system, trial.bound, forced))):
        return Answer(is_final=True)
    reply = all_engines()[name](
        reduction.flat, Request(trial.effort, trial.seed, climb=question.direction != 0)
    )
    if reply is None:
        return None
    if reply.surplus is None:
        return Answer(is_final=reply.refuted, miss=reply.miss)
    return _answer(system, np.flatnonzero(reduction.lift(reply.truth)[2::2]))


def _add(name: str, purpose: str, run: Callable[..., Any], needs: Any = None, **weights: float) -> None:
    register(
        Engine(
            name,
            KIND,
            purpose,
            run,
            lambda setting: weights.get(setting.question.shape.name.lower(), 0),
            needs,
        )
    )


# For a packing or a covering, the sources do the work, and these weights are for a given group and for proofs.
_add("clique", "tabu search for a heavy clique", _clique, packing=0.02, partition=0.2)
_add("branch-and-bound", "the exact search for a heavy clique", _branch_and_bound, packing=0.02)
_add("cover", "weighted local search for a light cover", _cover, covering=0.02)
_add(SHIFT, "exchanges of points in the blocks of a covering", _shift, covering=0.02)
_add("exact-cover", "the exact cover search", _exact_cover, partition=0.4)
_add("lattice", "lattice reduction", _lattice, ("fpylll", "lattice"), equations=0.7)
GENERAL_ENGINES = {  # which take any shape
    "local": {"equations": 0.1, "general": 0.5},
    "backtrack": {"covering": 0.005, "equations": 0.05, "general": 0.15},
    "pycosat": {"general": 0.03},
    "cp-sat": {"covering": 0.015, "equations": 0.03, "general": 0.15},
}
for _name, _weights in GENERAL_ENGINES.items():
    _add(
        _name, all_engines()[_name].purpose, partial(_general, _name), all_engines()[_name].needs, **_weights
    )

PROBES = {  # the engines for a new group's try, of which the first that may be used is taken
    Shape.PACKING: ("clique", "branch-and-bound"),
    Shape.COVERING: ("cover",),
    Shape.PARTITION: ("exact-cover",),
    Shape.EQUATIONS: ("lattice", "backtrack"),
    Shape.GENERAL: ("local",),
}
