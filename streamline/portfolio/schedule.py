"""Sharing the time between new streamliners and further tries of the open ones.

Time goes to *lanes*: one for each source of streamliners, one for each engine, one for the plain problem, and
one for the problems that tries hand back. A lane's share grows while its tries are useful. An engine's lane
does successive halving (Li et al., "A System for Massively Parallel Hyperparameter Tuning"): the efforts of
its *rounds* grow, each round gets equal time, and the most promising streamliner of a round goes first.
"""

from __future__ import annotations

import math
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial
from itertools import count
from random import Random
from typing import Any, NamedTuple

from streamline.options import options
from streamline.portfolio import records
from streamline.portfolio.journal import Journal
from streamline.portfolio.lanes import Lane
from streamline.portfolio.problem import Problem
from streamline.portfolio.standings import NO_START, Entry, Standings, closeness
from streamline.portfolio.tasks import Attempt, Exploration, SideTask
from streamline.portfolio.tries import POLISH, PROBE, Batch, Find, Seen, Slice, State, Trail, Trial, Tried
from streamline.run.workers import Lost

_AGAIN = (
    -1
)  # one more round, in which the best streamliner repeats its last try, since times have heavy tails
_LEAST_CHARGE = 0.25  # of its effort, for a try that ends at once: an engine may wait for a later round
_FEW_OPEN = (
    2  # with so few streamliners to choose from, the engines get half their time, and the sources more
)
_AS_CLOSE = 0.6  # how useful it is to equal the closest that any engine has come
_PLAIN_WEIGHT = 0.07  # until the caller knows better: the plain problem seldom wins, but it alone can prove
_RECORDED_FROM = 0.2  # seconds spent on an open streamliner, from which the ledger holds its maps
_OVERRUN = 10, 60.0  # a try is killed after this many times its effort, plus these seconds
_MOST_LOSSES = 5  # workers that one streamliner or side task may cost before it is given up
_MOST_WAITING = 10_000  # further problems; the oldest then make room, since each is held in memory

CANCELLED = Lost(reason="the search stopped")  # the value of a job that was under way then


class Use(Enum):
    """What a task's time is spent on, in the words that report it."""

    SOURCE = "probing new streamliners"
    ENGINE = "searching under the undecided"
    PLAIN = "searching with no symmetry"
    SIDE_TASK = "preparing"


class Job(NamedTuple):
    """A task for a worker, and what takes in its value. ``use`` names the source, the engine or the side task."""

    task: Any
    done: Callable[[Any], Any]
    use: tuple[Use, str]


class Portfolio:
    """Chooses each next task of a problem. ``add_source`` and ``add`` bring streamliners.

    Between tasks the driver may raise ``bound``, and may change ``knowledge``, which each draw is given.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int,
        journal: Journal,
        bound: int | None = None,
        knowledge: Any = None,
        resumes_open: bool = True,
    ) -> None:
        self.problem, self.seed, self.journal = problem, seed, journal
        self.bound, self.knowledge = bound, knowledge
        # A resumed search must not draw the same streamliners again.
        self._rng = Random(f"{seed} {len(journal.records)}")
        self.standings = Standings(self._rng)
        self.finds: deque[Find] = deque()  # which the driver has yet to take
        self.proved = False  # the plain problem has no solution that reaches the bound
        self.sources: dict[str, Lane] = {}
        self.engines = {
            name: Lane(weight, options.useless_share, clock=problem.set_up / weight)
            for name, weight in problem.engine_weights().items()
        }
        self.plain: Entry | None = None
        self.plain_weight = _PLAIN_WEIGHT
        self.plain_lane = Lane(self.plain_weight, options.useless_share)
        self.further_lane = Lane(options.subproblem_weight, options.useless_share)
        self._added_lanes: list[tuple[Lane, Callable[[], Job | None]]] = []
        self.exhausted: set[str] = set()  # the sources that have no more
        self._further: deque[tuple[Any, str]] = deque(maxlen=_MOST_WAITING)  # each with its source
        self._listed: Iterator[Any] = iter(())
        self._more: Callable[[], Any] | None = None
        self._listed_start = NO_START
        self._seen, self._began = Seen(), time.monotonic()
        self._spent: dict[tuple[str, int], float] = defaultdict(float)  # seconds, by engine and round
        self._barren: Counter[str] = Counter()  # by source: its refutations since its last open streamliner
        self._losses: Counter[int] = Counter()
        self._urgent: list[tuple[float, Callable[[], Job]]] = []  # each with the age from which it is due
        self._now = 0.0  # the clock of the lane that was served last
        load = problem.load if resumes_open else None
        records.resume(journal.records, self.standings, self._seen, bound, load)

    def add_source(self, name: str, weight: float, patience: float = math.inf, delay: float = 0) -> None:
        """Draw from this source too, or give it a new weight. That halves after ``patience`` seconds of draws.

        A new source waits for ``delay`` on the lanes' clock, which runs fast while the others find nothing new.
        """
        lane = Lane(weight, options.idle_share, patience, clock=self._now + delay)
        self.sources.setdefault(name, lane).weight = weight

    def add(self, candidate: Any, *, plain: bool = False, start: Any = None) -> None:
        """A streamliner to try at once; or the ``plain`` one, whose refutation is that of the problem."""
        entry = Entry(
            candidate, "plain" if plain else "given", favoured=True, start=(start, ()), busy=not plain
        )
        if plain:
            self.plain = entry
            delay = max(options.plain_delay, self.problem.set_up / self.plain_weight)
            self.plain_lane.clock = self._now + delay
        elif candidate.key not in self._seen:
            self.standings.keep(entry)
            self.standings.counts["tried"] += 1
            self._urgent.append((0, partial(self._attempt, entry, PROBE, None)))
        for known in self.standings.open:
            known.favoured |= known.candidate.key == candidate.key
        self._seen.added.add(candidate.key)

    def add_lane(self, lane: Lane, offer: Callable[[], Job | None], delay: float = 0) -> None:
        """A further use of the time. ``offer`` gives its next job, if it has one, and charges the lane for it."""
        lane.clock = self._now + delay
        self._added_lanes.append((lane, offer))

    def add_list(self, candidates: Iterator[Any], more: Callable[[], Any] | None, start: Any = None) -> None:
        """Streamliners to try in turn, each from the state ``start``. ``more`` is called when they have run out."""
        self._listed, self._more, self._listed_start = candidates, more, (start, ())

    def report(self, find: Find | None) -> None:
        """Pass on a solution that came from elsewhere, such as a side task."""
        if find:
            self.finds.append(find)

    def side_task(
        self,
        work: Callable[[Any], Any],
        done: Callable[[Any], Any],
        seconds: float | None = None,
        after: float = 0,
        failed: Callable[[], Any] = lambda: None,
        doing: str = "preparing",
    ) -> None:
        """Have a worker run ``work(problem)``, and hand ``done`` its value.

        It goes before all else, once the search is ``after`` so many seconds old. If it takes over
        ``seconds``, or keeps losing its worker, ``failed`` is called instead. ``doing`` names it for the user.
        """

        def job(losses: int) -> Job:
            return Job(SideTask(work, seconds), partial(finished, losses), (Use.SIDE_TASK, doing))

        def finished(losses: int, value: Any) -> None:
            if not isinstance(value, Lost):
                done(value)
            elif value is CANCELLED:
                self._urgent.append((0, partial(job, losses)))
            elif value.timed_out or losses == _MOST_LOSSES:
                failed()
            else:
                self._urgent.append((0, partial(job, losses + 1)))

        self._urgent.append((after, partial(job, 0)))

    def before_all(self, works: Sequence[Callable[[Any], Any]], doing: str) -> None:
        """Side tasks, such as compiling, during which the search does not age."""
        left = len(works)

        def done(_: object = None) -> None:
            nonlocal left
            left -= 1
            if not left:
                self._began = time.monotonic()

        for work in works:
            self._began = math.inf
            self.side_task(work, done, failed=done, doing=doing)

    @property
    def _age(self) -> float:
        return max(time.monotonic() - self._began, 0)

    def next_job(self) -> Job | None:
        """What a free worker is to do, if there is anything."""
        for place, (after, _) in enumerate(self._urgent):
            if self._age >= after:
                return self._urgent.pop(place)[1]()
        offers: list[tuple[Lane, Callable[[], Job | None]]] = [
            *((lane, partial(self._explore, name, lane)) for name, lane in self.sources.items()),
            *((lane, partial(self._promote, name, lane)) for name, lane in self.engines.items()),
            (self.plain_lane, self._try_plain),
            (self.further_lane, self._try_further),
            *self._added_lanes,
        ]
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
        if source in self.exhausted:
            return None
        shortest, longest = self.problem.slice_seconds
        duration = min(max(self._age / 100, shortest), longest)
        trial = Trial(PROBE, options.probe_effort, self.seed, self.bound)
        parent, start = None, NO_START
        if source != POLISH:
            seen = self._seen.packed()
        elif entry := self.standings.next_to_polish():
            parent, start, seen = entry.candidate, entry.near, Seen()
            trial = Trial(PROBE, options.polish_effort, self._rng.getrandbits(31), self.bound, start[0])
        else:
            return None
        lane.charge(duration)

        def done(batch: Batch | Lost) -> None:
            if not isinstance(batch, Lost):
                lane.charge(batch.seconds - duration)
                useful = self._take_in_new(batch, source, start)
                lane.judge(useful if batch.useful is None else batch.useful)

        turn = Slice(source, self._rng.getrandbits(64), duration, trial, seen, self.knowledge, parent)
        return Job(Exploration(turn), done, (Use.SOURCE, source))

    def _take_in_new(self, batch: Batch, source: str, start: tuple[Any, Trail]) -> float:
        """Record new streamliners. Returns the part of the batch's time that was well spent."""
        self.finds += [replace(find, source=source) for find in batch.finds]
        self.standings.counts += batch.counts
        if batch.exhausted:
            self.exhausted.add(source)
        best = min((entry.closeness for entry in self.standings.open), default=None)
        refutations, useful = [], 0.0
        for tried in batch.tried:
            report = tried.report
            known = tried.key in self._seen or report.state is State.REPEAT
            self._seen.added.update(key for key in (tried.key, report.kind) if key is not None)
            self.standings.counts["repeats" if known else "tried"] += 1
            if self._queue(report.further, source) and report.state is State.SPENT:
                useful += tried.seconds
            if report.state is State.REFUTED and not known:
                refutations.append(self._refute(tried))
                self._barren[source] += 1
                useful += tried.seconds / (1.5 + self._barren[source] / options.barren_after)
            elif report.state is State.OPEN and (
                not known or source == POLISH or report.solution is not None
            ):
                entry, self._barren[source] = Entry(tried.candidate, source, start=start), 0
                self._learn(entry, tried)
                entry.rounds.update(dict.fromkeys(self.engines, _first_round(report.set_up)))
                if source != POLISH or best is None or entry.closeness < best or report.solution is not None:
                    self.standings.keep(entry)
                    useful += tried.seconds
        self.journal.add(refutations)
        part = useful / (batch.seconds or 1)
        return max(part, options.useless_share) if source == POLISH else part

    def _queue(self, further: Iterable[Any], source: str) -> bool:
        """Have further problems wait for their probes, and say whether any was new."""
        new = [each for each in further if each.key not in self._seen]
        self._further += [(each, source) for each in new]
        self._seen.added.update(each.key for each in new)
        return bool(new)

    def _try_further(self) -> Job | None:
        if self._further:
            entry = Entry(
                *self._further.pop(), busy=True
            )  # the newest, so that a tree is searched depth first
        elif listed := next((each for each in self._listed if each.key not in self._seen), None):
            entry = Entry(listed, "given", start=self._listed_start, busy=True)
            self._seen.added.add(listed.key)
        elif more := self._more:
            self._more = None
            more()
            return self.next_job()
        else:
            return None
        self.standings.keep(entry)
        self.standings.counts["tried"] += 1
        return self._attempt(entry, PROBE, self.further_lane)

    def _promote(self, engine: str, lane: Lane) -> Job | None:
        ready = [entry for entry in self.standings.open if not entry.busy and engine not in entry.unsuited]
        if not ready:
            return None
        rounds = {entry.rounds[engine] for entry in ready}
        due, chosen = min((self._spent[engine, each] + effort_of(each), each) for each in rounds)
        best = self.standings.most_promising(ready)
        if best.rounds[engine] and self._spent[engine, _AGAIN] + effort_of(best.rounds[engine] - 1) < due:
            best.rounds[engine] -= 1
            return self._attempt(best, engine, lane, again=True)
        entry = self.standings.most_promising(each for each in ready if each.rounds[engine] == chosen)
        return self._attempt(entry, engine, lane)

    def _try_plain(self) -> Job | None:
        entry = self.plain
        if entry is None or not (engines := [name for name in self.engines if name not in entry.unsuited]):
            return None
        # With no open streamliner the engines have nothing else to do.
        spare = 0 if self.standings.open else sum(lane.weight for lane in self.engines.values())
        self.plain_lane.weight = self.plain_weight + spare
        engine = min(engines, key=lambda name: effort_of(entry.rounds[name]) / self.engines[name].weight)
        return self._attempt(entry, engine, self.plain_lane)

    def _attempt(self, entry: Entry, engine: str, lane: Lane | None, again: bool = False) -> Job:
        if engine == PROBE:
            trial = Trial(engine, options.probe_effort, self.seed, self.bound, entry.start[0])
        else:
            effort = effort_of(entry.rounds[engine])
            trial = Trial(engine, effort, self._rng.getrandbits(31), self.bound, entry.start[0])
        account = engine, _AGAIN if again else entry.rounds[engine]
        entry.rounds[engine] += 1
        entry.busy = True

        scarcity = 1 if entry is self.plain else 1 + _FEW_OPEN / max(len(self.standings.open), 1)

        def charge(seconds: float) -> None:
            if lane:
                lane.charge(seconds, scarcity)
            if entry is not self.plain:
                self._spent[account] += seconds

        charge(trial.effort)

        def done(batch: Batch | Lost) -> None:
            entry.busy = False
            if isinstance(batch, Lost):
                self._lose(entry, engine, batch)
                return
            useful = self._take_in_again(entry, batch.tried[0])
            charge(max(batch.seconds, _LEAST_CHARGE * trial.effort) - trial.effort)
            if lane:
                lane.judge(useful)

        use = (Use.PLAIN if entry is self.plain else Use.ENGINE, engine)
        task = Attempt(entry.candidate, trial, _OVERRUN[0] * trial.effort + _OVERRUN[1])
        return Job(task, done, (Use.SOURCE, entry.source) if engine == PROBE else use)

    def _lose(self, entry: Entry, engine: str, lost: Lost) -> None:
        """A dead worker costs one try. Only a streamliner that keeps killing them is spared that engine."""
        entry.rounds[engine] -= 1
        if lost is CANCELLED:
            return
        self._losses[entry.candidate.key] += 1
        if lost.timed_out or self._losses[entry.candidate.key] > _MOST_LOSSES:
            entry.unsuited.add(engine)
            self._losses[entry.candidate.key] = 0

    def _take_in_again(self, entry: Entry, tried: Tried) -> float:
        """Record another try of an open streamliner, and say how useful it was, from 0 to 1."""
        report = tried.report
        has_further = self._queue(report.further, entry.source)
        if report.state is State.UNSUITED or (report.state is State.SPENT and entry is self.plain):
            entry.unsuited.add(tried.trial.engine)
            return 0
        if report.state in (State.REFUTED, State.SPENT):
            self._close(entry, tried)
            return 1
        as_close = report.miss < math.inf and closeness(report) <= entry.closeness
        closer = self._learn(entry, tried)
        if self.journal.path and entry is not self.plain and entry.seconds >= _RECORDED_FROM:
            self._record(entry, is_first=entry.seconds - tried.seconds < _RECORDED_FROM)
        if closer or has_further or report.solution is not None:
            return 1
        return _AS_CLOSE if as_close else 0

    def _close(self, entry: Entry, tried: Tried) -> None:
        if entry is self.plain:
            self.proved = True
        elif entry in self.standings.open:
            self.standings.open.remove(entry)
            if tried.report.state is State.REFUTED and entry.source != POLISH:
                self.journal.add([self._refute(tried)])

    def _record(self, entry: Entry, is_first: bool) -> None:
        record = records.progress_of(entry)
        if is_first and (data := self.problem.dump(entry.candidate)) is not None:
            record["streamliner"], entry.is_recorded = data, True
        if entry.is_recorded:
            self.journal.add([record])

    def _learn(self, entry: Entry, tried: Tried) -> bool:
        report, trail = tried.report, (*entry.start[1], (entry.candidate, tried.trial))
        entry.seconds += tried.seconds
        if report.solution is not None:
            self.finds.append(Find(report.solution, report.value, report.size, trail, entry.source))
            if report.value is not None and tried.trial.engine != PROBE:
                entry.rounds[tried.trial.engine] -= 1  # a try ends soon after it has beaten the bound
        return entry.learn(report, trail)

    def _refute(self, tried: Tried) -> dict[str, Any]:
        self.standings.refute(tried.name, tried.report.size)
        return records.refutation(tried)


def _first_round(set_up: float) -> int:
    """A large quotient starts in a late round, so that it does not use up the time of the many small ones."""
    return next(number for number in count() if options.effort_growth * effort_of(number) > 2 * set_up)


def effort_of(round_number: int) -> float:
    """The effort of an engine's try in this round, which count from 0."""
    return float(options.probe_effort * options.effort_growth ** (round_number + 1))
