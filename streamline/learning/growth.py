"""Growing small solutions into larger ones, until the growth repeats itself.

A small solution is too short to tell a run from a coincidence. So its runs are lengthened to fit the next
sizes, where they may move a little, and the other variables are solved for again. Coincidences die there, and
the solutions that come out are cut into runs in their turn. The fewer runs a solution has for its size, the
more work it gets. A step that keeps all the runs is repeated as it stands, and if that solves three larger
sizes too, it is a rule.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.learning.detection import run_links
from streamline.learning.instances import WORK_A_CALL, Instance, Instances, Size, is_like
from streamline.learning.runs import RunRule, Runs, Tracks, neighbour_distance, tracks_of
from streamline.learning.stretching import Stretch, stretched
from streamline.model.problem import Model

# Strides, in distances between neighbours, and slopes, each with the runs that it costs: the plain come first.
_STRIDES = {1: 0.0, 2: 0.0, 3: 2.0, 4: 2.0}
_SLOPES = {0: 0.0, 1: 0.0, 2: 0.0, 3: 1.5, 4: 1.5}
_LOOSE_STEPS = {0: 1.5, 1: 1.0, 2: 2.0, 3: 0.5, 4: 2.0, 6: 0.3}  # from size to size, with their odds
_PERIODS = (1, 2, 3, 4, 6, 8, 12, 16, 24)  # of the sizes at which a rule may hold
CHECKS = (2, 3, 8)  # numbers of periods after which it has to, since two runs may first cross late
_LONG_RUNS = 2.5  # the mean length from which a solution is worth trying with every period
_CREDIT = 2.0  # runs that twice as many variables make up for
_SIZE_BIAS = 0.4  # doublings of a size's share of the work, for each run fewer; 0 would share evenly
_KEPT, _KEPT_CHILDREN = 200, 6  # of the listed solutions under each reading, and of those of one step
_BUDGET = 400_000  # work for most steps; half as many get twice as much, and so on
_DOUBLINGS = 6
_FURTHEST = 3  # times the variables of the largest listed size; a rule that needs more has too many runs
_FEWEST_FURTHEST = 50
_WELL_PAST, _SURVIVING_RUNS = 1.5, 2.0  # times those variables, and the mean length of a run there
_VISITS_A_CHOICE = 4  # of one pool, since choosing it takes as long as a step


class Reading(NamedTuple):
    """A way to cut solutions into runs. Even two values are a run if they differ by ``slope``."""

    stride: int
    slope: int


class Survivor(NamedTuple):
    """A solution that has been grown, as runs."""

    instance: Instance
    reading: Reading
    runs: Runs


@dataclass(order=True)
class _Candidate:
    key: float  # its number of runs, and more for each visit
    lot: float  # decides ties
    ranks: np.ndarray = field(compare=False)
    runs: int
    visits: int = 0


@dataclass
class _Pool:
    """The solutions of one size under one reading."""

    instance: Instance
    reading: Reading
    cost: float  # of the reading
    heap: list[_Candidate] = field(default_factory=list)
    seen: set[bytes] = field(default_factory=set)
    work: int = 0

    @property
    def best(self) -> np.ndarray:
        """The solution with the fewest runs."""
        return min(self.heap, key=lambda candidate: candidate.runs).ranks

    @property
    def priority(self) -> float:
        """The least goes first. One run fewer earns twice the work."""
        return self.cost + self.heap[0].key + math.log2(1 + self.work / _BUDGET)


class Growth:
    """Give it solutions with ``add``. Sizes grow by multiples of ``direction``."""

    def __init__(
        self, instances: Instances, axes: Mapping[str, tuple[int, ...]], direction: Size, seed: int
    ) -> None:
        self.instances, self.axes, self.direction, self.rng = instances, axes, direction, Random(seed)
        self.pools: dict[Size, dict[Reading, _Pool]] = defaultdict(dict)
        self.costs: dict[Reading, float] = {}
        self.found: list[RunRule] = []
        self.largest_listed = 0  # in variables
        self.steps: Counter[Size] = Counter()
        self.successes: Counter[Size] = Counter()
        self._tracks: dict[tuple[Size, int], Tracks] = {}

    @property
    def furthest(self) -> int:
        """The most variables to which a solution is grown."""
        return max(_FEWEST_FURTHEST, _FURTHEST * self.largest_listed)

    def add(self, instance: Instance, solutions: np.ndarray) -> None:
        self.largest_listed = max(self.largest_listed, instance.count)
        distance = neighbour_distance(instance, self.axes)
        for (steps, cost), (slope, more) in product(_STRIDES.items(), _SLOPES.items()):
            reading = Reading(distance * steps, slope)
            self.costs[reading] = cost + more
            if self.tracks(instance, reading.stride).joined.any():
                self._keep(instance, reading, solutions, _KEPT)

    def tracks(self, instance: Instance, stride: int) -> Tracks:
        if (instance.size, stride) not in self._tracks:
            self._tracks[instance.size, stride] = tracks_of(instance.model, self.axes, stride)
        return self._tracks[instance.size, stride]

    def rules(self, work: int) -> Iterator[RunRule]:
        """The rules that turn up in so much more work. Each has fewer runs than any for its sizes before."""
        meter = self.instances.meter
        while self.pools and work > 0:
            pool = min(
                min(self.pools.values(), key=self._size_priority).values(), key=lambda each: each.priority
            )
            for _ in range(_VISITS_A_CHOICE):
                before = meter.work
                rule = self._visit(pool)
                pool.work += meter.work - before
                work -= meter.work - before
                if rule:
                    self.found.append(rule)
                    yield rule

    def survivors(self) -> list[Survivor]:
        """For each reading that has grown well past the listed sizes, its solution with the longest runs."""
        best: dict[Reading, tuple[float, Survivor]] = {}
        for pool in (pool for pools in self.pools.values() for pool in pools.values()):
            if pool.instance.count >= _WELL_PAST * self.largest_listed:
                runs = self._runs(pool, pool.best)
                if (mean := runs.length.mean()) >= max(_SURVIVING_RUNS, best.get(pool.reading, (0,))[0]):
                    best[pool.reading] = mean, Survivor(pool.instance, pool.reading, runs)
        return [survivor for _, survivor in sorted(best.values(), key=lambda each: -each[0])]

    def _runs(self, pool: _Pool, ranks: np.ndarray) -> Runs:
        tracks = self.tracks(pool.instance, pool.reading.stride)
        return Runs.of(
            tracks, ranks, run_links(ranks[None, tracks.order], tracks.joined, pool.reading.slope)[0]
        )

    def _size_priority(self, pools: dict[Reading, _Pool]) -> float:
        best = min(pools.values(), key=lambda pool: pool.cost + pool.heap[0].key)
        runs = best.cost + best.heap[0].key - _CREDIT * math.log2(best.instance.count)
        return _SIZE_BIAS * runs + math.log2(1 + sum(pool.work for pool in pools.values()) / _BUDGET)

    def _keep(self, instance: Instance, reading: Reading, solutions: np.ndarray, most: int) -> None:
        """Put into their pool the solutions with the fewest runs, if those mostly have the reading's slope."""
        tracks = self.tracks(instance, reading.stride)
        rows = solutions[:, tracks.order]
        links = run_links(rows, tracks.joined, reading.slope)
        self.instances.meter.count(3 * links.size + 2 * WORK_A_CALL)
        linked, typical = links.sum(axis=1), (links & (np.abs(np.diff(rows)) == reading.slope)).sum(axis=1)
        fitting = np.flatnonzero((typical > 0) & (2 * typical >= linked))
        for number in fitting[np.argsort(-linked[fitting], kind="stable")[:most]].tolist():
            pool = self.pools[instance.size].setdefault(
                reading, _Pool(instance, reading, self.costs[reading])
            )
            if (key := solutions[number].tobytes()) not in pool.seen:
                pool.seen.add(key)
                runs = instance.count - int(linked[number])
                heapq.heappush(pool.heap, _Candidate(runs, self.rng.random(), solutions[number].copy(), runs))

    def _visit(self, pool: _Pool) -> RunRule | None:
        """Try the pool's best solution for a rule, now and then, and take a loose step from it."""
        candidate = heapq.heappop(pool.heap)
        runs = self._runs(pool, candidate.ranks)
        candidate.visits += 1
        candidate.key = len(runs.length) + math.log2(1 + candidate.visits) / 2
        heapq.heappush(pool.heap, candidate)
        self.instances.meter.count(WORK_A_CALL)
        self._step_loosely(pool, runs)
        if candidate.visits.bit_count() > 1:  # the odds of a rule fall with each failure
            return None
        is_promising = runs.length.mean() >= _LONG_RUNS
        periods = [each for each in _PERIODS if each <= (pool.instance.count if is_promising else 4)]
        periods *= 2 if is_promising else 1
        return next(filter(None, (self._rule(pool, runs, period) for period in periods)), None)

    def _step_loosely(self, pool: _Pool, runs: Runs) -> None:
        """The size that follows is most likely one at which steps have succeeded."""
        sizes = [self._size_after(pool.instance, steps) for steps in _LOOSE_STEPS]
        odds = [
            odd * math.sqrt((1 + self.successes[size]) / (10 + self.steps[size]))
            for size, odd in zip(sizes, _LOOSE_STEPS.values(), strict=True)
        ]
        (size,) = self.rng.choices(sizes, odds)
        self.steps[size] += 1
        stretch = self._stretched(pool, runs, size)
        if stretch and stretch.child.count <= self.furthest:
            budget = _BUDGET << min(int(-math.log2(1 - self.rng.random())), _DOUBLINGS)
            if len(children := stretch.solve_loosely(pool.reading.slope, budget, self.rng)):
                self.successes[size] += 1
                self._keep(stretch.child, pool.reading, children, _KEPT_CHILDREN)

    def _rule(self, pool: _Pool, runs: Runs, period: int) -> RunRule | None:
        """A rule that goes on from these runs with this period, if one is found and is news."""
        parent, stride = pool.instance, pool.reading.stride
        step = tuple(period * each for each in self.direction)
        later = [tuple(a + times * b for a, b in zip(parent.size, step, strict=True)) for times in _PERIODS]
        known = [rule for rule in self.found if len(rule.runs.length) <= len(runs.length)]
        if all(any(rule.times(size) is not None for rule in known) for size in later):
            return None
        child = self.instances.get(later[0])
        if child is None or not _is_repeatable(parent.model, child.model, stride):
            return None
        if not (stretch := self._stretched(pool, runs, child.size)):
            return None
        children = stretch.solve_strictly(_BUDGET, self.rng)
        if len(children) and child.count <= self.furthest:
            self._keep(child, pool.reading, children, _KEPT_CHILDREN)
        grown = stretch.runs
        for ranks in children:
            higher = ranks[stretch.tracks.order[grown.starts]] - runs.first
            base = runs._replace(slope=grown.slope)
            rule = RunRule(self.axes, stride, parent.size, step, base, grown.length - runs.length, higher)
            if all(self._holds(rule, times) for times in CHECKS):
                return rule
        return None

    def _holds(self, rule: RunRule, times: int) -> bool:
        instance = self.instances.get(rule.size(times))
        return instance is not None and rule.solution(instance) is not None

    def _size_after(self, instance: Instance, steps: int) -> Size:
        return tuple(a + steps * b for a, b in zip(instance.size, self.direction, strict=True))

    def _stretched(self, pool: _Pool, runs: Runs, size: Size) -> Stretch | None:
        parent, (stride, slope) = pool.instance, pool.reading
        child = self.instances.get(size)
        if child is None or not is_like(parent.model, child.model):
            return None
        tracks = self.tracks(parent, stride), self.tracks(child, stride)
        return stretched(runs, parent, child, *tracks, slope, self.rng)


def _is_repeatable(parent: Model, child: Model, stride: int) -> bool:
    """Whether each line grows by whole strides, so that the same step can be taken again."""
    if not is_like(parent, child):
        return False
    shapes = (
        zip(block.numbers.shape, child.blocks[name].numbers.shape, strict=True)
        for name, block in parent.blocks.items()
    )
    return not any((after - before) % stride for pairs in shapes for before, after in pairs)
