"""Training beside the ordinary search: side tasks that go on learning rules, and that learn kinds of action."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.knowledge import Knowledge
from streamline.discovery.training import Learned, Training
from streamline.discovery.variables import VariableProblem
from streamline.errors import InputError, OutOfTime
from streamline.options import options
from streamline.portfolio.driver import Driver
from streamline.portfolio.tries import Find
from streamline.run.deadline import Deadline

_HEAD_START = 1.0  # seconds for the ordinary search, in which an easy target falls
_DOING = "learning from small sizes"


class SideTraining:
    """``earlier`` is what was learned before the target was tabulated. Training that no one has asked for
    starts late, is short, and says nothing unless it helps.
    """

    def __init__(self, driver: Driver, sign: int, training: Training | None, earlier: Learned | None) -> None:
        self.portfolio, self.seed, self.sign = driver.portfolio, driver.seed, sign
        self.is_asked = bool(training and training.small)
        self.training = training if self.is_asked or options.training_seconds else None
        self.earlier = earlier or Learned()
        self.taken: list[Learned] = []
        self._has_looked_at_actions = False

    def begin(self) -> None:
        self._take(self.earlier)
        if self.training and not self.earlier.is_finished:
            work = partial(_learn_rules, self.training, self.seed)
            after = _HEAD_START if self.is_asked else options.training_after
            self.portfolio.side_task(work, self._take, after=after, doing=_DOING)

    def with_group(self, knowledge: Knowledge) -> None:
        """Once the target is known to have points, groups of the kinds that small sizes show go first."""
        if self.training and knowledge.has_points and not self._has_looked_at_actions:
            self._has_looked_at_actions = True
            work = partial(_learn_actions, self.training, knowledge, self.seed)
            limit, after = (
                (None, 0.0) if self.is_asked else (options.training_seconds, options.training_after)
            )
            self.portfolio.side_task(work, self._take, limit, after, doing=_DOING)

    def conclusion_of(self, solution: np.ndarray) -> Conclusion | None:
        """How a rule gave this solution, if one did."""
        given = (each.best for each in self.taken if np.array_equal(each.best.solution, solution))  # type: ignore[arg-type]
        return next((replace(best, details=[*best.details], data={**best.data}) for best in given), None)

    def note_in(self, ended: Conclusion) -> None:
        """Add the conjectures of the side tasks."""
        later = [rule for learned in self.taken[1:] for rule in learned.rules]
        if self.is_asked and later:
            ended.data["rules"] = list({rule.text: rule.to_data() for rule in later}.values())
            actions = [rule for rule in later if rule.kind == "action"]
            ended.details += [
                line for rule in actions[:1] for line in rule.printed("tried first, as a conjecture")
            ]

    def _take(self, learned: Learned) -> None:
        self.taken.append(learned)
        if (solution := learned.best.solution) is not None:
            self.portfolio.report(
                Find(solution, self.sign * (learned.best.objective or 0) if self.sign else None)
            )
        for streamliner in learned.streamliners:
            self.portfolio.add(streamliner)


def _learn_rules(training: Training, seed: int, problem: VariableProblem) -> Learned:
    from streamline.discovery.rounds import EFFORTS, rounds

    deadline, learned = Deadline.after(None if training.small else options.training_seconds), Learned()
    # The sizes that the user has named were built before, so any error here is at a size of our own.
    with suppress(OutOfTime, InputError):
        if (training := training.with_own_sizes()).small:
            for learned in rounds(training, None, EFFORTS[:-1], seed, deadline):  # noqa: B007
                pass
    return learned


def _learn_actions(training: Training, knowledge: Knowledge, seed: int, problem: VariableProblem) -> Learned:
    from streamline.discovery.actions import groups_of_kinds
    from streamline.discovery.rounds import action_kinds

    with suppress(*() if training.small else (InputError,)):
        if kinds := action_kinds(training.with_own_sizes(), seed):
            groups = groups_of_kinds(knowledge, [*kinds], seed)
            return Learned(rules=[*kinds.values()], streamliners=groups)
    return Learned()
