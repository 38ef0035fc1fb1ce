"""Learning in rounds: list small solutions, fit rules to them, race the rules, and impose the best.

Work is counted and not timed, so a seed gives the same rules on any machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from streamline.learning.growth import Growth
from streamline.learning.instances import (
    Instance,
    Instances,
    Meter,
    Size,
    growing_axes,
    is_like,
    step_towards,
)
from streamline.learning.laws import Constants, Imposition
from streamline.learning.racing import Race, Racer
from streamline.learning.runs import RunRule
from streamline.learning.samples import Sample
from streamline.model.problem import Model
from streamline.run.deadline import NEVER, Deadline

_MIDDLE_SIZES = 8  # in a row, so that they hold a prime, a prime less 1 and each residue mod 4
_LONGEST_STEP = 4  # in one parameter of several; sizes that are further apart lie on no useful line
_GROWTH_WORK = 80_000_000
_AT_TARGET = 8  # rules of laws that are imposed at the target, for each unit of effort
_TARGET_EVALUATIONS = 1000  # of the whole model, for the best of them
_TARGET_WORK = 20_000_000, 100_000_000  # but at least and at most so much


class Answer(NamedTuple):
    """A solution at the target as ranks, the rule that gave it, and the values of the rule's constants."""

    ranks: np.ndarray
    rule: RunRule | Racer
    constants: Constants


class Learner:
    """``build`` makes the model of a size, and ``target`` is a size with its model. Errors at a size in
    ``train`` or ``middle`` are the user's to see, and a size of the learner's own choice is skipped.
    """

    def __init__(
        self,
        build: Callable[[Size], Model],
        train: Sequence[Size],
        *,
        middle: Sequence[Size] = (),
        target: tuple[Size, Model] | None = None,
        seed: int = 0,
        deadline: Deadline = NEVER,
    ) -> None:
        self.meter = Meter(deadline)
        self.instances = Instances(build, self.meter)
        small = sorted(map(self.instances.required, dict.fromkeys(train)), key=lambda each: each.count)
        self.target = Instance(*target, self.meter) if target else None
        like = self.target or small[-1]
        self.unlike = [each.size for each in small if not is_like(like.model, each.model)]
        small = [each for each in small if each.size not in self.unlike]
        self.direction = _direction([each.size for each in small] + ([like.size] if target else []))
        self._middle = [
            each for each in map(self.instances.required, middle) if is_like(like.model, each.model)
        ]
        self._small, self._like = small, like
        self.axes = growing_axes([each.model for each in (like, *small, *self._above(1))])
        self.race = Race(self.axes, seed)
        self.samples = [Sample(each, self.race.sheets(each), seed) for each in small]
        self.growth = None
        if (
            self.direction and not like.model.objective
        ):  # feasible solutions grow easily, and good ones do not
            self.growth = Growth(self.instances, self.axes, self.direction, seed)
        self.run_rules: list[RunRule] = []
        self.rounds, self.seed = 0, seed
        # Apart from the race, so that a seed gives the same rules with a target as without.
        self._at_target: dict[Racer, Imposition] = {}
        if self.target:
            self.target.is_improving = bool(like.model.objective)

    @property
    def middle(self) -> list[Instance]:
        """The sizes on which rules race. With an objective there are none, since their optima are unknown."""
        return [] if self._like.model.objective else self._middle or self._above(_MIDDLE_SIZES)

    @property
    def has_strong_law(self) -> bool:
        """Whether some rule of laws leaves only a handful of values free at a middle size."""
        return any(
            racer.is_strong(each.size for each in self.middle) for racer in self.race.ranked()[:_AT_TARGET]
        )

    @property
    def is_promising(self) -> bool:
        """Whether more work may well bring a rule, or with a target, a solution there."""
        if self.growth and (self.run_rules or self.growth.survivors()):
            return True
        middle = [each.size for each in self.middle or self._small]
        strong = [racer for racer in self.race.ranked()[:_AT_TARGET] if racer.is_strong(middle)]
        impositions = [self._at_target.get(racer) for racer in strong]
        return any(each is None or not each.is_exhausted for each in impositions)

    def round(self, effort: float) -> Iterator[Answer]:
        """Do a round of work, which takes some two seconds for each unit of effort.

        Yields solutions at the target: with an objective, better and better ones.
        """
        self.rounds += 1
        # Laws show early if they show at all, and growth can use any amount of work.
        is_for_growth = self.growth and self.growth.pools and not self.has_strong_law
        for_laws = min(effort, 1.0) if is_for_growth else effort
        for_growth = 2 * effort - for_laws
        for sample in self.samples:
            sample.list_plainly(for_laws)
            sample.list_under_laws(for_laws)
            if len(news := sample.news()):
                self.race.enter(sample, news)
                if self.growth:
                    self.growth.add(sample.instance, news)
        if self.race.racers:
            self.race.run(self.samples, self.middle, for_laws)
        # A rule of runs costs one evaluation at the target, and laws cost many, so some growth goes first.
        yield from self._grow(for_growth / 4)
        yield from self._impose_laws(for_laws)
        yield from self._grow(3 * for_growth / 4)

    def _grow(self, effort: float) -> Iterator[Answer]:
        for rule in self.growth.rules(int(_GROWTH_WORK * effort)) if self.growth else ():
            self.run_rules.append(rule)
            if self.target and (ranks := rule.solution(self.target)) is not None:
                yield Answer(ranks, rule, {})

    def _impose_laws(self, effort: float) -> Iterator[Answer]:
        if not (target := self.target):
            return
        work, place = int(np.clip(_TARGET_EVALUATIONS * target.weight, *_TARGET_WORK) * effort), 0
        for racer in self.race.ranked():
            if racer not in self._at_target:
                sheets = self.race.sheets(target)
                self._at_target[racer] = Imposition(
                    racer.rule, target, sheets, self.seed + place, racer.hints
                )
            if success := self._at_target[racer].advance(work // (1 + place)):
                racer.saw(target, success.constants, success.free)
                ranks = success.solutions[0]
                target.goal = target.score(ranks) + 1 if target.is_improving else target.goal
                yield Answer(ranks, racer, success.constants)
            place += not self._at_target[racer].is_exhausted
            if place == _AT_TARGET + self.rounds:
                break

    def _above(self, count: int) -> list[Instance]:
        """Up to so many instances that follow the largest training size."""
        found: list[Instance] = []
        for steps in range(1, 2 * _MIDDLE_SIZES + 1) if self.direction and self._small else ():
            size = tuple(a + steps * b for a, b in zip(self._small[-1].size, self.direction, strict=True))
            if len(found) == count or (self.target and size == self.target.size):
                break
            if (instance := self.instances.get(size)) and is_like(self._like.model, instance.model):
                found.append(instance)
        return found


def _direction(sizes: Sequence[Size]) -> Size:
    """The least step by which sizes grow, from the last two. It is empty if they show none."""
    if sizes and len(sizes[-1]) == 1:
        return (1,)
    step = step_towards(*sizes[-2:]) if len(sizes) > 1 else ()
    return step if any(step) and min(step) >= 0 and max(step) <= _LONGEST_STEP else ()
