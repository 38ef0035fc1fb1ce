"""The tables of a model, whose cells ``discover`` searches.

A cell's value is the objective; or one argument, such as the rows of an array; or 1 if there is a solution.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from random import Random
from typing import Any

from streamline.campaign.cells import numbers_in
from streamline.campaign.subject import Subject, Visit
from streamline.certificate.format import Certificate
from streamline.discovery.search import discover
from streamline.errors import InputError
from streamline.family.checking import verify
from streamline.family.family import Family, Size, load_family
from streamline.family.lazy import resolved
from streamline.family.plugins import families
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.result import Result, Status, unknown
from streamline.run import inline, jit
from streamline.run.user_digest import digest_of
from streamline.spaces.question import Question, Shape, question_of

_SIZES_ASKED = 20  # the smallest of a table, of which one must give a model
# Seconds. A packing or covering gets a fair value from a few dozen groups, and little from one long visit.
_SHORTEST_CLIMB, _LONGEST_CLIMB = 0.1, 30.0
_SECONDS_A_PART = 2e-6  # of a for_all, which the search and the verifier each list
_LEAPS = 1, 1, 1, 2, 3, 4  # beyond our value of an argument: a group may suit 36 rows, and none suit 35


def subject_of(model: Family | PathLike, maximise: str | None, minimise: str | None) -> Subject:
    """For a model's file, or a family or its name. ``maximise`` or ``minimise`` may name an argument."""
    if maximise and minimise:
        raise InputError("give --maximise or --minimise, not both")
    if isinstance(model, Family):
        family = model
    else:
        own = (each for each in families() if each.campaign and each.problem == model)
        family = next(own, None) or load_family(model)
    if argument := maximise or minimise:
        return ArgumentTable(family, argument, 1 if maximise else -1)
    return family.campaign(family) if family.campaign else ModelTable(family)


class ModelTable(Subject):
    """A cell is a size of the model, and its value the objective, or 1 for a solution if there is none."""

    def __init__(self, family: Family) -> None:
        super().__init__(family)
        parameters = inspect.signature(family.build).parameters.values()
        self.parameters = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
        if not self.parameters:
            raise InputError(f"{family.name} names no arguments, so it has no table")
        self.has_objective = self.is_over_spaces = False

    @property
    def name(self) -> str:
        return self.family.name

    @cached_property
    def code(self) -> str:
        return digest_of([resolved(self.family.build), resolved(self.family.obstruction)])

    def columns(self, headings: Sequence[str]) -> Sequence[str]:
        """The last arguments may be left out if they have defaults."""
        wanted = list(self.parameters)
        while wanted[1:] and wanted[-1].default is not wanted[-1].empty:
            if wanted[-1].name.casefold().rstrip("_") in headings:
                break
            wanted.pop()
        return [each.name for each in wanted]

    def about_missing(self, missing: Sequence[str], wanted: Sequence[str]) -> str:
        complaint = super().about_missing(missing, wanted)
        if len(missing) == 1 and missing[0] != "best":
            complaint += (
                f"; or if best is the value of {missing[0]}, add --maximise or --minimise {missing[0]}"
            )
        return complaint

    def meet(self, cells: Mapping[str, int | None]) -> None:
        stated = self._smallest_model([numbers_in(name) for name in cells])
        sign = _sign_of(stated)
        self.sense, self.has_objective = sign or 1, sign != 0
        self.is_over_spaces = isinstance(stated, Model) and stated.is_over_spaces
        if self.is_over_spaces and sign and question_of(stated.sets):
            self.shortest_visit, self.longest_visit = _SHORTEST_CLIMB, _LONGEST_CLIMB

    def _smallest_model(self, sizes: list[Size]) -> Any:
        refusals = []
        for size in sorted(sizes, key=lambda size: sum(map(abs, size)))[:_SIZES_ASKED]:
            try:
                return self.family.stated(size)
            except InputError as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def about_value(self, best: int) -> str | None:
        if self.has_objective or best in (0, 1):
            return None
        return (
            f"best is {best}, but {self.name} has no objective, so it can be 1 for a known solution, or 0; "
            "if best is the value of an argument, name that with --maximise or --minimise"
        )

    def _question(self, size: Size) -> Question | None:
        return question_of(self.family.stated(size).sets) if self.is_over_spaces else None  # type: ignore[union-attr]

    def set_up(self, cell: str) -> float:
        question = self._question(numbers_in(cell))
        return _SECONDS_A_PART * sum(count.parts.size for count in question.counts) if question else 0

    def is_compiled(self, cell: str) -> bool:
        if not (question := self._question(numbers_in(cell))):
            return True
        from streamline.spaces import compiling

        return compiling.is_done(question)

    def compile(self, cell: str) -> None:
        from streamline.spaces import compiling

        if question := self._question(numbers_in(cell)):
            for part in compiling.parts(question):
                jit.warm(part)

    def search(self, visit: Visit, improved: Callable[[Result], object]) -> Result:
        result = self._discover(numbers_in(visit.cell), visit, improved)
        if result.certificate and not self.has_objective:
            result.data["optimal"] = True
        return result

    def _discover(self, size: Size, visit: Visit, improved: Callable[[Result], object] | None) -> Result:
        question = self._question(size)
        has_brief_tries = question is not None and question.shape in (Shape.PACKING, Shape.COVERING)
        with inline.serving() if has_brief_tries else nullcontext():
            result = discover(
                self.family,
                size,
                start=visit.start,
                time_limit=visit.duration,
                seed=visit.seed,
                jobs=1,
                improved=improved,
            )
        if result.certificate and result.certificate.problem.get("name") != "model":
            result.certificate.provenance["size"] = list(size)
        return result

    def value_of(self, certificate: Certificate) -> int:
        if not self.has_objective:
            return 1
        sense = "maximise" if self.sense > 0 else "minimise"
        if "objective" not in certificate.claim or certificate.provenance.get("sense", sense) != sense:
            raise InputError(f"the model does not {sense} at this size, as it does at the smallest")
        return int(certificate.claim["objective"])

    def holds(self, certificate: Certificate, cell: str) -> bool:
        return self._holds_at(certificate, numbers_in(cell))

    def _holds_at(self, certificate: Certificate, size: Size) -> bool:
        if certificate.problem.get("name") != "model":  # a family's own checker, which is told no size
            return certificate.provenance.get("size") == list(size) and verify(certificate).valid
        is_for_size = certificate.problem.get("size") == list(size)
        return is_for_size and verify(certificate, model=self.family.stated(size)).valid


class ArgumentTable(ModelTable):
    """The value is one argument of a model with no objective, and the other arguments name the cell."""

    shortest_visit = 4.0  # a visit finds all or nothing, and first has to build the model and find its group

    def __init__(self, family: Family, argument: str, sense: int) -> None:
        super().__init__(family)
        names = [each.name for each in self.parameters]
        if argument not in names:
            raise InputError(f"{family.name} has no argument {argument!r}; it has {', '.join(names)}")
        if len(names) == 1:
            raise InputError(
                f"{argument} is the only argument of {family.name}, so none is left to name a cell"
            )
        self.argument, self.place, self.sense = argument, names.index(argument), sense
        del self.parameters[self.place]

    @property
    def name(self) -> str:
        return f"{self.family.name}-{'most' if self.sense > 0 else 'least'}-{self.argument}"

    def columns(self, headings: Sequence[str]) -> Sequence[str]:
        return [each.name for each in self.parameters]

    def about_missing(self, missing: Sequence[str], wanted: Sequence[str]) -> str:
        return Subject.about_missing(self, missing, wanted)

    def meet(self, cells: Mapping[str, int | None]) -> None:
        stated = self._smallest_model([self._size(name, best or 1) for name, best in cells.items()])
        if _sign_of(stated):
            raise InputError(f"{self.family.name} has an objective, so leave out --maximise and --minimise")

    def about_value(self, best: int) -> None:
        return None

    def _size(self, cell: str, value: int) -> Size:
        numbers = numbers_in(cell)
        return *numbers[: self.place], value, *numbers[self.place :]

    def search(self, visit: Visit, improved: Callable[[Result], object]) -> Result:
        goal = self._goal(visit)
        try:
            result = self._discover(self._size(visit.cell, goal), visit, None)
        except InputError as refusal:
            if visit.start or goal == visit.best:
                raise
            return unknown(str(refusal))  # the model may take only some values, such as the even ones
        if result.status is Status.NONE:
            # Nothing says that the model has no solution further on, so this is no proof of an optimum.
            is_next = visit.ours is not None and goal == visit.ours + self.sense
            return unknown(f"there is no solution with {self.argument} = {goal}", is_over=is_next)
        return replace(result, data={})

    def _goal(self, visit: Visit) -> int:
        """The table's value first; then the next beyond ours, or any up to the next beyond the table's."""
        rng, sense = Random(visit.seed), self.sense
        best = sense * (1 if visit.best is None else visit.best)
        if visit.ours is None:
            setback = rng.randint(-1, visit.number * max(abs(best) // 10, 1)) if visit.number else 0
            return max(sense * (best - setback), min(1, sense * best))
        ours = sense * visit.ours
        goal = rng.randint(ours + 1, best + 1) if ours < best else ours + rng.choice(_LEAPS)
        return sense * (goal if visit.bound is None else min(goal, sense * visit.bound))

    def value_of(self, certificate: Certificate) -> int:
        size = certificate.problem.get("size") or certificate.provenance.get("size")
        if not isinstance(size, list) or len(size) <= self.place or type(size[self.place]) is not int:
            raise InputError("the certificate does not give its size")
        return int(size[self.place])

    def holds(self, certificate: Certificate, cell: str) -> bool:
        return self._holds_at(certificate, self._size(cell, self.value_of(certificate)))


def _sign_of(stated: Any) -> int:
    """1 if a model maximises, -1 if it minimises, and otherwise 0."""
    if isinstance(stated, Model) and stated.is_over_spaces:
        return stated.sets.sign
    objective = stated.objective if isinstance(stated, Model) else stated.goal
    return objective.sign if objective else 0
