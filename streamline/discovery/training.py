"""Training: a family's small sizes, the learner that works on them, and what it brings for the target."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from streamline.discovery.actions import ActionKind, learned_actions
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.streamliner import Streamliner
from streamline.errors import InputError, TooLarge
from streamline.family.family import Family, Size
from streamline.learning import detection, instances
from streamline.learning.conjectures import Conjecture, conjectures, of_laws, of_runs, remarks
from streamline.learning.learner import Answer, Learner
from streamline.learning.leftovers import assignment_maps, with_constants
from streamline.learning.runs import RunRule
from streamline.model.problem import Model
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import preload

# The efforts of successive rounds, at some two seconds a unit. Growth has a heavy tail, so then it starts afresh.
EFFORTS = (1.0, 2.0, 4.0, 8.0, 16.0)
PATIENCE = 2  # rounds, after which learning that shows no promise ends
_MOST_ASSIGNMENTS = 1_000_000  # of a target for which the rules are also written out as maps
_OWN_SIZES, _FEWEST_VARIABLES, _MOST_OWN_ASSIGNMENTS = 5, 5, 600  # where no training size is given


@dataclass
class Learned:
    """What has come of learning so far: ``best`` has the solution at the target, if there is one."""

    notes: list[str] = field(default_factory=list)
    rules: list[Conjecture] = field(default_factory=list)
    best: Conclusion = field(default_factory=Conclusion)
    streamliners: list[Streamliner] = field(default_factory=list)
    is_promising: bool = False
    is_finished: bool = False  # it has had all the time that it deserves


@dataclass(frozen=True)
class Training:
    """The sizes to learn from. With no ``small`` ones, some below a target of one number are chosen."""

    family: Family
    target: Size
    small: Sequence[Size]
    middle: Sequence[Size] = ()
    relaxed: Callable[[Size], Model] | None = None  # builds an imported model without its symmetry breaking

    @property
    def names(self) -> list[str]:
        """Those of the size's parameters."""
        parameters = inspect.signature(self.family.build).parameters.values()
        names = [each.name.rstrip("_") for each in parameters if each.kind != each.VAR_POSITIONAL]
        length = len(self.small[0] if self.small else self.target)
        return (names + [f"n{place + 1}" for place in range(len(names), length)])[:length]

    def with_own_sizes(self) -> Training:
        """A model need not make sense at sizes that no one has asked for, so an error there only skips one."""
        sizes: list[Size] = []
        for n in range(3, min(self.target[0] // 2, _MOST_OWN_ASSIGNMENTS) + 1) if not self.small else ():
            with suppress(InputError):
                domains = self.family.model((n,)).domains
                if sum(map(len, domains)) > _MOST_OWN_ASSIGNMENTS or len(sizes) == _OWN_SIZES:
                    break
                sizes += [(n,)] if len(domains) >= _FEWEST_VARIABLES else []
        return replace(self, small=self.small or sizes)

    def learner(self, target: Model | None, seed: int, deadline: Deadline) -> Learner:
        for load in instances.warm_up, detection.warm_up:
            preload(load, deadline)
        aim = None if target is None else (self.target, target)
        return Learner(
            self.family.model, self.small, middle=self.middle, target=aim, seed=seed, deadline=deadline
        )

    def actions(self, seed: int) -> dict[ActionKind, Conjecture]:
        """The kinds of action that the small sizes show."""
        models = {size: (self.relaxed or self.family.model)(size) for size in self.small}
        with suppress(TooLarge):
            return learned_actions(models, seed)
        return {}

    def rounds(
        self, target: Model | None, efforts: Sequence[float], seed: int, deadline: Deadline = NEVER
    ) -> Iterator[Learned]:
        """What is known after each round, and with each solution. A worker builds the ``target`` itself."""
        learner = self.learner(target or self.family.model(self.target), seed, deadline)
        assert learner.target
        best = Conclusion()
        for effort in efforts:
            for answer in learner.round(effort):
                learned = self._solved(learner, answer, seed)
                best = learned.best
                yield learned
                if best.objective is None:
                    return
            rules = conjectures(learner, self.names)
            learned = Learned(remarks(learner), rules, best, [], learner.is_promising)
            if learner.target.count * learner.target.widest <= _MOST_ASSIGNMENTS:
                learned.streamliners = [
                    Streamliner.of(maps, title) for title, maps in assignment_maps(learner, self.names)
                ]
            yield learned
            if learner.rounds >= PATIENCE and not learned.is_promising:
                return

    def _solved(self, learner: Learner, answer: Answer, seed: int) -> Learned:
        target, rule = learner.target, answer.rule
        assert target
        if isinstance(rule, RunRule):
            conjecture, free = of_runs(learner, rule, self.names), 0
        else:
            conjecture, free = of_laws(learner, rule, self.names, sharpen=False), rule.free[target.size]
        name = with_constants(conjecture.text, answer.constants)
        values, goal = target.values(answer.ranks), target.model.objective
        best = Conclusion(values, goal.value(values) if goal else None)
        sizes = {"train": [*map(list, self.small)], "middle": [*map(list, self.middle)], "seed": seed}
        best.facts = {"symmetries": [name], "training": sizes}
        if goal:
            best.facts["sense"] = "maximise" if goal.sign > 0 else "minimise"
        best.details = conjecture.printed("imposed a conjecture")
        if free:
            left = f"that left {free:,} of the {target.count:,} variables free"
            best.details.append(with_constants(left, answer.constants))
        best.data = {"rules": [conjecture.to_data()], "ranking": [self._ranked(name, conjecture, free)]}
        best.data |= {"engine": "rule", "source": "training", "group_order": 1, "fixed_variables": 0}
        best.data |= {"partial_maps": len(conjecture.lines), "orbits": free}
        return Learned(remarks(learner), [conjecture], best)

    def _ranked(self, name: str, conjecture: Conjecture, free: int) -> dict[str, Any]:
        """The rule's row in the JSON key ``ranking``."""
        return {
            "symmetry": name,
            "share": len(conjecture.sizes) / len(self.small),
            "size": self.target,
            "variables": free,
            "outcome": "solved",
            "speed_up": None,
            "at_least": False,
            "raced_at": max(conjecture.confirmed, default=None),
        }
