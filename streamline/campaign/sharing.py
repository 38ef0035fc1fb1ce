"""Which cell is visited next, for how long, and from which start.

The next visit goes to the cell with the most *promise* for the seconds that it will then have had. Promise is
a rough chance of bettering the table. It falls steeply with our distance from the table's value, and a cell
that has had no visit takes that distance from its neighbours, or else from its region. So the campaign spreads
out from where it does well, and passes over the regions where it does badly or where visits overrun.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from streamline.campaign.cells import Cell, link_neighbours, regions
from streamline.campaign.subject import Subject

_EXPLORING = 0.25  # of the time goes to first visits that are drawn by lot, so that every region is seen
_NEAR = 0.05  # a shortfall of this share leaves a quarter of the promise
_UNSEEN = 0.06  # the shortfall that is assumed before any cell has had a visit
_NOTHING_FOUND = 0.15  # and where visits found no solution
_AHEAD = 0.25  # promise of a cell that is already better; a second gain there is worth less than a first
_BESIDE_A_LEAD = 1.0  # further promise for each neighbour that is ahead: a table is weak in whole regions
# The promise of a cell that ours equals. Both searches have then mostly met the same fine object, and stay there.
_EQUAL = 0.08
_CLOSED = 0.01  # promise of a cell that can only be equalled. Its solution still serves its neighbours
_SMALL_VALUE = 100  # a smaller value has mostly been searched well, and is likely to be the optimum
_LARGE_VALUE = 20_000  # a larger solution is slow to find and to verify
_SECONDS_A_ROOT = 0.025  # of a first visit, times the square root of the table's value
_LONGEST_FIRST = 2.0  # seconds
_GROWTH = 0.5  # a visit's length, over all the time that its cell has had
_BORROWED_GROWTH = 0.1  # the same from a neighbour's solution, which helps soon or never
_OWN_START = 0.5  # how often a visit goes on from the cell's best; a fresh one may find a better group

# A row for each cell, whose priority is worth × closeness / (seconds + overrun). NaN stands for "not seen".
_ROW = np.dtype(
    [("is_visited", bool), *((name, float) for name in ("worth", "closeness", "seconds", "overrun"))]
)


class Shares:
    """``take`` gives a cell out to a worker, and ``give_back`` ends its visit."""

    def __init__(self, cells: Sequence[Cell], subject: Subject, seed: int) -> None:
        link_neighbours(cells)
        self.cells, self.subject = cells, subject
        self.rng = Random(f"{seed} {sum(cell.standing.visits for cell in cells)}")
        self._place = {cell: place for place, cell in enumerate(cells)}
        self._busy: set[Cell] = set()
        self._borrowed: dict[tuple[Cell, Cell], int | None] = {}  # the neighbour's value when it was tried
        self._regions = regions(cells)
        self._rows = np.array([self._row_of(cell) for cell in cells], _ROW)
        self._drawn: set[Cell] = set()  # whose visit is charged to the share for exploring
        self._exploring_seconds = self._all_seconds = 0.0

    def take(self) -> Cell | None:
        """The cell that is due; None if all are settled or taken."""
        rows, is_new = self._rows, ~self._rows["is_visited"]
        closeness, overrun = self._completed("closeness", _closeness(_UNSEEN)), self._completed("overrun", 0)
        priority = rows["worth"] * closeness / (rows["seconds"] + overrun)
        if not priority.any():
            return None
        is_exploring = self._exploring_seconds <= _EXPLORING * self._all_seconds and priority[is_new].any()
        if is_exploring:
            weights = np.cumsum(np.sqrt(priority) * is_new)  # the root gives the less likely regions a chance
            cell = self.cells[int(np.searchsorted(weights, self.rng.random() * weights[-1], "right"))]
            self._drawn.add(cell)
        else:
            cell = self.cells[int(priority.argmax())]
        self.hold(cell)
        return cell

    def hold(self, cell: Cell) -> None:
        """Keep a cell from being taken, until it is given back."""
        self._busy.add(cell)
        self._rows["worth"][self._place[cell]] = 0

    def give_back(self, cell: Cell, seconds: float = 0) -> None:
        """Call it once the cell's standing is up to date."""
        self._all_seconds += seconds
        self._exploring_seconds += seconds if cell in self._drawn else 0
        self._busy.discard(cell)
        self._drawn.discard(cell)
        for each in cell, *cell.neighbours:
            self._rows[self._place[each]] = self._row_of(each)

    def _completed(self, column: str, prior: float) -> np.ndarray:
        """The column, with each gap filled by the mean of the visited cells in ever smaller regions round it."""
        is_visited = self._rows["is_visited"]
        known, guess = np.where(is_visited, self._rows[column], 0), np.full(len(self.cells), float(prior))
        for region in self._regions:
            guess = (guess + np.bincount(region, known)[region]) / (
                1 + np.bincount(region, is_visited)[region]
            )
        return np.where(np.isnan(self._rows[column]), guess, self._rows[column])

    def plan(self, cell: Cell) -> tuple[float, Cell | None]:
        """The seconds of a cell's next visit, and the cell whose certificate it starts from."""
        if lender := self._lender(cell):
            self._borrowed[cell, lender] = lender.standing.ours
            carrying_over = self._duration(cell, 0) / 2
            return carrying_over + self._duration(cell, _BORROWED_GROWTH), lender
        goes_on = cell.standing.ours is not None and self.rng.random() < _OWN_START
        return self._duration(cell, _GROWTH), cell if goes_on else None

    def _duration(self, cell: Cell, growth: float) -> float:
        first = min(_SECONDS_A_ROOT * math.sqrt(abs(cell.best or 0)), _LONGEST_FIRST)
        wanted = max(first, self.subject.shortest_visit, growth * cell.standing.seconds)
        return min(wanted, self.subject.longest_visit)

    def _lender(self, cell: Cell) -> Cell | None:
        """The neighbour that stands best, among those that do about as well and have something new."""
        least = -_UNSEEN if cell.lead is None else min(cell.lead, 0) - _NEAR
        offers = [
            each
            for each in cell.neighbours
            if each.standing.ours not in (None, self._borrowed.get((cell, each)))
            and (each.lead or 0) >= least
        ]
        return max(offers, key=lambda each: each.lead or 0, default=None)

    def _row_of(self, cell: Cell) -> tuple[bool, float, float, float, float]:
        standing = cell.standing
        seen = [cell] if standing.visits else [each for each in cell.neighbours if each.standing.visits]
        closeness = overrun = math.nan
        if seen:
            shortfall = sum(map(_shortfall, seen)) / len(seen)
            if standing.visits and (lender := self._lender(cell)):
                shortfall = min(shortfall, (shortfall + _shortfall(lender)) / 2)
            closeness, overrun = (
                _closeness(shortfall),
                sum(each.standing.overrun for each in seen) / len(seen),
            )
            closeness *= _EQUAL if cell.comparison == "equal" else 1
        overrun = standing.overrun or overrun
        worth = 0 if cell.is_settled or cell in self._busy else _worth(cell)
        return (
            standing.visits > 0,
            worth,
            closeness,
            standing.seconds + self._duration(cell, _GROWTH),
            overrun,
        )


def _worth(cell: Cell) -> float:
    """The part of a cell's promise that does not depend on how close we have come."""
    value = abs(cell.best or 0)
    worth = value / (value + _SMALL_VALUE) * _LARGE_VALUE / (value + _LARGE_VALUE) if value > 1 else 1
    if cell.is_closed:
        return _CLOSED * worth
    if cell.comparison == "ahead":
        return _AHEAD * worth
    return worth * (1 + _BESIDE_A_LEAD * sum(each.comparison == "ahead" for each in cell.neighbours))


def _closeness(shortfall: float) -> float:
    return 1 / (1 + shortfall / _NEAR) ** 2


def _shortfall(cell: Cell) -> float:
    if cell.standing.ours is None:
        return _NOTHING_FOUND
    return _NEAR if (lead := cell.lead) is None else max(-lead, 0)
