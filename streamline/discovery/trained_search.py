"""The order of work in ``discover --train``.

A round of learning comes before anything is tabulated. A large target, whose tables would be slow or refused,
then gives all its workers to learning, for as long as that looks promising. After that the ordinary search
runs, with what has been learned, and with further learning as a side task.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice
from typing import Any

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.request import SearchRequest
from streamline.discovery.rounds import EFFORTS, rounds
from streamline.discovery.training import Learned, Training
from streamline.engines.registry import KIND
from streamline.errors import OutOfTime, TooLarge
from streamline.importers.source import Source
from streamline.learning.conjectures import sizes_text
from streamline.model.problem import Model
from streamline.portfolio import account, registry
from streamline.portfolio.stops import CUT_SHORT, Stop, words_for
from streamline.result import Result
from streamline.run.deadline import Deadline
from streamline.run.workers import cores, stream

_GLANCE = 0.25  # the effort before the search of a small target, which may well fall at once
_LARGE, _LARGE_PAIRS = 1_000_000, 10_000_000  # cells from which tables take seconds: of values, and of pairs
_SHARE_BEFORE = 0.75  # of the time limit, for which learning may keep a large target's search waiting
_STARTS = 2  # of learning, for each worker, where there is no time limit
_SHOWN = 2  # conjectures, beside an answer that they did not give


def search_with_training(
    model: Model,
    training: Training,
    request: SearchRequest,
    ordinary: Callable[[Learned], Conclusion],
    improved: Callable[[Conclusion], object],
) -> Conclusion:
    """``ordinary`` is the search that tabulates. With an objective, ``improved`` is given each better solution."""
    run = TrainedRun(model, training, request, improved)
    try:
        if run.before_tabulating():
            return run.conclusion(run.learned.best)
        try:
            return run.conclusion(ordinary(run.learned))
        except TooLarge as refusal:
            with suppress(OutOfTime):
                run.on_all_workers(request.deadline)
            if run.is_solved:
                return run.conclusion(run.learned.best)
            words = "no rule that was learned gave a solution" if run.learned.rules else "no rule was learned"
            return run.conclusion(run.stopped(Stop.EXHAUSTED, f"{words}, and without one {refusal}"))
    except CUT_SHORT as error:
        return run.conclusion(run.stopped(Stop.of(error), words_for(error)))


def imported_by_rule(
    source: Source, problem: dict[str, Any], training: Training, request: SearchRequest
) -> Result | None:
    """The verified solution that a rule gives for an imported model as it is written, if one does."""
    from streamline.discovery.imported.answers import Answers
    from streamline.importers.translation import translate

    if source.goal:
        return None
    with suppress(TooLarge):  # CP-SAT may still take it
        translation = translate(source, deadline=request.deadline)
        run = TrainedRun(translation.model, training, request, lambda _: None)
        if run.before_tabulating():
            ended = run.conclusion(run.learned.best)
            assert ended.solution is not None
            answers = Answers(source, {"name": "model", **problem, **source.data}, request.seed, None)
            answers.record(translation.values(ended.solution), ended, [])
            return answers.result()
    return None


def _is_large(model: Model) -> bool:
    widest = max(map(len, model.domains), default=0)
    widths = [len(term.scope) for each in model.constraints for term in getattr(each, "terms", ())]
    pairs = sum(width > 1 for width in widths)
    return widest * (len(model.domains) + len(widths)) >= _LARGE or widest**2 * pairs >= _LARGE_PAIRS


class TrainedRun:
    """``learned`` is the latest that any worker has reported, with the best solution of all."""

    def __init__(
        self,
        model: Model,
        training: Training,
        request: SearchRequest,
        improved: Callable[[Conclusion], object],
    ) -> None:
        self.model, self.training, self.request, self.improved = model, training, request, improved
        self.learned, self.began = Learned(), time.monotonic()
        self.seeds = count(request.seed)  # the first worker learns what ``learn`` does

    @property
    def is_solved(self) -> bool:
        """With an objective it never is, since a rule proves no optimum."""
        return self.learned.best.solution is not None and self.model.objective is None

    def before_tabulating(self) -> bool:
        """Whether that has solved the target."""
        deadline, model = self.request.deadline, self.model
        is_large = _is_large(model)
        self._take(
            rounds(self.training, model, EFFORTS[:1] if is_large else [_GLANCE], self.request.seed, deadline)
        )
        if is_large and not self.is_solved and model.objective is None:
            with suppress(OutOfTime):
                self.on_all_workers(deadline.within(_SHARE_BEFORE * deadline.remaining))
            self.learned.is_finished = True
        return self.is_solved

    def on_all_workers(self, deadline: Deadline) -> None:
        """Start learning afresh on each, and again while that is promising and there is time."""
        workers = cores(self.request.jobs)
        most = _STARTS * workers if deadline.remaining == math.inf else None

        def tasks() -> Iterator[Callable[[], Iterable[Learned]]]:
            for number, seed in enumerate(islice(self.seeds, most)):
                if not self.learned.is_promising and (self.learned.is_finished or number >= workers):
                    return
                yield partial(rounds, self.training, None, EFFORTS, seed)

        with closing(stream(tasks(), deadline, self.request.jobs)) as reports:
            self._take(learned for _, learned in reports)

    def _take(self, reports: Iterable[Learned]) -> None:
        goal = self.model.objective
        for learned in reports:
            old, new = self.learned.best, learned.best
            is_better = new.solution is not None and (
                goal is None
                or old.objective is None
                or goal.sign * ((new.objective or 0) - old.objective) > 0
            )
            self.learned = replace(
                learned, best=new if is_better else old, is_finished=self.learned.is_finished
            )
            if self.is_solved:
                return
            if is_better:
                self.improved(new)

    def stopped(self, stop: Stop, reason: str) -> Conclusion:
        """The best that a rule has given, where no other search has anything to add."""
        ended = replace(self.learned.best)
        ended.end(stop, reason)
        ended.data = ended.data | ({} if ended.solution is None else {"stopped": reason})
        return ended

    def conclusion(self, ended: Conclusion) -> Conclusion:
        """With the words on training, and every key that the ordinary search has."""
        learned, lines = self.learned, list(self.learned.notes)
        if "training" not in ended.facts:
            lines += [line for rule in learned.rules[:_SHOWN] for line in rule.printed()]
            if learned.rules and ended.solution is None and not ended.proved:
                lines.append(
                    "no conjecture gave a solution at this size, which does not show that there is none"
                )
            elif not learned.rules and not ended.data.get("rules"):
                lines.append(
                    f"no rule was seen at {sizes_text(self.training.small)}, so the ordinary search went on"
                )
        data = account.no_tries(ended.stop) | {
            "search_seconds": round(time.monotonic() - self.began, 3),
            "engine_seconds": dict.fromkeys(registry.engines(KIND), 0.0),
            "ranking": [],
        }
        rules = {
            rule["text"]: rule
            for rule in [*ended.data.get("rules", ()), *(each.to_data() for each in learned.rules)]
        }
        return replace(
            ended, details=ended.details + lines, data=data | ended.data | {"rules": [*rules.values()]}
        )
