"""From the text of FlatZinc to a ``Source``, and from a solution to the text that MiniZinc expects."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.flatzinc import predicates, semantics
from streamline.importers.flatzinc.implied import define_implying_helpers
from streamline.importers.flatzinc.sets import UnboundedSets, set_variable
from streamline.importers.flatzinc.syntax import Call, Constraint, Declaration, Item, items
from streamline.importers.orderings import recognise_orderings
from streamline.importers.source import Source
from streamline.importers.statements import (
    Array,
    Definition,
    Goal,
    Statement,
    Values,
    cell_names,
    kind_by_form,
    shortened,
)
from streamline.model.problem import MAX_VARIABLES
from streamline.run.collector import uncollected

_MOST_SHOWN = 40  # items of an array in a message


@dataclass(eq=False)
class FlatZinc(Source):
    """``outputs`` gives the type of each array or variable that is to be printed.

    If the model came from MiniZinc, ``printer`` turns a ``solution_text`` into what MiniZinc prints for it.
    """

    outputs: dict[str, str] = field(default_factory=dict)
    printer: Callable[[str], str] | None = None

    def solution_text(self, named: dict[str, Any]) -> str:
        """The assignments that a FlatZinc solver prints for a solution."""
        lines = []
        for name, kind in self.outputs.items():
            axes, cells = self.arrays[name].axes, [named[name]]
            for _ in axes:
                cells = [cell for row in cells for cell in row]
            text = ", ".join(_literal(cell, kind) for cell in cells)
            ranges = "".join(f"{axis.start}..{axis.stop - 1}, " for axis in axes)
            lines.append(f"{name} = array{len(axes)}d({ranges}[{text}]);" if axes else f"{name} = {text};")
        return "\n".join(lines)


def _literal(value: Any, kind: str) -> str:
    if kind == "set":
        return "{" + ",".join(map(str, value)) + "}"
    return str(bool(value)).lower() if kind == "bool" else str(value)


@uncollected()
def read_flatzinc(text: str, name: str, model: str | None = None) -> FlatZinc:
    """Search annotations are ignored, as FlatZinc allows. Everything else is read or refused.

    ``model`` is the text of the MiniZinc model that it was compiled from, whose lines the user knows better.
    """
    reader = _Reader(name, (model or "").split("\n"))
    for line, item in items(text, name):
        reader.read(item, f"{name}, line {line}" if model is None else name)
    return reader.finished()


@dataclass(slots=True)
class _Constraint:
    call: Call
    place: str
    defines: Any
    quoted: str | None = None  # its line in the MiniZinc model


class _Reader:
    def __init__(self, name: str, model: list[str]) -> None:
        self.source, self.place, self._model = FlatZinc(name), name, model
        self._named: dict[str, Any] = {}
        self._constraints: list[_Constraint] = []
        self._unprinted: dict[str, Any] = {}  # the decision variables, until an output is seen to hold them
        self._solved = False
        self._defined: set[Var] = set()
        self._unbounded = UnboundedSets()

    def read(self, item: Declaration | Constraint | Item, place: str) -> None:
        self.place = place
        try:
            if isinstance(item, Constraint):
                self._constraint(*item)
            elif isinstance(item, Declaration):
                self._declare(item)
            elif item.takes("constraint"):
                self._constraint(*item.constraint())
            elif item.takes("solve"):
                self._solve(item)
            elif not item.takes("predicate"):
                self._declare(item.declaration())
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        except RecursionError:
            raise InputError(f"{self.place}: it is nested too deeply") from None

    def _locate(self, notes: dict[str, list[Any]]) -> str | None:
        """Move to the place in the MiniZinc model, if the compiler has kept it, and give that line."""
        file, line = _origin(notes["mzn_path"]) if "mzn_path" in notes else ("", 0)
        if not file:
            return None
        self.place = f"{file}, line {line}"
        return self._model[line - 1] if file == self.source.name and line <= len(self._model) else None

    def _resolved(self, value: Any) -> Any:
        if type(value) is int:
            return value
        if isinstance(value, str):
            if value not in self._named:
                raise InputError(f"{shortened(value)} is not declared")
            return self._named[value]
        if isinstance(value, list):
            named = self._named
            return [
                named[item] if type(item) is str and item in named else self._resolved(item) for item in value
            ]
        if isinstance(value, Call):
            array = self._resolved(value.args[0]) if value.name == "[]" and len(value.args) == 2 else None
            if not isinstance(array, list) or value.args[1] not in range(1, len(array) + 1):
                raise InputError("expected a literal, a name, or an item that is inside its array")
            return array[value.args[1] - 1]
        if isinstance(value, float):
            raise InputError(f"the float {value} is not supported; scale the model to integers")
        return value

    def _declare(self, declared: Declaration) -> None:
        name, length = declared.name, declared.length
        self._locate(declared.notes)
        if declared.kind == "float":
            raise InputError(f"the float {name} is not supported; use integers")
        if name in self._named:
            raise InputError(f"{name} is declared twice")
        if declared.value is not None:
            value = self._resolved(declared.value)
            cells = value if isinstance(value, list) else [value]
            is_set = [isinstance(cell, dict | range | frozenset) for cell in cells]
            fits = is_set.count(declared.kind == "set") == len(cells) and list not in map(type, cells)
            if not fits or (len(value) if isinstance(value, list) else None) != length:
                raise InputError(f"the value of {name} does not have its type or its length")
            if declared.domain is not None and declared.kind != "bool":
                within = "set_subset" if declared.kind == "set" else "set_in"
                self._constraints += [
                    _Constraint(Call(within, [c, declared.domain]), self.place, None) for c in cells
                ]
        elif not declared.is_variable:
            raise InputError(f"{name} has no value; is this MiniZinc, and not FlatZinc?")
        elif length is None:
            value = self._variable(name, declared)
        else:
            self._check_room(length)
            value = [self._variable(f"{name}[{place}]", declared) for place in range(1, length + 1)]
        self._named[name] = value
        if "output_var" in declared.notes or "output_array" in declared.notes:
            self._output(declared, value)

    def _check_room(self, more: int) -> None:
        if len(self.source.variables) + more > 5 * MAX_VARIABLES:
            raise InputError(f"there are more than {5 * MAX_VARIABLES:,} variables")

    def _variable(self, name: str, declared: Declaration) -> Any:
        domain = declared.domain
        value: Any
        if declared.kind != "set":
            value = Var(name, tuple(sorted(domain)) if isinstance(domain, frozenset) else domain, helper=True)
        elif domain is None:
            value = self._unbounded.declare(name, self.place)
        else:
            value = set_variable(name, predicates.members(domain))
        self._check_room(1)
        self.source.variables += _variables(value)
        if not declared.notes.keys() & {"var_is_introduced", "is_defined_var"}:
            self._unprinted[name] = value
        return value

    def _output(self, declared: Declaration, value: Any) -> None:
        cells, axes = [value], []
        if isinstance(value, list):
            cells, axes = value, (declared.notes.get("output_array") or [None])[0]
            if isinstance(axes, list):  # MiniZinc may write an empty index set as {}
                axes = [range(1, 1) if axis == frozenset() else axis for axis in axes]
            ranges = isinstance(axes, list) and all(
                isinstance(a, range) and not a[len(cells) + 10**6 :] for a in axes
            )
            if not ranges or not axes or math.prod(map(len, axes)) != len(cells):
                raise InputError(f"the output annotation of {declared.name} does not fit its length")
        if declared.kind == "set":
            cells = list(map(predicates.members, cells))
        self.source.outputs[declared.name] = declared.kind
        self._name(declared.name, Array(tuple(axes), cells))

    def _name(self, name: str, array: Array) -> None:
        self.source.arrays[name] = array
        for label, cell in zip(cell_names(name, array.axes), array.cells, strict=True):
            for member, variable in cell.items() if isinstance(cell, dict) else [(None, cell)]:
                if isinstance(variable, Var) and variable.helper:
                    variable.name = label if member is None else f"({member} in {label})"
                    variable.helper = False

    def _constraint(self, call: Call, notes: dict[str, list[Any]]) -> None:
        quoted = self._locate(notes)
        name, _ = predicates.plain_name(call.name)
        if name not in predicates.RELATIONS and name not in predicates.FUNCTIONS:
            raise InputError(f"the constraint {shortened(call.name)} is not supported")
        target = (notes.get("defines_var") or [None])[0]
        defines = self._named.get(target) if isinstance(target, str) else None
        self._constraints.append(
            _Constraint(Call(call.name, self._resolved(call.args)), self.place, defines, quoted)
        )

    def _solve(self, item: Item) -> None:
        if self._solved:
            raise InputError("there is a second solve item")
        self._solved = True
        item.notes()
        if not item.takes("satisfy"):
            sign = 1 if item.takes("maximize") else -1
            if sign < 0:
                item.expect("minimize")
            objective = self._resolved(item.value())
            if not isinstance(objective, Node | int):
                raise InputError("the objective must be an integer")
            self.source.goal = Goal(objective, sign)
        item.expect(";")

    def finished(self) -> FlatZinc:
        if not self._solved:
            raise InputError(f"{self.source.name}: there is no solve item; is the file cut short?")
        if members := self._unbounded.bound(each.call for each in self._constraints):
            self.source.variables += members
            for name, array in self.source.arrays.items():
                self._name(name, array)
        self._defined.update(variable for each in self._constraints for variable in _variables(each.defines))
        for name, value in self._unprinted.items():
            if any(variable.helper and variable not in self._defined for variable in _variables(value)):
                self._name(name, Array((), [value]))
        self.source.statements = list(map(self._statement, self._constraints))
        define_implying_helpers(self.source)
        recognise_orderings(self.source)
        return self.source

    def _statement(self, constraint: _Constraint) -> Statement:
        name, suffix = predicates.plain_name(constraint.call.name)
        args, control = constraint.call.args, 1
        if args and (suffix or len(args) > predicates.CONNECTIVES.get(name, len(args))):
            *args, control = args
        holds = partial(_holds, name, args, control, suffix == "imp")
        text = partial(_constraint_text, constraint)
        try:
            if suffix != "imp" and (e := _defining(constraint.defines, name, args, control)) is not None:
                return Definition(constraint.defines, e, constraint.place, text, holds)
            condition, offered = _meaning(name, args)
            if suffix == "imp":
                condition, offered = ex.implies(control, condition), []
            elif control != 1:
                condition, offered = ex.equal(control, condition), [(control, condition)]
        except (InputError, TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
            cause = error if isinstance(error, InputError) else "these arguments do not fit the predicate"
            raise InputError(f"{constraint.place}: {shortened(text())}: {cause}") from None
        statement = Statement(condition, constraint.place, text, holds)
        if offered:
            statement.defines = self._chosen(offered, constraint)
        if control == 1 and not statement.defines:
            statement.kind = predicates.KINDS.get(name) or kind_by_form(statement.condition)
        return statement

    def _chosen(
        self, offered: list[tuple[Any, Any]], constraint: _Constraint
    ) -> list[tuple[Var, Expression]]:
        """Of the variables that a constraint could define, those that it is said to, or else that nothing is."""
        name, _ = predicates.plain_name(constraint.call.name)
        said = set(_variables(constraint.defines))
        free = [(v, e) for v, e in offered if isinstance(v, Var) and (v in said or v not in self._defined)]
        if name in ("eq", "lin_eq", "same", "not") and len(offered) > 1:
            free = [(v, e) for v, e in free if v in said] or [(v, e) for v, e in free if v.helper][-1:]
        return [(variable, e() if callable(e) else e) for variable, e in free]


def _defining(variable: Any, name: str, args: list[Any], control: Any) -> Expression | None:
    """The expression that a constraint sets the variable to, if that is all that it says."""
    if not isinstance(variable, Var):
        return None
    if name in predicates.RELATIONS:
        return predicates.RELATIONS[name](*args) if control is variable else None
    result, inputs = _result_and_inputs(name, args)
    if control != 1 or result is not variable:
        return None
    value, is_defined = predicates.FUNCTIONS[name](*inputs)
    return value if is_defined == 1 and not isinstance(value, dict) else None


def _meaning(name: str, args: list[Any]) -> tuple[Expression, list[tuple[Any, Any]]]:
    """A constraint's condition, and the variables that it gives as expressions, or as functions that make them."""
    if name in predicates.RELATIONS:
        condition = predicates.RELATIONS[name](*args)
        if name not in ("eq", "lin_eq"):
            return condition, []
        left = args[0] if name == "eq" else ex.linear(zip(args[0], args[1], strict=True))
        zero = ex.minus(left, args[-1])
        terms = [(weight, term) for weight, term in ex.parts(zero)[0] if abs(weight) == 1]
        solved = [(term, partial(ex.linear, [(-weight, zero), (1, term)])) for weight, term in terms]
        return condition, [*solved, (None, None)]
    result, inputs = _result_and_inputs(name, args)
    value, defined = predicates.FUNCTIONS[name](*inputs)
    if isinstance(value, dict):
        inside = predicates.members(result)
        pairs = [(inside.get(member, 0), value.get(member, 0)) for member in sorted(inside | value)]
    else:
        pairs = [(result, value)]
    condition = ex.all_of([defined, *(ex.equal(variable, e) for variable, e in pairs)])
    if name in ("same", "not"):
        pairs.insert(0, (inputs[0], predicates.FUNCTIONS[name](result)[0]))
    return condition, pairs


def _result_and_inputs(name: str, args: list[Any]) -> tuple[Any, list[Any]]:
    return (args[0], args[1:]) if name in predicates.RESULT_FIRST else (args[-1], args[:-1])


def _holds(name: str, args: list[Any], control: Any, one_way: bool, values: Values) -> bool:
    plain = _evaluated(args, values)
    if name in semantics.RELATIONS:
        truth = bool(semantics.RELATIONS[name](*plain))
    else:
        result, inputs = _result_and_inputs(name, plain)
        truth = semantics.gives(name, inputs, result)
    wanted = _evaluated(control, values)
    return bool(truth >= wanted if one_way else truth == wanted)


def _evaluated(arg: Any, values: Values) -> Any:
    if isinstance(arg, Var):
        return values[arg]
    if isinstance(arg, list):
        return [item if type(item) is int else _evaluated(item, values) for item in arg]
    if isinstance(arg, dict):
        return {member for member, inside in arg.items() if _evaluated(inside, values)}
    return arg


def _variables(value: Any) -> list[Var]:
    if isinstance(value, dict):
        return [cell for cell in value.values() if isinstance(cell, Var)]
    return [value] if isinstance(value, Var) else []


def _constraint_text(constraint: _Constraint) -> str:
    name = constraint.call.name.removeprefix("streamline_").removeprefix("fzn_")
    return constraint.quoted or f"{name}({', '.join(map(_text, constraint.call.args))})"


def _text(arg: Any) -> str:
    if isinstance(arg, list):
        return f"[{', '.join(map(_text, arg[:_MOST_SHOWN]))}{', …' if arg[_MOST_SHOWN:] else ''}]"
    if isinstance(arg, dict):
        return next((v.name.partition(" in ")[2][:-1] for v in _variables(arg)), "{}")
    if isinstance(arg, range):
        return f"{arg.start}..{arg.stop - 1}"
    if isinstance(arg, frozenset):
        return "{" + ",".join(map(str, sorted(arg))) + "}"
    return arg.name if isinstance(arg, Var) else str(arg)


def _origin(paths: list[Any]) -> tuple[str, int]:
    """The file and the line that a path annotation starts from, past any conjunction of whole constraints."""
    for path in paths:
        if isinstance(path, Call) and path.name == '"':
            for step in path.args[0].split(";"):
                found = re.match(r"([^|]+)\|([1-9][0-9]{0,8})\|", step)
                if found and "|bin|'/" not in step:
                    return shortened(os.path.basename(found[1])), int(found[2])
    return "", 0
