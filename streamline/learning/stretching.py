"""One step of growth: a solution's runs, lengthened to fit a larger size, and the search that places them."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np

from streamline.learning.backtrack import NOWHERE, pieces_of
from streamline.learning.detection import STEEPEST
from streamline.learning.instances import WORK_A_CALL, Instance
from streamline.learning.runs import Runs, Tracks, slope_tables

_SINGLE = 0.1  # how readily a short run is lengthened, against a long one
_SHORT = (1, 1, 2, 3)  # lengths, of which one is drawn; shorter runs are taken for exceptions
_OFFSET = 6
_DRIFT = 2  # ranks by which a run may leave the way that a rule could take, in a loose step
_MOST_TRIMMED = 6  # ends of runs that are set free
_MOST_MERGED = 0.5  # of the free variables, which are joined to a neighbour on the chance of fewer runs
_LOOSE_SOLUTIONS, _STRICT_SOLUTIONS = 64, 8


@dataclass
class Stretch:
    """Runs that fill the tracks of ``child``. Each starts at its ``first`` rank, or up to ``spread`` above."""

    child: Instance
    tracks: Tracks
    runs: Runs
    spread: np.ndarray

    def solve_strictly(self, budget: int, rng: Random) -> np.ndarray:
        """Solutions with just these runs."""
        links, slopes, low, high = self._places()
        return self._solve(links, slopes, low, high, budget, _STRICT_SOLUTIONS, rng)

    def solve_loosely(self, slope: int, budget: int, rng: Random) -> np.ndarray:
        """Solutions in which the single variables and some ends of runs are free, or form new runs."""
        links, slopes, low, high = self._places()
        for _ in range(rng.randint(0, _MOST_TRIMMED)):
            ends = np.flatnonzero(links & ~(np.append(False, links[:-1]) & np.append(links[1:], False)))
            if len(ends):  # parallel lines are often tied place by place, so all are cut alike
                links[self.tracks.indices == self.tracks.indices[rng.choice(ends)]] = False
        free = ~links & ~np.append(False, links[:-1])
        odds = _MOST_MERGED * rng.random()
        for place in np.flatnonzero(self.tracks.joined & (free[:-1] | free[1:])).tolist():
            beside = {slopes[each] for each in (place - 1, place + 1) if links[each]}
            if len(beside) < 2 and rng.random() < odds:
                links[place], slopes[place] = True, beside.pop() if beside else rng.choice((slope, -slope))
        low, high = np.where(free, 0, low - _DRIFT), np.where(free, self.child.widest, high + _DRIFT)
        return self._solve(links, slopes, low, high, budget, _LOOSE_SOLUTIONS, rng)

    def inner_links(self, trim: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The runs less so many variables at each end: the arguments of ``pieces_of``, and their tables."""
        links, slopes, _, _ = self._places()
        for _ in range(trim):
            links &= np.append(False, links[:-1]) & np.append(links[1:], False)
        return *self._linked(links, slopes), slope_tables(self.child.widest)

    def _linked(self, links: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        order = self.tracks.order
        images, tables = np.full((2, 1, len(order)), NOWHERE)
        images[0, order[links]] = order[1:][links[:-1]]
        tables[0, order] = slopes + STEEPEST
        return images, tables

    def _places(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """By place on the tracks: whether its run goes on, its slope, and its least and greatest rank."""
        owner = np.repeat(np.arange(len(self.runs.length)), self.runs.length)
        low = self.runs.ranks(self.tracks)[self.tracks.order]
        return (
            np.append(owner[1:] == owner[:-1], False),
            self.runs.slope[owner],
            low,
            low + self.spread[owner],
        )

    def _solve(
        self,
        links: np.ndarray,
        slopes: np.ndarray,
        low: np.ndarray,
        high: np.ndarray,
        budget: int,
        limit: int,
        rng: Random,
    ) -> np.ndarray:
        child, order = self.child, self.tracks.order
        windows = np.empty_like(child.windows)
        windows[order, 0], windows[order, 1] = np.maximum(low, 0), np.minimum(high, child.windows[order, 1])
        pieces, seed = pieces_of(*self._linked(links, slopes)), rng.getrandbits(30) + 1
        return child.solve(
            pieces, slope_tables(child.widest), windows, budget=budget, seed=seed, limit=limit
        )[0]


def stretched(
    runs: Runs, parent: Instance, child: Instance, before: Tracks, after: Tracks, slope: int, rng: Random
) -> Stretch | None:
    """Share each track's new variables among its runs, in proportion to their lengths but for rounding."""
    child.meter.count(3 * WORK_A_CALL)
    if len(before.lengths) != len(after.lengths) or (after.lengths < before.lengths).any():
        return None
    length, slopes = runs.length.copy(), runs.slope.copy()
    weights = np.where(runs.length > rng.choice(_SHORT), runs.length, _SINGLE * runs.length)
    shared = rng.random() if rng.random() < 0.5 else None  # parallel lines often have to round alike
    for track, more in enumerate((after.lengths - before.lengths).tolist()):
        own = np.flatnonzero(runs.track == track)
        if more and not len(own):
            return None
        if more:
            ends = np.cumsum(weights[own])
            draws = (np.arange(more) + (shared or rng.random())) / more
            for run in own[np.searchsorted(ends, draws * ends[-1])].tolist():
                slopes[run] = rng.choice((slope, -slope)) if length[run] == 1 else slopes[run]
                length[run] += 1
    grown = runs._replace(length=length, slope=slopes)
    # A run that goes on for ever starts at a fixed fraction of its domain, give or take a few ranks.
    width = parent.windows[before.order[runs.starts], 1] + 1
    wider = child.windows[after.order[grown.starts], 1] + 1 - width
    least = np.maximum((runs.first - _OFFSET) * wider // width, 0)
    most = np.minimum(-(-(runs.first + _OFFSET) * wider // width), wider)
    return Stretch(child, after, grown._replace(first=runs.first + least), most - least)
