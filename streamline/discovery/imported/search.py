"""The search of an imported model, in turns: without its symmetry breaking, with it, and over its integers."""

import copy
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, TypeVar

import numpy as np

from streamline.certificate.format import Certificate, provenance
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.imported import direct
from streamline.discovery.imported.relaxing import (
    Relaxation,
    is_telling,
    marked_in,
    relaxations,
    suspects_in,
    with_marks_as_suspects,
)
from streamline.discovery.imported.restoring import Restorer
from streamline.discovery.model_search import search_model
from streamline.errors import InputError, OutOfTime
from streamline.importers.checking import objective_of, witness_of
from streamline.importers.expressions import Var
from streamline.importers.idle import with_idle_fixed
from streamline.importers.source import Source
from streamline.importers.statements import Statement
from streamline.importers.translation import Translation, translate
from streamline.importers.translation.integers import IntegerModel, over_integers
from streamline.model.problem import Model
from streamline.portfolio.stops import CUT_SHORT, Stop, words_for
from streamline.result import Result, found, none, unknown
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import cores, stream

T = TypeVar("T")

BREAKING = ("auto", "drop", "keep")
AS_DECLARED = (
    "as declared"  # in a provenance: its streamliner acts on the variables as the author declared them
)

# The model as written gets a first turn of this many seconds, and the relaxed one more, since it is where
# symmetry can help. Turns grow, so that starting a search again wastes only a part of the time.
_FIRST_TURN = 3.0
_RELAXED_SHARE = 4
_GROWTH = 3
# CP-SAT's first turn on wide arithmetic. It delays every such model that it cannot solve at once.
_FIRST_DIRECT_TURN = 1.5
# To relax a large model costs a few translations, so its first turn lasts as long as this many.
_TRANSLATIONS_A_TURN = 10
# Finding the relaxed model's group may take this many seconds, or this part of the time left.
_GROUP_SECONDS = 120
_GROUP_SHARE = 0.3
# After this many solutions in a row with no image to report, the dropped constraints are taken to be real.
_MOST_REJECTED = 3
_MOST_LISTED = 8

_NOT_DROPPED = (
    "nothing is dropped for good: a constraint that only looks like breaking could change the optimum"
)
_CONJUGATE = (
    "restoring moved the solution, so it has a conjugate of the imposed group, and may lack that group itself"
)


class _GiveUp(Exception):
    """The relaxed model's solutions cannot be mapped back."""


@dataclass(frozen=True)
class Answer:
    """A solution in the source's variables. It meets the ``restored`` statements, but need not the ``waived``."""

    values: dict[Var, int]
    objective: int | None
    conclusion: Conclusion
    restored: Sequence[Statement] = ()
    waived: Sequence[Statement] = ()


def solve_source(
    source: Source,
    problem: dict[str, Any],
    *,
    breaking: str = "auto",
    deadline: Deadline = NEVER,
    seed: int = 0,
    search: Callable[..., Conclusion] = search_model,
    improved: Callable[[Result], object] | None = None,
    is_free: bool | None = None,
    **settings: Any,
) -> Result:
    """Search, and verify against the source. ``problem`` goes into the certificate, and ``settings`` to ``search``.

    Symmetry breaking is set aside and then restored (``auto``), set aside for good (``drop``), or left in
    (``keep``). With an objective it is restored even under ``drop``. ``improved`` is given each better result as
    it comes. ``is_free`` says that ``search`` is bound to no streamliner, engine, method or proof, so that CP-SAT
    may share the time; by default only ``search_model`` is.
    """
    if breaking not in BREAKING:
        raise InputError(f"breaking must be one of {', '.join(BREAKING)}, not {breaking!r}")
    if breaking == "drop" and source.goal:
        breaking, source = "auto", replace(source, notes=[*source.notes, _NOT_DROPPED])
    source = with_idle_fixed(source if breaking == "drop" else with_marks_as_suspects(source))
    is_free = search is search_model if is_free is None else is_free
    run = _Run(source, {"name": "model", **problem, **source.data}, deadline, seed, improved)
    run.is_free = is_free
    try:
        if is_free and breaking != "drop" and direct.suits(source):
            run.prepare_direct(cores(settings.get("jobs")))
        run.take_turns(breaking, lambda model, **turn: search(model, **turn, **settings))
    except CUT_SHORT as error:
        run.reason = words_for(error)
    return insisting(run.result)


def insisting(report: Callable[[], T]) -> T:
    """The time limit or one Ctrl-C must not cost a solution that only awaits its check or its printing."""
    try:
        return report()
    except (OutOfTime, KeyboardInterrupt):
        return report()


class _Run:
    def __init__(
        self,
        source: Source,
        problem: dict[str, Any],
        deadline: Deadline,
        seed: int,
        improved: Callable[[Result], object] | None,
    ) -> None:
        self.source, self.problem, self.deadline, self.seed = source, problem, deadline, seed
        self.improved = improved
        self.is_free = True
        self.best: Answer | None = None
        self.last = Conclusion()
        self.proved, self.reason = False, ""
        self.waived: list[Statement] = []
        self._rejected = 0
        self._integers: IntegerModel | None = None
        self._cores = 1
        self._began = time.monotonic()

    def prepare_direct(self, jobs: int) -> None:
        """Give CP-SAT turns on the model's own integers, if it can hold them."""
        self._cores = jobs
        with suppress(InputError):  # the translation will say what is wrong, and where
            self._integers = over_integers(self.source, marked_in(self.source), self.deadline)

    def take_turns(self, breaking: str, search: Callable[..., Conclusion]) -> None:
        if breaking == "drop" and (widest := next(relaxations(self.source, self.deadline), None)):
            self.waived = widest.dropped
            self._turn(search, widest.translation, math.inf, 0)
            return
        if self._direct_turn(min(_FIRST_DIRECT_TURN, self.deadline.remaining / 2)):
            return
        started = time.monotonic()
        try:
            whole = translate(self.source, marked_in(self.source), self.deadline)
        except InputError:  # such as too many values
            if self._direct_turn(math.inf) or self.best:
                return
            raise
        suspects = suspects_in(self.source) if breaking == "auto" and not whole.refuted else []
        # Pins and orderings are as often part of the problem, so then the model as written goes first.
        first = min(
            max(_FIRST_TURN, _TRANSLATIONS_A_TURN * (time.monotonic() - started)), self.deadline.remaining / 4
        )
        if suspects and not any(map(is_telling, suspects)) and self._turn(search, whole, first, 0):
            return
        turns = count()
        for relaxation in self._relaxations() if suspects else []:
            restorer, self._rejected = Restorer(relaxation, self.deadline), 0
            try:
                for turn in turns:
                    seconds = _FIRST_TURN * _GROWTH**turn
                    if self._turn(search, relaxation.translation, _RELAXED_SHARE * seconds, turn, restorer):
                        return
                    if self._turn(search, whole, seconds, turn + 1) or self._direct_turns(seconds):
                        return
            except _GiveUp:
                pass
        for turn in turns:
            seconds = _FIRST_TURN * _GROWTH**turn if self._integers else math.inf
            if self._turn(search, whole, _RELAXED_SHARE * seconds, turn) or self._direct_turns(seconds):
                return

    def _direct_turns(self, seconds: float) -> bool:
        """CP-SAT's turn, and longer ones while each improves the objective. Says whether the search is over."""
        while True:
            before = self.best
            if self._direct_turn(seconds):
                return True
            if self.best is before:
                return False
            seconds *= _GROWTH

    def _direct_turn(self, seconds: float) -> bool:
        """Let CP-SAT search the model's integers, if it is to, and say whether the whole search is over."""
        model = self._integers
        if model is None:
            return False
        text = model.to_beat(self.best.objective if self.best else None)
        task = partial(direct.reports, text, len(model.variables), seconds, self.seed, self._cores)
        with closing(stream([task], self.deadline, jobs=1)) as reports:
            for _, (solution, proved) in reports:
                if solution is not None:
                    self._record(
                        model.values(solution), direct.conclusion(time.monotonic() - self._began), ()
                    )
                self.proved = bool(proved)
                if proved is None:
                    self._integers = None
        return self.proved or (self.best is not None and self.source.goal is None)

    def _relaxations(self) -> Iterator[Relaxation]:
        patience = min(_GROUP_SECONDS, _GROUP_SHARE * self.deadline.remaining)
        try:
            yield from list(relaxations(self.source, self.deadline.within(patience)))
        except (OutOfTime, MemoryError):
            self.deadline.check()

    def _turn(
        self,
        search: Callable[..., Conclusion],
        translation: Translation,
        seconds: float,
        number: int,
        restorer: Restorer | None = None,
    ) -> bool:
        """Search for a while, and say whether the whole search is over."""
        if translation.refuted and self.is_free:  # otherwise the search may owe a proof
            self.proved = True
            return True
        restored = restorer.relaxation.dropped if restorer else []
        rejected_before = self._rejected
        moved: set[bytes] = set()  # the images that differ from the solutions that were found

        def accept(solution: np.ndarray) -> np.ndarray | None:
            image = restorer.restored(solution) if restorer else solution
            self._rejected = self._rejected + 1 if image is None else 0
            if self._rejected >= _MOST_REJECTED:
                raise _GiveUp
            if image is not None and not np.array_equal(image, solution):
                moved.add(image.tobytes())
            return image

        def record(conclusion: Conclusion) -> None:
            solution = conclusion.solution
            if solution is not None and restorer and not restorer.is_restored(solution):
                solution = accept(solution)  # one exhaustive solver asks nobody before it answers
            if solution is None:
                return
            if solution.tobytes() in moved and conclusion.facts.get("symmetries"):
                details, facts = [*conclusion.details, _CONJUGATE], conclusion.facts | {"conjugate": True}
                conclusion = replace(
                    conclusion, details=details, facts=facts, data=conclusion.data | {"conjugate": True}
                )
            self._record(translation.values(solution), conclusion, restored)

        if restorer or self._integers:  # leave the other turns their share of a short time limit
            seconds = min(seconds, max(self.deadline.remaining * _RELAXED_SHARE / (_RELAXED_SHARE + 1), 1))
        until = self.deadline.within(seconds)
        self.last = conclusion = search(
            self._to_improve(translation.model),
            deadline=until,
            seed=(self.seed + number) % 2**63,
            accept=accept if restorer else None,
            improved=record,
        )
        record(conclusion)
        self.reason = conclusion.reason
        is_interrupted = conclusion.stop is Stop.INTERRUPTED
        if restorer and self._rejected > rejected_before and not until.expired and not is_interrupted:
            raise _GiveUp
        self.proved = conclusion.proved and not (restorer and self._rejected)
        is_solved = self.best is not None and self.source.goal is None
        if self.proved or is_solved or is_interrupted or self.deadline.expired:
            return True
        if until.expired:
            return False
        self._direct_turn(math.inf)  # the search has nothing left to try
        return True

    def _to_improve(self, model: Model) -> Model:
        """The model, with the demand that its objective beat the best so far."""
        if self.best is None or self.best.objective is None or model.objective is None:
            return model
        harder = copy.copy(model)
        harder.constraints = list(model.constraints)
        sign = model.objective.sign
        harder.sum(model.objective.terms, ">=" if sign > 0 else "<=", self.best.objective + sign)
        return harder

    def _record(self, values: dict[Var, int], conclusion: Conclusion, restored: Sequence[Statement]) -> None:
        goal = self.source.goal
        objective = objective_of(self.source, values) if goal else None
        gain = 1
        if self.best:
            gain = goal.sign * (objective - self.best.objective) if goal else 0  # type: ignore[operator]
        if gain >= 0:  # the last word on a solution has the most to tell of how it was found
            self.best = Answer(values, objective, conclusion, restored, self.waived)
        if gain > 0 and goal and self.improved:
            self.improved(self.result())

    def result(self) -> Result:
        source, best = self.source, self.best
        marked = [*source.omitted, *map(str, marked_in(source))]
        waived, restored = list(map(str, self.waived)), list(map(str, best.restored if best else []))
        details = [
            *source.notes,
            *listing("set aside, as marked symmetry breaking", marked),
            *listing("dropped on request, so the answer may break them", waived),
            *listing("set aside in the search, and restored by a symmetry", restored),
        ]
        data: dict[str, Any] = {"dropped": marked + waived + restored}
        if best is None:
            report = none if self.proved else unknown
            reason = "the solver proved that there is no solution" if self.proved else self.reason
            result = report(reason or "the search ended with no solution", **(self.last.data | data))
            return replace(result, details=[*self.last.details, *details])

        claim: dict[str, Any] = {"satisfiable": True}
        facts = {"seed": self.seed} | best.conclusion.facts | data
        if source.as_declared:
            facts["variables"] = AS_DECLARED
        if source.goal:
            claim["objective"] = best.objective
            facts["sense"] = "maximise" if source.goal.sign > 0 else "minimise"
            data |= {"objective": best.objective, "optimal": self.proved}
            details.append("this is optimal" if self.proved else "this is not proved to be optimal")
        without = sorted({str(statement.kind) for statement in best.waived})
        problem = self.problem | ({"without": without} if without else {})
        certificate = Certificate(problem, claim, witness_of(source, best.values), provenance(**facts))
        data = best.conclusion.data | data | {"restored": restored, "values": certificate.witness["values"]}
        return found(certificate, *best.conclusion.details, *details, model=source, **data)  # type: ignore[arg-type]


def listing(title: str, lines: Sequence[str]) -> list[str]:
    """A title and the first few lines under it, or nothing if there are none."""
    if not lines:
        return []
    counts = list(Counter(lines).items())  # one line of a MiniZinc model may make many constraints
    shown = [f"  {line} ({n:,} times)" if n > 1 else f"  {line}" for line, n in counts[:_MOST_LISTED]]
    if len(counts) > _MOST_LISTED:
        shown.append(f"  and {sum(n for _, n in counts[_MOST_LISTED:]):,} more")
    return [f"{title}:", *shown]
