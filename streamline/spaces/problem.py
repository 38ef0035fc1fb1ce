"""A model over a space as the driver sees it.

A design is found or not, so its groups go through the driver's own rounds. A packing or a covering gets some
value from every group within milliseconds, so a worker makes many tries in one slice, and the search returns to
an elite of the best.
"""

from __future__ import annotations

import time
from collections import Counter, OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any

import numpy as np

from streamline.options import options
from streamline.portfolio.problem import Problem, Quotient
from streamline.portfolio.registry import Source, register
from streamline.portfolio.tries import PROBE, Batch, Find, Report, Slice, State, Trial
from streamline.spaces.elite import Elite, Solution
from streamline.spaces.engines.registry import NANOSECONDS, PROBES, Answer
from streamline.spaces.groups.elements import PointGroup, generated, random_subgroup
from streamline.spaces.groups.extension import can_extend, extended
from streamline.spaces.question import Question, Shape
from streamline.spaces.setting import Setting
from streamline.spaces.sources import KIND
from streamline.spaces.system import System, sampled_system, whole_system

DESCENT, RELATIVES = "descent", "relatives"
_SYSTEMS_KEPT = 4  # whole ones, for the further tries of a given group
_ORBIT_OVER_BEST = 1.2  # no orbit of a covering is longer than so many times the best so far


def _keeps_an_elite(setting: Setting) -> bool:
    return setting.question.shape in (Shape.PACKING, Shape.COVERING)


def _elite_weight(weight: float) -> Any:
    return lambda setting, _: weight if _keeps_an_elite(setting) else 0


register(
    Source(
        DESCENT,
        KIND,
        "the best groups again, and their subgroups, from their solutions",
        None,
        _elite_weight(0.4),
    )
)
register(
    Source(RELATIVES, KIND, "groups that share a large subgroup with the best", None, _elite_weight(0.2))
)


class SpaceProblem(Problem):
    """``given`` holds the keys of groups whose quotients are to be whole, so that they can be refuted."""

    kind = KIND

    def __init__(self, question: Question, engines: Sequence[str] = ()) -> None:
        super().__init__(engines)
        self.setting, self.question = Setting(question), question
        self.optimises = question.sign != 0 and question.direction != 0
        self.given: set[int] = set()
        self._systems: OrderedDict[int, System] = OrderedDict()
        self._kinds: Counter[int] = Counter()  # how often this worker has tried each kind of group
        if _keeps_an_elite(self.setting):
            self.slice_seconds = 0.04, 2.0  # a worker learns of the others' solutions between slices

    @property
    def subject(self) -> Setting:
        return self.setting

    def learn(self, find: Find, knowledge: Elite) -> Elite:
        if _keeps_an_elite(self.setting) and find.solution.group.order <= self.setting.limit:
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
        return group if isinstance(group, PointGroup) and self._is_due(group, Random(seed)) else None

    def _is_due(self, group: PointGroup, rng: Random) -> bool:
        """Groups of one kind are mostly conjugate, but not all, so a kind gets further tries ever more seldom."""
        if rng.random() * (1 + options.repeat_aversion * self._kinds[group.kind] ** 2) > 1:
            return False
        self._kinds[group.kind] += 1
        return True

    def quotient(self, streamliner: PointGroup, trial: Trial) -> Quotient | Report:
        key, work, longest = streamliner.key, trial.effort * NANOSECONDS, self.question.most
        if key not in self.given or trial.start is not None:
            if self.question.shape is Shape.COVERING and trial.bound is not None and trial.start is None:
                longest = min(longest, 2 - int(_ORBIT_OVER_BEST * trial.bound)) if self.optimises else longest
            return _Quotient(
                self, sampled_system(self.setting, streamliner, work, trial.seed, longest, trial.start)
            )
        system = self._systems.pop(key, None) or whole_system(self.setting, streamliner, work, trial.seed)
        if system.is_whole:
            self._systems[key] = system
            if len(self._systems) > _SYSTEMS_KEPT:
                self._systems.popitem(last=False)
        return _Quotient(self, system)

    def explore(self, turn: Slice) -> Batch:
        if not _keeps_an_elite(self.setting):
            return super().explore(turn)
        rng, began, elite = Random(turn.seed), time.process_time(), turn.knowledge
        batch = Batch(useful=1)
        changed: list[Solution] = []
        while time.process_time() - began < turn.duration:
            group, start, effort = self._next_try(turn, rng, elite, changed)
            if group is None:
                continue
            bound = elite.solutions[0].value + 1 if elite else None
            report = self.attempt(group, Trial(PROBE, effort, rng.getrandbits(31), bound, start))
            batch.counts["tried"] += 1
            if report.near is not None:
                elite.admit(report.near)
                changed.append(report.near)
                if report.near.value >= (
                    self.question.highest_value if self.optimises else self.question.lowest_value
                ):
                    break
        niches = {(each.value, each.group.order) for each in changed}
        batch.finds = [
            Find(each, each.value) for each in elite.solutions if (each.value, each.group.order) in niches
        ]
        return batch

    def _next_try(
        self, turn: Slice, rng: Random, elite: Elite, changed: list[Solution]
    ) -> tuple[PointGroup | None, np.ndarray | None, float]:
        """A group, the members to start from, and the effort."""
        # Later tries are longer, as the slices are: the groups that a short try suits have been seen by then.
        effort = max(options.space_probe_effort, turn.duration / 100) * rng.choice((1, 1, 1, 3))
        if turn.source not in (DESCENT, RELATIVES):
            return self.propose(turn.source, rng.getrandbits(32), elite), None, effort
        if not (parent := elite.choose(rng, 2 if turn.source == RELATIVES else 1)):
            return self.propose("soluble", rng.getrandbits(32), elite), None, effort
        group = parent.group.light()
        if turn.source == RELATIVES:
            return self._relative(group, rng, elite), None, effort
        parent.visits += 1
        changed.append(parent)
        start = parent.members(group) if rng.random() < 3 / 4 else None
        while rng.random() < (2 / 3 if group.order == parent.group.order else 1 / 4) and group.order > 1:
            group = random_subgroup(group, rng)
        return group, start, min(4 * effort * 2 ** min(parent.visits / 3, 10), 4 * turn.duration)

    def _relative(self, group: PointGroup, rng: Random, elite: Elite) -> PointGroup | None:
        """A step down to a subgroup, or none; and a step up."""
        if not can_extend(self.setting.members):
            return None
        below = random_subgroup(group, rng) if rng.random() < 2 / 3 else group
        above = extended(below, self.setting.members, rng, self.setting.orders(elite).most)
        return above if above and self._is_due(above, rng) else None


@dataclass
class _Quotient(Quotient):
    problem: SpaceProblem
    system: System

    def __post_init__(self) -> None:
        self.is_partial = not self.system.is_whole

    def solve(self, trial: Trial) -> Report:
        system, question = self.system, self.problem.question
        answer = self._answer(trial)
        if answer is None:
            return Report(State.OPEN if trial.engine == PROBE else State.UNSUITED, len(system))
        report = Report(State.OPEN, len(system), miss=answer.miss)
        if answer.chosen is not None:
            orbits = system.orbits.at(answer.chosen)
            report.value, report.miss = question.direction * orbits.members, 0
            solution = Solution(system.group.light(), orbits, report.value)
            report.near = solution if _keeps_an_elite(system.setting) and trial.engine == PROBE else None
            if report.value >= max(
                question.lowest_value, trial.bound if trial.bound is not None else report.value
            ):
                report.solution = solution
                return report
        if answer.is_final and system.is_whole:
            report.state = State.REFUTED
        elif answer.is_spent or (
            answer.is_final and system.group.key not in self.problem.given and trial.engine != PROBE
        ):
            report.state = State.SPENT
        return report

    def _answer(self, trial: Trial) -> Answer | None:
        problem, question = self.problem, self.problem.question
        if not len(self.system):
            is_solution = question.least == 0 and not any(count.low for count in question.counts)
            return Answer(np.zeros(0, np.int64) if is_solution else None, is_final=True)
        names = [trial.engine] if trial.engine != PROBE else [*PROBES[question.shape], *problem.engines]
        for name in names:
            if name in problem.engines and problem.engines[name].weight_for(problem.setting):
                if answer := problem.engines[name](self.system, replace(trial, engine=name)):
                    return answer
                if trial.engine == PROBE and self.system.action:
                    break
        return None

    def lift(self, solution: Solution) -> Solution:
        return solution
