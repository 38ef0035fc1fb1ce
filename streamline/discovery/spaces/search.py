"""The kind of problem that searches models over spaces."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from streamline.discovery.prescribed.lists import is_name
from streamline.discovery.request import SearchRequest
from streamline.discovery.spaces import reporting
from streamline.discovery.spaces.checks import Checks
from streamline.discovery.spaces.given import GivenGroups, given_groups, groups_on
from streamline.discovery.spaces.starting import SpaceStart, read_start
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.portfolio.driver import Driver
from streamline.portfolio.journal import Journal
from streamline.portfolio.registry import kind_of
from streamline.portfolio.tries import Find
from streamline.result import Result
from streamline.run import jit
from streamline.run.workers import call
from streamline.spaces import compiling
from streamline.spaces.elite import Elite, Solution
from streamline.spaces.groups.elements import trivial_group
from streamline.spaces.problem import SpaceProblem
from streamline.spaces.question import Question, question_of
from streamline.spaces.solutions import solution_from
from streamline.spaces.system import can_list
from streamline.spaces.transfer import starts
from streamline.spaces.writing import WrittenOut, written_out
from streamline.verify.dispatch import verify

_PLAIN_UP_TO = 3000  # members. A larger space is not solved whole, so the plain problem would only take time


def search_spaces(model: Model, request: SearchRequest) -> Result:
    """Search over groups where the model allows that, and otherwise write it out as variables."""
    given = given_groups(model.sets, request)
    question = question_of(model.sets, keeps_group=given is not None)
    if question is None or request.method or request.proof is not None:
        written = written_out(model)
        if given and given.feed and not (given.groups and model.sets.is_traced):
            return kind_of(written).search(written, _on_variables(request, model, written))
        group = given.as_symmetries(written) if given else None
        result = kind_of(written).search(
            written, replace(request, group=group, within=None, on=None, replay=None)
        )
        return given.noted_in(result) if given else result
    if question.least > question.most:
        return reporting.impossible(question)
    search = _Search(model, question, request, given)
    start = None if request.start is None else call(partial(read_start, model, request), request.deadline)
    line = start and search.start_from(start)
    result = search.run()
    result.details[:0] = [line] if line else []
    if request.train:
        result.details.append("--train was not used: the search over a space learns from its own best groups")
    return given.noted_in(result) if given else result


def _on_variables(request: SearchRequest, model: Model, written: WrittenOut) -> SearchRequest:
    """A name is made to act in the written-out model's own group, and generators become its symmetries."""
    if request.within is None or is_name(request.within):
        return replace(request, on=None)
    space = next(iter(model.sets.chosen.values())).space
    return replace(
        request, within=groups_on(space, request.within, request.on).as_symmetries(written), on=None
    )


class _Search:
    def __init__(
        self, model: Model, question: Question, request: SearchRequest, given: GivenGroups | None
    ) -> None:
        self.request, self.given = request, given
        problem = self.problem = SpaceProblem(question, request.engines)
        if question.least > (most := problem.setting.most_members):
            raise InputError(
                f"a solution has more than {most:,} members of {question.space}, which is the limit"
            )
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
        self.checks = Checks(self.driver, self._pass_on, request.deadline)
        queue_compiling(self.driver, question)
        for group in given.groups if given else ():
            problem.given.add(group.key)
            self.driver.portfolio.add(group)
        if given and given.feed and not given.groups:
            problem.given = _EveryKey()
            most_order = math.inf if can_list(question.space) else problem.setting.limit
            given.feed.into(self.driver.portfolio, most_order=most_order)
        if not given and question.space.size <= _PLAIN_UP_TO:
            plain = trivial_group(question.space.degree)
            problem.given.add(plain.key)
            self.driver.portfolio.add(plain, plain=True)

    def start_from(self, start: SpaceStart) -> str:
        """Have the search begin with a known object, and say so."""
        setting, portfolio, seed = self.problem.setting, self.driver.portfolio, self.request.seed
        if is_solution := start.space == setting.space:
            witness = {"kind": "explicit", "values": {setting.question.name: start.members.tolist()}}
            is_solution = verify(self.reporter.certificate(witness), model=self.reporter.model).valid

        def begun(problem: SpaceProblem) -> Solution | None:
            group = start.group_up_to(setting.limit)
            if is_solution:
                return solution_from(start.members, group, problem.setting)
            return starts(start.members, start.space, group, problem, seed)

        def take(solution: Solution | None) -> None:
            portfolio.report(Find(solution, solution.value) if solution else None)

        portfolio.side_task(begun, take, doing="carrying the start over")
        # A packing or a covering descends to the subgroups by itself.
        if not setting.question.keeps_an_elite and not is_solution:
            feed = call(partial(start.subgroups_on, setting.space), self.request.deadline)
            if feed:
                feed.into(portfolio, most_order=setting.limit)
        return f"started from {start.description}" + ("; it is a solution already" if is_solution else "")

    def run(self) -> Result:
        request = self.request
        self.driver.run(request.deadline, request.jobs, request.scheduler)
        return self.reporter.final(self.driver, is_given=self.given is not None)

    def _improved(self, find: Find) -> None:
        self.driver.journal.add([self.reporter.record_of(find.solution)])
        self.checks.request()

    def _pass_on(self, find: Find) -> None:
        self.request.improved(self.reporter.found(find.solution, is_optimal=False))


class _EveryKey(set[int]):
    """For a list of groups, which the workers cannot be told in advance."""

    def __contains__(self, key: object) -> bool:
        return True


def queue_compiling(driver: Driver, question: Question) -> None:
    """On a first run the workers share the compiling."""
    if not compiling.is_done(question):
        for part in compiling.parts(question):
            driver.portfolio.side_task(partial(_compile, part), lambda _: None, doing="compiling")


def _compile(part: Any, problem: SpaceProblem) -> None:
    jit.warm(part)
