"""Which cell is visited next, for how long, and from which start.

The next visit goes to the cell with the most *promise* for the seconds that it will then have had. Promise is
a rough chance of bettering the table. It falls steeply with our distance from the table's value, and a cell
that has had no visit takes that distance from its neighbours. So the campaign spreads out from where it does
well, and passes over the regions where it does badly or where visits overrun.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from streamline.campaign.cells import Cell, link_neighbours
from streamline.campaign.subject import Subject

_FIRST_VISITS = 0.25  # of the time at least, while some cell has had none, so that the map fills
_NEAR = 0.03  # a shortfall of this share leaves a quarter of the promise
_UNSEEN = 0.06  # the shortfall that is assumed where no neighbour has had a visit
_NOTHING_FOUND = 0.3  # and where visits found no solution
_AHEAD = 0.25  # promise of a cell that is already better; a second gain there is worth less than a first
_BESIDE_A_LEAD = 1.0  # further promise for each neighbour that is ahead: a table is weak in whole regions
_EQUAL = (
    0.4  # promise of a cell that ours equals, or of a new one beside it: many such values are the optimum
)
_CLOSED = 0.03  # promise of a cell that can only be equalled. Its solution still serves its neighbours
_SMALL_VALUE = 100  # a smaller value has mostly been searched well, and is likely to be the optimum
_LARGE_VALUE = 5000  # a larger solution is slow to find and to verify
_SECONDS_A_ROOT = 0.025  # of a first visit, times the square root of the table's value
_LONGEST_FIRST = 2.0  # seconds
_GROWTH = 0.5  # a visit's length, over all the time that its cell has had
_BORROWED_GROWTH = 0.1  # the same from a neighbour's solution, which helps soon or never
_OWN_START = 0.5  # how often a visit goes on from the cell's best; a fresh one may find a better group


class Shares:
    """``take`` gives a cell out to a worker, and ``give_back`` ends its visit."""

    def __init__(self, cells: Sequence[Cell], subject: Subject, seed: int) -> None:
        link_neighbours(cells)
        self.cells, self.subject = cells, subject
        self.rng = Random(f"{seed} {sum(cell.standing.visits for cell in cells)}")
        self._place = {cell: place for place, cell in enumerate(cells)}
        self._busy: set[Cell] = set()
        self._borrowed: dict[tuple[Cell, Cell], int | None] = {}  # the neighbour's value when it was tried
        self._priority = np.array([self._priority_of(cell) for cell in cells])
        self._is_new = np.array([cell.standing.visits == 0 for cell in cells])
        self._first_seconds = self._all_seconds = 0.0

    def take(self, cell: Cell | None = None) -> Cell | None:
        """This cell, or else the one that is due; None if all are settled or taken."""
        if cell is None:
            priority = self._priority
            if self._first_seconds <= _FIRST_VISITS * self._all_seconds and priority[self._is_new].any():
                # A draw in proportion to the priority, so that distant regions are seen early too.
                chance = np.random.default_rng(self.rng.getrandbits(64)).exponential(size=len(priority))
                priority = priority * self._is_new / chance
            if not priority.any():
                return None
            cell = self.cells[int(priority.argmax())]
        self._busy.add(cell)
        self._priority[self._place[cell]] = 0
        return cell

    def give_back(self, cell: Cell, seconds: float = 0) -> None:
        """Call it once the cell's standing is up to date."""
        self._busy.discard(cell)
        self._all_seconds += seconds
        if self._is_new[self._place[cell]]:
            self._first_seconds += seconds
        self._is_new[self._place[cell]] = cell.standing.visits == 0
        for each in cell, *cell.neighbours:
            self._priority[self._place[each]] = self._priority_of(each)

    def plan(self, cell: Cell) -> tuple[float, Cell | None]:
        """The seconds of a cell's next visit, and the cell whose certificate it starts from."""
        if lender := self._lender(cell):
            self._borrowed[cell, lender] = lender.standing.ours
            return self._duration(cell, _BORROWED_GROWTH), lender
        goes_on = cell.standing.ours is not None and self.rng.random() < _OWN_START
        return self._duration(cell, _GROWTH), cell if goes_on else None

    def _duration(self, cell: Cell, growth: float) -> float:
        first = min(_SECONDS_A_ROOT * math.sqrt(abs(cell.best or 0)), _LONGEST_FIRST)
        wanted = max(first, self.subject.shortest_visit, growth * cell.standing.seconds)
        return min(wanted, self.subject.longest_visit)

    def _lender(self, cell: Cell) -> Cell | None:
        """The neighbour that stands best, among those that do about as well and have something new."""
        least = -math.inf if cell.lead is None else min(cell.lead, 0) - _NEAR
        offers = [
            each
            for each in cell.neighbours
            if each.standing.ours not in (None, self._borrowed.get((cell, each)))
            and (each.lead or 0) >= least
        ]
        return max(offers, key=lambda each: each.lead or 0, default=None)

    def _priority_of(self, cell: Cell) -> float:
        if cell.is_settled or cell in self._busy:
            return 0
        standing = cell.standing
        seen = [cell] if standing.visits else [each for each in cell.neighbours if each.standing.visits]
        overrun = sum(each.standing.overrun for each in seen) / max(len(seen), 1)
        return self._promise(cell, seen) / (standing.seconds + self._duration(cell, _GROWTH) + overrun)

    def _promise(self, cell: Cell, seen: list[Cell]) -> float:
        """``seen`` holds the cell itself, or before its first visit the neighbours that have had one."""
        shortfall = sum(map(_shortfall, seen)) / len(seen) if seen else _UNSEEN
        if cell.standing.visits and (lender := self._lender(cell)):
            shortfall = min(shortfall, (shortfall + _shortfall(lender)) / 2)
        promise = 1 / (1 + shortfall / _NEAR) ** 2
        if cell.best is not None and abs(cell.best) > 1:
            value = abs(cell.best)
            promise *= value / (value + _SMALL_VALUE) * _LARGE_VALUE / (value + _LARGE_VALUE)
        if cell.is_closed:
            return _CLOSED * promise
        if cell.comparison == "ahead":
            return _AHEAD * promise
        if any(each.comparison == "equal" for each in seen):
            promise *= _EQUAL
        return promise * (1 + _BESIDE_A_LEAD * sum(each.comparison == "ahead" for each in cell.neighbours))


def _shortfall(cell: Cell) -> float:
    if cell.standing.ours is None:
        return _NOTHING_FOUND
    return _NEAR if (lead := cell.lead) is None else max(-lead, 0)
