"""The text of an XCSP3 element, read for the values of one solution.

This is the checker's own reading. It shares only the XML tree and the declared arrays with the translator, and
works on plain integers. The translator has refused malformed text before it gets here.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

from streamline.importers.expressions import Var
from streamline.importers.statements import Array, Values
from streamline.importers.xcsp3.document import Element

_TOKEN = re.compile(r"\w*\s*\(|\)|[^\s(),]+")
_TUPLE = re.compile(r"\(([^()]*)\)")


class Undefined(Exception):
    """A division by zero that no comparison encloses."""


def _divided(a: int, b: int) -> int:
    """Rounded towards zero."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


RELATIONS: dict[str, Callable[..., bool]] = {
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "eq": lambda *args: len(set(args)) <= 1,
    "ne": lambda *args: len(set(args)) == len(args),
    "in": lambda a, values: a in values,
    "notin": lambda a, values: a not in values,
}
_LOGIC: dict[str, Callable[..., bool]] = {
    "not": operator.not_,
    "and": lambda *args: all(args),
    "or": lambda *args: any(args),
    "xor": lambda *args: sum(args) % 2 == 1,
    "iff": RELATIONS["eq"],
    "imp": operator.le,
}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "neg": operator.neg,
    "abs": abs,
    "add": lambda *args: sum(args),
    "sub": operator.sub,
    "mul": lambda *args: math.prod(args),
    "div": lambda a, b: _divided(a, b) if b else None,
    "mod": lambda a, b: a - b * _divided(a, b) if b else None,
    "sqr": lambda a: a * a,
    "pow": pow,
    "min": lambda *args: min(args),
    "max": lambda *args: max(args),
    "dist": lambda a, b: abs(a - b),
    "set": lambda *args: args,
}


def _applied(name: str, args: list[Any]) -> Any:
    """None stands for an undefined value. It spreads up to the nearest truth value, which it makes false."""
    if name in _LOGIC:
        return int(_LOGIC[name](*map(bool, args)))
    if name in RELATIONS:
        return int(None not in args and RELATIONS[name](*args))
    if name == "if":
        return None if args[0] is None else args[1] if args[0] else args[2]
    return None if None in args else _ARITHMETIC[name](*args)


def span(word: str) -> range:
    """Such as ``2..5``, or one integer."""
    ends = word.split("..")
    return range(int(ends[0]), int(ends[-1]) + 1)


class Valued:
    """One element, whose lists are those of the variables' values."""

    def __init__(self, element: Element, arrays: Mapping[str, Array], values: Values) -> None:
        self.element, self.arrays, self.values = element, arrays, values
        self.variables_read: set[Var] = set()

    def children(self, tag: str) -> list[Element]:
        """Those with this tag. An element with none stands for its own list or function."""
        if not self.element.children and tag in ("list", "function"):
            return [self.element]
        return [child for child in self.element.children if child.tag == tag]

    def text(self, tag: str) -> str:
        """It is empty if the child is absent."""
        return " ".join(child.text for child in self.children(tag))

    def attribute(self, tag: str, name: str, default: str) -> str:
        """Of the first child with the tag, or with an empty tag of the element."""
        holders = self.children(tag) if tag else [self.element]
        return holders[0].attributes.get(name, default) if holders else default

    def start(self, tag: str = "list", name: str = "startIndex") -> int:
        return int(self.attribute(tag, name, "0"))

    def __getitem__(self, tag: str) -> list[int]:
        return self.evaluated(self.text(tag))

    def lists(self) -> list[list[int]]:
        return [self.evaluated(child.text) for child in self.children("list")]

    def tuples(self, tag: str) -> list[list[str]]:
        return [row.split(",") for row in _TUPLE.findall("".join(self.text(tag).split()))]

    def rows(self, tag: str) -> list[list[int]]:
        """Of tuples in brackets, or of an array that has two ranges of indices."""
        if self.text(tag).startswith("("):
            return [self.evaluated(" ".join(row)) for row in self.tuples(tag)]
        cells = self[tag]
        width = [len(indices) for indices, is_range in self._indices(self.text(tag)) if is_range][-1]
        return [cells[first : first + width] for first in range(0, len(cells), width)]

    def meets(self, value: int, condition: str | None = None) -> bool:
        """Whether the value meets a condition such as ``(le,z)``, by default the element's own."""
        relation, operand = "".join((condition or self.text("condition")).split())[1:-1].split(",", 1)
        if relation in ("in", "notin"):
            is_inside = any(value in span(word) for word in re.findall(r"[-+.0-9]+", operand))
            return is_inside == (relation == "in")
        return RELATIONS[relation](value, *self.evaluated(operand))

    def evaluated(self, text: str) -> list[int]:
        """The value of each item of a list of integers, variables and expressions."""
        names: list[str] = []
        arguments: list[list[Any]] = [[]]
        for token in _TOKEN.findall(text):
            if token.endswith("("):
                names.append(token[:-1].strip())
                arguments.append([])
            elif token == ")":
                value = _applied(names.pop(), arguments.pop())
                arguments[-1].append(value)
            else:
                arguments[-1] += self._plain(token)
        if None in arguments[0]:
            raise Undefined
        return arguments[0]

    def _plain(self, word: str) -> list[int]:
        if word in ("true", "false"):
            return [int(word == "true")]
        if word[0] in "+-0123456789":
            numbers, _, repeats = word.partition("x")
            return list(span(numbers)) * int(repeats or 1)
        array, found = self.arrays[word.partition("[")[0]], []
        for index in product(*(indices for indices, _ in self._indices(word))):
            place = 0
            for step, axis in zip(index, array.axes, strict=True):
                place = place * len(axis) + step
            if isinstance(cell := array.cells[place], Var):
                self.variables_read.add(cell)
                found.append(self.values[cell])
        return found

    def _indices(self, word: str) -> list[tuple[range, bool]]:
        """For each axis of such as ``x[1][]``: its indices, and whether they were written as a range."""
        written = zip(re.findall(r"\[(.*?)\]", word), self.arrays[word.partition("[")[0]].axes, strict=True)
        return [(span(index) if index else axis, not index.isdigit()) for index, axis in written]
