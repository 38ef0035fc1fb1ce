"""The kernels that a question needs, in parts that workers can compile side by side."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from streamline.engines import lattice
from streamline.model.spaces.bits import width_of
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.words import Words
from streamline.run import jit
from streamline.spaces.engines.clique import heaviest_clique, heavy_clique
from streamline.spaces.engines.cover import light_cover
from streamline.spaces.engines.exact_cover import exact_cover
from streamline.spaces.engines.shift import shifted
from streamline.spaces.groups.codes import Balls, translation_group
from streamline.spaces.groups.elements import trivial_group
from streamline.spaces.groups.extension import extended
from streamline.spaces.groups.library import Orders
from streamline.spaces.groups.subgroups import small_subgroup
from streamline.spaces.members import Members
from streamline.spaces.question import Question, Shape
from streamline.spaces.quotient.action import Action, Clash, action_of, clash_counts, expanded
from streamline.spaces.quotient.incidence import Incidence, Matrix
from streamline.spaces.quotient.orbits import Collector, Orbits

_RULE = Clash(0, 0, 1)
_MATRIX = Matrix(np.arange(2), np.zeros(1, np.int32), np.ones(1, np.int32), 1)


def _one_orbit(words: int) -> tuple[Action, Orbits]:
    table = np.ones((64 * words, words, 8), np.int64)
    return Action(table, 1, (0,) * words), Orbits(np.eye(1, words, dtype=np.int64), np.ones(1, np.int64))


def _orbits(words: int) -> None:
    members, group = Members(Subsets(64 * words, 1)), trivial_group(64 * words)
    collector = Collector(action_of(group), _RULE, 1, 1)
    collector.offer(members.bits)
    collector.sample(group, members, 1, 0)


def _groups(words: int) -> None:
    extended(trivial_group(8), Members(Subsets(8, 1)), Random(0), 8)
    small_subgroup(np.zeros((1, 1), np.int16), Random(0), 1, "")
    expanded(_one_orbit(words)[0], *_one_orbit(words)[1])


def _packing(words: int) -> None:
    action, orbits = _one_orbit(words)
    heavy_clique(action, _RULE, orbits, 0, 1, 0)
    clash_counts(_RULE, orbits.representatives, orbits.representatives)


def _counting() -> None:
    incidence = Incidence(Subsets(2, 1), Members(Subsets(2, 1)), frozenset([1]))
    incidence.matrix(incidence.rows(trivial_group(2)), _one_orbit(1)[1])


def _covering() -> None:
    light_cover(_MATRIX, np.ones(1, np.int64), 0, 1, 0)


def _shifting() -> None:
    incidence, group = Incidence(Subsets(2, 2), Members(Subsets(2, 1)), frozenset([1])), trivial_group(2)
    shifted(action_of(group), incidence, incidence.rows(group), _one_orbit(1)[1].at(np.arange(0)), 0, 0)


def _partition() -> None:
    exact_cover(_MATRIX, 1, 0)


def _codes() -> None:
    translation_group(Random(0), Words(2, 2), Orders(2, 2, 2), Balls(1, 0), 0)


def parts(question: Question) -> list[Callable[[], None]]:
    """The slowest first. A kernel that is seldom needed is left until it is."""
    words = width_of(question.space.degree)
    by_shape: dict[Shape, list[Callable[[], None]]] = {
        Shape.PACKING: [partial(_packing, words)],
        Shape.COVERING: [_covering, _counting, *([_shifting] if isinstance(question.space, Subsets) else [])],
        Shape.PARTITION: [_counting, _partition],
        Shape.EQUATIONS: [_counting, lattice.warm_up],
    }
    needed: list[Callable[[], None]]
    needed = [partial(_orbits, words), *by_shape.get(question.shape, [_counting]), partial(_groups, words)]
    return [*needed, _codes] if isinstance(question.space, Words) else needed


def is_done(question: Question) -> bool:
    """Whether the cache has them all. They are then loaded, and forked workers inherit them."""
    try:
        for part in parts(question):
            jit.warm(part, compile=False)
    except jit.NotCached:
        return False
    return True


def warm_up() -> None:
    for words in (1, 2):  # wider members are rare
        for part in (_orbits, _packing, _groups):
            part(words)
    for step in (_counting, _covering, _shifting, _partition, _codes):
        step()
    heaviest_clique(np.zeros((1, 1), bool), np.ones(1, np.int64), 1, 1)
