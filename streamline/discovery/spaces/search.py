"""The kind of problem that searches models over spaces."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Any

from streamline.discovery.request import SearchRequest
from streamline.discovery.spaces import reporting
from streamline.discovery.spaces.given import GivenGroups, given_groups
from streamline.model.problem import Model
from streamline.portfolio.driver import Driver
from streamline.portfolio.journal import Journal
from streamline.portfolio.registry import kind_of
from streamline.portfolio.tries import Find
from streamline.result import Result
from streamline.run import jit
from streamline.spaces import compiling
from streamline.spaces.elite import Elite
from streamline.spaces.groups.elements import trivial_group
from streamline.spaces.problem import SpaceProblem
from streamline.spaces.question import Question, question_of
from streamline.spaces.writing import written_out

_PLAIN_UP_TO = 3000  # members. A larger space is not solved whole, so the plain problem would only take time
_CHECKING_SHARE = 0.05  # of the time, for verifying and saving a solution that may soon be bettered


def search_spaces(model: Model, request: SearchRequest) -> Result:
    """Search over groups where the model allows that, and otherwise write it out as variables."""
    given = given_groups(model.sets, request)
    question = question_of(model.sets, keeps_group=given is not None)
    if question is None or request.method or request.proof is not None:
        written = written_out(model)
        group = given.as_symmetries(written) if given else None
        result = kind_of(written).search(written, replace(request, group=group, on=None, replay=None))
        return given.noted_in(result) if given else result
    if question.least > question.most:
        return reporting.impossible(question)
    result = _Search(model, question, request, given).run()
    return given.noted_in(result) if given else result


class _Search:
    def __init__(
        self, model: Model, question: Question, request: SearchRequest, given: GivenGroups | None
    ) -> None:
        self.request, self.given = request, given
        problem = SpaceProblem(question, request.engines)
        self.reporter = reporting.Reporter(model, problem.setting, request)
        journal = Journal(request.ledger, {"question": question.described()})
        enough = question.highest_value
        if given and given.size is not None:
            enough = min(enough, question.direction * given.size)
        self.driver = Driver(
            problem,
            seed=request.seed,
            journal=journal,
            bound=question.lowest_value,
            known=None if given else self.reporter.best_in(journal),
            knowledge=Elite(),
            enough=enough,
            only=given is not None,
            improved=self._improved,
        )
        self._next_check = 0.0
        if not compiling.is_done(question):
            for part in compiling.parts(question):
                self.driver.portfolio.side_task(partial(_compile, part), lambda _: None, doing="compiling")
        for group in given.groups if given else ():
            problem.given.add(group.key)
            self.driver.portfolio.add(group)
        if not given and question.space.size <= _PLAIN_UP_TO:
            plain = trivial_group(question.space.degree)
            problem.given.add(plain.key)
            self.driver.portfolio.add(plain, plain=True)

    def run(self) -> Result:
        request = self.request
        self.driver.run(request.deadline, request.jobs, request.scheduler)
        return self.reporter.final(self.driver, is_given=self.given is not None)

    def _improved(self, find: Find) -> None:
        self.driver.journal.add([self.reporter.record_of(find.solution)])
        if (began := time.monotonic()) >= self._next_check:
            self.request.improved(self.reporter.found(find.solution, is_optimal=False))
            self._next_check = began + (time.monotonic() - began) / _CHECKING_SHARE


def _compile(part: Any, problem: SpaceProblem) -> None:
    jit.warm(part)
