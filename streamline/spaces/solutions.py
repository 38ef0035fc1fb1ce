"""Solutions that come from outside the search, and solutions that have to be cut to a stated size."""

from __future__ import annotations

from itertools import count

import numpy as np

from streamline.spaces.elite import Solution
from streamline.spaces.groups.elements import PointGroup, trivial_group
from streamline.spaces.members import signed_bits
from streamline.spaces.quotient.action import action_of
from streamline.spaces.quotient.orbits import Collector, Orbits
from streamline.spaces.setting import Setting


def solution_from(members: np.ndarray, group: PointGroup, setting: Setting) -> Solution:
    """From all its members, as ``values`` has them, and a group that keeps it."""
    space = setting.space
    group = group if group.order <= setting.limit else trivial_group(space.degree)
    collector = Collector(action_of(group), setting.rule, len(members) + 1, group.order)
    collector.offer(signed_bits(space.points(members), space.degree))
    return Solution(group.light(), collector.orbits, setting.question.direction * collector.orbits.members)


def fitted(solution: Solution, setting: Setting) -> Solution:
    """A packing that is larger than the model allows loses members, and a covering that is too small gains some."""
    question = setting.question
    size = min(max(solution.orbits.members, question.least), question.most)
    if size == solution.orbits.members:
        return solution
    plain = trivial_group(setting.space.degree)
    collector = Collector(action_of(plain), setting.rule, size, 1)
    collector.offer(solution.members())
    for seed in count():
        if collector.is_full:
            break
        collector.sample(plain, setting.members, 1e9, seed)
    return Solution(plain, Orbits(*collector.orbits), question.direction * size)
