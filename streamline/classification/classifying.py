"""``classify``: one verified solution of each isomorphism class, and an honest word on whether that is all."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from streamline.classification.ledger import read_ledger, write_ledger
from streamline.classification.run import Class, Report, Run
from streamline.classification.subject import Subject
from streamline.discovery.request import Generators
from streamline.errors import InputError
from streamline.family.family import Family, load_family
from streamline.files import PathLike, check_writable, display_name, make_folder
from streamline.portfolio.stops import CUT_SHORT, words_for
from streamline.result import Result, Status, none
from streamline.run import progress
from streamline.run.deadline import Deadline
from streamline.run.workers import stream
from streamline.tables import plural

LEDGER_NAME = ".ledger"  # in the folder of a classification

_LAST_REPORT_SECONDS = 0.2  # the worker stops so much before the deadline, for its last report to arrive
_SAVE_SECONDS = 10.0  # between two writes of the ledger; a machine that stops loses so much work
_MOST_ORDERS_SHOWN = 40


@dataclass
class Classification(Result):
    """The ``Result`` of ``classify``, which also has a representative of each class."""

    _: KW_ONLY
    subject: Subject = field(repr=False)
    solutions: list[np.ndarray] = field(repr=False)

    def representatives(self) -> Iterator[dict[str, Any]]:
        """For each class in turn, the values of one solution by name."""
        return map(self.subject.values, self.solutions)


def classify(
    family: Family | PathLike,
    size: int | Sequence[int] = (),
    *,
    group: Generators | None = None,
    on: str | None = None,
    limit: int | None = None,
    output: PathLike | None = None,
    ledger: PathLike | None = None,
    time_limit: float | None = None,
) -> Result:
    """The solutions up to the model's whole group: ``result["classes"]``, or if cut short ``result["at_least"]``.

    ``group`` and ``on`` prescribe a group as in ``discover``. It gives up past ``limit`` classes. The folder
    ``output`` gets a certificate for each class, and a ledger from which the same call resumes; ``ledger`` names
    another place for that. A result with classes is a ``Classification``.
    """
    deadline = Deadline.after(time_limit)
    family = family if isinstance(family, Family) else load_family(family)
    subject = Subject(family, family.size(size))
    if limit is not None and limit < 0:
        raise InputError(f"the limit is a number of classes, not {limit}")
    if reason := family.why_none(subject.size):
        return none(reason, complete=True, classes=0, automorphism_orders=[])
    keeper = _Keeper(subject, output, ledger)
    stored = read_ledger(keeper.ledger)

    def work() -> Iterator[Report]:
        return Run(subject, group, on, limit, stored, Deadline(deadline.at - _LAST_REPORT_SECONDS)).reports()

    why = "the time limit ended the search"
    try:
        _ = subject.model  # built once, for the worker and for the certificates
        with (
            progress.bar("classifying", unit=" classes") as bar,
            closing(stream([work], deadline, 1)) as reports,
        ):
            for _, report in reports:
                bar.update(keeper.take(report))
    except CUT_SHORT as stop:
        why = words_for(stop)
    keeper.save()
    if keeper.last.is_over_limit:
        why = f"there are more classes than the limit of {limit:,}"
    elif keeper.last.lacks_actions:
        why = "the group may have actions beyond those that were searched"
    return _described(keeper, why)


class _Keeper:
    """Collects the reports of a run, and keeps its files up to date."""

    def __init__(self, subject: Subject, output: PathLike | None, ledger: PathLike | None) -> None:
        self.subject, self.folder = subject, None if output is None else make_folder(output)
        self.ledger = self.folder / LEDGER_NAME if self.folder and ledger is None else ledger
        if self.ledger is not None:
            check_writable(self.ledger)
        if self.folder and self._file(1).exists() and not Path(self.ledger or "").is_file():
            raise InputError(
                f"{display_name(self._file(1))} belongs to another classification; give another folder"
            )
        self.classes: list[Class] = []
        self.last = Report()
        self._written, self._due = 0, 0.0

    def take(self, report: Report) -> int:
        """Returns how many classes are new. A worker that died starts again, and repeats some."""
        before = len(self.classes)
        self.classes[report.first :], self.last = report.classes, report
        self._written = min(self._written, report.first)
        if time.monotonic() > self._due:
            self.save()
        return max(0, len(self.classes) - before)

    def save(self) -> None:
        """The ledger first, so that no certificate is ever without it."""
        if self.ledger is not None and self.last.ledger:
            write_ledger(self.ledger, self.last.ledger)
        while self.folder and self._written < len(self.classes):
            solution, order, action = self.classes[self._written]
            path = self._file(self._written + 1)
            if self._written >= self.last.resumed or not path.exists():
                symmetries = [action] if action else []
                self.subject.certificate(solution, automorphism_order=order, symmetries=symmetries).write(
                    path
                )
            self._written += 1
        self._due = time.monotonic() + _SAVE_SECONDS

    def _file(self, number: int) -> Path:
        assert self.folder
        return self.folder / f"class-{number:04}.json"


def _described(keeper: _Keeper, why: str) -> Result:
    report, subject, orders = keeper.last, keeper.subject, [each.order for each in keeper.classes]
    counted = f"{_classes(len(orders))} of solutions of {subject}"
    if report.prescribed:
        counted += f" with the group {report.prescribed}"
    data: dict[str, Any] = {"complete": report.is_complete, "automorphism_orders": orders}
    details = []
    if report.prescribed:
        data["group"] = report.prescribed
    if report.warning:
        data["warning"] = report.warning
        details.append(f"warning: {report.warning}")
    if report.group_order is not None:
        data["group_order"] = report.group_order
        details.append(f"up to the model's group, of order {report.group_order:,}")
    if orders:
        details.append(f"the orders of their groups: {_tallied(orders)}")
    if report.resumed:
        data["resumed"] = report.resumed
        details.append(f"resumed with {_classes(report.resumed)} from the ledger")
    details += _second_counts(report)
    if orders and subject.model.objective is not None:
        details.append(
            "the objective is ignored; to classify the best solutions, state their value as a constraint"
        )
    if keeper.folder and orders:
        data["folder"] = str(keeper.folder)
        details.append(f"wrote a certificate for each class to {keeper.folder}")
    solutions = [each.solution for each in keeper.classes]
    if report.is_complete:
        data = {"classes": len(orders), **data, "solutions": [tally.solutions for tally in report.tallies]}
        return Classification(Status.DONE, counted, details, data, subject=subject, solutions=solutions)
    if keeper.ledger is None:
        details.append("with -o FOLDER the classes are saved, and a run that is cut short can be resumed")
    elif report.ledger:
        details.append(f"the same command resumes from {keeper.ledger}")
    summary = f"{why}; at least {counted}"
    data = {"at_least": len(orders), **data, "reason": summary}
    return Classification(Status.UNKNOWN, summary, details, data, subject=subject, solutions=solutions)


def _second_counts(report: Report) -> list[str]:
    lines = []
    for action, solutions, classes in report.tallies:
        both = (
            f"the search counts {plural(solutions, 'labelled solution')}, and so do the orbits of the classes"
        )
        if len(report.tallies) > 1:
            lines.append(f"{action}: {_classes(classes)}; {both}" if classes else f"{action}: no solution")
        elif classes:
            lines.append(f"checked: {both}")
    return lines


def _classes(count: int) -> str:
    return "1 class" if count == 1 else f"{count:,} classes"


def _tallied(orders: list[int]) -> str:
    """Such as ``1 (36 classes), 2 (6), 20160``."""
    counts = sorted(Counter(orders).items())
    shown = [f"{order} ({_classes(times)})" if times > 1 else str(order) for order, times in counts]
    return ", ".join(shown[:_MOST_ORDERS_SHOWN]) + (", ..." if len(shown) > _MOST_ORDERS_SHOWN else "")
