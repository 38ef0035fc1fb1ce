"""From the text of an XCSP3 instance to a ``Source``."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from itertools import product

from streamline.errors import InputError
from streamline.importers import catalogue
from streamline.importers import expressions as ex
from streamline.importers.expressions import Domain, Expression, Node, Var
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
    kind_by_form,
    shortened,
)
from streamline.importers.xcsp3 import semantics
from streamline.importers.xcsp3.constraints import CONSTRAINTS, REMARKS, Parts, weighted
from streamline.importers.xcsp3.document import Element, parse_xml
from streamline.importers.xcsp3.terms import Terms, domain, integer, words
from streamline.model.problem import MAX_VARIABLES
from streamline.run.collector import uncollected

_KINDS = {"lex": LEX, "precedence": PRECEDENCE, "ordered": ORDER}
_OBJECTIVES: dict[str, Callable[[list[Expression]], Expression]] = {
    "sum": ex.total,
    "product": lambda args: reduce(ex.times, args),
    "minimum": ex.least,
    "maximum": ex.greatest,
    "nValues": catalogue.distinct_values,
}
_DEEPEST_BLOCKS = 100


@uncollected()
def read_xcsp3(text: str, name: str) -> Source:
    """A constraint in the class ``symmetry-breaking`` is marked. Annotations only advise, and are ignored."""
    root = parse_xml(text, name)
    if root.tag != "instance" or root.attributes.get("format", "").upper() != "XCSP3":
        raise InputError(f'{name}: expected an <instance format="XCSP3">')
    if root.attributes.get("type", "CSP") not in ("CSP", "COP"):
        raise InputError(f"{name}: the type {shortened(root.attributes['type'])} is not supported")
    reader = _Reader(name)
    readers = {"variables": reader.declare, "constraints": reader.constrain, "objectives": reader.optimise}
    for section in root.children:
        with reader.reading(section):
            if section.tag not in (*readers, "annotations"):
                raise InputError("it is not supported")
        for element in section.children if section.tag in readers else []:
            readers[section.tag](element)
    recognise_orderings(reader.source)
    return reader.source


class _Reader:
    def __init__(self, name: str) -> None:
        self.source = Source(name)
        self.terms = Terms(self.source.arrays)
        self._declarations: dict[str, Element] = {}
        self._cells = 0

    @contextmanager
    def reading(self, element: Element) -> Iterator[None]:
        place = f"{self.source.name}, line {element.line}: <{shortened(element.tag)}>"
        try:
            yield
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError, RecursionError):
            raise InputError(f"{place}: its parts do not fit together") from None

    def declare(self, element: Element) -> None:
        with self.reading(element):
            attributes = element.attributes
            name, kind = attributes.get("id", ""), attributes.get("type", "integer")
            if element.tag not in ("var", "array") or kind != "integer":
                raise InputError(
                    f"{shortened(name)} is of the type {shortened(kind)}; only integers are supported"
                )
            if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) or name in self.source.arrays:
                raise InputError("it needs an id of its own")
            if unknown := attributes.keys() - REMARKS - {"type", "size", "as"}:
                raise InputError(f"its attribute {min(unknown)} is not supported")
            sides = [
                integer(side.strip()) for side in re.findall(r"\[([^\]]*)\]", attributes.get("size", ""))
            ]
            self._cells += math.prod(max(side, 1) for side in sides)
            if self._cells > MAX_VARIABLES:
                raise InputError(f"there are more than {MAX_VARIABLES:,} variables")
            self._declarations[name] = self._declarations[attributes["as"]] if "as" in attributes else element
            cells: list[Cell] = [None] * math.prod(sides)
            array = self.source.arrays[name] = Array(tuple(map(range, sides)), cells)
            domains = self._domains(self._declarations[name], len(cells))
            for place, index in enumerate(product(*array.axes)):
                if place in domains:
                    cells[place] = variable = Var(name + "".join(f"[{i}]" for i in index), domains[place])
                    self.source.variables.append(variable)

    def _domains(self, element: Element, count: int) -> dict[int, Domain]:
        if not element.children:
            return dict.fromkeys(range(count), domain(element.text))
        domains: dict[int, Domain] = {}
        for part in element.children:
            values = domain(part.text)
            for word in part.attributes["for"].split():
                others = (place for place in range(count) if place not in domains)
                domains |= dict.fromkeys(others if word == "others" else self.terms.places(word)[1], values)
        return domains

    def constrain(self, element: Element, marked: bool = False, depth: int = 0) -> None:
        classes = element.attributes.get("class", "").replace("-", "").lower().split()
        marked = marked or "symmetrybreaking" in classes
        with self.reading(element):
            if element.tag in CONSTRAINTS:
                self._state(element, marked)
                return
            if element.tag not in ("block", "group", "slide") or depth > _DEEPEST_BLOCKS:
                raise InputError("this constraint is not supported")
            if unknown := element.attributes.keys() - REMARKS - {"circular"}:
                raise InputError(f"its attribute {min(unknown)} is not supported")
            inner = element.children if element.tag == "block" else self._instances(element)
        for each in inner:
            self.constrain(each, marked, depth + 1)

    def _instances(self, element: Element) -> list[Element]:
        """The template of a group or a slide, with each of its lists of arguments put in."""
        holder = "args" if element.tag == "group" else "list"
        (template,) = [child for child in element.children if child.tag != holder]
        lists = [child for child in element.children if child.tag == holder]
        numbered = max((int(n) + 1 for n in re.findall(r"%([0-9]{1,9})", template.whole_text())), default=0)
        if element.tag == "group":
            rows = [self._arguments(child.text) for child in lists]
        else:
            rows = self._windows(lists, numbered, element.attributes.get("circular") == "true")
        return [template.rewritten(lambda text, row=row: _filled(text, row, numbered)) for row in rows]  # type: ignore[misc]

    def _arguments(self, text: str) -> list[str]:
        arguments = []
        for word in words(text):
            if "(" in word or (word[0] in "+-0123456789" and "x" not in word):
                arguments.append(word)
            else:
                arguments += [
                    item.name if isinstance(item, Var) else str(item) for item in self.terms.items(word)
                ]
        return arguments

    def _windows(self, lists: list[Element], width: int, circular: bool) -> list[list[str]]:
        columns = []
        for child in lists:
            items = self._arguments(child.text)
            size = integer(child.attributes.get("collect", str(width if len(lists) == 1 else 1)))
            if not 0 < size <= len(items):
                raise InputError("a window must fit in its list")
            starts = range(
                0,
                len(items) if circular else len(items) - size + 1,
                integer(child.attributes.get("offset", "1")),
            )
            catalogue.check_parts(len(starts) * size)
            columns.append([[items[(start + step) % len(items)] for step in range(size)] for start in starts])
        return [[item for window in windows for item in window] for windows in zip(*columns, strict=True)]

    def _state(self, element: Element, marked: bool) -> None:
        parts, self.terms.guards = Parts(element, self.terms), []
        condition = ex.all_of([CONSTRAINTS[element.tag](parts), *self.terms.guards])
        parts.check_all_read()
        place = f"{self.source.name}, line {element.line}"
        holds = partial(semantics.holds, element, self.source.arrays)
        statement = Statement(
            condition, place, lambda: f"{element.tag} {element.whole_text()}", holds, marked=marked
        )
        statement.kind = _KINDS.get(element.tag) or kind_by_form(condition)
        if isinstance(condition, Node) and condition.op == "eq":
            statement.defines = _definition(element, condition, self.terms)
        self.source.statements.append(statement)

    def optimise(self, element: Element) -> None:
        with self.reading(element):
            if element.tag not in ("minimize", "maximize") or self.source.goal:
                raise InputError("only one objective, to minimize or maximize, is supported")
            parts, self.terms.guards = Parts(element, self.terms), []
            kind = parts.attribute("", "type", "expression")
            if kind == "expression":
                objective = self.terms.expression(parts.text("function"))
            elif kind in _OBJECTIVES:
                objective = _OBJECTIVES[kind](weighted(parts))
            else:
                raise InputError(f"the type {shortened(kind)} is not supported")
            parts.check_all_read()
        arrays, sign = self.source.arrays, 1 if element.tag == "maximize" else -1
        self.source.goal = Goal(objective, sign, partial(semantics.objective, element, arrays))
        if self.terms.guards:
            place, is_defined = f"{self.source.name}, line {element.line}", ex.all_of(self.terms.guards)
            holds = partial(semantics.has_objective, element, arrays)
            self.source.statements.append(Statement(is_defined, place, lambda: "no divisor is 0", holds))


def _filled(text: str, arguments: list[str], numbered: int) -> str:
    def argument(found: re.Match[str]) -> str:
        if found[1] != "...":
            return arguments[int(found[1])]
        inside_call = text.count("(", 0, found.start()) > text.count(")", 0, found.start())
        return ("," if inside_call else " ").join(arguments[numbered:])

    return re.sub(r"%([0-9]{1,9}|\.\.\.)", argument, text)


def _definition(element: Element, equation: Node, terms: Terms) -> list[tuple[Var, Expression]]:
    """The variable that stands alone on one side of ``eq(y,f(...))``, with the other side."""
    text = "".join(element.whole_text().split())
    alone = (
        re.fullmatch(r"eq\((?:([\w\[\]]+),.*\)|.*\),([\w\[\]]+))\)", text)
        if element.tag == "intension"
        else None
    )
    variable = terms.one(alone[1] or alone[2]) if alone else None
    for weight, term in ex.parts(equation.args[0])[0]:
        if term is variable and isinstance(term, Var) and abs(weight) == 1:
            return [(term, ex.linear([(-weight, equation.args[0]), (1, term)], weight * equation.data))]
    return []


def instantiation(source: Source, named: dict[str, object]) -> list[str]:
    """A solution in the competition's form, as lines."""
    names = [name + "[]" * len(array.axes) for name, array in source.arrays.items()]
    values = re.findall(r"-?[0-9]+|None", str(list(named.values())))
    return [
        '<instantiation type="solution">',
        f"  <list> {' '.join(names)} </list>",
        f"  <values> {' '.join(values).replace('None', '*')} </values>",
        "</instantiation>",
    ]
