"""Rounds of learning: the learner at work on a family's small sizes, and what it brings for the target."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from streamline.discovery.actions import ActionKind, learned_actions
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.training import Learned, Training
from streamline.errors import TooLarge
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


def learner_for(training: Training, target: Model | None, seed: int, deadline: Deadline) -> Learner:
    for load in instances.warm_up, detection.warm_up:
        preload(load, deadline)
    aim = None if target is None else (training.target, target)
    return Learner(
        training.family.model,
        training.small,
        middle=training.middle,
        target=aim,
        seed=seed,
        deadline=deadline,
    )


def action_kinds(training: Training, seed: int) -> dict[ActionKind, Conjecture]:
    """The kinds of action that the small sizes show."""
    models = {size: (training.relaxed or training.family.model)(size) for size in training.small}
    with suppress(TooLarge):
        return learned_actions(models, seed)
    return {}


def rounds(
    training: Training, target: Model | None, efforts: Sequence[float], seed: int, deadline: Deadline = NEVER
) -> Iterator[Learned]:
    """What is known after each round, and with each solution. A worker builds the ``target`` itself."""
    learner = learner_for(training, target or training.family.model(training.target), seed, deadline)
    assert learner.target
    best = Conclusion()
    for effort in efforts:
        for answer in learner.round(effort):
            learned = _solved(training, learner, answer, seed)
            best = learned.best
            yield learned
            if best.objective is None:
                return
        rules = conjectures(learner, training.names)
        learned = Learned(remarks(learner), rules, best, [], learner.is_promising)
        if learner.target.count * learner.target.widest <= _MOST_ASSIGNMENTS:
            learned.streamliners = [
                Streamliner.of(maps, title) for title, maps in assignment_maps(learner, training.names)
            ]
        yield learned
        if learner.rounds >= PATIENCE and not learned.is_promising:
            return


def _solved(training: Training, learner: Learner, answer: Answer, seed: int) -> Learned:
    target, rule = learner.target, answer.rule
    assert target
    if isinstance(rule, RunRule):
        conjecture, free = of_runs(learner, rule, training.names), 0
    else:
        conjecture, free = of_laws(learner, rule, training.names, sharpen=False), rule.free[target.size]
    name = with_constants(conjecture.text, answer.constants)
    values, goal = target.values(answer.ranks), target.model.objective
    best = Conclusion(values, goal.value(values) if goal else None)
    sizes = {"train": [*map(list, training.small)], "middle": [*map(list, training.middle)], "seed": seed}
    best.facts = {"symmetries": [name], "training": sizes}
    if goal:
        best.facts["sense"] = "maximise" if goal.sign > 0 else "minimise"
    best.details = conjecture.printed("imposed a conjecture")
    if free:
        left = f"that left {free:,} of the {target.count:,} variables free"
        best.details.append(with_constants(left, answer.constants))
    best.data = {"rules": [conjecture.to_data()], "ranking": [_ranked(training, name, conjecture, free)]}
    best.data |= {"engine": "rule", "source": "training", "group_order": 1, "fixed_variables": 0}
    best.data |= {"partial_maps": len(conjecture.lines), "orbits": free}
    return Learned(remarks(learner), [conjecture], best)


def _ranked(training: Training, name: str, conjecture: Conjecture, free: int) -> dict[str, Any]:
    """The rule's row in the JSON key ``ranking``."""
    return {
        "symmetry": name,
        "share": len(conjecture.sizes) / len(training.small),
        "size": training.target,
        "variables": free,
        "outcome": "solved",
        "speed_up": None,
        "at_least": False,
        "raced_at": max(conjecture.confirmed, default=None),
    }
