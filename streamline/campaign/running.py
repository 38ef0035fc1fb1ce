"""``table``: the loop that gives cells to workers, and keeps what they find."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

from streamline.campaign import reports
from streamline.campaign.cells import Cell
from streamline.campaign.folder import Folder, reserved
from streamline.campaign.known import Known, read_known
from streamline.campaign.models import subject_of
from streamline.campaign.sharing import Shares
from streamline.campaign.subject import Subject
from streamline.campaign.visits import Check, Outcome, VisitTask, start_worker
from streamline.errors import InputError
from streamline.family.family import Family
from streamline.files import PathLike, printable, protecting
from streamline.options import changed, options
from streamline.portfolio.stops import CUT_SHORT, words_for
from streamline.result import Result
from streamline.run import notices, progress
from streamline.run.deadline import Deadline
from streamline.run.watchdog import alarm_at
from streamline.run.workers import Lost, serve

_REPORT_SECONDS = 20.0  # at least, between two writings of the page and the CSV
_REPORT_SHARE = 0.01  # of the time, at most, for writing them
_MOST_SLOWDOWN = (
    5.0  # by which a busy machine stretches a visit, which would otherwise make its cell look poor
)
_SLOWDOWN_MEMORY = 0.8  # the part of that estimate which outlives one visit
_HANDING_IN = 0.3  # seconds before the time limit at which the last visits end, so that their results arrive


def table(
    model: Family | PathLike,
    known: PathLike,
    output: PathLike,
    *,
    maximise: str | None = None,
    minimise: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    told: Callable[[str], object] | None = None,
    finishing: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> Result:
    """Search the cells of the CSV file ``known``, and keep certificates, a page and a CSV in the folder ``output``.

    It resumes from that folder, and runs until each cell is settled, or until the time limit or Ctrl-C.
    ``result["cells"]`` gives each cell's ``size``, ``ours``, ``best`` and ``comparison``. The value of a cell is
    the model's objective, or else the argument that ``maximise`` or ``minimise`` names. ``told`` is given lines
    of progress, and the last page is written within ``finishing()``.
    """
    deadline = Deadline.after(time_limit)
    with alarm_at(deadline):
        subject = subject_of(model, maximise, minimise)
        read = read_known(known, subject)
    with protecting(known, subject.family.file), reserved(output) as path:
        campaign = _Campaign(subject, read, Folder(path, subject, read.cells), seed, told or (lambda _: None))
        try:
            campaign.run(deadline, jobs, scheduler)
            stopped = "no cell is left to search"
        except CUT_SHORT as error:
            stopped = words_for(error)
        with finishing():
            reports.write(subject, read, campaign.folder)
            if len(campaign.refusals) == len(read.cells):
                raise InputError(campaign.refusals[0])
            return reports.result(read, campaign.folder, stopped)


@dataclass(frozen=True)
class _Running:
    cell: Cell
    task: VisitTask | Check
    began: float
    lender: Cell | None = None


class _Campaign:
    def __init__(
        self, subject: Subject, known: Known, folder: Folder, seed: int, told: Callable[[str], object]
    ) -> None:
        self.subject, self.known, self.folder, self.told = subject, known, folder, told
        self.shares = Shares(known.cells, subject, seed)
        self.refusals: list[str] = []
        self._unchecked = list(reversed(folder.unchecked))
        for cell in self._unchecked:
            self.shares.hold(cell)
        self._uncompiled: list[_Running] = []
        self._running: dict[int, _Running] = {}
        self._next_report = 0.0
        self._slowdown = 1.0  # seconds on the clock for one of the processor

    def run(self, deadline: Deadline, jobs: int | None, scheduler: str | None) -> None:
        """Return when every cell is settled. The deadline and Ctrl-C raise."""
        writing = self._report()  # first of all, so that a folder that cannot take it is noticed at once
        deadline = Deadline(deadline.at - writing)
        last_call = Deadline(deadline.at - min(_HANDING_IN, deadline.remaining / 10))
        setup = partial(start_worker, self.subject, changed())
        with progress.bar("table", unit=" visits") as bar:
            while self._unchecked or not all(cell.is_settled for cell in self.known.cells):
                last_call.check()
                tasks = self._tasks(Deadline.after(options.worker_lifetime), last_call)
                with closing(serve(setup, tasks, deadline, jobs, scheduler, self._heard)) as results:
                    for number, outcome in results:
                        self._finish(self._running.pop(number), outcome)
                        if bar.update():
                            bar.set_postfix_str(reports.tally(self.known.cells), refresh=False)
                        if time.monotonic() >= self._next_report:
                            self._report()
                            self.told(reports.tally(self.known.cells))

    def _report(self) -> float:
        """Write the page and the CSV, and say how long it took."""
        began = time.monotonic()
        reports.write(self.subject, self.known, self.folder)
        seconds = time.monotonic() - began
        self._next_report = began + max(_REPORT_SECONDS, seconds / _REPORT_SHARE)
        return seconds

    def _tasks(self, shift: Deadline, last_call: Deadline) -> Iterator[VisitTask | Check | None]:
        numbers = count()
        while True:
            is_over = shift.expired or last_call.expired
            running = None if is_over else self._next(shift, last_call)
            if running:
                self._running[next(numbers)] = running
            yield running.task if running else None

    def _next(self, shift: Deadline, last_call: Deadline) -> _Running | None:
        now = time.monotonic()
        while self._unchecked:
            cell = self._unchecked.pop()
            if certificate := self.folder.read(cell):
                return _Running(cell, Check(cell.name, certificate), now)
            self._finish_check(cell, Outcome(remark="it is not a certificate"))
        if self._uncompiled:
            return self._uncompiled.pop()
        if (due := self.shares.take()) is None:
            return None
        duration, lender = self.shares.plan(due)
        # No worker should idle for long while the last visit of a shift ends.
        in_shift = max(shift.remaining, self.subject.longest_visit / 4)
        duration = min(duration * self._slowdown, in_shift, last_call.remaining)
        start, standing = self.folder.read(lender) if lender else None, due.standing
        seed = self.shares.rng.getrandbits(31)
        overrun = standing.overrun * self._slowdown if standing.visits or standing.overrun else None
        aims = standing.ours, due.best, due.bound
        visit = VisitTask(due.name, duration, seed, standing.visits, *aims, start, overrun)
        return _Running(due, visit, now, lender)

    def _heard(self, number: int, outcome: Outcome) -> None:
        self._keep(self._running[number], outcome)

    def _keep(self, running: _Running, outcome: Outcome) -> None:
        cell, certificate = running.cell, outcome.certificate
        if certificate is None or not cell.is_improved_by(outcome.value):
            return
        if running.lender not in (None, cell):
            certificate.provenance["neighbour"] = running.lender and running.lender.name
        self.folder.keep(cell, certificate, outcome.value)

    def _finish(self, running: _Running, outcome: Outcome | Lost) -> None:
        cell, task = running.cell, running.task
        if isinstance(task, Check):
            if isinstance(outcome, Lost):  # the file may be valid, so no visit may replace it
                cell.standing.is_over, cell.standing.remark = (
                    True,
                    f"its file was not checked: {outcome.reason}",
                )
            else:
                self._finish_check(cell, outcome)
            return
        if isinstance(outcome, Lost):
            remark = "the last visit ran far over its time" if outcome.timed_out else outcome.reason
            outcome = Outcome(remark=remark, seconds=max(time.monotonic() - running.began, task.duration))
        elif outcome.set_up:  # the cell waits until its promise is worth that
            cell.standing.overrun = round(outcome.set_up, 3)
            self.shares.give_back(cell)
            return
        elif outcome.needs_compiling:
            self._uncompiled.append(replace(running, task=replace(task, may_compile=True)))
            return
        elif task.may_compile and not outcome.is_over:
            self._uncompiled.append(replace(running, task=replace(task, may_compile=False)))
            return
        self._finish_visit(running, task, outcome)

    def _finish_visit(self, running: _Running, visit: VisitTask, outcome: Outcome) -> None:
        cell = running.cell
        self._keep(running, outcome)
        standing = cell.standing
        standing.optimal, standing.is_over, standing.remark = outcome.optimal, outcome.is_over, outcome.remark
        # A search that gives up early is charged in full, or it would be asked again at once.
        charged = outcome.seconds if cell.is_settled else max(outcome.seconds, visit.duration)
        standing.visits, standing.seconds = (
            standing.visits + 1,
            round(standing.seconds + charged / self._slowdown, 3),
        )
        standing.overrun = round(max(outcome.seconds - visit.duration, 0) / self._slowdown, 3)
        if outcome.processor_seconds:
            slowdown = min(max(outcome.seconds / outcome.processor_seconds, 1), _MOST_SLOWDOWN)
            self._slowdown += (1 - _SLOWDOWN_MEMORY) * (slowdown - self._slowdown)
        if outcome.is_refused:  # a later run asks again, since the cause may be a missing package or a limit
            self.refusals.append(outcome.remark)
        self.folder.record(cell, replace(standing, is_over=False) if outcome.is_refused else standing)
        self.shares.give_back(cell, outcome.seconds)
        if cell.comparison == "ahead" and standing.ours != visit.ours:
            self.told(f"ahead: {cell.name} has {standing.ours:,}, and the table {cell.best:,}")

    def _finish_check(self, cell: Cell, outcome: Outcome) -> None:
        if outcome.certificate:
            self.folder.keep(cell, outcome.certificate, outcome.value)
        else:
            notices.tell(printable(f"{self.folder.file_of(cell)} will be replaced: {outcome.remark}"))
        self.shares.give_back(cell)
