"""What is known of each candidate so far, and which open one deserves the next try."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from streamline.options import options
from streamline.portfolio.tries import Report, Trail

NO_START: tuple[Any, Trail] = None, ()
MOST_REFUTED = 1000  # names that are kept for the report, of those that left most. A ledger has them all


@dataclass(eq=False)
class Entry:
    """An open candidate. ``start`` and ``near`` are states, each with the trail that led to it."""

    candidate: Any
    source: str
    favoured: bool = False
    size: int = 0
    value: int | None = None
    miss: float = math.inf
    start: tuple[Any, Trail] = NO_START
    near: tuple[Any, Trail] = NO_START
    rounds: Counter[str] = field(default_factory=Counter)  # by engine: the tries that it has had
    unsuited: set[str] = field(default_factory=set)
    seconds: float = 0
    polished: int = 0
    busy: bool = False
    is_recorded: bool = False  # the ledger holds the streamliner

    @property
    def closeness(self) -> tuple[float, float]:
        return closeness(self)

    def learn(self, report: Report, trail: Trail) -> bool:
        """Take in a report, and say whether it came closer than any before."""
        before = self.closeness
        self.size = report.size or self.size
        self.miss = min(self.miss, report.miss)
        if report.value is not None and (self.value is None or report.value > self.value):
            self.value = report.value
        closer = self.closeness < before
        if closer and report.near is not None:
            self.near = report.near, trail
        return closer


def closeness(of: Entry | Report) -> tuple[float, float]:
    """Lower is closer to a solution."""
    return (math.inf if of.value is None else -of.value), of.miss


# No one measure of promise suits all problems, so each choice is made by one of these.
_MEASURES: dict[Callable[[Entry], Any], float] = {
    lambda entry: (not entry.favoured, entry.closeness, entry.size): 0.25,
    lambda entry: (not entry.favoured, entry.size): 0.1,
    lambda entry: (entry.closeness, entry.size): 0.2,
    # As close with more room is more promising. But one that was too large for a probe is not close.
    lambda entry: (entry.closeness, -entry.size if entry.miss < math.inf else entry.size): 0.25,
    lambda entry: (entry.size, entry.closeness): 0.15,
    lambda entry: entry.candidate.key: 0.05,  # blind
}


class Standings:
    def __init__(self, rng: Random) -> None:
        self.open: list[Entry] = []
        self.refuted: dict[str, tuple[int, int]] = {}  # by name: how many, and the largest size
        self.counts: Counter[str] = Counter()  # tried, refuted, repeats
        self._rng = rng

    def most_promising(self, entries: Iterable[Entry]) -> Entry:
        return min(entries, key=self._measure())

    def ranked(self) -> list[Entry]:
        return sorted(self.open, key=lambda entry: (entry.closeness, -entry.seconds))

    def next_to_polish(self) -> Entry | None:
        """The closest entry, where each earlier polishing counts as a place further back."""
        ranked = [entry for entry in self.ranked() if entry.near[0] is not None]
        if not ranked:
            return None
        chosen = min(enumerate(ranked), key=lambda each: each[0] + each[1].polished)[1]
        chosen.polished += 1
        return chosen

    def keep(self, entry: Entry) -> None:
        """Add an open entry. It takes the place of one with the same key, from which it was polished."""
        self.open = [each for each in self.open if each.candidate.key != entry.candidate.key or each.busy]
        self.open.append(entry)
        if len(self.open) > options.open_kept:
            spare = [each for each in self.open if not (each.busy or each.favoured)] or [entry]
            self.open.remove(max(spare, key=self._measure()))

    def refute(self, name: str, size: int) -> None:
        count, largest = self.refuted.get(name, (0, 0))
        self.refuted[name] = count + 1, max(size, largest)
        self.counts["refuted"] += 1
        if len(self.refuted) >= 2 * MOST_REFUTED:
            self.refuted = dict(sorted(self.refuted.items(), key=lambda each: -each[1][1])[:MOST_REFUTED])

    def _measure(self) -> Callable[[Entry], Any]:
        return self._rng.choices(list(_MEASURES), list(_MEASURES.values()))[0]
