"""Terms: integer functions of a few variables, such as ``abs(x - y)`` or ``x + 3``.

Constraints speak of terms, so a model needs no auxiliary variables, and a symmetry has only the
decision variables to map.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import Any, NoReturn

import numpy as np

from streamline.errors import InputError, OutOfTime, TooLarge
from streamline.model.exact import as_int64, exactly

MAX_TABLE = 4_000_000


class Term:
    """Built with ``+ - * % //`` and ``abs``. ``eq``, ``ne``, ``lt`` and ``le`` give conditions: 1 or 0."""

    __slots__ = ("evaluate", "made_of", "scope")

    def __init__(self, scope: tuple[int, ...], evaluate: Callable[[Any], Any]) -> None:
        self.scope = scope  # the numbers of its variables, ascending
        self.evaluate = evaluate  # from values by variable number. For arrays, call ``on_arrays``
        self.made_of: tuple[Any, ...] = ()  # a function and its operands, or a constant, where known

    def table(self, domains: Mapping[int, np.ndarray] | list[np.ndarray]) -> np.ndarray:
        """The term's value on every combination of values: one axis for each variable in scope."""
        axes = [domains[variable] for variable in self.scope]
        shape = tuple(len(axis) for axis in axes)
        if len(shape) > 32 or np.prod(shape, dtype=float) > MAX_TABLE:
            raise TooLarge(
                f"a term over {len(shape)} variables has more than {MAX_TABLE:,} combinations of values; "
                "give the parts of a long sum to Model.sum as a list"
            )
        values = self.on_arrays(dict(zip(self.scope, np.ix_(*axes), strict=True)))
        return np.broadcast_to(as_int64(values, "the table of a term's values"), shape)

    def on_arrays(self, columns: Mapping[int, np.ndarray]) -> Any:
        """The term's exact values, from an array for each variable. Large ones are Python's integers."""
        return self.evaluate(columns)

    def __add__(self, other: Term | int) -> Term:
        return _combine(operator.add, self, other)

    def __sub__(self, other: Term | int) -> Term:
        return _combine(operator.sub, self, other)

    def __rsub__(self, other: int) -> Term:
        return _combine(operator.sub, other, self)

    def __mul__(self, other: Term | int) -> Term:
        return _combine(operator.mul, self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __mod__(self, modulus: int) -> Term:
        return _combine(operator.mod, self, _divisor(modulus))

    def __floordiv__(self, divisor: int) -> Term:
        return _combine(operator.floordiv, self, _divisor(divisor))

    def __neg__(self) -> Term:
        return _combine(operator.neg, self)

    def __abs__(self) -> Term:
        return _combine(abs, self)

    def eq(self, other: Term | int) -> Term:
        """The condition that this term equals ``other``."""
        return _combine(_EQ, self, other)

    def ne(self, other: Term | int) -> Term:
        """The condition that this term differs from ``other``."""
        return _combine(_NE, self, other)

    def lt(self, other: Term | int) -> Term:
        """The condition that this term is less than ``other``."""
        return _combine(_LT, self, other)

    def le(self, other: Term | int) -> Term:
        """The condition that this term is at most ``other``."""
        return _combine(_LE, self, other)

    def __bool__(self) -> NoReturn:
        raise InputError("a term has no truth value until it is solved; use Model.clause or apply")


class Variable(Term):
    """A decision variable. ``int(variable)`` is its place in a solution."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        super().__init__((number,), operator.itemgetter(number))
        self.number = number

    def eq(self, other: Term | int) -> Term:
        """The condition that this variable equals ``other``."""
        return _literal(self, other) if type(other) is int else super().eq(other)

    def __int__(self) -> int:
        return self.number

    def __repr__(self) -> str:
        return f"Variable({self.number})"


def apply(function: Callable[..., int], *terms: Term | int) -> Term:
    """The term ``function(*terms)``, for any Python function from integers to an integer."""
    return _combine(_Applied(function), *terms)


def total_on_arrays(terms: Iterable[Term], columns: Mapping[int, np.ndarray]) -> np.ndarray:
    """The exact sum of the terms, as in ``Term.on_arrays``."""
    total = 0
    for term in terms:
        total = exactly(operator.add, total, term.on_arrays(columns))
    return np.asarray(total)


@dataclass(frozen=True)
class _Condition:
    compare: Callable[[Any, Any], Any]

    def __call__(self, a: Any, b: Any) -> Any:
        return self.compare(a, b) * 1


_EQ, _NE, _LT, _LE = map(_Condition, (operator.eq, operator.ne, operator.lt, operator.le))


class _Applied:
    """A user's function, on integers or on arrays. Two are equal if they hold the same function."""

    def __init__(self, function: Callable[..., int]) -> None:
        self.function = function

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Applied) and other.function is self.function

    def __hash__(self) -> int:
        return id(self.function)

    def __call__(self, *operands: Any) -> Any:
        return np.frompyfunc(self._once, len(operands), 1)(*operands)

    def _once(self, *values: int) -> int:
        try:
            answer = self.function(*values)
            if answer != int(answer):
                raise ValueError(f"it returned {answer!r}, which is not an integer")
            return int(answer)
        except OutOfTime:
            raise
        except Exception as error:
            code = getattr(self.function, "__code__", None)
            place = f"{code.co_filename}, line {code.co_firstlineno}: " if code else ""
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            shown = ", ".join(map(str, values))
            raise InputError(f"{place}the function given to apply fails on ({shown}): {cause}") from error


def as_term(value: Any) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, bool | np.bool_):
        raise InputError(f"expected a term but got {value}; write x.eq(y) or x.ne(y), not x == y or x != y")
    if not isinstance(value, int | Integral):  # the first test is far quicker
        raise InputError(f"expected a term or an integer but got {type(value).__name__}")
    return _constant(int(value))


@lru_cache(1024)
def _constant(value: int) -> Term:
    term = Term((), lambda _: value)
    term.made_of = (value,)
    return term


@lru_cache(1 << 16)
def _literal(variable: Variable, value: int) -> Term:
    """Clauses name the same few assignments over and over."""
    return _combine(_EQ, variable, value)


class _Combined(Term):
    """A function of other terms. A large model has a million, so each is a single small object."""

    __slots__ = ()

    def __init__(self, scope: tuple[int, ...], made_of: tuple[Any, ...]) -> None:
        self.scope, self.made_of = scope, made_of

    def evaluate(self, values: Any) -> Any:
        function, *operands = self.made_of
        return function(*[operand.evaluate(values) for operand in operands])

    def on_arrays(self, columns: Mapping[int, np.ndarray]) -> Any:
        function, *operands = self.made_of
        return exactly(function, *[operand.on_arrays(columns) for operand in operands])

    def __reduce__(self) -> tuple[Any, ...]:
        return _Combined, (self.scope, self.made_of)


def _combine(function: Callable[..., Any], *operands: Any) -> Term:
    made_of: list[Any] = [function]
    scope: tuple[int, ...] = ()
    for operand in operands:
        if isinstance(operand, np.ndarray):
            return NotImplemented  # numpy then applies the operator to each element
        term = operand if isinstance(operand, Term) else as_term(operand)
        made_of.append(term)
        scope = tuple(sorted({*scope, *term.scope})) if scope and term.scope else scope or term.scope
    return _Combined(scope, tuple(made_of))


def _divisor(value: int) -> int:
    if not isinstance(value, Integral) or value == 0:
        raise InputError("a term can be divided by a non-zero integer only")
    return value
