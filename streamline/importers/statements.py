"""The parts of a model as its author stated it: constraints, named arrays and an objective."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from streamline.errors import InputError
from streamline.importers.expressions import Expression, Node, Var, equal

Values = Mapping[Var, int]
SetVar = dict[int, Expression]  # for each possible member, the condition that it is one
Cell = Expression | SetVar | None  # None where an array has no variable

KINDS = LEX, PRECEDENCE, ORDER, PIN = "lex ordering", "value precedence", "ordering", "pinned cell"
MARKED = "marked"  # the kind of any other form, where the author's mark is all that shows it to be breaking

_LONGEST_TEXT = 100


@dataclass(eq=False)
class Statement:
    """One of the author's constraints.

    ``holds`` evaluates it as it was written, without the translation. ``kind`` is set if it has the form
    of symmetry breaking, and ``marked`` if the author says that it is. ``defines`` are the variables that
    it may give as functions of others.
    """

    condition: Expression
    place: str
    text: Callable[[], str]
    holds: Callable[[Values], bool] | None = None
    kind: str | None = None
    marked: bool = False
    defines: Sequence[tuple[Var, Expression]] = ()

    def __str__(self) -> str:
        return f"{self.place}: {shortened(self.text())}"


class Definition(Statement):
    """Says only that a variable equals an expression.

    Most of FlatZinc is of this kind, and goes when its variable is replaced. So the condition is made on demand.
    """

    def __init__(
        self,
        variable: Var,
        e: Expression,
        place: str,
        text: Callable[[], str],
        holds: Callable[[Values], bool] | None,
    ) -> None:
        self.defines, self.place, self.text, self.holds = [(variable, e)], place, text, holds

    @cached_property
    def condition(self) -> Expression:  # type: ignore[override]
        return equal(*self.defines[0])


@dataclass(frozen=True)
class Array:
    """What the author gave one name to: cells row by row. A single variable has no ``axes``."""

    axes: tuple[range, ...]
    cells: Sequence[Cell]

    def nested(self, flat: Sequence[Any]) -> Any:
        """One item for each cell, as nested lists."""
        return _nested(list(flat), [len(axis) for axis in self.axes])


@dataclass(frozen=True)
class Goal:
    """An expression to maximise (``sign`` 1) or minimise (-1). ``value`` evaluates it as it was written."""

    expression: Expression
    sign: int
    value: Callable[[Values], int] | None = None


def _nested(flat: list[Any], shape: list[int]) -> Any:
    if not shape:
        return flat[0]
    step = len(flat) // max(shape[0], 1)
    return [_nested(flat[row * step : (row + 1) * step], shape[1:]) for row in range(shape[0])]


def kind_by_form(condition: Expression) -> str | None:
    """``PIN`` for a value or a bound on one of the author's variables, and ``ORDER`` for x ≤ y or x < y."""
    if isinstance(condition, Node) and condition.op == "and":
        kinds = set(map(kind_by_form, condition.args))
        return kinds.pop() if len(kinds) == 1 else None
    is_negated = isinstance(condition, Node) and condition.op == "not"
    if isinstance(condition, Node) and is_negated:
        condition = condition.args[0]
    if not isinstance(condition, Node) or not condition.scope or any(v.helper for v in condition.scope):
        return None
    if isinstance(condition, Var):
        return PIN
    inner = condition.args[0]
    if isinstance(inner, Var) and (condition.op == "le" or (condition.op == "eq" and not is_negated)):
        return PIN
    if condition.op == "le" and isinstance(inner, Node) and inner.op == "sum":
        plain = all(isinstance(arg, Var) for arg in inner.args)
        if plain and inner.data[0] == (1, -1) and condition.data in (0, -1):
            return ORDER
    return None


def shortened(text: str) -> str:
    """One printable line of a readable length."""
    line = "".join(c if c.isprintable() else "?" for c in " ".join(text[: 20 * _LONGEST_TEXT].split()))
    half = _LONGEST_TEXT // 2
    return line if len(line) <= _LONGEST_TEXT else f"{line[:half]} … {line[-half:]}"


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put a place before the message of an ``InputError``."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: it is nested too deeply") from None


def cell_names(name: str, axes: Sequence[Sequence[int]]) -> list[str]:
    """Such as ``x[1,2]``, row by row."""
    return [f"{name}[{','.join(map(str, index))}]" if axes else name for index in product(*axes)]
