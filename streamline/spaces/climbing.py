"""The search for a large packing or a small covering.

Every group gives some value within milliseconds, so a worker makes many tries in one slice of time. A new group
gets a short try, and longer ones for as long as it is among the best at that effort. The search also returns
to the elite: it descends to their subgroups from their solutions, and tries their groups' relatives.
"""

from __future__ import annotations

import time
from bisect import bisect_left, insort
from collections import defaultdict
from random import Random
from typing import Any

import numpy as np

from streamline.model.spaces.subsets import Subsets
from streamline.options import options
from streamline.portfolio.problem import Problem
from streamline.portfolio.registry import Source, register
from streamline.portfolio.tries import PROBE, Batch, Exhausted, Find, Slice, Trial
from streamline.spaces.elite import Elite, Solution
from streamline.spaces.engines.registry import SHIFT, can_shift
from streamline.spaces.groups.cosets import recast
from streamline.spaces.groups.elements import PointGroup, trivial_group
from streamline.spaces.groups.extension import can_extend, extended
from streamline.spaces.groups.subgroups import random_subgroup
from streamline.spaces.setting import Setting
from streamline.spaces.sources import KIND

DESCENT, RELATIVES, EXCHANGE = "descent", "relatives", "exchange"
_ROUNDS = 3  # of a new group; later ones are left to the descent
_LONGEST_ROUND = 8  # slices. Where a probe is slow, a few early groups would otherwise take all the time
_LEAST_USE = 0.3  # of a source, since one with poor groups may still hold the one great group
_VALUES_KEPT = 400  # of each round, for telling a good value from a poor one
_RECAST_SHARE = 0.25  # of the relatives, which are the same group in another action
_SHIFT_UP_TO = 12  # the order of group under which exchanges help; a larger one has many short orbits


def _add(name: str, purpose: str, weight: float, suits: Any = lambda setting: True) -> None:
    def share(setting: Setting, _: Any) -> float:
        return weight if setting.question.keeps_an_elite and suits(setting) else 0

    register(Source(name, KIND, purpose, None, share))


_add(DESCENT, "the best groups again, and their subgroups, from their solutions", 0.25)
_add(
    RELATIVES,
    "groups that share a large subgroup with the best",
    0.3,
    lambda setting: can_extend(setting.members),
)
_add(
    EXCHANGE,
    "exchanges of points in the best coverings, under little or no symmetry",
    0.4,
    lambda setting: can_shift(setting) and SHIFT not in options.off,
)


class Climber:
    """One worker's part of the search. It learns of the others' solutions between slices."""

    def __init__(self, problem: Problem, setting: Setting) -> None:
        self.problem, self.setting = problem, setting
        # By round, ascending. Relatives stand apart, since they would leave no other group among the best.
        self._values: dict[tuple[bool, int], list[int]] = defaultdict(list)
        self._promoted = 0.0  # the seconds of this slice that went to later rounds
        self._rng, self._elite, self._batch = Random(), Elite(), Batch()
        self._changed: list[Solution] = []

    def explore(self, turn: Slice) -> Batch:
        """Make tries for one slice, and give back the elite's solutions that are new or were visited."""
        self._rng, self._elite = Random(turn.seed), turn.knowledge
        self._batch, self._changed, self._promoted = Batch(useful=1), [], 0
        returns = {DESCENT: self._descend, RELATIVES: self._try_relative, EXCHANGE: self._exchange}
        step, until = returns.get(turn.source), time.process_time() + turn.duration
        try:
            while time.process_time() < until and not self._has_enough():
                if not step:
                    group = self.problem.propose(turn.source, self._rng.getrandbits(32), self._elite)
                    self._try_new(group, turn.duration)
                elif self._elite:
                    step(turn.duration)
                else:
                    self._try_new(trivial_group(self.setting.space.degree), turn.duration)
        except Exhausted:
            self._batch.exhausted = True
        if not step:  # a source is useful as far as its groups earn longer tries
            self._batch.useful = min(1, _LEAST_USE + 2 * self._promoted / turn.duration)
        niches = {each.niche for each in self._changed}
        self._batch.finds = [Find(each, each.value) for each in self._elite.solutions if each.niche in niches]
        return self._batch

    def _has_enough(self) -> bool:
        question = self.setting.question
        enough = question.highest_value if self.problem.optimises else question.lowest_value
        return bool(self._elite) and self._elite.solutions[0].value >= enough

    def _try(
        self, group: PointGroup, effort: float, start: np.ndarray | None, engine: str = PROBE
    ) -> Solution | None:
        bound = self._elite.solutions[0].value + 1 if self._elite else None
        trial = Trial(engine, effort, self._rng.getrandbits(31), bound, start)
        solution: Solution | None = self.problem.attempt(group, trial).near
        if solution:
            self._elite.admit(solution)
            self._changed.append(solution)
        return solution

    def _try_new(self, group: Any, duration: float, is_relative: bool = False) -> None:
        if group is None:
            return
        self._batch.counts["tried"] += 1
        # Later tries are longer, as the slices are: the groups that a short try suits have been seen by then.
        effort, start = max(self.setting.probe_effort, duration / 400), None
        for number in range(_ROUNDS):
            began = time.process_time()
            if number and effort * options.effort_growth**number > _LONGEST_ROUND * duration:
                return
            solution = self._try(group, effort * options.effort_growth**number, start)
            self._promoted += time.process_time() - began if number else 0
            if not solution:
                return
            bits, promise = group.order.bit_length(), self.setting.promise
            promise[bits] = max(solution.value, promise.get(bits, solution.value))
            if not self._is_good(solution.value, self._values[is_relative, number]):
                return
            start = solution.members(group)

    def _is_good(self, value: int, values: list[int]) -> bool:
        """Enter a value among those of its round, and say whether it is among their best."""
        insort(values, value)
        is_good = bisect_left(values, value) >= (1 - options.promoted_share) * len(values)
        if len(values) > _VALUES_KEPT:
            del values[self._rng.randrange(len(values))]
        return is_good

    def _try_relative(self, duration: float) -> None:
        """A step down to a subgroup, or none; and then a step up, or another action."""
        rng, setting = self._rng, self.setting
        group = self._elite.choose(rng, by_group=True).group.light()
        below = random_subgroup(group, rng) if rng.random() < 2 / 3 else group
        if isinstance(setting.space, Subsets) and rng.random() < _RECAST_SHARE:
            above = recast(below, rng)
        else:
            above = extended(below, setting.members, rng, setting.orders(self._elite).most)
        self._try_new(above if above and setting.is_due(above, rng) else None, duration, is_relative=True)

    def _visited(self) -> Solution:
        parent = self._elite.choose(self._rng)
        parent.visits += 1
        self._changed.append(parent)
        return parent

    def _descend(self, duration: float) -> None:
        rng, parent = self._rng, self._visited()
        group = parent.group.light()
        start = parent.members(group) if rng.random() < 3 / 4 else None
        while rng.random() < (2 / 3 if group.order == parent.group.order else 1 / 4) and group.order > 1:
            group = random_subgroup(group, rng)
        effort = options.descent_effort * 2 ** min(parent.visits / 3, 10)
        self._try(group, min(max(effort, duration / 20), 4 * duration), start)

    def _exchange(self, duration: float) -> None:
        rng, parent = self._rng, self._visited()
        group = parent.group.light() if rng.random() < 1 / 3 else trivial_group(parent.group.degree)
        while group.order > _SHIFT_UP_TO:
            group = random_subgroup(group, rng)
        effort = options.exchange_effort * 2 ** min(parent.visits / 2, 10)
        self._try(group, min(max(effort, duration / 4), 8 * duration), parent.members(), SHIFT)
