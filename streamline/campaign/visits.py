"""The tasks that a campaign gives its workers: a visit to one cell, and the check of a stored certificate."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass, replace
from typing import Any

from streamline.campaign.subject import Subject, Visit
from streamline.certificate.format import Certificate
from streamline.errors import InputError, OutOfTime
from streamline.options import adopt
from streamline.result import Result, Status
from streamline.run import progress, workers

# A visit is killed after this many times its duration, plus these seconds for building and verifying.
_OVERRUN = 3, 10.0
_LOADING_SECONDS = (
    0.5  # added to a worker's first visit, which has to import the search and read the catalogue
)


@dataclass(frozen=True)
class Outcome:
    """What a task showed. A ``certificate`` has passed the verifier, and has the ``value``."""

    certificate: Certificate | None = None
    value: int = 0
    optimal: bool = False
    is_over: bool = False
    is_refused: bool = False  # the cell cannot be searched
    needs_compiling: bool = False  # and so nothing was done
    set_up: float = 0  # seconds, which are more than the visit was to take, and so nothing was done
    remark: str = ""
    seconds: float = 0  # on the clock
    processor_seconds: float = 0


@dataclass(frozen=True)
class VisitTask(Visit):
    """A visit as a worker runs it. With ``may_compile`` it only compiles what the visit needs.

    ``overrun`` is how far it is expected to outlast its duration, and None if that has yet to be estimated.
    """

    overrun: float | None = None
    may_compile: bool = False

    @property
    def seconds(self) -> float | None:
        """The hard limit."""
        return None if self.may_compile else _OVERRUN[0] * (self.duration + (self.overrun or 0)) + _OVERRUN[1]

    def __call__(self, subject: Subject) -> Outcome:
        began, before = time.monotonic(), _processor_seconds()
        try:
            if self.may_compile:
                subject.compile(self.cell)
                return Outcome()
            if self.overrun is None and (set_up := subject.set_up(self.cell)) > self.duration:
                return Outcome(set_up=set_up)
            if not subject.is_compiled(self.cell):
                return Outcome(needs_compiling=True)
            began, before = time.monotonic(), _processor_seconds()
            loading, subject.is_loaded = 0 if subject.is_loaded else _LOADING_SECONDS, True
            result = replace(self, duration=self.duration + loading)._search(subject)
            outcome, began = self._outcome(subject, result), min(began + loading, time.monotonic())
        except InputError as refusal:
            outcome = Outcome(is_over=True, is_refused=True, remark=str(refusal))
        except OutOfTime:
            outcome = Outcome()
        except MemoryError:
            outcome = Outcome(remark="out of memory")
        except Exception as fault:  # one cell must not cost the hours of all the others
            if os.environ.get("STREAMLINE_DEBUG"):
                raise
            remark = f"a fault in Streamline ({fault!r}); set STREAMLINE_DEBUG=1 to see where"
            outcome = Outcome(is_over=True, is_refused=True, remark=remark)
        return replace(
            outcome, seconds=time.monotonic() - began, processor_seconds=_processor_seconds() - before
        )

    def _search(self, subject: Subject) -> Result:
        def improved(result: Result) -> None:
            outcome = self._outcome(subject, result)
            if outcome.certificate:
                workers.report(outcome)
                if self.bound is not None and subject.sense * outcome.value >= subject.sense * self.bound:
                    raise OutOfTime  # the search then returns its best

        try:
            return subject.search(self, improved)
        except InputError:
            if self.start is None:
                raise
            return replace(self, start=None)._search(subject)  # a neighbour's solution may not fit

    def _outcome(self, subject: Subject, result: Result) -> Outcome:
        if result.certificate is None:
            is_over = result.status is Status.NONE or result.data.get("is_over", False)
            prefix = "no solution: " if result.status is Status.NONE else ""
            return Outcome(is_over=is_over, remark=prefix + result.summary if is_over else "")
        value = subject.value_of(result.certificate)
        is_better = self.ours is None or subject.sense * value > subject.sense * self.ours
        is_optimal = bool(result.data.get("optimal")) and (is_better or value == self.ours)
        return Outcome(result.certificate if is_better else None, value, is_optimal)


@dataclass(frozen=True)
class Check:
    """The verification of a certificate that lies in the folder, and that the ledger does not vouch for."""

    cell: str
    certificate: Certificate

    def __call__(self, subject: Subject) -> Outcome:
        try:
            if subject.holds(self.certificate, self.cell):
                return Outcome(self.certificate, subject.value_of(self.certificate))
        except InputError as refusal:
            return Outcome(remark=str(refusal))
        return Outcome(remark="it is not valid for this cell")


def _processor_seconds() -> float:
    """Of this process and of its children that have ended."""
    return sum(os.times()[:4])


def start_worker(subject: Subject, changed_options: dict[str, Any]) -> Subject:
    """A worker on another machine has not inherited the options, and no worker draws a bar of its own."""
    adopt(changed_options)
    progress.enable(False)
    return subject
