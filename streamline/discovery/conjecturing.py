"""``learn``: from a family and some small sizes to conjectures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial

from streamline.discovery.kinds import without_breaking
from streamline.discovery.rounds import EFFORTS, PATIENCE, action_kinds, learner_for
from streamline.discovery.training import Learned, Training
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, load_family
from streamline.files import PathLike
from streamline.learning.conjectures import conjectures, remarks, sizes_text
from streamline.model.problem import Model
from streamline.portfolio.stops import words_for
from streamline.result import Result, Status, unknown
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import stream
from streamline.tables import plural

Sizes = Sequence[int | Sequence[int]]


def learn(
    family: Family | PathLike,
    train: Sizes,
    *,
    middle: Sizes = (),
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """Fit rules to the solutions at the sizes ``train``. ``result["rules"]`` lists them, the best first.

    Each is a conjecture, with its ``text``, the training ``sizes`` at which it was seen, and the larger sizes at
    which it was ``confirmed``. ``middle`` names those larger sizes, which by default are the next few.
    """
    deadline = Deadline.after(time_limit)
    family = family if isinstance(family, Family) else load_family(family)
    small = list(dict.fromkeys(map(family.size, train)))
    if not small:
        raise InputError("there is nothing to learn from: give a small size with --train")
    training = Training(
        family, (), small, [*map(family.size, middle)], partial(without_breaking, family, "auto")
    )
    learned, stopped = Learned(), ""
    try:
        with closing(stream([partial(_rounds, training, seed)], deadline, jobs=1)) as reports:
            for _, learned in reports:  # noqa: B007
                pass
    except (OutOfTime, KeyboardInterrupt) as error:
        stopped = words_for(error)
    details = [line for rule in learned.rules for line in rule.printed()] + learned.notes
    data = {"rules": [rule.to_data() for rule in learned.rules]} | ({"stopped": stopped} if stopped else {})
    if stopped and not learned.rules:
        return Result(Status.UNKNOWN, stopped, details, unknown(stopped, **data).data)
    if not learned.rules:
        return Result(Status.DONE, f"no rule was seen at {sizes_text(small)}", details, data)
    summary = f"{plural(len(learned.rules), 'conjecture')} from {sizes_text(small)}"
    return Result(Status.DONE, summary, details + ([stopped] if stopped else []), data)


def _rounds(training: Training, seed: int) -> Iterator[Learned]:
    """What is known after each round. It ends with a rule that leaves little free, or with no hope of one."""
    learned = Learned()
    stated = training.family.stated(training.small[0])
    if not (isinstance(stated, Model) and stated.is_over_spaces):  # its variables would have no order
        learner = learner_for(training, None, seed, NEVER)
        for effort in EFFORTS:
            had_formula = bool(learner.run_rules)
            list(learner.round(effort))
            learned = Learned(remarks(learner), conjectures(learner, training.names))
            yield learned
            # A first formula is seldom the shortest, so it is followed by one more round.
            if (
                had_formula
                or learner.has_strong_law
                or (learner.rounds >= PATIENCE and not learner.is_promising)
            ):
                break
    actions = list(action_kinds(training, seed).values())
    is_strong = learned.rules and learner.has_strong_law
    learned.rules = learned.rules + actions if is_strong else actions + learned.rules
    yield learned
