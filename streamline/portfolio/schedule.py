"""Sharing the time between new candidates and further tries of the open ones.

Time goes to *lanes*: one for each source of candidates, one for each engine, and one for the plain
problem. A lane's share grows while its tries are useful. Within an engine's lane the tries climb a
ladder of efforts, each rung gets equal time, and the most promising candidate of a rung goes first, as in
successive halving (Li et al., "A System for Massively Parallel Hyperparameter Tuning").
"""

from __future__ import annotations

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from random import Random
from typing import Any

from streamline.portfolio import records
from streamline.portfolio.journal import Journal
from streamline.portfolio.lanes import IDLE, USELESS, Lane
from streamline.portfolio.standings import NO_START, Entry, Standings, Trail, closeness
from streamline.portfolio.tries import (
    FIRST_LOOK,
    POLISH,
    Attempt,
    Chore,
    Exploration,
    Explorer,
    Order,
    Seen,
    Shift,
    State,
    Tried,
)
from streamline.run import progress
from streamline.run.deadline import Deadline
from streamline.run.workers import Lost, serve

Job = tuple[Any, Callable[[Any], Any]]  # a task, and what takes in its value

FIRST_EFFORT = 0.004  # most groups die at once, so the rate of first looks decides much
_GROWTH = 4  # from rung to rung; a try starts afresh, so a gentler growth repeats more work
_AGAIN = -1  # one more rung, on which the best candidate repeats its last try, since times have heavy tails
_LEAST_CHARGE = 0.25  # of its effort, for a try that ends at once: an engine may wait for a higher rung
_FEW_OPEN = 2  # with so few candidates to choose from, the engines get half their time, and the sources more
_POLISH_EFFORT = 0.1
_BARREN = 300  # refutations in a row, after which a source counts as half as useful
_PLAIN_DELAY = 0.5  # on the lanes' clock, so that a symmetric answer gets the first chance
_AS_CLOSE = 0.6  # how useful it is to equal the closest that any engine has come
_SHIFTS = 0.015, 30.0  # seconds: short at first, to learn quickly, and long later, to send less
_RECORDED_FROM = 0.2  # seconds spent on an open candidate, from which the ledger holds its maps
_OVERRUN = 10, 60.0  # a try is killed after this many times its effort, plus these seconds
_MOST_LOSSES = 5  # workers that one candidate or chore may cost before it is given up


@dataclass(frozen=True)
class Find:
    """A solution that no one has verified yet. ``trail`` ends with the try that found it."""

    solution: Any
    value: int | None
    size: int
    trail: Trail


@dataclass
class Portfolio:
    """``engines`` gives the weight of each engine at the start. ``add_source`` and ``add`` bring candidates.

    ``dump`` and ``load`` turn a candidate into JSON data and back, so that the ledger keeps the open ones.
    Between finds the caller may raise ``bound``, and may change ``knowledge``, which each draw is given.
    """

    engines: Mapping[str, float]
    seed: int = 0
    journal: Journal = field(default_factory=lambda: Journal(None, {}))
    dump: Callable[[Any], Any] | None = None
    load: Callable[[Any], Any] | None = None
    bound: int | None = None
    knowledge: Any = None
    plain_weight: float = 0.07  # against about 1 for all sources together, and 1 for all engines
    set_up: float = 0  # seconds that an engine's first try may take. It waits until its share has earned them
    remark: str = ""  # shown after the counts on a terminal, such as the best value so far
    proved: bool = False  # the plain problem has no solution that reaches the bound

    def __post_init__(self) -> None:
        # A resumed search must not draw the same candidates again.
        self._rng = Random(f"{self.seed} {len(self.journal.records)}")
        self.standings = Standings(self._rng)
        self.sources: dict[str, Lane] = {}
        self.lanes = {
            name: Lane(weight, USELESS, clock=self.set_up / weight) for name, weight in self.engines.items()
        }
        self.plain: Entry | None = None
        self._plain_lane = Lane(self.plain_weight, USELESS)
        self._seen, self._stopped, self._began = Seen(), False, time.monotonic()
        self._spent: dict[tuple[str, int], float] = defaultdict(float)  # seconds, by engine and rung
        self._barren: Counter[str] = Counter()  # by source: its refutations since its last open candidate
        self._losses: Counter[int] = Counter()
        self._urgent: list[tuple[float, Callable[[], Job]]] = []  # each with the age from which it is due
        self._finds: list[Find] = []
        self._now = 0.0  # the clock of the lane that was served last
        records.resume(self.journal.records, self.standings, self._seen, self.bound, self.load)

    def add_source(self, name: str, weight: float, patience: float = math.inf, delay: float = 0) -> None:
        """Draw from this source too, or give it a new weight. That halves after ``patience`` seconds of draws.

        A new source waits for ``delay`` on the lanes' clock, which runs fast while the others find nothing new.
        """
        self.sources.setdefault(name, Lane(weight, IDLE, patience, clock=self._now + delay)).weight = weight

    def add(self, candidate: Any, *, plain: bool = False) -> None:
        """A candidate to try at once; or the ``plain`` one, whose refutation is that of the problem."""
        entry = Entry(candidate, "given", favoured=True, busy=not plain)
        if plain:
            self.plain = entry
            self._plain_lane.clock = self._now + max(_PLAIN_DELAY, self.set_up / self.plain_weight)
        elif candidate.key not in self._seen:
            self.standings.keep(entry)
            self.standings.counts["tried"] += 1
            self._urgent.append((0, partial(self._attempt, entry, FIRST_LOOK, None)))
        for known in self.standings.open:
            known.favoured |= known.candidate.key == candidate.key
        self._seen.added.add(candidate.key)

    def report(self, find: Find | None) -> None:
        """Pass on a solution that came from elsewhere, such as a chore."""
        if find:
            self._finds.append(find)

    def chore(
        self,
        work: Callable[[Any], Any],
        done: Callable[[Any], Any],
        seconds: float | None = None,
        after: float = 0,
        failed: Callable[[], Any] = lambda: None,
    ) -> None:
        """Have a worker run ``work(explorer)``, and hand ``done`` its value.

        It goes before all else, once the search is ``after`` so many seconds old. If it takes over
        ``seconds``, or keeps losing its worker, ``failed`` is called instead.
        """

        def finished(losses: int, value: Any) -> None:
            if not isinstance(value, Lost):
                done(value)
            elif value.timed_out or losses == _MOST_LOSSES:
                failed()
            else:
                self._urgent.append((0, lambda: (Chore(work, seconds), partial(finished, losses + 1))))

        self._urgent.append((after, lambda: (Chore(work, seconds), partial(finished, 0))))

    def stop(self) -> None:
        self._stopped = True

    def run(
        self,
        make_explorer: Callable[[], Explorer],
        deadline: Deadline,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Generator[Find, None, None]:
        """Yield solutions until the problem is refuted or nothing is left to try. Raises ``OutOfTime``."""
        handlers: list[Callable[[Any], Any] | None] = []

        def tasks() -> Iterator[Any]:
            while True:
                task, handler = self._next() or (None, None)
                if task is not None:
                    handlers.append(handler)
                yield task

        while self._finds:
            yield self._finds.pop(0)
        results = serve(make_explorer, tasks(), deadline, jobs, scheduler)
        with closing(results), progress.bar("groups", unit=" groups") as bar:
            for index, value in results:
                handler, handlers[index] = handlers[index], None
                assert handler
                handler(value)
                while self._finds:
                    yield self._finds.pop(0)
                if self._stopped or self.proved:
                    return
                bar.set_postfix_str(self.tally(), refresh=False)
                bar.update(self.standings.counts["tried"] - bar.n)

    def tally(self) -> str:
        counts = self.standings.counts
        text = f"{counts['refuted']:,} refuted, {counts['tried'] - counts['refuted']:,} open"
        return text + self.remark

    def _next(self) -> Job | None:
        for place, (after, _) in enumerate(self._urgent):
            if time.monotonic() - self._began >= after:
                return self._urgent.pop(place)[1]()
        offers = [(lane, partial(self._explore, name, lane)) for name, lane in self.sources.items()]
        offers += [(lane, partial(self._promote, name, lane)) for name, lane in self.lanes.items()]
        offers.append((self._plain_lane, self._try_plain))  # type: ignore[arg-type]
        waiting: list[Lane] = []
        for lane, offer in sorted(offers, key=lambda each: each[0].clock):
            clock = lane.clock
            if job := offer():
                self._now = clock
                for idle in waiting:  # a lane with nothing to do saves up no time
                    idle.clock = clock
                return job
            waiting.append(lane)
        return None

    def _explore(self, source: str, lane: Lane) -> Job | None:
        duration = min(max((time.monotonic() - self._began) / 100, _SHIFTS[0]), _SHIFTS[1])
        order = Order(FIRST_LOOK, FIRST_EFFORT, self.seed, self.bound)
        parent, start = None, NO_START
        if source != POLISH:
            seen = self._seen.packed()
        elif entry := self._worth_polishing():
            parent, start, seen = entry.candidate, entry.near, Seen()
            order = Order(FIRST_LOOK, _POLISH_EFFORT, self._rng.getrandbits(31), self.bound, start[0])
        else:
            return None
        lane.charge(duration)

        def done(shift: Shift | Lost) -> None:
            if not isinstance(shift, Lost):
                lane.charge(shift.seconds - duration)
                lane.judge(self._take_in(shift, source, start))

        seed = self._rng.getrandbits(64)
        return Exploration(source, seed, duration, order, seen, self.knowledge, parent), done

    def _worth_polishing(self) -> Entry | None:
        """The closest, where each earlier polishing of a candidate counts as a place further back."""
        ranked = [entry for entry in self.standings.ranked() if entry.near[0] is not None]
        if not ranked:
            return None
        chosen = min(enumerate(ranked), key=lambda each: each[0] + each[1].polished)[1]
        chosen.polished += 1
        return chosen

    def _take_in(self, shift: Shift, source: str, start: tuple[Any, Trail]) -> float:
        """Record new candidates. Returns the part of the shift's time that was well spent."""
        best = min((entry.closeness for entry in self.standings.open), default=None)
        refutations, useful = [], 0.0
        for tried in shift.tried:
            report = tried.report
            known = tried.key in self._seen or report.state is State.REPEAT
            self._seen.added.update(key for key in (tried.key, report.kind) if key is not None)
            self.standings.counts["repeats" if known else "tried"] += 1
            if report.state is State.REFUTED and not known:
                refutations.append(self._refute(tried))
                self._barren[source] += 1
                useful += tried.seconds / (1.5 + self._barren[source] / _BARREN)
            elif report.state is State.OPEN and (
                not known or source == POLISH or report.solution is not None
            ):
                entry, self._barren[source] = Entry(tried.candidate, source, start=start), 0
                self._learn(entry, tried)
                entry.rungs.update(dict.fromkeys(self.lanes, _first_rung(report.set_up)))
                if source != POLISH or best is None or entry.closeness < best or report.solution is not None:
                    self.standings.keep(entry)
                    useful += tried.seconds
        self.journal.add(refutations)
        part = useful / (shift.seconds or 1)
        return max(part, USELESS) if source == POLISH else part

    def _promote(self, engine: str, lane: Lane) -> Job | None:
        ready = [entry for entry in self.standings.open if not entry.busy and engine not in entry.unsuited]
        if not ready:
            return None
        rungs = {entry.rungs[engine] for entry in ready}
        due, rung = min((self._spent[engine, rung] + effort_of(rung), rung) for rung in rungs)
        best = self.standings.most_promising(ready)
        if best.rungs[engine] and self._spent[engine, _AGAIN] + effort_of(best.rungs[engine] - 1) < due:
            best.rungs[engine] -= 1
            return self._attempt(best, engine, lane, again=True)
        entry = self.standings.most_promising(each for each in ready if each.rungs[engine] == rung)
        return self._attempt(entry, engine, lane)

    def _try_plain(self) -> Job | None:
        entry = self.plain
        if entry is None or not (engines := [name for name in self.lanes if name not in entry.unsuited]):
            return None
        # With no open candidate the engines have nothing else to do.
        spare = 0 if self.standings.open else sum(self.engines.values())
        self._plain_lane.weight = self.plain_weight + spare
        engine = min(engines, key=lambda name: effort_of(entry.rungs[name]) / self.lanes[name].weight)
        return self._attempt(entry, engine, self._plain_lane)

    def _attempt(self, entry: Entry, engine: str, lane: Lane | None, again: bool = False) -> Job:
        if engine == FIRST_LOOK:
            order = Order(engine, FIRST_EFFORT, self.seed, self.bound)
        else:
            effort = effort_of(entry.rungs[engine])
            order = Order(engine, effort, self._rng.getrandbits(31), self.bound, entry.start[0])
        rung = engine, _AGAIN if again else entry.rungs[engine]
        entry.rungs[engine] += 1
        entry.busy = True

        scarcity = 1 if entry is self.plain else 1 + _FEW_OPEN / max(len(self.standings.open), 1)

        def charge(seconds: float) -> None:
            if lane:
                lane.charge(seconds * scarcity)
            if entry is not self.plain:
                self._spent[rung] += seconds

        charge(order.effort)

        def done(shift: Shift | Lost) -> None:
            entry.busy = False
            if isinstance(shift, Lost):
                self._lose(entry, engine, shift)
                return
            useful = self._take_in_further(entry, shift.tried[0])
            charge(max(shift.seconds, _LEAST_CHARGE * order.effort) - order.effort)
            if lane:
                lane.judge(useful)

        return Attempt(entry.candidate, order, _OVERRUN[0] * order.effort + _OVERRUN[1]), done

    def _lose(self, entry: Entry, engine: str, lost: Lost) -> None:
        """A dead worker costs one try. Only a candidate that keeps killing them is spared that engine."""
        entry.rungs[engine] -= 1
        self._losses[entry.candidate.key] += 1
        if lost.timed_out or self._losses[entry.candidate.key] > _MOST_LOSSES:
            entry.unsuited.add(engine)
            self._losses[entry.candidate.key] = 0

    def _take_in_further(self, entry: Entry, tried: Tried) -> float:
        """Record another try of an open candidate, and say how useful it was, from 0 to 1."""
        if tried.report.state is State.UNSUITED:
            entry.unsuited.add(tried.order.engine)
            return 0
        if tried.report.state is State.REFUTED:
            if entry is self.plain:
                self.proved = True
            elif entry in self.standings.open:
                self.standings.open.remove(entry)
                if entry.source != POLISH:
                    self.journal.add([self._refute(tried)])
            return 1
        as_close = tried.report.miss < math.inf and closeness(tried.report) <= entry.closeness
        closer = self._learn(entry, tried)
        if self.dump and self.journal.path and entry is not self.plain and entry.seconds >= _RECORDED_FROM:
            record = records.progress_of(entry)
            if entry.seconds - tried.seconds < _RECORDED_FROM:
                record["streamliner"] = self.dump(entry.candidate)
            self.journal.add([record])
        if closer or tried.report.solution is not None:
            return 1
        return _AS_CLOSE if as_close else 0

    def _learn(self, entry: Entry, tried: Tried) -> bool:
        report, trail = tried.report, (*entry.start[1], (entry.candidate, tried.order))
        entry.seconds += tried.seconds
        if report.solution is not None:
            self._finds.append(Find(report.solution, report.value, report.size, trail))
            if report.value is not None and tried.order.engine != FIRST_LOOK:
                entry.rungs[tried.order.engine] -= 1  # a try ends soon after it has beaten the bound
        return entry.learn(report, trail)

    def _refute(self, tried: Tried) -> dict[str, Any]:
        self.standings.refute(tried.name, tried.report.size)
        return records.refutation(tried)


def _first_rung(set_up: float) -> int:
    """A large candidate starts high, so that it does not use up the time of the many small ones."""
    return next(rung for rung in count() if _GROWTH * effort_of(rung) > 2 * set_up)


def effort_of(rung: int) -> float:
    return float(FIRST_EFFORT * _GROWTH ** (rung + 1))
