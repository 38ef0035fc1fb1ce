"""The search for one length as a ``Problem``: draw groups, and grow the seeds of those that have one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from constructions.formats.colourings.witnesses import explicit
from constructions.vdw.search.equal.groups import Group, random_group
from constructions.vdw.search.equal.seeds import SeedSearch
from constructions.vdw.search.equal.triples import TripleGrower
from constructions.vdw.search.mixed.growth import Grower, Rules, Stretch
from constructions.vdw.search.mixed.ranking import threshold
from constructions.vdw.search.palettes import Colouring
from constructions.vdw.search.problem import CyclicProblem
from constructions.vdw.search.request import MAX_CYCLE
from streamline.engines.answers import Request
from streamline.portfolio.problem import Quotient
from streamline.portfolio.tries import PROBE, Report, State, Trial, key_of

_MOST_ORBITS = 32  # at effort 1; backtracking seldom decides more
_RANGE = 0.5, 1.5  # of the periods over the threshold, at length 3; the best seeds lie from 0.6 to 1.3
_HOPE = 0.88  # of the bound, for a seed's repeats; a spare colour was seen to add up to a tenth
_REPAIRING = 0.02, 0.5  # a repair's effort: less leaves the holes, and more gains less than a new start
_RULES = Rules(obstacles=3)  # above length 3; a spare colour needs exceptions, to make room for the holes
_RESTARTS = 0.6  # the share of variations that begin anew, since the place in the period decides much
_CLOSE = 0.99  # of the bound: a stretch that comes so close is slid


@dataclass(frozen=True)
class Orbits:
    """A candidate: grow from a group's seed. Those with a ``variation`` take up another try's best stretch."""

    group: Group
    kind: int  # shared by other generators of the group
    variation: int = 0

    @property
    def name(self) -> str:
        return ", ".join(self.group.names)

    @property
    def key(self) -> int:
        return self.kind ^ self.variation


class EqualProblem(CyclicProblem):
    """All colours have one length."""

    @cached_property
    def periods(self) -> dict[int, range]:
        """By the number of colours in the cycle, which is all or one less."""
        k, length = len(self.lengths), self.lengths[0]
        ranges = {}
        for used in range(max(k - 1, 2), k + 1):
            middle = min(threshold([length] * used), MAX_CYCLE / 2)
            last = min(round(middle * _RANGE[1] * (length - 2)), MAX_CYCLE)  # luck grows with the length
            first = max(round(middle * _RANGE[0]), 3)
            ranges[used] = range(self.period, self.period + 1) if self.period else range(first, last + 1)
        return ranges

    def weaken(self, streamliner: Orbits, seed: int) -> Orbits:
        return replace(streamliner, variation=1 + seed)

    def draw_cycle(self, seed: int, reached: int) -> Orbits | None:
        """Most draws are dropped here, at little cost."""
        rng = Random(seed)
        used = rng.choice(list(self.periods))
        period = rng.choice(self.periods[used])
        if not self._long_enough(period, reached):
            return None
        group = random_group(period, used, rng)
        seeds = SeedSearch(group, len(self.lengths), self.lengths[0])
        if len(seeds.sizes) > _MOST_ORBITS * math.sqrt(self.effort) or not seeds.hopeful:
            return None
        return Orbits(group, _kind(group))

    def quotient(self, streamliner: Orbits, trial: Trial) -> Quotient | Report:
        if not self._long_enough(streamliner.group.period, trial.bound or 1):
            return Report(State.UNSUITED)
        return _GroupQuotient(self.lengths, self.effort, streamliner)

    def _long_enough(self, period: int, bound: int) -> bool:
        return self.period is not None or (self.lengths[0] - 1) * period >= _HOPE * bound


@dataclass
class _GroupQuotient(Quotient):
    lengths: Sequence[int]
    effort: int
    orbits: Orbits

    def solve(self, trial: Trial) -> Report:
        """Colour the orbits, and grow as long a stretch from their repeats as the effort allows."""
        bound, rng = trial.bound or 1, Random(trial.seed ^ self.orbits.key)
        seeds = SeedSearch(self.orbits.group, len(self.lengths), self.lengths[0])
        size, start = len(seeds.sizes), trial.start
        if start is None:
            seed, refuted = seeds.find_seed(Request(trial.effort, rng.getrandbits(32)))
            if seed is None:
                return Report(State.REFUTED if refuted else State.OPEN, size)
        else:
            seed = start.seed

        effort = min(max(trial.effort, _REPAIRING[0]), _REPAIRING[1] * self.effort)
        grower = (TripleGrower if self.lengths[0] == 3 else Grower)(self.lengths, effort, rng)
        if start is None or rng.random() < _RESTARTS:
            m = seed.period
            seed = seed.scaled(rng.choice([unit for unit in range(1, m) if math.gcd(unit, m) == 1]))
            repeats = Stretch.repeating(seed, rng.randrange(m), (self.lengths[0] - 1) * m)
            start = grower.repaired(repeats, _RULES)
        if start is None:
            return Report(State.OPEN, size)
        stretch = grower.climb(start, _RULES, gain=max((bound - len(start)) // 3, 1))
        if len(stretch) >= _CLOSE * bound:
            stretch = grower.slide(stretch, _RULES)
        return Report(
            State.OPEN, size, stretch if len(stretch) >= bound else None, len(stretch), near=stretch
        )

    def lift(self, stretch: Stretch) -> Colouring:
        group = self.orbits.group
        step = f"local search from a cyclic colouring of period {group.period}"
        if group.colours < len(self.lengths):
            step += ", with a spare colour"
        names = tuple(f"{name} in the seed" for name in group.names)
        return Colouring(len(stretch), explicit(stretch.colours), "cycles", (step,), names)


def _kind(group: Group) -> int:
    """A key of the orbits of the residues, and of those within each colour that is the first of its orbit."""
    own = group.assignments - group.period * np.arange(group.colours)[:, None]
    return key_of(group.residues.tobytes(), *sorted(row.tobytes() for row in own if row.min() == 0))


def warm_up() -> None:
    """Load the kernels of the search."""
    for length, period in (3, 4), (4, 11):
        problem = EqualProblem((length, length), 1, period)
        problem.draw_cycle(0, 0)
        problem.attempt(Orbits(Group(period, 2, ()), 0), Trial(PROBE, 1e-3, 0))
