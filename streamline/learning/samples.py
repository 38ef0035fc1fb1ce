"""The solutions that are known at one training size.

Where there are few, all are listed. Otherwise searches from random starts give a sample. The solutions that
matter may be too rare for that, so more are listed under each of the plainest laws.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from streamline.learning.fitting import elementary_rules
from streamline.learning.instances import Instance
from streamline.learning.laws import Imposition, Sheet

_LISTING_WORK = 10_000_000  # for the list, and again for the sample
_MOST_LISTED = 20_000
_RESTARTS = 10
_MOST_A_RESTART = 500  # the solutions of one search are much alike
_WORK_A_LAW, _MOST_A_LAW = 100_000, 20
_MOST_LAWS = 150  # a round, of the elementary ones


class Sample:
    """``complete`` says that every solution is known. With an objective, only the best so far count."""

    def __init__(self, instance: Instance, sheets: Sequence[Sheet], seed: int) -> None:
        self.instance, self.sheets, self.rng = instance, sheets, Random(seed)
        self.solutions = np.zeros((0, instance.count), np.int64)
        self.complete = False
        self._known: set[bytes] = set()
        self._unread = 0  # where the solutions start that ``news`` has not given
        self._under_laws: list[Imposition] | None = None

    def news(self) -> np.ndarray:
        """The solutions that have come since the last call."""
        fresh, self._unread = self.solutions[self._unread :], len(self.solutions)
        return fresh

    def add(self, solutions: np.ndarray) -> None:
        instance = self.instance
        if instance.model.objective and len(solutions):
            scores = np.array([instance.score(ranks) for ranks in solutions])
            if scores.max() > instance.goal:
                instance.goal, self.solutions, self._unread = int(scores.max()), self.solutions[:0], 0
            solutions = solutions[scores == instance.goal]
        fresh = {ranks.tobytes(): ranks for ranks in solutions if ranks.tobytes() not in self._known}
        self._known.update(fresh)
        self.solutions = np.vstack([self.solutions, *fresh.values()]) if fresh else self.solutions
        instance.meter.count(100 * len(solutions))

    def list_plainly(self, effort: float) -> None:
        instance, budget = self.instance, int(_LISTING_WORK * effort)
        if self.complete:
            return
        if instance.model.objective:
            self.add(instance.solve(budget=budget, seed=self._seed(), improving=True).solutions)
        listed, self.complete = instance.solve(budget=budget, limit=_MOST_LISTED)
        self.add(listed if self.complete else listed[:_MOST_A_RESTART])
        for _ in range(0 if self.complete else _RESTARTS):
            self.add(
                instance.solve(budget=budget // _RESTARTS, seed=self._seed(), limit=_MOST_A_RESTART).solutions
            )

    def list_under_laws(self, effort: float) -> None:
        if self.complete or not self.sheets:
            return
        if self._under_laws is None:
            rules = elementary_rules(self.sheets, self.instance.size)
            self._under_laws = [Imposition(rule, self.instance, self.sheets, self._seed()) for rule in rules]
        for imposition in self._under_laws[: int(_MOST_LAWS * max(effort, 1))]:
            if success := imposition.advance(int(_WORK_A_LAW * effort), _MOST_A_LAW):
                self.add(success.solutions)
        self._under_laws = [each for each in self._under_laws if not each.is_exhausted]

    def _seed(self) -> int:
        return self.rng.getrandbits(30) + 1
