"""The search of an imported model, in its *forms*: without its symmetry breaking, and as it is written.

The driver runs the forms side by side. CP-SAT on the model's own integers takes turns with the driver, since
it uses every core itself.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from typing import Any, TypeVar

import numpy as np

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.imported import direct
from streamline.discovery.imported.answers import Answers
from streamline.discovery.imported.relaxing import (
    Relaxation,
    is_telling,
    marked_in,
    relaxations,
    suspects_in,
    with_marks_as_suspects,
)
from streamline.discovery.imported.restoring import Restorer
from streamline.discovery.model_search import ModelSearch, Plan
from streamline.discovery.recognition import search_over_space
from streamline.errors import InputError, OutOfTime, TooLarge
from streamline.importers.idle import with_idle_fixed
from streamline.importers.source import Source
from streamline.importers.translation import Translation, translate
from streamline.importers.translation.integers import IntegerModel, over_integers
from streamline.options import options
from streamline.portfolio.driver import Driver, run_together
from streamline.portfolio.stops import CUT_SHORT, Stop, words_for
from streamline.result import Result
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import cores, stream

T = TypeVar("T")

BREAKING = ("auto", "drop", "keep")

_RELAXED_SHARE = 4  # times that of the model as written or of CP-SAT, since it is where symmetry can help
_GROWTH = 3  # of the turns of a solver that starts afresh, so that doing so wastes only a part of the time
# To relax a large model costs a few translations, so its first turn lasts as long as this many.
_TRANSLATIONS_A_TURN = 10
# Finding the relaxed model's group may take this many seconds, or this part of the time left.
_GROUP_SECONDS = 120
_GROUP_SHARE = 0.3
# After this many solutions in a row with no image to report, the dropped constraints are taken to be real.
_MOST_REJECTED = 3

_NOT_DROPPED = (
    "nothing is dropped for good: a constraint that only looks like breaking could change the optimum"
)
_CONJUGATE = (
    "restoring moved the solution, so it has a conjugate of the imposed group, and may lack that group itself"
)


class _GiveUp(Exception):
    """The relaxed model's solutions cannot be mapped back."""


def solve_source(
    source: Source,
    problem: dict[str, Any],
    *,
    breaking: str = "auto",
    deadline: Deadline = NEVER,
    seed: int = 0,
    search: Callable[..., Conclusion] | None = None,
    improved: Callable[[Result], object] | None = None,
    **settings: Any,
) -> Result:
    """Search, and verify against the source. ``problem`` goes into the certificate.

    Symmetry breaking is set aside and then restored (``auto``), set aside for good (``drop``), or left in
    (``keep``). With an objective it is restored even under ``drop``. ``improved`` is given each better result as
    it comes. ``settings`` are those of ``search_model``. A ``search`` takes that function's place, where the user
    has asked for one streamliner, method or proof.
    """
    if breaking not in BREAKING:
        raise InputError(f"breaking must be one of {', '.join(BREAKING)}, not {breaking!r}")
    if breaking == "drop" and source.goal:
        breaking, source = "auto", replace(source, notes=[*source.notes, _NOT_DROPPED])
    source = with_idle_fixed(source if breaking == "drop" else with_marks_as_suspects(source))
    answers = Answers(source, {"name": "model", **problem, **source.data}, seed, improved)
    try:
        _Run(answers, deadline, search, settings).search(breaking)
    except CUT_SHORT as error:
        answers.reason = words_for(error)
    return insisting(answers.result)


def insisting(report: Callable[[], T]) -> T:
    """The time limit or one Ctrl-C must not cost a solution that only awaits its check or its printing."""
    try:
        return report()
    except (OutOfTime, KeyboardInterrupt):
        return report()


class _Form:
    """One translation of the source. A relaxed one has a ``restorer``, which maps its solutions back."""

    def __init__(self, run: "_Run", translation: Translation, restorer: Restorer | None = None) -> None:
        self.run, self.translation, self.restorer = run, translation, restorer
        self.share = _RELAXED_SHARE if restorer else 1
        self.rejected = 0  # solutions in a row that had no image to report
        self._moved: set[bytes] = set()  # the images that differ from the solutions that were found

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of its search."""
        return self.run.settings | {
            "accept": self._accept if self.restorer else None,
            "improved": self.record,
        }

    @cached_property
    def search(self) -> ModelSearch:
        """Its search over symmetries, which keeps what it has learned from turn to turn."""
        run = self.run
        search = ModelSearch(
            self.translation.model, deadline=run.deadline, seed=run.answers.seed, **self.settings
        )
        search.driver.share = self.share
        run.drivers.append(search.driver)
        return search

    def record(self, conclusion: Conclusion) -> None:
        """Take in a solution of this form, if there is one."""
        solution, restorer = conclusion.solution, self.restorer
        if solution is not None and restorer and not restorer.is_restored(solution):
            solution = self._accept(solution)  # one exhaustive solver asks nobody before it answers
        if solution is None:
            return
        if solution.tobytes() in self._moved and conclusion.facts.get("symmetries"):
            details, facts = [*conclusion.details, _CONJUGATE], conclusion.facts | {"conjugate": True}
            data = conclusion.data | {"conjugate": True}
            conclusion = replace(conclusion, details=details, facts=facts, data=data)
        restored = restorer.relaxation.dropped if restorer else []
        self.run.answers.record(self.translation.values(solution), conclusion, restored)
        self.run.share_bound()

    def _accept(self, solution: np.ndarray) -> np.ndarray | None:
        assert self.restorer
        image = self.restorer.restored(solution)
        self.rejected = self.rejected + 1 if image is None else 0
        if self.rejected >= _MOST_REJECTED:
            raise _GiveUp
        if image is not None and not np.array_equal(image, solution):
            self._moved.add(image.tobytes())
        return image


class _Run:
    """Each method that searches says whether the whole search is over."""

    def __init__(
        self,
        answers: Answers,
        deadline: Deadline,
        given: Callable[..., Conclusion] | None,
        settings: dict[str, Any],
    ) -> None:
        self.answers, self.source, self.deadline = answers, answers.source, deadline
        self.given, self.settings = given, settings
        self.drivers: list[Driver] = []
        self._integers: IntegerModel | None = None  # for CP-SAT, if it is to have turns
        self._began = time.monotonic()

    def search(self, breaking: str) -> None:
        source, deadline = self.source, self.deadline
        if breaking == "drop" and (widest := next(relaxations(source, deadline), None)):
            self.answers.waived = widest.dropped
            self._turn([_Form(self, widest.translation)], math.inf)
            return
        is_free = self.given is None and not self.settings.get("plan", Plan()).engines
        if is_free and breaking != "drop" and direct.suits(source):
            with suppress(InputError):  # the translation will say what is wrong, and where
                self._integers = over_integers(source, marked_in(source), deadline)
        if self._direct_turn(min(options.cp_sat_first, deadline.remaining / 2)):
            return
        try:
            self._search_forms(breaking)
        except TooLarge:
            if not self._direct_turn(math.inf) and not self.answers.best:
                raise

    def _search_forms(self, breaking: str) -> None:
        source, deadline, started = self.source, self.deadline, time.monotonic()
        try:
            written = _Form(self, translate(source, marked_in(source), deadline))
        except InputError as error:  # such as too many values
            raise TooLarge(str(error)) from None
        if not self.given and self._over_space(written):
            return
        suspects = suspects_in(source) if breaking == "auto" and not written.translation.refuted else []
        # Pins and orderings are as often part of the problem, so then the model as written goes first.
        first = max(options.first_turn, _TRANSLATIONS_A_TURN * (time.monotonic() - started))
        goes_first = suspects and not any(map(is_telling, suspects))
        if goes_first and self._turn([written], min(first, deadline.remaining / 4)):
            return
        for relaxation in self._relaxations() if suspects else []:
            relaxed = _Form(self, relaxation.translation, Restorer(relaxation, deadline))
            with suppress(_GiveUp):
                # Most relaxed models fall at once, and the other form need then not be written out.
                if self.given or not self._turn([relaxed], min(first, deadline.remaining / 2)):
                    self._to_the_end([relaxed, written])
                return
        self._to_the_end([written])

    def _over_space(self, form: _Form) -> bool:
        """Search the form to the end, if it is the written-out form of a model over a space."""
        model, settings = form.translation.model, form.settings
        plan, ledger = settings.get("plan", Plan()), settings.get("ledger")
        if not (search := search_over_space(model, plan, ledger, self.deadline)):
            return False
        conclusion = search(model, deadline=self.deadline, seed=self.answers.seed, **settings)
        return self._conclude(form, conclusion, self.deadline)

    def share_bound(self) -> None:
        """Have every form look only for solutions that beat the best of any."""
        best, goal = self.answers.best, self.source.goal
        if best is not None and best.objective is not None and goal:
            for driver in self.drivers:
                driver.raise_bound(goal.sign * best.objective + 1)

    def _relaxations(self) -> Iterator[Relaxation]:
        patience = min(_GROUP_SECONDS, _GROUP_SHARE * self.deadline.remaining)
        try:
            yield from list(relaxations(self.source, self.deadline.within(patience)))
        except (OutOfTime, MemoryError):
            self.deadline.check()

    def _to_the_end(self, forms: list[_Form]) -> None:
        for number in count():
            seconds, own = options.first_turn * _GROWTH**number, math.inf
            if self._integers or (self.given and len(forms) > 1):
                # A short time limit must leave the others their share too.
                most = max(self.deadline.remaining * _RELAXED_SHARE / (_RELAXED_SHARE + 1), 1)
                own = min(_RELAXED_SHARE * seconds, most)
            if self._turn(forms, own) or self._direct_turns(seconds):
                return

    def _turn(self, forms: list[_Form], seconds: float) -> bool:
        """Search these forms for a while."""
        if self.given:  # it cannot be resumed, so it takes them one by one
            return any(self._given_turn(form, seconds * form.share / forms[0].share) for form in forms)
        if any(form.translation.refuted for form in forms):
            self.answers.proved = True
            return True
        until, drivers = self.deadline.within(seconds), [form.search.driver for form in forms]
        self.share_bound()
        ended = run_together(drivers, until, self.settings.get("jobs"), self.settings.get("scheduler"))
        for form in forms:
            if form.search.driver is not ended and form.search.driver.best:
                form.record(form.search.conclusion())
        form = forms[drivers.index(ended)]
        return self._conclude(form, form.search.conclusion(), until)

    def _given_turn(self, form: _Form, seconds: float) -> bool:
        assert self.given
        until = self.deadline.within(seconds)
        conclusion = self.given(
            form.translation.model, deadline=until, seed=self.answers.seed, **form.settings
        )
        return self._conclude(form, conclusion, until)

    def _conclude(self, form: _Form, conclusion: Conclusion, until: Deadline) -> bool:
        answers = self.answers
        answers.last, answers.reason = conclusion, conclusion.reason
        form.record(conclusion)
        if conclusion.stop is Stop.INTERRUPTED:
            return True
        if form.rejected and not until.expired:
            raise _GiveUp
        answers.proved = conclusion.proved and not form.rejected
        if answers.is_settled or self.deadline.expired:
            return True
        if until.expired:
            return False
        self._direct_turn(math.inf)  # the search has nothing left to try
        return True

    def _direct_turns(self, seconds: float) -> bool:
        """CP-SAT's turn, and longer ones while each improves the objective."""
        while True:
            before = self.answers.best
            if self._direct_turn(seconds):
                return True
            if self.answers.best is before:
                return False
            seconds *= _GROWTH

    def _direct_turn(self, seconds: float) -> bool:
        """Let CP-SAT search the model's integers, if it is to."""
        model, answers = self._integers, self.answers
        if model is None:
            return False
        text, jobs = (
            model.to_beat(answers.best.objective if answers.best else None),
            self.settings.get("jobs"),
        )
        task = partial(direct.reports, text, len(model.variables), seconds, answers.seed, cores(jobs))
        with closing(stream([task], self.deadline, jobs=1)) as reports:
            for _, (solution, proved) in reports:
                if solution is not None:
                    answers.record(
                        model.values(solution), direct.conclusion(time.monotonic() - self._began), ()
                    )
                answers.proved = bool(proved)
                if proved is None:
                    self._integers = None
        return answers.is_settled
