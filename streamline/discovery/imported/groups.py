"""A model's own group, and the constraints that cut it down: the function behind ``inspect MODEL``."""

import copy
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from streamline.discovery.imported.answers import listing
from streamline.discovery.imported.describing import (
    Named,
    arrays_of_model,
    arrays_of_source,
    described,
    free_permutations,
)
from streamline.discovery.imported.relaxing import group_of, marked_in, relaxations
from streamline.enumeration import interchangeability
from streamline.errors import InputError, OutOfTime, require
from streamline.family.family import load_family, size_text
from streamline.files import PathLike
from streamline.importers.idle import with_idle_fixed
from streamline.importers.loading import as_source, is_model_file, read_model
from streamline.importers.source import Source
from streamline.importers.statements import Statement
from streamline.importers.translation import translate
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum
from streamline.model.problem import Model
from streamline.result import Result, Status, unknown
from streamline.run.deadline import Deadline
from streamline.tables import plural

# Each set of like constraints costs one more search for the group. The smallest sets are tried, for this long.
_MOST_SETS = 12
_SECONDS_ON_CUTS = 15
_SECONDS_ON_VALUES = 5  # on interchangeability, whose stronger kinds take a search


@dataclass(frozen=True)
class _Part:
    """Like constraints, and a function that gives the model without them."""

    name: str
    count: int
    without: Callable[[], Model]


def inspect_model(
    model: Any,
    size: int | Sequence[int] | None = None,
    *,
    data: Sequence[PathLike] = (),
    assignments: Sequence[str] = (),
    k: int = 3,
    time_limit: float | None = None,
) -> Result:
    """A model's group, in its author's names, and the constraints that cut it down.

    ``model`` is a ``Model``, a CPMpy model, a family or a Python file with a ``size``, or a file that
    ``solve_file`` takes. ``result["group_order"]`` is the order without any symmetry breaking. ``k`` is that of
    k-interchangeability.
    """
    require("igraph", "automorphisms")
    deadline = Deadline.after(time_limit)
    try:
        name, stated = _load(model, size, data, assignments, deadline)
        if isinstance(stated, Model):
            return _report(name, stated, arrays_of_model(stated), _parts_of_model(stated), k, deadline)
        return _inspect_source(name, stated, k, deadline)
    except OutOfTime:
        return unknown("the time limit ended the search for the group")


def _load(
    model: Any,
    size: int | Sequence[int] | None,
    data: Sequence[PathLike],
    assignments: Sequence[str],
    deadline: Deadline,
) -> tuple[str, Model | Source]:
    if stated := (model if isinstance(model, Model) else as_source(model)):
        return "the model", stated
    if not isinstance(model, str | Path):
        raise InputError(f"expected a model or the name of one, but got {type(model).__name__}")
    if is_model_file(model):
        if size is not None:
            raise InputError(f"{model} takes no --size; give a MiniZinc model its data in a file, or by -D")
        source = read_model(model, data, assignments=assignments, places=True, deadline=deadline)
        return source.name, source
    if data or assignments:
        raise InputError(f"{model}: only a MiniZinc model takes data")
    family = load_family(model)
    numbers = family.size(() if size is None else size)
    return f"{family.name} {size_text(numbers)}".strip(), family.stated(numbers)


def _inspect_source(name: str, source: Source, k: int, deadline: Deadline) -> Result:
    source = with_idle_fixed(source)
    marked = marked_in(source)
    relaxation = next(relaxations(source, deadline), None)
    unmarked = relaxation.dropped if relaxation else []
    translation = relaxation.translation if relaxation else translate(source, marked, deadline)
    parts = _parts_of_source(source, [*marked, *unmarked], deadline)
    written = None
    if unmarked or marked:
        written = group_of(translate(source, (), deadline).model, deadline).order
    arrays = arrays_of_source(source, translation)
    result = _report(name, translation.model, arrays, parts, k, deadline)

    dropped = [*source.omitted, *map(str, marked), *map(str, unmarked)]
    result.data["dropped"] = dropped
    if dropped:
        result.summary += " without its symmetry breaking"
        result.details[:0] = listing("the symmetry breaking that was set aside", dropped)
    if written is not None:
        result.data["group_order_as_written"] = written
        result.details.insert(0, f"its symmetry breaking cuts the group down to order {written:,}")
    result.details[:0] = source.notes
    return result


def _report(
    name: str,
    model: Model,
    arrays: list[Named],
    parts: list[_Part],
    k: int,
    deadline: Deadline,
) -> Result:
    group = group_of(model, deadline)
    free = list(free_permutations(model, arrays, group))
    generators = list(dict.fromkeys(described(model, arrays, g) for g in group.generators))
    cuts, tried = _cuts(parts, group.order, deadline.within(min(_SECONDS_ON_CUTS, deadline.remaining / 2)))
    details = [*listing("it holds", free), *listing("it is generated by", generators)]
    lines = [f"{cut['constraints']}; without them the order is {cut['group_order']:,}" for cut in cuts]
    details += listing("these constraints cut it down", lines)
    if tried < len(parts):
        untested = plural(len(parts) - tried, "kind")
        details.append(
            f"not tested, for lack of time: whether the group is larger without {untested} of constraint"
        )
    data = {"group_order": group.order, "generators": generators, "permutations": free, "cut_by": cuts}
    alike = interchangeability(model, k=k, deadline=deadline.within(_SECONDS_ON_VALUES))
    details += alike.lines()
    data["interchangeability"] = alike.data()
    return Result(Status.DONE, f"{name} has a group of order {group.order:,}", details, data)


def _cuts(parts: list[_Part], order: int, deadline: Deadline) -> tuple[list[dict[str, Any]], int]:
    """The parts without which the group is larger, and the number that were tried."""
    cuts, tried = [], 0
    for part in sorted(parts, key=lambda each: each.count)[:_MOST_SETS]:
        try:
            larger = group_of(part.without(), deadline).order
        except (OutOfTime, MemoryError):
            break
        except InputError:  # without them it is unbounded, or past a limit
            continue
        tried += 1
        if larger > order:
            cuts.append({"constraints": part.name, "count": part.count, "group_order": larger})
    return cuts, tried


def _parts_of_source(source: Source, dropped: list[Statement], deadline: Deadline) -> list[_Part]:
    """Statements are alike if they come from one line of a file, or else if they differ only in numbers."""
    gone = set(dropped)
    statements = [s for s in source.statements if s not in gone and not any(v.helper for v, _ in s.defines)]
    by_place = (
        len({statement.place for statement in statements}) < len(statements) or len(statements) <= _MOST_SETS
    )
    alike = defaultdict(list)
    for statement in statements:
        deadline.check()
        form = statement.place if by_place else frozenset(re.findall(r"[A-Za-z_]+|[<>=!]+", statement.text()))
        alike[form].append(statement)

    def without(members: list[Statement]) -> Model:
        return translate(source, [*dropped, *members], deadline).model

    return [
        _Part(_and_more(str(each[0]), len(each)), len(each), partial(without, each))
        for each in alike.values()
    ]


def _parts_of_model(model: Model) -> list[_Part]:
    """Constraints are alike if they have one form. A declared group is the author's word, which nothing cuts."""
    if model.symmetries:
        return []
    alike = defaultdict(list)
    for number, constraint in enumerate(model.constraints):
        alike[number if len(model.constraints) <= _MOST_SETS else _form(constraint)].append(number)

    def without(numbers: list[int]) -> Model:
        lesser, gone = copy.copy(model), set(numbers)
        lesser.constraints = [each for number, each in enumerate(model.constraints) if number not in gone]
        return lesser

    return [
        _Part(
            _and_more(_constraint_name(model, numbers[0]), len(numbers)),
            len(numbers),
            partial(without, numbers),
        )
        for numbers in alike.values()
    ]


def _form(constraint: Constraint) -> Hashable:
    if isinstance(constraint, Sum):
        return constraint.relation, constraint.bounds, frozenset(len(term.scope) for term in constraint.terms)
    if isinstance(constraint, AllDifferent):
        return frozenset((type(term), len(term.scope)) for term in constraint.terms)
    return type(constraint).__name__, constraint.variables.shape[-1]


def _constraint_name(model: Model, number: int) -> str:
    constraint = model.constraints[number]
    if isinstance(constraint, Sum | AllDifferent):
        variables: Iterator[int] = (variable for term in constraint.terms for variable in term.scope)
        what = "all different"
        if isinstance(constraint, Sum):
            what = f"a sum {constraint.relation} {', '.join(map(str, constraint.bounds[:5]))}"
    else:
        variables, what = iter(constraint.variables.ravel()[:9].tolist()), "a table"
        if isinstance(constraint, Nogoods):
            what = "forbidden values"
    scope = list(dict.fromkeys(variables))
    names = ", ".join(map(model.name_of, scope[:3])) + (", …" if len(scope) > 3 else "")
    return f"constraint {number + 1}: {what} on {names}"


def _and_more(name: str, count: int) -> str:
    return name if count == 1 else f"{name}, and {count - 1:,} like it"
