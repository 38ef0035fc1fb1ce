"""The tasks that a worker runs on its copy of the problem. ``seconds`` is a task's hard limit."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from streamline.options import adopt
from streamline.portfolio.problem import Problem
from streamline.portfolio.tries import Batch, Slice, Trial


def start_worker(problems: list[Problem], changed_options: dict[str, Any]) -> list[Problem]:
    """A worker on another machine, or one that was not forked, has not inherited the options."""
    adopt(changed_options)
    return problems


@dataclass(frozen=True)
class OnProblem:
    """A task for one of the problems that a worker holds."""

    number: int
    task: Callable[[Problem], Any]

    @property
    def seconds(self) -> float | None:
        return getattr(self.task, "seconds", None)

    def __call__(self, problems: list[Problem]) -> Any:
        return self.task(problems[self.number])


@dataclass(frozen=True)
class SideTask:
    """A task that is no try, such as finding the group."""

    work: Callable[[Any], Any]
    seconds: float | None = None

    def __call__(self, problem: Problem) -> Any:
        return self.work(problem)


@dataclass(frozen=True)
class Attempt:
    """One try of a known streamliner."""

    candidate: Any
    trial: Trial
    seconds: float | None = None

    def __call__(self, problem: Problem) -> Batch:
        problem.prepare()
        tried = problem.timed_attempt(self.candidate, self.trial)
        return Batch([tried], seconds=tried.seconds)


@dataclass(frozen=True)
class Exploration:
    """One slice of time for a source."""

    turn: Slice

    def __call__(self, problem: Problem) -> Batch:
        problem.prepare()
        began = time.process_time()
        batch = problem.explore(self.turn)
        batch.seconds = time.process_time() - began
        return batch
