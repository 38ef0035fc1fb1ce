"""The search of a model of bits that is the written-out form of a model over a space.

It is searched as that model, with no tables. The search of the variables joins in later with a small share of the
time, since its solvers can prove what counting cannot.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from streamline.discovery import explaining
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.model_search import ModelSearch
from streamline.discovery.on_points import on_variables
from streamline.discovery.spaces.checks import Checks
from streamline.discovery.spaces.reporting import impossible
from streamline.discovery.spaces.search import queue_compiling
from streamline.errors import TooLarge
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio import account
from streamline.portfolio.driver import Driver, run_together
from streamline.portfolio.stops import CUT_SHORT, Stop
from streamline.portfolio.tries import PROBE, Find
from streamline.run.deadline import NEVER, Deadline
from streamline.spaces.elite import Elite
from streamline.spaces.problem import SpaceProblem
from streamline.spaces.question import Question
from streamline.spaces.recognising import Recognised
from streamline.spaces.solutions import fitted

_SECONDS_A_TERM = 2e-5  # that the space has alone: ten times what the tables of the variables take


def search_recognised(
    recognised: Recognised, question: Question, model: Model, **settings: Any
) -> Conclusion:
    """Called as ``search_model`` is, after the first two arguments."""
    if question.least > question.most:
        ended = Conclusion(stop=Stop.PROVED, reason=impossible(question).summary)
        ended.data = account.no_tries(Stop.PROVED) | {"ranking": []}
    else:
        ended = _Search(recognised, question, model, **settings).run()
    ended.details.insert(0, f"the variables were recognised as the members of {question.space}")
    return ended


class _Search:
    def __init__(
        self,
        recognised: Recognised,
        question: Question,
        model: Model,
        *,
        deadline: Deadline = NEVER,
        improved: Callable[[Conclusion], object] | None = None,
        **settings: Any,
    ) -> None:
        self.recognised, self.question, self.model = recognised, question, model
        self.deadline, self.improved, self.settings = deadline, improved, settings
        self.problem = SpaceProblem(question)
        self.driver = Driver(
            self.problem,
            seed=settings.get("seed", 0),
            bound=question.lowest_value,
            knowledge=Elite(),
            enough=question.highest_value,
            improved=self._better_over_space,
        )
        queue_compiling(self.driver, question)
        self.checks = Checks(self.driver, self._pass_on, deadline)
        self.of_variables: ModelSearch | None = None

    def run(self) -> Conclusion:
        driver, terms = self.driver, self.recognised.terms
        workers = self.settings.get("jobs"), self.settings.get("scheduler")
        alone = max(options.first_turn, _SECONDS_A_TERM * terms)
        is_alone = terms > options.huge_size or 2 * alone > self.deadline.remaining
        driver.run(self.deadline if is_alone else self.deadline.within(alone), *workers)
        if driver.stop is Stop.TIME_LIMIT and not self.deadline.expired:
            try:
                self._add_variables()
            except CUT_SHORT as error:
                driver.stop, driver.error = Stop.of(error), error
            else:
                others = [self.of_variables.driver] if self.of_variables else []
                run_together([driver, *others], self.deadline, *workers)
        return self._conclusion()

    def _add_variables(self) -> None:
        with suppress(TooLarge):
            self.of_variables = ModelSearch(
                self.model, deadline=self.deadline, improved=self._better_of_variables, **self.settings
            )
            self.of_variables.driver.share = options.recognised_share
            self._share_bound()

    def _share_bound(self) -> None:
        """Both drivers maximise the objective times its sign."""
        if self.of_variables:
            drivers = self.driver, self.of_variables.driver
            if values := [each.best.value for each in drivers if each.best and each.best.value is not None]:
                for driver in drivers:
                    driver.raise_bound(max(values) + 1)

    def _better_over_space(self, _: Find) -> None:
        self._share_bound()
        self.checks.request()

    def _better_of_variables(self, conclusion: Conclusion) -> None:
        self._share_bound()
        if self.improved:
            self.improved(conclusion)

    def _pass_on(self, find: Find) -> None:
        if self.improved and not self._variables_lead:
            self.improved(self._described(find))

    @property
    def _variables_lead(self) -> bool:
        ours, theirs = self.driver.best, self.of_variables.driver.best if self.of_variables else None
        return theirs is not None and (ours is None or (theirs.value or 0) > (ours.value or 0))

    def _conclusion(self) -> Conclusion:
        driver, other = self.driver, self.of_variables
        is_proved = other is not None and other.driver.stop is Stop.PROVED
        if other and (self._variables_lead or (is_proved and not driver.best)):
            return other.conclusion()
        assert driver.stop
        ended = self._described(driver.best) if driver.best else Conclusion()
        bound = self.question.most if self.question.sign > 0 else self.question.least
        if is_proved or ended.objective == bound:
            ended.end(Stop.PROVED)
        elif driver.stop is not Stop.SOLVED:
            ended.end(driver.stop, driver.reason)
            ended.data |= {"stopped": ended.reason} if driver.best else {}
        ended.data |= account.data(driver) | {"ranking": [], "stop": ended.stop.name.lower()}
        if not ended.proved and (driver.best is None or self.question.sign):
            ended.data["ruled_out"] = explaining.ruled_out(driver.portfolio)
        ended.details += account.lines(driver, with_time=not driver.best)
        return ended

    def _described(self, find: Find) -> Conclusion:
        solution = fitted(find.solution, self.problem.setting)
        group, sign = solution.group, self.question.sign
        streamliner = on_variables(self.recognised, list(group.generators), group.origin)
        ended = Conclusion(self.recognised.solution(solution.members()), streamliner=streamliner)
        ended.facts = {
            "symmetries": [streamliner.name] if streamliner.maps else [],
            "streamliner": streamliner.to_data(self.model),
            "tries": [],
        }
        if sign:
            ended.objective = solution.orbits.members
            ended.facts["sense"] = "maximise" if sign > 0 else "minimise"
        ended.details, ended.data = explaining.explained(self.model, streamliner)
        ended.data["engine"] = find.trail[-1][1].engine if find.trail else PROBE
        return ended
