"""Racing the rules of laws: each is imposed at the other sizes, where most coincidences die."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from random import Random

import numpy as np

from streamline.learning.fitting import pinned, rules_in
from streamline.learning.instances import Instance, Size
from streamline.learning.laws import Constants, Imposition, LawRule, Sheet, Success, intricacy, sheets_of
from streamline.learning.moves import Kind
from streamline.learning.samples import Sample

_RACE_WORK = 70_000_000
_LEADERS = 10
_WORK = 100_000  # for one rule at one size
_EVALUATIONS = 40  # of the whole model, if that is more
_MOST_HINTS = 4
_DOUBT = 0.1  # what is left of the merit of a rule that has failed at every middle size
_COST_OF_INTRICACY = 0.15  # of a rule's merit, for each unit
_SHARPENING = 64  # the effort with which a literal is tried
_STRONG = 1.5  # a gain: about one free value in five
_LITERALS = (0, 1, -1, 2, -2)


@dataclass(eq=False)
class Racer:
    """A rule, and by size the number of values that it leaves free in a solution."""

    rule: LawRule
    free: dict[Size, int] = field(default_factory=dict)
    hints: list[Constants] = field(default_factory=list)
    gains: dict[Size, float] = field(default_factory=dict)
    open: dict[Size, Imposition] = field(default_factory=dict)
    is_doubted: bool = False

    @property
    def merit(self) -> float:
        """A rule that fixes nearly all at some sizes beats one that halves the problem at every size."""
        return (
            sum(gain**2 for gain in self.gains.values())
            * self._simplicity
            * (_DOUBT if self.is_doubted else 1)
        )

    @cached_property
    def _simplicity(self) -> float:
        return (1 - _COST_OF_INTRICACY) ** intricacy(self.rule)

    def is_strong(self, sizes: Iterable[Size]) -> bool:
        """Whether it leaves only a handful of values free at one of these sizes."""
        return any(self.gains.get(size, 0) >= _STRONG for size in sizes)

    def saw(self, instance: Instance, constants: Constants, free: int) -> None:
        self.free[instance.size] = min(free, self.free.get(instance.size, free))
        # One or two free values more say little of how a rule will scale.
        self.gains[instance.size] = math.log(1 + instance.count / (2 + self.free[instance.size]))
        if constants not in self.hints and len(self.hints) < _MOST_HINTS:
            self.hints.append(constants)


class Race:
    def __init__(self, axes: Mapping[str, tuple[int, ...]], seed: int) -> None:
        self.axes, self.rng = axes, Random(seed)
        self.racers: dict[LawRule, Racer] = {}
        self._sheets: dict[Size, list[Sheet]] = {}

    def sheets(self, instance: Instance) -> list[Sheet]:
        if instance.size not in self._sheets:
            self._sheets[instance.size] = sheets_of(instance.model, self.axes)
        return self._sheets[instance.size]

    def ranked(self) -> list[Racer]:
        return sorted(self.racers.values(), key=lambda racer: -racer.merit)

    def enter(self, sample: Sample, solutions: np.ndarray) -> None:
        """Let in the rules that these solutions follow."""
        for rule, constants, free in rules_in(sample.instance, sample.sheets, solutions):
            self.racers.setdefault(rule, Racer(rule)).saw(sample.instance, constants, free)

    def run(self, samples: Sequence[Sample], middle: Sequence[Instance], effort: float) -> None:
        """Impose rules at the sizes at which they have not been seen: the leaders again, and then new ones."""
        ranked = self.ranked()
        entrants = ranked[:_LEADERS] + [racer for racer in ranked[_LEADERS:] if not racer.open]
        meter = samples[0].instance.meter
        end = meter.work + _RACE_WORK * effort
        for racer in takewhile(lambda _: meter.work < end, entrants):
            for sample in samples:
                if success := self._attempt(racer, sample.instance, effort):
                    sample.add(success.solutions)
            for instance in middle:
                self._attempt(racer, instance, effort)
            racer.is_doubted = bool(middle) and not any(each.size in racer.free for each in middle)

    def _attempt(self, racer: Racer, instance: Instance, effort: float) -> Success | None:
        work = int(max(_WORK, _EVALUATIONS * instance.weight) * math.sqrt(effort))
        return None if instance.size in racer.free else self.advance(racer, instance, work)

    def advance(self, racer: Racer, instance: Instance, work: int) -> Success | None:
        """Go on with the search for a solution under a rule."""
        if instance.size not in racer.open:
            seed = self.rng.getrandbits(30)
            racer.open[instance.size] = Imposition(
                racer.rule, instance, self.sheets(instance), seed, racer.hints
            )
        if success := racer.open[instance.size].advance(work):
            racer.saw(instance, success.constants, success.free)
        return success

    def sharpened(self, racer: Racer, instances: Iterable[Instance]) -> LawRule:
        """The rule with a literal for each constant of its value maps that can have one at all these sizes."""
        rule, listed = racer.rule, list(instances)
        names = {move.constant for law in rule for move in law.values if move.kind is not Kind.DIGITS}
        names -= {move.constant for law in rule for move in law.places.moves}
        for name in sorted(each for each in names if isinstance(each, str)):
            for value in (each for each in _LITERALS if any(hint[name] == each for hint in racer.hints)):
                trial = Racer(pinned(rule, name, value), hints=list(racer.hints))
                if all(self._attempt(trial, instance, _SHARPENING) for instance in listed):
                    rule = trial.rule
                    break
        return rule
