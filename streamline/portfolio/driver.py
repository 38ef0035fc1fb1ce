"""The one driver: it runs a problem's portfolio on the workers, keeps the best solution, and says why it stopped."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from streamline.options import changed
from streamline.portfolio import registry
from streamline.portfolio.journal import Journal
from streamline.portfolio.problem import Problem
from streamline.portfolio.schedule import CANCELLED, Job, Portfolio, Use
from streamline.portfolio.stops import CUT_SHORT, Stop, words_for
from streamline.portfolio.tasks import OnProblem, start_worker
from streamline.portfolio.tries import Find
from streamline.run import progress
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import serve


@dataclass(eq=False)
class Driver:
    """The search of one problem. ``portfolio.add`` gives it streamliners to try first, and ``run`` searches.

    Only a solution of the value ``bound`` or more counts, and one of the value ``enough`` ends the search. A
    solution that is ``known`` beforehand, as from a ledger, is taken like any find, and sets the bound.
    Each draw is given the ``knowledge``. With ``only``, nothing is tried but what is added. ``accept`` turns
    each better find into the one to keep, or gives None to have the search go on, and ``improved`` is then told
    of it. Both run in the caller's process. The driver verifies nothing.
    """

    problem: Problem
    _: KW_ONLY
    seed: int = 0
    journal: Journal = field(default_factory=lambda: Journal(None, {}))
    bound: InitVar[int | None] = None
    known: Find | None = None
    knowledge: InitVar[Any] = None
    enough: int | None = None
    only: bool = False
    holds_sources: bool = False  # the caller opens them, once a side task has found what they draw from
    accept: Callable[[Find], Find | None] | None = None
    improved: Callable[[Find], object] | None = None
    share: float = 1  # of the time, against the others in ``run_together``

    def __post_init__(self, bound: int | None, knowledge: Any) -> None:
        registry.check_switched_off()
        if self.known and self.known.value is not None and self.problem.optimises:
            bound = self.known.value + 1
        self.portfolio = Portfolio(self.problem, self.seed, self.journal, bound, knowledge, not self.only)
        self.portfolio.report(self.known)
        self.best: Find | None = None
        self.stop: Stop | None = None
        self.error: BaseException | None = None  # that cut the search short
        self.seconds_on: dict[tuple[Use, str], float] = defaultdict(float)  # of all workers, on the clock
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        """The age of the search, on the clock."""
        return time.monotonic() - self._began

    @property
    def tally(self) -> str:
        """What has become of the streamliners so far, in words."""
        counts = self.portfolio.standings.counts
        return f"{counts['refuted']:,} ruled out, {counts['tried'] - counts['refuted']:,} undecided"

    @property
    def reason(self) -> str:
        """Why the search stopped, in words."""
        assert self.stop
        return words_for(self.error) if self.error else self.stop.value

    def open_sources(
        self, factors: Mapping[str, float] | None = None, delays: Mapping[str, float] | None = None
    ) -> None:
        """Give each source its weight for what is known now, times its factor. Call it when more is known."""
        for name, weight in self.problem.source_weights(self.portfolio.knowledge).items():
            factor, delay = (factors or {}).get(name, 1), (delays or {}).get(name, 0)
            self.portfolio.add_source(name, weight * factor, self.problem.sources[name].patience, delay)

    def raise_bound(self, bound: int) -> None:
        """Look only for solutions of this value or more, as when another search has reached one less."""
        if self.problem.optimises and (self.portfolio.bound is None or self.portfolio.bound < bound):
            self.portfolio.bound = bound

    def run(self, deadline: Deadline = NEVER, jobs: int | None = None, scheduler: str | None = None) -> Stop:
        """Search until there is a reason to stop. The deadline, Ctrl-C and a lack of memory raise nothing.

        A later call goes on from where this one stopped.
        """
        run_together([self], deadline, jobs, scheduler)
        assert self.stop
        return self.stop

    def _verdict(self) -> Stop | None:
        """Take in the solutions that have come, and say why the search is over, if it is."""
        if self._take_finds():
            return Stop.SOLVED
        return Stop.PROVED if self.portfolio.proved else None

    def _with_nothing_left(self) -> Stop:
        counts = self.portfolio.standings.counts
        all_refuted = counts["tried"] == counts["refuted"] > 0 and self.portfolio.plain is None
        return Stop.EXCLUDED if self.only and all_refuted else Stop.EXHAUSTED

    def _take_finds(self) -> bool:
        portfolio = self.portfolio
        while portfolio.finds:
            found = portfolio.finds.popleft()
            is_known = found is self.known
            found = replace(found, value=self.problem.value_of(found))
            portfolio.knowledge = self.problem.learn(found, portfolio.knowledge)
            bound = portfolio.bound
            if found.value is not None and bound is not None and found.value < bound and not is_known:
                continue
            if (kept := self.accept(found) if self.accept else found) is None:
                continue
            self.best = kept
            if not self.problem.optimises or kept.value is None:
                return True
            self.raise_bound(kept.value + 1)
            if self.improved:
                self.improved(kept)
            if self.enough is not None and kept.value >= self.enough:
                return True
        return False

    def _progress(self) -> str:
        value = self.best.value if self.best else None
        return self.tally if value is None else f"{self.tally}, best {self.problem.shown(value):,}"


def run_together(
    drivers: Sequence[Driver],
    deadline: Deadline = NEVER,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Driver:
    """Search several forms of one problem on the same workers, until one of them has an answer, and return that.

    The others are then ``OVERTAKEN``. Where time or the tries run out, all stop, and the first is returned.
    """
    workers = _Workers(drivers)
    for driver in drivers:
        driver.stop, driver.error = Stop.OVERTAKEN, None
    try:
        for driver in drivers:
            if not driver.only and not driver.holds_sources:
                driver.open_sources()
        return workers.serve(deadline, jobs, scheduler)
    except CUT_SHORT as error:
        for driver in drivers:
            driver.stop, driver.error = Stop.of(error), error
        return drivers[0]
    finally:
        workers.cancel()


class _Running(NamedTuple):
    driver: Driver
    job: Job
    began: float


class _Workers:
    """Gives each free worker a job of the driver that is furthest behind its share."""

    def __init__(self, drivers: Sequence[Driver]) -> None:
        self.drivers = drivers
        self.running: dict[int, _Running] = {}  # by the number of the task
        self.spent = dict.fromkeys(drivers, 0.0)  # seconds, on finished jobs

    def serve(self, deadline: Deadline, jobs: int | None, scheduler: str | None) -> Driver:
        for driver in self.drivers:
            if stop := driver._verdict():
                driver.stop = stop
                return driver
        start = partial(start_worker, [driver.problem for driver in self.drivers], changed())
        results = serve(start, self._tasks(), deadline, jobs, scheduler)
        with closing(results), progress.bar("search", unit=" groups") as bar:
            for number, value in results:
                driver = self._finish(number, value)
                if stop := driver._verdict():
                    driver.stop = stop
                    return driver
                bar.set_postfix_str(self.drivers[0]._progress(), refresh=False)
                bar.update(self.drivers[0].portfolio.standings.counts["tried"] - bar.n)
        for driver in self.drivers:
            driver.stop = driver._with_nothing_left()
        return self.drivers[0]

    def cancel(self) -> None:
        """Give back the jobs that were cut short, so that a later run can make them again."""
        for number in list(self.running):
            self._finish(number, CANCELLED)

    def _tasks(self) -> Iterator[OnProblem | None]:
        numbers = count()
        while True:
            for driver in sorted(self.drivers, key=self._clock):
                if job := driver.portfolio.next_job():
                    self.running[next(numbers)] = _Running(driver, job, time.monotonic())
                    yield OnProblem(self.drivers.index(driver), job.task)
                    break
            else:
                yield None

    def _clock(self, driver: Driver) -> float:
        now = time.monotonic()
        under_way = sum(now - each.began for each in self.running.values() if each.driver is driver)
        return (self.spent[driver] + under_way) / driver.share

    def _finish(self, number: int, value: Any) -> Driver:
        driver, job, began = self.running.pop(number)
        seconds = time.monotonic() - began
        self.spent[driver] += seconds
        driver.seconds_on[job.use] += seconds
        job.done(value)
        return driver
