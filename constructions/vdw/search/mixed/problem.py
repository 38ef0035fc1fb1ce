"""The search for unequal lengths as a ``Problem``: draw cycles, and grow their seeds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from constructions.formats.colourings.witnesses import explicit
from constructions.vdw.search.mixed.cycles import Cycle, Seed, find_seed
from constructions.vdw.search.mixed.growth import Grower, Rules, Stretch
from constructions.vdw.search.mixed.ranking import promise, ranked_cycles
from constructions.vdw.search.palettes import Colouring
from constructions.vdw.search.problem import CyclicProblem
from streamline.options import options
from streamline.portfolio.problem import Quotient
from streamline.portfolio.tries import PROBE, Report, State, Trial, key_of

_REPAIRS = 4  # a try's effort over that of one repair; about so many of a climb's repairs fail
_SEEDING = 1 / 8  # the share of a try's effort for each solve of the cycle
_LEAST_SEEDING = 0.002
_OBSTACLES = None, 1, 2, 3, 5, 8  # more of them slow the search, and found nothing more
_FIRST_OBSTACLES = 3
_HOPE = 0.9  # of the bound: a stretch that is shorter gets no further work
_FEW_ORBITS = 16  # up to this, one try has seen about all of a cycle's seeds
_RESTARTS = 0.6  # the share of variations that begin anew; the others get stuck where their start did
_CLOSE = 0.96  # of the bound: a stretch that comes so close is slid
_SLIDING = (
    0.1  # a slide makes many repairs, which must stay near their start: their share of the usual effort
)
_LEAP = 0.8  # of the bound: where a new climb aims first, since the way there is easy for a good seed


@dataclass(frozen=True)
class Growth:
    """A candidate: grow from a cycle. Those with a ``variation`` take up another try's best stretch."""

    cycle: Cycle
    variation: int = 0

    @property
    def name(self) -> str:
        return ", ".join(self.cycle.names)

    @property
    def key(self) -> int:
        return key_of(self.name.encode(), str(self.variation).encode())


class MixedProblem(CyclicProblem):
    """The lengths may come in any order."""

    @cached_property
    def ascending(self) -> list[int]:
        return sorted(self.lengths)

    @cached_property
    def cyclic(self) -> list[int]:
        """The lengths of the colours that a cycle uses. A colour of length 2 holds only one integer."""
        return [length for length in self.ascending if length > 2]

    @cached_property
    def candidates(self) -> list[Growth]:
        return [Growth(cycle) for cycle in ranked_cycles(self.cyclic, self.effort, self.period)]

    def weaken(self, streamliner: Growth, seed: int) -> Growth:
        return Growth(streamliner.cycle, 1 + seed)

    def draw_cycle(self, seed: int, reached: int) -> Growth | None:
        """A rank is drawn log-uniformly, so that the cycles come nearly in order with no shared counter."""
        if not self.candidates:
            return None
        return self.candidates[int((len(self.candidates) + 1) ** (seed / 2**32)) - 1]

    def quotient(self, streamliner: Growth, trial: Trial) -> Quotient | Report:
        # Past this size, the last colour holds a progression of step q in each residue that is safe for no other.
        reach = streamliner.cycle.period * (self.ascending[-1] - 1)
        if (len(trial.start) if trial.start is not None else reach) < _HOPE * (trial.bound or 1):
            return Report(State.UNSUITED)
        return _CycleQuotient(self.lengths, self.ascending, self.cyclic, streamliner)


@dataclass
class _CycleQuotient(Quotient):
    lengths: Sequence[int]
    ascending: list[int]
    cyclic: list[int]
    growth: Growth

    def solve(self, trial: Trial) -> Report:
        """Colour the cycle, and grow as long a stretch from its repeats as the effort allows."""
        bound, cycle, rng = trial.bound or 1, self.growth.cycle, Random(trial.seed ^ self.growth.key)
        grower = Grower(self.ascending, trial.effort / _REPAIRS, rng)
        size = int(cycle.orbits().max()) + 1
        if trial.start is not None:
            stretch = self._varied(grower, trial.start, bound)
        else:
            seeding = max(trial.effort * _SEEDING, _LEAST_SEEDING)
            seed, refuted = find_seed(self.cyclic, cycle, seeding, rng.getrandbits(32))
            if seed is None:
                return Report(State.REFUTED if refuted else State.OPEN, size)
            if promise(self.cyclic, seed) < _HOPE * bound:
                # More effort may find a better seed, but not among the few of a small quotient.
                return Report(State.OPEN if size > _FEW_ORBITS else State.UNSUITED, size)
            seed = seed.with_rare_colours(len(self.ascending) - len(self.cyclic))
            stretch = self._grown(grower, seed, bound, varied=trial.effort > options.probe_effort)
        if len(stretch) >= _CLOSE * bound and trial.effort > options.probe_effort:
            slider = replace(grower, effort=_SLIDING * grower.effort)
            stretch = slider.slide(stretch, Rules(rng.choice(_OBSTACLES)))
        return Report(
            State.OPEN, size, stretch if len(stretch) >= bound else None, len(stretch), near=stretch
        )

    def _varied(self, grower: Grower, stretch: Stretch, bound: int) -> Stretch:
        """Either start again from the seed, or go on from the stretch."""
        rng = grower.rng
        if rng.random() < _RESTARTS:
            return self._grown(grower, stretch.seed, bound, varied=True)
        return grower.climb(stretch, Rules(rng.choice(_OBSTACLES)), gain=rng.randint(1, 3))

    def _grown(self, grower: Grower, seed: Seed, bound: int, varied: bool) -> Stretch:
        """Climb under strong rules, and then under weaker ones."""
        rng, q = grower.rng, seed.period
        seed = seed.scaled(rng.choice([unit for unit in range(1, q) if math.gcd(unit, q) == 1]))
        plan = self._plan(seed, bound, rng) if varied else [Rules(), Rules(_FIRST_OBSTACLES)]
        n, first = (self.cyclic[0] - 1) * q, rng.randrange(q)
        if plan[0].mirror:
            n -= rng.randrange(2)
            if q % 2 == 0 and n % 2 == 0:
                n -= 1
            first = rng.choice([first for first in range(q) if (2 * first + n - 1) % q == 0])
        stretch = Stretch.repeating(seed, first, n)
        stretch = grower.climb(stretch, plan[0], max(round(_LEAP * bound) - n, n // 16, 1))
        for rules in plan[1:]:
            if len(stretch) >= _LEAP * bound:
                stretch = grower.climb(stretch, rules, gain=1 + len(stretch) // 128)
        return stretch

    def _plan(self, seed: Seed, bound: int, rng: Random) -> list[Rules]:
        """Rules for one climb after another. They are drawn from the plans that suit the seed."""
        weakest = Rules(rng.choice(_OBSTACLES))
        # Keeping to the safe residues is listed twice: it is the quickest, and the longest colourings mostly do.
        plans = [[weakest], [Rules(), weakest], [Rules(), weakest]]
        if seed.symmetric:
            plans.append([Rules(weakest.obstacles, mirror=True), weakest])
        # A period P can colour (l - 1)P integers, so the least multiples of the seed's that suffice are tried.
        multiple = math.ceil(bound / ((self.cyclic[0] - 1) * seed.period)) + rng.choice([0, 0, 1, 2])
        if multiple > 1:
            plans.append([Rules(period=multiple * seed.period), weakest])
        return rng.choice(plans)

    def lift(self, stretch: Stretch) -> Colouring:
        cycle = self.growth.cycle
        colours = np.argsort(self.lengths, kind="stable")[stretch.colours]
        step = f"local search from a cyclic colouring of period {cycle.period}"
        names = tuple(f"{name} in the seed" for name in cycle.names)
        return Colouring(len(stretch), explicit(colours), "cycles", (step,), names)


def warm_up() -> None:
    """Load the kernels of the search."""
    problem = MixedProblem((3, 4), 1, 11)
    cycle = problem.candidates[0].cycle
    for candidate in Growth(cycle), Growth(Cycle(4, ())):
        problem.attempt(candidate, Trial(PROBE, 1e-5, 0))
