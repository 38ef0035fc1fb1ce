"""Counts of chosen members, and the conditions on them that ``for_all`` takes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from streamline.errors import InputError


@dataclass(frozen=True)
class Integers:
    """A set of integers, as ascending ``ranges`` that include their ends. An end may be infinite."""

    ranges: tuple[tuple[Any, Any], ...] = ((-math.inf, math.inf),)

    @classmethod
    def such_that(cls, relation: str, bound: Any) -> Integers:
        """Those that stand in a relation to a number, or that are ``in`` a collection."""
        if relation == "in":
            return _merged((_whole(value), _whole(value)) for value in bound)
        value = _whole(bound)
        below, above = (-math.inf, value - 1), (value + 1, math.inf)
        parts: dict[str, tuple[Any, Any]] = {"<": below, ">": above, "=": (value, value)}
        return _merged(parts[sign] for sign in relation.replace("!=", "<>"))

    def __and__(self, other: Integers) -> Integers:
        return _merged((max(a, c), min(b, d)) for a, b in self.ranges for c, d in other.ranges)

    def __or__(self, other: Integers) -> Integers:
        return _merged(self.ranges + other.ranges)

    def __invert__(self) -> Integers:
        starts = [-math.inf, *(high + 1 for _, high in self.ranges)]
        return _merged(zip(starts, [*(low - 1 for low, _ in self.ranges), math.inf], strict=True))

    def __contains__(self, value: int) -> bool:
        return any(low <= value <= high for low, high in self.ranges)

    def between(self, least: int, most: int) -> Integers:
        """Those from ``least`` to ``most``, so that every end is an integer."""
        return self & Integers(((least, most),))

    def __str__(self) -> str:
        def text(low: Any, high: Any) -> str:
            if low == -math.inf:
                return "any number" if high == math.inf else f"at most {high}"
            return f"at least {low}" if high == math.inf else f"{low}" if low == high else f"{low} to {high}"

        return " or ".join(text(*ends) for ends in self.ranges) or "no number at all"


def _merged(ranges: Iterable[tuple[Any, Any]]) -> Integers:
    merged: list[tuple[Any, Any]] = []
    for low, high in sorted(ranges):
        if low > high or low == math.inf or high == -math.inf:
            continue
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return Integers(tuple(merged))


def _whole(value: Any) -> int:
    is_number = isinstance(value, Real)
    if not is_number or abs(value) == math.inf or value % 1 != 0:
        raise InputError(f"a count or a size can be compared with an integer only, not with {value!r}")
    return int(value)


@dataclass(frozen=True)
class Tally:
    """``times`` the number of members of the set ``name`` that a condition picks.

    A traced condition picks those with one of these ``meets``. A plain one picks these ``members``, which
    are places in the space's list.
    """

    name: str
    meets: frozenset[int] | None = None
    members: tuple[int, ...] | None = None
    times: int = 1


@dataclass(frozen=True)
class Demand:
    """The total of the tallies is one of the ``allowed`` integers."""

    tallies: tuple[Tally, ...]
    allowed: Integers


class _Symbolic:
    __array_ufunc__ = None  # so that numpy's integers leave a comparison to us

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a condition on a count cannot be traced through and, or, not, if, in or a chain such as "
            "1 <= count <= 2: write (count >= 1) & (count <= 2), or use | and .among(values)"
        )


class Count(_Symbolic):
    """What ``count`` returns. Counts can be added, subtracted, multiplied by integers and compared."""

    def __init__(self, tallies: tuple[Tally, ...], constant: int = 0) -> None:
        self.tallies, self.constant = tallies, constant

    def __add__(self, other: Any) -> Count:
        if isinstance(other, Count):
            return Count(self.tallies + other.tallies, self.constant + other.constant)
        return Count(self.tallies, self.constant + _whole(other))

    def __mul__(self, factor: Any) -> Count:
        factor = _whole(factor)
        tallies = [Tally(each.name, each.meets, each.members, each.times * factor) for each in self.tallies]
        return Count(tuple(tallies), self.constant * factor)

    def __sub__(self, other: Any) -> Count:
        return self + other * -1

    def __rsub__(self, other: Any) -> Count:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__

    def _compared(self, relation: str, other: Any) -> Demands:
        difference = self - other
        return Demands([Demand(difference.tallies, Integers.such_that(relation, -difference.constant))])

    def __eq__(self, other: Any) -> Demands:  # type: ignore[override]
        return self._compared("==", other)

    def __ne__(self, other: Any) -> Demands:  # type: ignore[override]
        return self._compared("!=", other)

    def __lt__(self, other: Any) -> Demands:
        return self._compared("<", other)

    def __le__(self, other: Any) -> Demands:
        return self._compared("<=", other)

    def __gt__(self, other: Any) -> Demands:
        return self._compared(">", other)

    def __ge__(self, other: Any) -> Demands:
        return self._compared(">=", other)

    def among(self, values: Iterable[int]) -> Demands:
        """The condition that the count is one of the values."""
        shifted = [_whole(value) - self.constant for value in values]
        return Demands([Demand(self.tallies, Integers.such_that("in", shifted))])


class Demands(_Symbolic):
    """A condition on counts: ``all`` of some demands, each on another count."""

    def __init__(self, demands: Iterable[Demand]) -> None:
        allowed: dict[tuple[Tally, ...], Integers] = {}
        for demand in demands:
            allowed[demand.tallies] = allowed.get(demand.tallies, Integers()) & demand.allowed
        self.all = tuple(Demand(*pair) for pair in allowed.items())

    @classmethod
    def of(cls, answer: Any) -> Demands:
        """From what a function given to ``for_all`` returns."""
        if isinstance(answer, Demands):
            return answer
        if isinstance(answer, bool | np.bool_):
            return cls([] if answer else [Demand((), Integers(()))])
        kind = "a count" if isinstance(answer, Count) else type(answer).__name__
        raise InputError(
            f"the function given to for_all cannot be traced, and returns {kind}, not a condition "
            "such as blocks.count(...) >= 1"
        )

    def __and__(self, other: Any) -> Demands:
        return Demands(self.all + Demands.of(other).all)

    def __or__(self, other: Any) -> Demands:
        if isinstance(other, bool | np.bool_):
            return Demands([]) if other else self
        mine, theirs = self._single("|"), Demands.of(other)._single("|")
        if mine.tallies != theirs.tallies:
            raise InputError("| between conditions on different counts cannot be traced")
        return Demands([Demand(mine.tallies, mine.allowed | theirs.allowed)])

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Demands:
        demand = self._single("~")
        return Demands([Demand(demand.tallies, ~demand.allowed)])

    def _single(self, sign: str) -> Demand:
        if len(self.all) != 1:
            raise InputError(f"{sign} on conditions on different counts cannot be traced")
        return self.all[0]
