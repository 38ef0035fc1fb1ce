"""A model over a space as the driver sees it: the quotient by a group, and the engines' answers as reports."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.portfolio.problem import Problem, Quotient
from streamline.portfolio.tries import PROBE, Batch, Find, Report, Slice, State, Trial
from streamline.spaces.climbing import Climber
from streamline.spaces.elite import Elite, Solution
from streamline.spaces.engines.registry import GENERAL_ENGINES, NANOSECONDS, PROBES, SHIFT, Answer
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.question import Question, Shape
from streamline.spaces.setting import Setting
from streamline.spaces.sources import KIND
from streamline.spaces.system import System, sampled_system, started_system, whole_system

# The whole systems that are kept, and their bytes. To build one again costs many short tries.
_SYSTEMS_KEPT, _MEMORY = 100, 200_000_000
_ORBIT_OVER_BEST = 1.2  # no orbit of a covering is longer than so many times the best so far


class SpaceProblem(Problem):
    """``given`` holds the keys of groups whose quotients are to be whole, so that they can be refuted."""

    kind = KIND

    def __init__(self, question: Question, engines: Sequence[str] = ()) -> None:
        super().__init__(engines)
        self.setting, self.question = Setting(question), question
        for name in set(engines) - GENERAL_ENGINES.keys():
            if name in self.engines and not self.engines[name].weight_for(self.setting):
                raise InputError(
                    f"the engine {name}, which is {self.engines[name].purpose}, does not suit this model"
                )
        self.optimises = question.sign != 0 and question.direction != 0
        self.given: set[int] = set()
        self._systems: OrderedDict[int, System] = OrderedDict()
        self.climber = Climber(self, self.setting)
        if self.question.keeps_an_elite:
            self.slice_seconds = 0.04, 2.0  # a worker learns of the others' solutions between slices

    @property
    def subject(self) -> Setting:
        return self.setting

    def learn(self, find: Find, knowledge: Elite) -> Elite:
        if self.question.keeps_an_elite and find.solution.group.order <= self.setting.limit:
            knowledge.admit(find.solution)
        return knowledge

    def value_of(self, find: Find) -> int:
        return min(find.solution.value, self.question.highest_value)

    def shown(self, value: int) -> int:
        return abs(value)

    def dump(self, streamliner: PointGroup) -> Any:
        return {"generators": streamliner.generators.tolist(), "origin": streamliner.origin}

    def load(self, data: Any) -> PointGroup | None:
        return (
            generated(data["generators"], self.setting.limit, data["origin"]) if data["generators"] else None
        )

    def propose(self, source: str, seed: int, knowledge: Any) -> PointGroup | None:
        group = super().propose(source, seed, knowledge)
        return group if isinstance(group, PointGroup) and self.setting.is_due(group, Random(seed)) else None

    def quotient(self, streamliner: PointGroup, trial: Trial) -> Quotient | Report:
        key, work, longest = streamliner.key, trial.effort * NANOSECONDS, self.question.most
        if trial.engine == SHIFT and trial.start is not None:
            return _Quotient(self, started_system(self.setting, streamliner, trial.start))
        is_given = key in self.given
        if trial.start is None and (system := self._systems.get(key)) is not None:
            self._systems.move_to_end(key)
        elif is_given and trial.start is None:
            system = whole_system(self.setting, streamliner, work, trial.seed)
        elif trial.engine == PROBE and not is_given and self.setting.leaves_too_many_rows(streamliner):
            return Report(State.SPENT)
        else:
            is_bounded = self.optimises and self.question.shape is Shape.COVERING and trial.start is None
            if is_bounded and trial.bound is not None:
                longest = min(longest, 2 - int(_ORBIT_OVER_BEST * trial.bound))
            system = sampled_system(self.setting, streamliner, work, trial.seed, longest, trial.start)
        if system.is_whole and (is_given or not self.question.keeps_an_elite):
            self._keep(key, system)
        return _Quotient(self, system)

    def _keep(self, key: int, system: System) -> None:
        """For the further tries of its group. Those that were used longest ago make room."""
        self._systems[key] = system
        while len(self._systems) > 1 and (
            len(self._systems) > _SYSTEMS_KEPT
            or sum(each.memory for each in self._systems.values()) > _MEMORY
        ):
            self._systems.popitem(last=False)

    def explore(self, turn: Slice) -> Batch:
        return self.climber.explore(turn) if self.question.keeps_an_elite else super().explore(turn)


@dataclass
class _Quotient(Quotient):
    problem: SpaceProblem
    system: System

    def __post_init__(self) -> None:
        self.is_partial = not self.system.is_whole

    def solve(self, trial: Trial) -> Report:
        system, question = self.system, self.problem.question
        set_up = system.set_up / NANOSECONDS
        answer = self._answer(replace(trial, effort=max(trial.effort, set_up)))
        if answer is None:
            return Report(State.OPEN if trial.engine == PROBE else State.UNSUITED, len(system))
        report = Report(State.OPEN, len(system), miss=answer.miss, set_up=set_up)
        if answer.chosen is not None:
            orbits = answer.chosen
            if question.shape is Shape.PACKING:  # a part of one is one, and the verifier has a limit
                orbits = orbits.at(np.cumsum(orbits.lengths) <= system.setting.most_members)
            report.value, report.miss = question.direction * orbits.members, 0
            solution = Solution(system.group.light(), orbits, report.value)
            report.near = solution if question.keeps_an_elite else None
            if report.value >= question.lowest_value and (trial.bound is None or report.value >= trial.bound):
                report.solution = solution
                return report
        # A given group stays open, since a later try may have a larger sample.
        is_sample_spent = (
            answer.is_final and trial.engine != PROBE and system.group.key not in self.problem.given
        )
        if answer.is_final and system.is_whole:
            report.state = State.REFUTED
        elif answer.is_spent or is_sample_spent:
            report.state = State.SPENT
        return report

    def _answer(self, trial: Trial) -> Answer | None:
        problem, question = self.problem, self.problem.question
        if not len(self.system):
            is_solution = question.least == 0 and not any(count.low for count in question.counts)
            return Answer(self.system.orbits if is_solution else None, is_final=True)
        if trial.engine != PROBE:
            return (
                problem.engines[trial.engine](self.system, trial) if trial.engine in problem.engines else None
            )
        suiting = problem.engine_weights()
        for name in [*PROBES[question.shape], *suiting]:
            if name in suiting:
                answer = problem.engines[name](self.system, replace(trial, engine=name))
                if answer or self.system.action:  # only a group that is not listed needs a second choice
                    return answer
        return None

    def lift(self, solution: Solution) -> Solution:
        return solution
