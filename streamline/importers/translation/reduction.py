"""Removing variables before any constraint is encoded.

A helper variable that is a function of others is replaced by that function, so that the model is as its
author would have written it in terms, and shows the same group. A value that a constraint on one variable
rules out leaves the domain, since dead values would otherwise look interchangeable.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.evaluation import substituted
from streamline.importers.expressions import Domain, Expression, Node, Var
from streamline.importers.statements import Array, Definition, Statement, cell_names
from streamline.importers.translation.tables import Tables, is_small
from streamline.importers.written import Written
from streamline.options import options
from streamline.run.deadline import Deadline

# Each round rewrites the model. What later rounds would remove is left to the solver.
_ROUNDS = 4
_BOUND_SWEEPS = 20


@dataclass
class Reduced:
    """The model in progress. ``meaning`` gives each of the source's variables in terms of those left.

    ``declared`` has the cells of each array that is to stay as it was declared.
    """

    conditions: list[tuple[Expression, Statement | None]]
    objective: Expression
    meaning: dict[Var, Expression]
    variables: list[Var]  # those left, oldest first
    declared: dict[str, list[Var]] = field(default_factory=dict)

    @cached_property
    def kept(self) -> set[Var]:
        """The variables that may be neither replaced nor narrowed."""
        return {variable for cells in self.declared.values() for variable in cells}

    def keep_whole(self, name: str, array: Array) -> None:
        """Give the array a variable for each cell, all with the same values. Wide arrays cannot be kept."""
        present = [cell for cell in array.cells if isinstance(cell, Var)]
        if not present or any(variable.size > options.wide_values for variable in present):
            return
        values = tuple(sorted(set().union(*{variable.domain or () for variable in present})))
        self.declared[name] = []
        for label, cell in zip(cell_names(name, array.axes), array.cells, strict=True):
            if not isinstance(cell, Var) or cell.size != len(values):
                stand_in = Var(cell.name if isinstance(cell, Var) else label, values)
                self.variables.append(stand_in)
                if isinstance(cell, Var | int):
                    self.conditions += [(part, None) for part in conjuncts(ex.equal(stand_in, cell))]
                cell = stand_in
            self.declared[name].append(cell)

    def restrict(self, e: Expression, like: Var, origin: Statement | None = None) -> None:
        """Keep an expression within the domain of the variable whose place it has taken."""
        if like.domain is not None and (inside := ex.member(e, like.domain)) != 1:
            self.conditions += [(part, origin) for part in conjuncts(inside)]

    def write_in_digits(self) -> None:
        """Replace each wide variable by its digits."""
        digits = {v: in_digits(v.name, v.low, v.high) for v in self.variables if v.size > options.wide_values}
        for variable, e in digits.items():
            self.restrict(e, variable)
        if digits:
            self.replace(digits)

    def replace(self, replacing: dict[Var, Expression]) -> None:
        """Put expressions in the place of variables, everywhere."""
        roots = [self.objective, *self.meaning.values(), *(condition for condition, _ in self.conditions)]
        done = iter(substituted(roots, replacing))
        self.objective = next(done)
        self.meaning = {variable: next(done) for variable in self.meaning}
        left: set[Var] = set()
        for variable in self.variables:
            e = replacing.get(variable, variable)
            if isinstance(e, Node):
                left.update(e.scope or ex.variables_in(e))
        self.variables = sorted(left, key=ex.serial)
        self.conditions = [(part, origin) for _, origin in self.conditions for part in conjuncts(next(done))]


def reduced(source: Written, without: Collection[Statement], deadline: Deadline) -> Reduced:
    """The source less the given statements, over few variables, none of them unbounded or fixed."""
    left_out = set(without)
    statements = [each for each in source.statements if each not in left_out]
    model = Reduced(
        _conditions_of(each for each in statements if not isinstance(each, Definition)),
        source.goal.expression if source.goal else 0,
        {variable: variable for variable in source.variables},
        sorted(source.variables, key=ex.serial),
    )
    if any(variable.domain in ((), range(0)) for variable in source.variables):
        model.conditions.append((0, None))
    for name, array in source.arrays.items() if source.as_declared else ():
        model.keep_whole(name, array)
    _inline(model, statements, source.links)
    for _ in range(_ROUNDS):
        deadline.check()
        _merge_equals(model)
        narrower = _narrowed(model)
        if not narrower:
            break
        model.replace(narrower)
    for variable in model.variables:
        if variable.size == math.inf:
            raise InputError(f"{source.name}: the variable {variable.name} is unbounded; give it a domain")
    return model


def _conditions_of(statements: Iterable[Statement]) -> list[tuple[Expression, Statement | None]]:
    return [(part, statement) for statement in statements for part in conjuncts(statement.condition)]


def conjuncts(condition: Expression) -> Iterator[Expression]:
    """Conditions, none of them a conjunction or plainly true, that together say the same."""
    waiting = [condition]
    while waiting:
        part = waiting.pop()
        if not isinstance(part, Node):
            if not part:
                yield 0
        elif part.op == "and":
            waiting += reversed(part.args)
        elif part.op == "not" and isinstance(inner := part.args[0], Node) and inner.op == "or":
            waiting += map(ex.negation, reversed(inner.args))
        else:
            yield part


def disjuncts(condition: Node) -> Iterator[Expression]:
    """Conditions, none of them a disjunction, of which one holds exactly when this one does."""
    waiting: list[Any] = [condition]
    while waiting:
        part = waiting.pop()
        if part.op == "or":
            waiting += reversed(part.args)
        elif part.op == "not" and part.args[0].op == "and":
            waiting += map(ex.negation, reversed(part.args[0].args))
        else:
            yield part


def in_digits(name: str, low: int, high: int) -> Expression:
    """A sum of new variables that reaches each value from ``low`` to ``high`` in one way, and perhaps more."""
    weighted, weight = [], 1
    while weight <= high - low:
        size = min(options.digit_base, (high - low) // weight + 1)
        weighted.append((weight, Var(f"{name}/{weight}", range(size), helper=True)))
        weight *= options.digit_base
    return ex.linear(weighted, low)


def _inline(model: Reduced, statements: list[Statement], links: Collection[Var]) -> None:
    """Replace the variables that are functions of others, each after those that it depends on.

    A ``Definition`` joins the conditions only if it was not used for that.
    """
    definitions = _definitions(model, statements)
    pending = [each for each in statements if isinstance(each, Definition)]
    if not definitions and not pending:
        return

    @cache
    def uses() -> Counter[Expression]:
        sides = [side for each in pending for side in each.defines[0]]
        nodes = ex.nodes_under([*sides, *(condition for condition, _ in model.conditions)])
        return Counter(sides) + Counter(arg for node in nodes for arg in node.args)

    in_objective = set(ex.variables_in(model.objective))
    replacing: dict[Var, Expression] = {}
    for layer in layers_of(definitions):
        for variable, e in zip(layer, substituted([definitions[v] for v in layer], replacing), strict=True):
            # One use is the definition itself. A long sum that has several others is better named.
            shared_sum = isinstance(e, Node) and e.op == "sum" and uses()[variable] > 2
            wanted = (
                variable.size > options.wide_values
                or variable in in_objective
                or (variable.helper and not shared_sum)
            )
            if wanted or variable in links or is_small(e):
                replacing[variable] = e
    origins = {variable: statement for statement in statements for variable, _ in statement.defines}
    used = {(variable, definitions[variable]) for variable in replacing}
    model.conditions += _conditions_of(each for each in pending if each.defines[0] not in used)
    model.replace(replacing)
    for variable, e in replacing.items():
        model.restrict(e, variable, origins.get(variable))


def _definitions(model: Reduced, statements: list[Statement]) -> dict[Var, Expression]:
    offered = defaultdict(list)
    for statement in statements:
        for variable, e in statement.defines:
            offered[variable].append(e)
    # To choose among several definitions of the author's variable would treat like constraints unalike.
    definitions = {v: found[0] for v, found in offered.items() if v.helper or len(found) == 1}
    in_objective = set(ex.variables_in(model.objective))
    for condition, _ in model.conditions:
        if isinstance(condition, Node) and condition.op == "eq":
            terms, _ = ex.parts(condition.args[0])
            free = [
                (weight, term)
                for weight, term in terms
                if isinstance(term, Var)
                and abs(weight) == 1
                and (term.size > options.wide_values or term in in_objective)
            ]
            if len(free) == 1 and free[0][1] not in definitions:
                weight, variable = free[0]
                others = ex.linear([(1, condition.args[0]), (-weight, variable)], -condition.data)
                definitions[variable] = ex.linear([(-weight, others)])
    return {variable: e for variable, e in definitions.items() if variable not in model.kept}


def layers_of(definitions: dict[Var, Expression]) -> list[list[Var]]:
    """The defined variables, each layer depending on earlier ones alone. Those on a cycle are left out."""
    needs = {v: [u for u in ex.variables_in(e) if u in definitions] for v, e in definitions.items()}
    layers = _peeled(needs)
    for helpers_too in (False, True):
        if sum(map(len, layers)) < len(needs):
            cyclic = {variable for variable in _on_cycles(needs) if helpers_too or not variable.helper}
            needs = {v: [u for u in used if u not in cyclic] for v, used in needs.items() if v not in cyclic}
            layers = _peeled(needs)
    return layers


def _peeled(needs: dict[Var, list[Var]]) -> list[list[Var]]:
    users = defaultdict(list)
    for variable, used in needs.items():
        for each in used:
            users[each].append(variable)
    missing = {variable: len(used) for variable, used in needs.items()}
    layers = [[variable for variable, count in missing.items() if not count]]
    while layers[-1]:
        layers.append([])
        for variable in layers[-2]:
            for user in users[variable]:
                missing[user] -= 1
                if not missing[user]:
                    layers[-1].append(user)
    return layers


def _on_cycles(needs: dict[Var, list[Var]]) -> Iterator[Var]:
    import networkx as nx

    for component in nx.strongly_connected_components(nx.DiGraph(needs)):
        yield from (variable for variable in component if len(component) > 1 or variable in needs[variable])


def _merge_equals(model: Reduced) -> None:
    """Variables that must be equal become one, as do the two halves of a symmetric matrix."""
    leaders: dict[Var, Var] = {}

    def leader(variable: Var) -> Var:
        while variable in leaders:
            leaders[variable] = leaders.get(leaders[variable], leaders[variable])
            variable = leaders[variable]
        return variable

    def preference(variable: Var) -> tuple[Any, ...]:
        return variable not in model.kept, variable.helper, variable.size, variable.serial

    for condition, _ in model.conditions:
        if isinstance(condition, Node) and condition.op == "eq" and len(condition.scope or ()) == 2:
            a, b = ex.variables_in(condition)
            if condition is ex.equal(a, b) and leader(a) is not leader(b):
                kept, merged = sorted([leader(a), leader(b)], key=preference)
                if merged not in model.kept:
                    leaders[merged] = kept
    if leaders:
        model.replace({variable: leader(variable) for variable in leaders})
        for variable in leaders:
            model.restrict(leader(variable), variable)


def _narrowed(model: Reduced) -> dict[Var, Expression]:
    """Variables with smaller domains, or constants, for those that the conditions restrict."""
    domains: dict[Var, Domain] = dict(_tighter_ranges(model))
    tables = Tables()
    kept = []
    for condition, origin in model.conditions:
        scope = list(condition.scope or ()) if isinstance(condition, Node) else []
        if (
            isinstance(condition, Node)
            and len(scope) == 1
            and scope[0].size <= options.wide_values
            and scope[0] not in model.kept
        ):
            variable = scope[0]
            allowed = {
                v for v, holds in zip(variable.domain or (), tables.of(condition)[1], strict=True) if holds
            }
            if len(allowed) < variable.size:
                domains[variable] = tuple(
                    v for v in domains.get(variable, variable.domain or ()) if v in allowed
                )
        else:
            kept.append((condition, origin))
    if not all(domains.values()):
        kept = [(0, None)]
    model.conditions = kept
    narrower: dict[Var, Expression] = {}
    for variable in model.variables:
        if variable in model.kept:
            continue
        domain = domains.get(variable, variable.domain)
        if domain is not None and not domain[1:]:
            narrower[variable] = domain[0] if domain else 0
        elif variable in domains:
            narrower[variable] = Var(variable.name, domain, variable.helper)
    return narrower


def _tighter_ranges(model: Reduced) -> Iterator[tuple[Var, Domain]]:
    """Bounds for wide and unbounded variables, from the linear constraints."""
    rows = [
        (terms, limit)
        for condition, _ in model.conditions
        for terms, limit in _inequalities(condition)
        if any(isinstance(term, Var) and term.size > options.wide_values for _, term in terms)
    ]
    ranges = {term: [term.low, term.high] for terms, _ in rows for _, term in terms}
    for _ in range(_BOUND_SWEEPS):
        if not sum(_tighten(terms, limit, ranges) for terms, limit in rows):
            break
    for variable, (low, high) in ranges.items():
        if (
            isinstance(variable, Var)
            and variable.size > options.wide_values
            and high - low < variable.high - variable.low
        ):
            if isinstance(variable.domain, tuple):
                yield variable, tuple(value for value in variable.domain if low <= value <= high)
            else:
                yield variable, range(low, high + 1)


def _inequalities(condition: Expression) -> Iterator[tuple[list[tuple[int, Node]], int]]:
    """Weighted terms whose sum is at most a limit, if the condition holds."""
    if not isinstance(condition, Node):
        return
    if condition.op in ("le", "eq"):
        yield ex.parts(condition.args[0])[0], condition.data
    if condition.op == "eq":
        yield ex.parts(ex.minus(0, condition.args[0]))[0], -condition.data
    if condition.op == "in":
        yield from _inequalities(ex.at_most(condition.args[0], max(condition.data)))
        yield from _inequalities(ex.at_most(min(condition.data), condition.args[0]))
    if condition.op == "not" and isinstance(inner := condition.args[0], Node) and inner.op == "le":
        yield ex.parts(ex.minus(0, inner.args[0]))[0], -inner.data - 1


def _tighten(terms: list[tuple[int, Node]], limit: int, ranges: dict[Node, list[ex.Bound]]) -> bool:
    floors = [weight * ranges[term][weight < 0] for weight, term in terms]
    unbounded = floors.count(-math.inf)
    finite = sum(floor for floor in floors if floor != -math.inf)
    changed = False
    for (weight, term), floor in zip(terms, floors, strict=True):
        if unbounded == (floor == -math.inf):
            room = limit - finite + (0 if unbounded else floor)
            low, high = ranges[term]
            tighter = [low, min(high, room // weight)] if weight > 0 else [max(low, -(room // -weight)), high]
            changed |= tighter != ranges[term]
            ranges[term] = tighter
    return changed


def following(statements: list[Statement], given: Collection[Var]) -> set[Var]:
    """The given variables, and those that the statements define from them."""
    definitions = {v: e for statement in statements for v, e in statement.defines if v not in given}
    known = set(given)
    for layer in layers_of(definitions):
        known.update(v for v in layer if known.issuperset(ex.variables_in(definitions[v])))
    return known


def followed(statements: list[Statement], given: dict[Var, int]) -> dict[Var, int]:
    """The given values, and those of the variables that the statements define from them."""
    definitions = {v: e for statement in statements for v, e in statement.defines if v not in given}
    values = dict(given)
    for layer in layers_of(definitions):
        for variable, value in zip(layer, substituted([definitions[v] for v in layer], values), strict=True):
            if isinstance(value, int):
                values[variable] = value
    return values
