"""CPMpy models, read from the tree that the user built, since CPMpy's own flattening hides the group.

A partial function makes the nearest enclosing condition false where it is undefined, as in CPMpy.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from cpmpy.expressions.core import Expression as Tree
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from streamline.errors import InputError
from streamline.importers import catalogue
from streamline.importers import expressions as ex
from streamline.importers.cpmpy_values import Evaluator
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.orderings import recognise_orderings
from streamline.importers.source import Source
from streamline.importers.statements import (
    LEX,
    ORDER,
    PRECEDENCE,
    Array,
    Cell,
    Goal,
    Statement,
    Values,
    at,
    kind_by_form,
    shortened,
)
from streamline.run.collector import uncollected

_INDEXED = re.compile(r"(.+)\[(\d+(?:, ?\d+)*)\]")
_UNNAMED = re.compile(r"(IV|BV)(\d+)")
_SPARSEST = 16  # names such as x[1000,2000] make no array if fewer than one cell in this many has a variable

_KINDS = {
    **dict.fromkeys(["lex_less", "lex_lesseq", "lex_chain_less", "lex_chain_lesseq"], LEX),
    **dict.fromkeys(["increasing", "decreasing", "strictly_increasing", "strictly_decreasing"], ORDER),
    "precedence": PRECEDENCE,
}


class Reader:
    """Reads one model into ``source``, and can write a solution back into the user's variables."""

    @uncollected()
    def __init__(self, model: Any, name: str = "the CPMpy model") -> None:
        self.source = Source(name)
        self._variables: dict[str, Var] = {}
        self._objects: list[tuple[Any, Var]] = []
        self._read: dict[
            int, tuple[Any, Expression, list[Expression]]
        ] = {}  # by id, with the tree kept alive
        self._guards: list[Expression] = []
        self._assigned: Values | None = None
        self._evaluator = Evaluator()
        for number, constraint in enumerate(_constraints(model.constraints), 1):
            self._state(constraint, f"constraint {number}")
        if model.objective_ is not None:
            self._optimise(model.objective_, -1 if model.objective_is_min else 1)
        self.source.arrays = _arrays(self._variables)
        self.source.variables = list(self._variables.values())
        recognise_orderings(self.source)

    def assign(self, values: Values | None) -> None:
        """Make ``x.value()`` give these values, or None."""
        self._assigned = values
        for user, variable in self._objects:
            if values is None:
                user._value = None
            else:
                user._value = bool(values[variable]) if user.is_bool() else values[variable]

    def _evaluated(self, tree: Any, values: Values) -> Any:
        if values is not self._assigned:
            self.assign(values)
        return self._evaluator.value(tree)

    def _state(self, tree: Any, place: str) -> None:
        statement = Statement(1, place, partial(str, tree), partial(self._evaluated, tree))
        with at(statement):
            statement.condition = self._expression(tree)
            if not ex.is_condition(statement.condition):
                raise InputError("it is a number, and not a constraint")
        name = getattr(tree, "name", None)
        statement.kind = _KINDS.get(name or "") or kind_by_form(statement.condition)
        if name == "==" and not isinstance(tree, _NumVarImpl):
            left, right = (self._expression(side) for side in tree.args)
            self._guards.clear()
            for variable, e in ((left, right), (right, left)):
                if isinstance(variable, Var) and isinstance(e, Node) and not isinstance(e, Var):
                    statement.defines = [(variable, e)]
        self.source.statements.append(statement)

    def _optimise(self, tree: Any, sign: int) -> None:
        with at("the objective"):
            expression = self._expression(tree)
        self.source.goal = Goal(expression, sign, lambda values: int(self._evaluated(tree, values)))
        if self._guards:
            self.source.statements.append(
                Statement(ex.all_of(self._guards), "the objective", lambda: "is defined")
            )

    def _expression(self, tree: Any) -> Any:
        """An expression, or nested lists of them. The conditions for it to be defined join ``_guards``."""
        if not isinstance(tree, Tree):
            return self._constant(tree)
        if id(tree) not in self._read:
            outer, self._guards = self._guards, []
            e = self._variable(tree) if isinstance(tree, _NumVarImpl) else self._operation(tree)
            if self._guards and tree.is_bool():
                e, self._guards = ex.all_of([e, *self._guards]), []
            self._read[id(tree)] = tree, e, self._guards
            self._guards = outer
        _, e, guards = self._read[id(tree)]
        self._guards += guards
        return e

    def _constant(self, value: Any) -> Any:
        if isinstance(value, int | np.integer | np.bool_):
            return int(value)
        if isinstance(value, list | tuple | np.ndarray | range | set | frozenset):
            return [self._expression(item) for item in value]
        if isinstance(value, float | np.floating):
            raise InputError(f"the float {value} is not supported; scale the model to integers")
        raise InputError(f"{type(value).__name__} is not supported in a model")

    def _variable(self, tree: Any) -> Expression:
        if isinstance(tree, NegBoolView):
            return ex.negation(self._expression(tree._bv))
        name, domain = str(tree.name), range(tree.lb, tree.ub + 1)
        variable = self._variables.get(name) or self._variables.setdefault(name, Var(name, domain))
        if variable.domain != domain:
            raise InputError(f"two variables with different bounds are both named {shortened(name)}")
        self._objects.append((tree, variable))
        return variable

    def _operation(self, tree: Any) -> Expression:
        # A user's own constraint may reuse the name of one of CPMpy's.
        name = tree.name if type(tree).__module__.startswith("cpmpy.expressions") else None
        if type(tree).__name__ == "DirectConstraint":
            raise InputError(f"the direct constraint {tree.name} belongs to one solver, and is not supported")
        if name in ("div", "mod", "wsum"):
            self._evaluator.make_exact(tree, self._expression(tree.args))
        if (name == "allequal" and not tree.args) or (name == "precedence" and not len(tree.args[0])):
            self._evaluator.make_true(tree)
        if name in _OPERATIONS:
            return _OPERATIONS[name](*self._expression(tree.args))
        match name:
            case "div" | "mod":
                a, b = self._expression(tree.args)
                self._guards.append(ex.unequal(b, 0))
                return ex.quotient(a, b) if name == "div" else ex.remainder(a, b)
            case "element" | "nd_element":
                array = tree.args[0]
                shape = array.shape if isinstance(array, np.ndarray) else [len(array)]
                items = self._expression(list(array.flat) if isinstance(array, np.ndarray) else array)
                item, inside = catalogue.cell(self._expression(tree.args[1:]), shape, items)
                self._guards.append(inside)
                return item
            case "short_table":
                rows = [
                    [None if isinstance(v, str) else self._constant(v) for v in row] for row in tree.args[1]
                ]
                return catalogue.starred_table(self._expression(tree.args[0]), rows)
            case "regular":
                arcs = [(state, value, target) for (state, value), target in tree.trans_dict.items()]
                return catalogue.automaton(self._expression(tree.args[0]), arcs, tree.args[2], tree.args[3])
            case "mdd":
                arcs = [(state, *arc) for state, leaving in tree.mapping.items() for arc in leaving.items()]
                ends = {target for _, _, target in arcs}
                return catalogue.automaton(self._expression(tree.args[0]), arcs, tree.root_node, ends)
            case "gcc":
                args, values, counts = self._expression(tree.args)
                conditions = [
                    ex.equal(*pair) for pair in zip(catalogue.counts(args, values), counts, strict=True)
                ]
                return ex.all_of(conditions + [ex.member(arg, values) for arg in args if tree.closed])
        return self._decomposed(tree)

    def _decomposed(self, tree: Any) -> Expression:
        """Any other global, by its own decomposition. The variables that this makes are helpers."""
        try:
            result, defining = tree.decompose()
        except (AttributeError, NotImplementedError):
            raise InputError(
                f"{shortened(str(tree.name))} is not supported, and has no decomposition"
            ) from None
        self._expression([arg for arg in _constraints(tree.args) if isinstance(arg, Tree)])
        known = len(self._variables)
        parts, defining = list(_constraints([result])), list(_constraints(defining))
        self._evaluator.use_decomposition(tree, parts, defining)
        read = self._expression(parts)
        e = ex.all_of(read) if tree.is_bool() else read[0]
        for each in defining:
            holds = partial(self._evaluated, each)
            self.source.statements.append(
                Statement(self._expression(each), str(tree.name), partial(str, each), holds)
            )
        for variable in list(self._variables.values())[known:]:
            variable.helper = True
        return e


def _constraints(nested: Any) -> Iterator[Any]:
    """The items of nested lists and conjunctions."""
    for item in nested:
        if isinstance(item, list | tuple | np.ndarray):
            yield from _constraints(item.flat if isinstance(item, np.ndarray) else item)
        elif type(item).__name__ == "Operator" and item.name == "and":
            yield from _constraints(item.args)
        else:
            yield item


def _arrays(variables: dict[str, Var]) -> dict[str, Array]:
    """Variables named ``x[0,1]`` make the array x. Unnamed ones make IV and BV, in the order of their making."""
    indexed: dict[str, dict[tuple[int, ...], Var]] = defaultdict(dict)
    for name, variable in variables.items():
        found = _INDEXED.fullmatch(name) or _UNNAMED.fullmatch(name)
        if not variable.helper:
            index = tuple(map(int, found[2].split(","))) if found else ()
            indexed[found[1] if found else name][index] = variable
    arrays = {}
    for name, cells in indexed.items():
        if all(_UNNAMED.fullmatch(variable.name) for variable in cells.values()):
            cells = {(place,): cells[index] for place, index in enumerate(sorted(cells))}
        shape = [max(places) + 1 for places in zip(*cells, strict=False)]
        if len(set(map(len, cells))) == 1 and math.prod(shape) <= _SPARSEST * len(cells):
            flat: list[Cell] = [cells.get(index) for index in np.ndindex(*shape)]
            arrays[name] = Array(tuple(map(range, shape)), flat)
    placed = {cell for array in arrays.values() for cell in array.cells if isinstance(cell, Var)}
    return arrays | {
        name: Array((), [v]) for name, v in variables.items() if not v.helper and v not in placed
    }


def _tasks(starts: list[Any], lengths: list[Any], ends: list[Any] | None, present: list[Any]) -> Expression:
    """Each task that is present has a length of 0 or more, and ends where it is said to."""
    sound = [ex.at_most(0, length) for length in lengths]
    for task, end in enumerate(ends or []):
        sound[task] = ex.all_of([sound[task], ex.equal(ex.total([starts[task], lengths[task]]), end)])
    return ex.all_of(map(ex.implies, present, sound))


def _cumulative(starts: list[Any], lengths: list[Any], *rest: Any, optional: bool = False) -> Expression:
    if not optional:
        rest = (*rest, [1] * len(starts))
    *ends, demands, capacity, present = rest
    return ex.all_of(
        [
            _tasks(starts, lengths, ends[0] if ends else None, present),
            *(
                ex.implies(there, ex.at_most(0, demand))
                for there, demand in zip(present, demands, strict=True)
            ),
            catalogue.cumulative(starts, lengths, list(map(ex.times, present, demands)), capacity),
        ]
    )


def _no_overlap(starts: list[Any], lengths: list[Any], *rest: Any, optional: bool = False) -> Expression:
    *ends, present = rest if optional else (*rest, [1] * len(starts))
    conditions = [_tasks(starts, lengths, ends[0] if ends else None, present)]
    active = [ex.all_of([there, ex.less(0, length)]) for there, length in zip(present, lengths, strict=True)]
    for i, j in catalogue.pairs_of(range(len(starts))):
        apart = catalogue.apart(starts[i], lengths[i], starts[j], lengths[j])
        conditions.append(ex.implies(ex.all_of([active[i], active[j]]), apart))
    return ex.all_of(conditions)


def _reservoir(times: list[Any], changes: list[int], low: int, high: int, present: Any = None) -> Expression:
    catalogue.check_parts(len(times) ** 2)
    conditions = []
    for moment in times:
        past = [ex.all_of([ex.at_most(t, moment), present[i] if present else 1]) for i, t in enumerate(times)]
        conditions.append(ex.member(ex.linear(zip(changes, past, strict=True)), range(low, high + 1)))
    return ex.all_of(conditions)


_OPERATIONS: dict[str | None, Callable[..., Expression]] = {
    "boolval": lambda value: value,
    "==": ex.equal,
    "!=": ex.unequal,
    "<=": ex.at_most,
    "<": ex.less,
    ">=": lambda a, b: ex.at_most(b, a),
    ">": lambda a, b: ex.less(b, a),
    "and": lambda *args: ex.all_of(args),
    "or": lambda *args: ex.any_of(args),
    "->": ex.implies,
    "not": ex.negation,
    "xor": lambda *args: ex.odd(args),
    "ite": lambda c, then, otherwise: ex.all_of([ex.implies(c, then), ex.any_of([c, otherwise])]),
    "sum": lambda *args: ex.total(args),
    "wsum": lambda weights, args: ex.linear(zip(weights, args, strict=True)),
    "sub": ex.minus,
    "-": lambda a: ex.minus(0, a),
    "mul": ex.times,
    "pow": ex.power,
    "abs": ex.absolute,
    "min": lambda *args: ex.least(args),
    "max": lambda *args: ex.greatest(args),
    "count": catalogue.count,
    "among": catalogue.among,
    "nvalue": lambda *args: catalogue.distinct_values(args),
    "nvalue_except": lambda args, value: catalogue.distinct_values(args, [value]),
    "alldifferent": lambda *args: ex.all_different(args),
    "alldifferent_except_n": catalogue.all_different_except,
    "alldifferent_except_0": catalogue.all_different_except,
    "allequal": lambda *args: ex.all_equal(args),
    "allequal_except_n": catalogue.all_equal_except,
    "circuit": lambda *args: catalogue.circuit(args),
    "inverse": catalogue.inverse,
    "table": lambda args, rows: ex.table(args, map(tuple, rows)),
    "negative_table": lambda args, rows: ex.negation(ex.table(args, map(tuple, rows))),
    "indomain": ex.member,
    "precedence": catalogue.precedence,
    "increasing": lambda *args: catalogue.increasing(args, strictly=False),
    "strictly_increasing": lambda *args: catalogue.increasing(args, strictly=True),
    "decreasing": lambda *args: catalogue.increasing(args[::-1], strictly=False),
    "strictly_decreasing": lambda *args: catalogue.increasing(args[::-1], strictly=True),
    "lex_less": partial(catalogue.lex_less, strictly=True),
    "lex_lesseq": partial(catalogue.lex_less, strictly=False),
    "lex_chain_less": lambda *rows: catalogue.lex_chain(rows, strictly=True),
    "lex_chain_lesseq": lambda *rows: catalogue.lex_chain(rows, strictly=False),
    "cumulative": _cumulative,
    "cumulative_optional": partial(_cumulative, optional=True),
    "no_overlap": _no_overlap,
    "no_overlap_optional": partial(_no_overlap, optional=True),
    "reservoir": _reservoir,
    "reservoir_optional": _reservoir,
}
