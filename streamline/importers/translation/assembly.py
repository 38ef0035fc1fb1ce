"""Putting the ``Model`` together, and reading its solutions back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from streamline.importers import expressions as ex
from streamline.importers.evaluation import substituted
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.statements import Array, SetVar, Statement, at, shortened
from streamline.importers.translation.lists import SortedLists
from streamline.importers.translation.lowering import Lowering, Weighted
from streamline.importers.translation.reduction import reduced
from streamline.importers.translation.tables import LookUp, Tables
from streamline.importers.written import Written
from streamline.model.constraints import Table
from streamline.model.problem import Model
from streamline.model.terms import Term, Variable, as_term
from streamline.run.collector import uncollected
from streamline.run.deadline import NEVER, Deadline


@dataclass(frozen=True)
class Translation:
    """A model whose solutions match the source's one to one. It is ``refuted`` if it plainly has none.

    ``numbers`` has the model's variables, in order, and ``meaning`` gives each of the source's in terms of them.
    """

    model: Model
    numbers: dict[Node, int]
    meaning: dict[Var, Expression]
    refuted: bool

    @uncollected()
    def values(self, solution: np.ndarray) -> dict[Var, int]:
        """The value of each of the source's variables."""
        known = dict(zip(self.numbers, np.asarray(solution).tolist(), strict=True))
        return dict(zip(self.meaning, substituted(self.meaning.values(), known), strict=True))  # type: ignore[arg-type]


@uncollected()
def translate(
    source: Written, without: Collection[Statement] = (), deadline: Deadline = NEVER
) -> Translation:
    """The source as a ``Model``, less the given statements."""
    simple = reduced(source, without, deadline)
    if source.for_search and (lists := SortedLists(simple)).lists:
        lists.write_as_sets()
    simple.write_in_digits()
    lowering = Lowering()
    for condition, origin in simple.conditions:
        deadline.check()
        with at(origin or source.name):
            lowering.require(condition)
    with at(f"{source.name}: the objective"):
        objective, constant = lowering.terms(simple.objective)

    builder = _Builder(lowering.tables)
    with at(source.name):
        for name, array in source.arrays.items():
            if name in simple.declared:
                builder.declare(name, tuple(map(len, array.axes)), simple.declared[name])
            elif not source.as_declared:
                builder.declare_array(name, array, simple.meaning)
        if source.as_declared:
            builder.model.own_blocks = list(builder.model.blocks)
        builder.declare_rest(simple.variables + lowering.helpers)
    builder.post(lowering)
    if source.goal:
        optimise = builder.model.maximise if source.goal.sign > 0 else builder.model.minimise
        optimise(builder.terms(objective) + ([as_term(constant)] if constant else []))
    return Translation(builder.model, builder.numbers, simple.meaning, lowering.refuted)


class _NamedModel(Model):
    """Calls each variable what its author did, in whichever block it has come to be.

    ``own_blocks`` names the blocks that are the author's arrays as declared, if the translation kept them so.
    """

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.own_blocks: list[str] | None = None

    def name_of(self, variable: Variable | int) -> str:
        return self.names[int(variable)]


class _Builder:
    def __init__(self, tables: Tables) -> None:
        self.model, self.tables = _NamedModel(), tables
        self.numbers: dict[Node, int] = {}
        self._terms: dict[Expression, Term] = {}

    def declare_array(self, name: str, array: Array, meaning: dict[Var, Expression]) -> None:
        """An array keeps its name and shape if all its cells are still variables, with one domain."""
        shape, cells = tuple(map(len, array.axes)), list(array.cells)
        sets: list[SetVar] = [cell for cell in cells if isinstance(cell, dict)]
        if sets and len(sets) == len(cells) and all(each.keys() == sets[0].keys() for each in sets):
            shape, cells = (*shape, len(sets[0])), [inside for each in sets for inside in each.values()]
        left = [meaning[cell] for cell in cells if isinstance(cell, Var)]
        fresh = [v for v in dict.fromkeys(left) if isinstance(v, Var) and v not in self.numbers]
        if fresh and len(fresh) == len(cells) and len({variable.domain for variable in fresh}) == 1:
            self.declare(name, shape, fresh)

    def declare_rest(self, variables: list[Var]) -> None:
        """A block for each domain. A model with no variable left gets one, so as to have a solution."""
        by_domain = defaultdict(list)
        for variable in variables:
            if variable not in self.numbers:
                by_domain[variable.helper, variable.domain].append(variable)
        for number, ((helper, _), alike) in enumerate(by_domain.items(), 1):
            self.declare(f"{'helpers' if helper else 'cells'} {number}", (len(alike),), alike)
        if not self.numbers:
            self.declare("nothing", (), [Var("nothing", range(1), helper=True)])

    def declare(self, name: str, shape: tuple[int, ...], variables: list[Var]) -> None:
        """A block of these variables, which have one domain."""
        self.model.variables(name, shape, variables[0].domain or ())
        for variable in variables:
            self.numbers[variable] = len(self.numbers)
            self.model.names.append(shortened(variable.name))

    def post(self, lowering: Lowering) -> None:
        if lowering.refuted:
            self.model.forbid([[0]] * len(self.model.domains[0]), self.model.domains[0][:, None])
        for weighted, relation, bound in lowering.sums:
            self.model.sum(self.terms(weighted), relation, bound)
        for terms in lowering.different:
            self.model.all_different(map(self._term, terms))
        for scope, rows in lowering.allowed:
            self.model.constraints.append(Table(np.array([self.numbers[v] for v in scope]), rows))
        for nogoods in lowering.forbidden.values():
            scopes = [[self.numbers[variable] for variable in scope] for scope, _ in nogoods]
            numbers = np.repeat(scopes, [len(rows) for _, rows in nogoods], axis=0)
            self.model.forbid(numbers, np.array([row for _, rows in nogoods for row in rows]))

    def terms(self, weighted: Weighted) -> list[Term]:
        return [self._term(e if weight == 1 else ex.linear([(weight, e)])) for weight, e in weighted]

    def _term(self, e: Expression) -> Term:
        if e not in self._terms:
            if isinstance(e, Var):
                self._terms[e] = Variable(self.numbers[e])
            elif isinstance(e, Node):
                scope, table = self.tables.of(e)
                numbers = [self.numbers[variable] for variable in scope]
                domains = [self.model.domains[number] for number in numbers]
                self._terms[e] = Term(tuple(sorted(numbers)), LookUp(numbers, domains, table))
                # Terms that share a table say so, and the search then works on it once.
                self._terms[e].made_of = (("table", id(table)), *map(self._term, scope))
            else:
                self._terms[e] = as_term(e)
        return self._terms[e]
