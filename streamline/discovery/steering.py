"""Opening the sources of streamliners to a search, as its workers find the group."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from streamline.discovery.knowledge import (
    Knowledge,
    from_graph,
    guessed,
    has_graph,
    is_huge,
    knowledge_of,
    sampled,
    sketched,
)
from streamline.discovery.plain_solver import SOLVERS, PlainSolver
from streamline.discovery.proposers.sources import weights_within
from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.model.problem import OUTSIDE, Model
from streamline.options import options
from streamline.portfolio.driver import Driver
from streamline.run import jit
from streamline.run.deadline import Deadline
from streamline.symmetry import orbits
from streamline.symmetry.interchangeable import shrink

_LARGE = 500_000  # a problem's size, from which its graph may take seconds, so that the search does not wait
_SHRINK_SECONDS = 0.3  # few models have values that others can stand in for, so looking may not take long
_FINDING = "finding the model's group"
_PLAIN_WEIGHTS = {"none": 0.8, "poor": 0.15, "rich": 0.06}  # of the plain model, by its group


class Steering:
    """Queues the side tasks that find the group, acts on what they bring, and passes it on to ``told``."""

    def __init__(
        self, driver: Driver, problem: VariableProblem, may_prove: bool, told: Callable[[Knowledge], None]
    ) -> None:
        self.driver, self.portfolio, self.may_prove = driver, driver.portfolio, may_prove
        self.problem, self.is_formula = problem.tabulated, problem.is_formula
        self.plain, self.told = PLAIN, told
        self.variable_problem = problem
        self._solver_waits = may_prove and PlainSolver.suits(problem)
        # The number that stands for a formula's recipe cannot say that the group was sampled.
        self.samples = is_huge(self.problem) and not self.problem.model.symmetries and not self.is_formula

    def begin(self, deadline: Deadline) -> None:
        """Finding the group may take a third of the time limit, if that is more than the option allows."""
        seconds = max(options.group_seconds, deadline.remaining / 3 if deadline.remaining < math.inf else 600)
        if self.samples or (has_graph(self.problem) and self.problem.size > _LARGE):
            self._find_large_group(seconds)
        else:
            self._find(knowledge_of, seconds=seconds, failed=partial(self._find, guessed, failed=self._open))
        if self.problem.size > _LARGE and not self.samples:
            self._open()

    def shrink_plain(self, model: Model) -> None:
        """Spare the plain search the values that others can stand in for. Under a group they may be needed."""

        def shrunk(_: None) -> None:
            self.plain = _without_needless_values(model)
            if self.portfolio.plain:
                self.portfolio.plain.candidate = self.plain

        # The side task only keeps the time, since a model's own functions may not survive the way to a worker.
        self.portfolio.side_task(lambda _: None, shrunk, after=options.shrink_after)

    @property
    def notes(self) -> list[str]:
        return [self.portfolio.knowledge.summary] if self.portfolio.knowledge else []

    def _find_large_group(self, seconds: float) -> None:
        """A guess beside a sketch. If that fails, a huge model's group is sampled, and the whole graph comes last."""

        def whole_graph() -> None:
            so_far = self.portfolio.knowledge
            self._find(
                from_graph, seconds=seconds, after=options.graph_after if so_far and so_far.is_rich else 0
            )

        def last_resorts() -> None:
            self._open()
            if not guesses and has_graph(self.problem):
                self._find(guessed)
            whole_graph()

        # A single index has few usual maps, and each costs a pass over the model.
        has_axes = any(block.numbers.ndim > 1 for block in self.problem.model.blocks.values())
        if guesses := not self.is_formula and (has_axes or not self.samples):
            self._find(guessed)
        after_sketch = partial(self._try, sampled, seconds, last_resorts) if self.samples else whole_graph
        self._try(sketched, options.sketch_seconds, after_sketch)

    def _try(
        self,
        find: Callable[[TabulatedModel], Knowledge | None],
        seconds: float,
        otherwise: Callable[[], None],
    ) -> None:
        def done(knowledge: Knowledge | None) -> None:
            if knowledge:
                self._know(knowledge)
            else:
                otherwise()

        self.portfolio.side_task(partial(_in_worker, find), done, seconds, failed=otherwise, doing=_FINDING)

    def _find(self, find: Callable[[TabulatedModel], Knowledge], **settings: Any) -> None:
        self.portfolio.side_task(partial(_in_worker, find), self._know, doing=_FINDING, **settings)

    def _know(self, knowledge: Knowledge) -> None:
        before = self.portfolio.knowledge
        if before and knowledge.guessed:
            return
        for source in weights_within(self.problem, before) if before else ():
            self.portfolio.sources.pop(source, None)
        self.portfolio.knowledge = knowledge
        self.told(knowledge)
        self._open()

    def _open(self) -> None:
        """Give each source that is known so far its weight, and let in the plain problem."""
        portfolio, knowledge = self.portfolio, self.portfolio.knowledge
        self.driver.open_sources()
        if knowledge is None or knowledge.is_rich:
            group = "rich"
        else:
            group = "poor" if weights_within(self.problem, knowledge) else "none"
        portfolio.plain_weight = _PLAIN_WEIGHTS[group]
        if self.may_prove and not self.variable_problem.polite and portfolio.plain is None:
            portfolio.add(self.plain, plain=True)
        # A formula has a plain solver of its own, so a second one is worth its time only with symmetry to break.
        has_symmetry = knowledge is not None and group != "none"
        if self._solver_waits and (has_symmetry or not self.is_formula):
            self._solver_waits = False
            PlainSolver(portfolio, self.variable_problem, lambda: self.plain).begin()
            if portfolio.plain:
                portfolio.plain.unsuited.update(SOLVERS)


def _without_needless_values(model: Model) -> Streamliner:
    needed = shrink(model, Deadline.after(_SHRINK_SECONDS))
    image = np.where(needed, np.arange(len(needed)), OUTSIDE)
    return Streamliner.of([image], "no value that another can stand in for")


def _in_worker(
    find: Callable[[TabulatedModel], Knowledge | None], problem: VariableProblem
) -> Knowledge | None:
    jit.warm(orbits.warm_up)  # numba is needed soon anyway, so nothing is gained by running as plain Python
    return find(problem.tabulated)
