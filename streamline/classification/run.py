"""A whole classification, as a worker runs it: a search for each prescribed group, and the classes that they find."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from streamline.classification import ledger
from streamline.classification.prescribed import Action, prescribed_by
from streamline.classification.quotient import OrbitSystem, tables_of
from streamline.classification.search import Search
from streamline.classification.subject import Subject
from streamline.discovery.request import Generators
from streamline.errors import InputError
from streamline.isomorphism.models import ModelGroup
from streamline.model.exact import magnitude
from streamline.run.deadline import Deadline

_REPORT_SECONDS = 0.4  # at least, between two reports; an interrupt loses the work since the last
_REPORT_SHARE = 0.05  # of the time, at most, goes on reports


class Class(NamedTuple):
    """A verified ``solution``, the ``order`` of its whole group, and the prescribed ``action`` that led to it."""

    solution: np.ndarray
    order: int
    action: str | None


class Tally(NamedTuple):
    """Of a finished search: its ``action``, its labelled ``solutions``, and the ``classes`` among those."""

    action: str | None
    solutions: int
    classes: int


@dataclass
class Report:
    """The state of a run. ``classes`` are the new ones, and ``first`` is how many came before them."""

    first: int = 0
    classes: list[Class] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    ledger: dict[str, Any] | None = None
    group_order: int | None = None
    prescribed: str | None = None
    warning: str | None = None
    resumed: int = 0
    is_complete: bool = False
    lacks_actions: bool = False
    is_over_limit: bool = False


class Run:
    """``stored`` is the ledger of an earlier run."""

    def __init__(
        self,
        subject: Subject,
        group: Generators | None,
        on: str | None,
        limit: int | None,
        stored: dict[str, Any] | None,
        deadline: Deadline,
    ) -> None:
        self.subject, self.limit, self.deadline = subject, limit, deadline
        self.prescribed = prescribed_by(subject, group, on)
        actions = self.prescribed.actions
        self.group = ModelGroup(subject.model, [g for each in actions for g in each.maps])
        self.tables = tables_of(subject.model)
        self.ledger = ledger.empty_ledger(subject, self.tables, self.group, actions)
        if stored is not None:
            if stored.get("problem") != self.ledger["problem"] or not isinstance(
                stored.get("searches"), list
            ):
                raise InputError(
                    "the ledger belongs to another model, size or group; give another folder, or remove the old one"
                )
            self.ledger["searches"] = stored["searches"]
        self.report = Report(group_order=self.group.forms.order())
        self.report.prescribed, self.report.warning = self.prescribed.description, self.prescribed.warning
        self._known: set[bytes] = set()
        self._due = time.monotonic() + _REPORT_SECONDS

    def reports(self) -> Iterator[Report]:
        """A report now and then, and one at the end, be that the last case, the limit or the deadline."""
        for number, action in enumerate(self.prescribed.actions):
            search = Search(OrbitSystem(self.group, self.tables, action.maps))
            entries, met = self.ledger["searches"], set[bytes]()
            if is_resumed := number < len(entries):
                for made in ledger.restore(search, entries[number]):
                    self._record(search, made, action, met)
                self.report.resumed = len(self._known)
            while search.stack and not self._must_stop():
                for made in search.step():
                    self._record(search, made, action, met)
                if time.monotonic() > self._due:
                    yield self._reported(number, search)
            if not search.stack:
                self._check_count(search, is_resumed)
                self.report.tallies.append(Tally(action.name, search.mass, len(met)))
                if number + 1 == len(self.prescribed.actions) and not self.report.is_over_limit:
                    self.report.is_complete = self.prescribed.are_all
                    self.report.lacks_actions = not self.prescribed.are_all
            yield self._reported(number, search)
            if self._must_stop():
                return

    def _must_stop(self) -> bool:
        return self.report.is_over_limit or self.deadline.expired

    def _record(self, search: Search, made: np.ndarray, action: Action, met: set[bytes]) -> None:
        """``met`` holds the classes under the whole group that this search has met."""
        if (recorded := search.record(made)) is None:
            return
        if (solution := search.quotient.solution(made)) is None:
            raise InputError("the ledger is damaged, for it holds something that is no solution; remove it")
        key, order = recorded
        forms, items = self.group.forms, self.group.made_by(solution)
        if action.maps:
            key = forms.key(items)
        met.add(key)
        if key in self._known:
            return
        if len(self._known) == self.limit:
            self.report.is_over_limit = True
            return
        self._known.add(key)
        self.report.classes.append(
            Class(_compact(solution), forms.order(items) if action.maps else order, action.name)
        )

    def _check_count(self, search: Search, is_resumed: bool) -> None:
        if search.counted == search.mass:
            return
        counts = f"the search counts {search.counted} solutions, but its classes hold {search.mass}"
        if self.subject.model.symmetries and not self.group.geometry:
            raise InputError(f"{counts}: a symmetry that the model declares is none")
        if is_resumed:
            raise InputError(f"{counts}: the ledger may be damaged; remove it to start again")
        raise AssertionError(counts)

    def _reported(self, number: int, search: Search) -> Report:
        began, report = time.monotonic(), self.report
        self.subject.verify([each.solution for each in report.classes])
        self.ledger["searches"][number : number + 1] = [ledger.entry_of(search)]
        sent = replace(report, ledger=self.ledger)
        self.report = replace(report, first=report.first + len(report.classes), classes=[])
        now = time.monotonic()
        self._due = now + max(_REPORT_SECONDS, (now - began) / _REPORT_SHARE)
        return sent


def _compact(solution: np.ndarray) -> np.ndarray:
    """Ten thousand designs on a variable for each block would take a gigabyte in 64 bits."""
    return solution.astype(np.int8) if magnitude(solution) < 2**7 else solution
