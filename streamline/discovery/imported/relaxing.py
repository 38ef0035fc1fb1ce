"""Telling symmetry breaking that is not marked from constraints that only look like it.

A lex ordering, a precedence or a pinned cell is taken for symmetry breaking if the model without it has
symmetries that move it. That is a guess, so an answer is mapped back before it is reported.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.evaluation import on_arrays, substituted
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.idle import with_idle_fixed
from streamline.importers.source import Source
from streamline.importers.statements import LEX, MARKED, ORDER, PIN, PRECEDENCE, Statement
from streamline.importers.translation import Translation, translate
from streamline.importers.translation.lists import SortedLists
from streamline.importers.translation.reduction import conjuncts, reduced
from streamline.model.problem import Model
from streamline.model.tables import tabulate
from streamline.options import options
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import call
from streamline.symmetry.automorphisms import sketched_generators, solution_symmetries
from streamline.symmetry.group import Group, orbit_labels
from streamline.symmetry.microstructure import Sides

# Putting a constraint back shrinks the group, which may show up another. Each round finds the group anew.
_ROUNDS = 4
# Pins that say more than this many times what the group could choose are the clues of a puzzle. It is
# above 1 since a pinned row of distinct values says less than its cells do one by one.
_MOST_PINNED_A_CHOICE = 2


@dataclass(frozen=True)
class Relaxation:
    """The model without the ``dropped`` statements, which ``conditions`` give over its variables."""

    translation: Translation
    dropped: list[Statement]
    conditions: list[Expression]
    group: Group


def group_of(model: Model, deadline: Deadline) -> Group:
    """The model's solution symmetries. Raises ``OutOfTime``."""
    images = call(lambda: [symmetry.image for symmetry in solution_symmetries(model)], deadline)
    return Group(images, len(model.owner))


def quick_group_of(model: Model, deadline: Deadline) -> Group:
    """The group as a search first finds it, from a sketch of the model's graph if that will do."""
    degree = len(model.owner)
    sketched = call(lambda: sketched_generators(Sides(tabulate(model)), degree), deadline)
    return group_of(model, deadline) if sketched is None else Group([g[:degree] for g in sketched], degree)


def marked_in(source: Source) -> list[Statement]:
    """The statements that the author calls symmetry breaking."""
    return [statement for statement in source.statements if statement.marked]


def with_marks_as_suspects(source: Source) -> Source:
    """The source with its marked statements to be restored like any other breaking, and not just set aside."""
    if not marked_in(source):
        return source
    statements = [
        replace(each, marked=False, kind=MARKED) if each.marked else each for each in source.statements
    ]
    return replace(source, statements=statements, data=source.data | {"marked": "kept"})


def kept_as_declared(source: Source) -> Source:
    """The source, to be translated so that a group can act on the author's own variables."""
    notes = [
        f"{name} has more than {options.wide_values:,} values, so the group does not act on it, and it has no number"
        for name, array in source.arrays.items()
        if any(isinstance(cell, Var) and cell.size > options.wide_values for cell in array.cells)
    ]
    return replace(source, as_declared=True, notes=[*source.notes, *notes])


def suspects_in(source: Source) -> list[Statement]:
    """The unmarked statements that have the form of symmetry breaking. A wide variable's bound has not."""
    return [
        statement
        for statement in source.statements
        if statement.kind and not statement.marked and isinstance(statement.condition, Node)
        if statement.kind != PIN
        or all(v.size <= options.wide_values for v in ex.variables_in(statement.condition))
    ]


def is_telling(statement: Statement) -> bool:
    """Whether it is of a kind that is seldom written for any purpose but to break symmetry."""
    return statement.kind in (LEX, PRECEDENCE, MARKED)


def relaxations(source: Source, deadline: Deadline) -> Iterator[Relaxation]:
    """Without all that seems to break symmetry, and then without the telling kinds alone."""
    suspects = suspects_in(source)
    if source.for_search and any(each.kind == ORDER for each in suspects):
        with suppress(InputError):  # a list that is read as a set has lost its order already
            without = [*marked_in(source), *(each for each in suspects if each.kind != ORDER)]
            spent = SortedLists(reduced(source, without, deadline)).orderings
            suspects = [each for each in suspects if each not in spent]
    widest = _relaxed(source, suspects, deadline)
    if widest:
        yield widest
    telling = list(filter(is_telling, suspects))
    if telling != suspects and (widest is None or not all(map(is_telling, widest.dropped))):
        narrower = _relaxed(source, telling, deadline)
        if narrower:
            yield narrower


def relaxed_model(source: Source, keep: bool = False) -> Model:
    """A small model to learn from: without its symmetry breaking, as at the target, unless that is to be kept."""
    source = with_idle_fixed(source)
    relaxation = None if keep else next(relaxations(source, NEVER), None)
    return (relaxation.translation if relaxation else translate(source)).model


def _relaxed(source: Source, suspects: list[Statement], deadline: Deadline) -> Relaxation | None:
    for _ in range(_ROUNDS):
        if not suspects:
            break
        try:
            translation = translate(source, [*marked_in(source), *suspects], deadline)
            group = quick_group_of(translation.model, deadline)
        except InputError:  # without them it is past a limit
            break
        conditions = substituted([each.condition for each in suspects], translation.meaning)
        relaxation = Relaxation(translation, suspects, conditions, group)
        suspects = _breaking(relaxation)
        if suspects == relaxation.dropped:
            return relaxation
    return None


def _breaking(relaxation: Relaxation) -> list[Statement]:
    """Those of the dropped statements that the group could make up for."""
    translation, group = relaxation.translation, relaxation.group
    model = translation.model
    orbits = orbit_labels(group.generators, group.degree)
    moved = set(model.owner[np.bincount(orbits)[orbits] > 1].tolist())
    pairs = list(zip(relaxation.dropped, relaxation.conditions, strict=True))
    excluded = {each: ruled_out(translation, [condition]) for each, condition in pairs if each.kind == PIN}
    allowed = np.ones(group.degree, bool)
    for assignments in excluded.values():
        allowed[assignments] = False
    # Symmetry breaking leaves something of each orbit.
    survives = np.bincount(orbits, weights=allowed)[orbits] > 0
    real = {statement for statement, assignments in excluded.items() if not survives[assignments].all()}
    left = np.bincount(model.owner, weights=allowed).clip(min=1)
    said = np.log(np.diff(model.first) / left).sum()
    if not real and said > _MOST_PINNED_A_CHOICE * math.log(group.order):
        real = set(excluded)
    # An ordering breaks a symmetry that exchanges its variables. Otherwise it is a bound, as in x <= used.
    kinds = np.minimum.reduceat(orbits, model.first[:-1])  # alike for two variables that a symmetry exchanges
    for statement, condition in pairs:
        sides = [ex.variables_in(part) for part in conjuncts(condition)] if statement.kind == ORDER else []
        if any(len({kinds[translation.numbers[variable]] for variable in side}) > 1 for side in sides):
            real.add(statement)
    return [
        statement
        for statement, condition in pairs
        if statement not in real and any(translation.numbers[v] in moved for v in ex.variables_in(condition))
    ]


def ruled_out(translation: Translation, conditions: Sequence[Expression]) -> np.ndarray:
    """The assignments that the conditions' parts on one variable forbid."""
    model, found = translation.model, [np.zeros(0, np.int64)]
    for condition in conditions:
        for part in conjuncts(condition):
            if isinstance(part, Node) and part.scope and len(part.scope) == 1:
                (variable,) = part.scope
                number = translation.numbers[variable]
                holds = on_arrays(ex.nodes_under([part]), {variable: model.domains[number]})[part]
                found.append(model.first[number] + np.flatnonzero(holds == 0))
    return np.concatenate(found)
