"""``meet`` and ``distance``, and the tracing of a condition that uses only those.

Such a condition depends on nothing but the meet. So it is called with placeholders, whose ``meet`` is an array
of all the meets at once, and it answers for all of them. Python's ``and``, ``or``, ``if`` and ``in`` need a
single number, and get one call for each meet.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np

from streamline.errors import InputError, OutOfTime
from streamline.model.spaces.space import Member, Space


class NotTraced(Exception):
    """A condition looked inside a placeholder, so it is a plain predicate."""


class Placeholder:
    """Stands for any member of a space while a condition is traced."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.partner: Placeholder | None = None
        self.meet: Any = None  # with the partner

    def _look_inside(self, *_: Any) -> NoReturn:
        raise NotTraced

    __eq__ = __ne__ = __hash__ = __bool__ = __repr__ = __iter__ = __len__ = __getitem__ = _look_inside


class Meets(np.ndarray):
    """A number that depends on the meet: one entry for each meet."""

    def among(self, values: Iterable[int]) -> np.ndarray:
        """The condition that this is one of the values."""
        listed = list(values)
        return np.array([value in listed for value in self.tolist()], bool)


class Number(int):
    """A meet or a distance. Its comparisons give numpy's truth values, on which ``~`` means "not"."""

    def among(self, values: Iterable[int]) -> np.bool_:
        """Whether this is one of the values."""
        return np.bool_(int(self) in values)


def _define(name: str, wrap: Callable[[Any], Any]) -> None:
    def method(self: Number, *others: Any) -> Any:
        result = getattr(int, name)(self, *others)
        return wrap(result) if isinstance(result, int) else result

    setattr(Number, name, method)


for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    _define(f"__{_name}__", np.bool_)
for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "mod", "floordiv", "neg", "abs"):
    _define(f"__{_name}__", Number)


def meet(a: Any, b: Any) -> Any:
    """What two members have in common: points, equal places, or the dimension of their intersection."""
    space = _space_of(a, b)
    if not isinstance(a, Placeholder) and not isinstance(b, Placeholder):
        return Number(space.meet(a, b))
    if a is b:
        return Number(space.rank)
    for one, other in (a, b), (b, a):
        if isinstance(one, Placeholder) and one.partner is other:
            return one.meet.copy() if isinstance(one.meet, Meets) else one.meet
    raise NotTraced


def distance(a: Any, b: Any) -> Any:
    """How far apart two members are: points in just one, unequal places, or the subspace distance."""
    if not isinstance(a, Member | Placeholder):
        a, b = b, a
    return _space_of(a, b).distance(meet(a, b), b.space.rank if isinstance(b, Placeholder) else len(b))


def _space_of(a: Any, b: Any) -> Space:
    spaces = [each.space for each in (a, b) if isinstance(each, Member | Placeholder)]
    if not spaces:
        raise InputError("meet and distance take the members that for_pairs, for_all or count give")
    if not spaces[0].shares_points_with(spaces[-1]):
        raise InputError(f"a member of {spaces[0]} cannot meet one of {spaces[-1]}: their points differ")
    return spaces[0]


def traced_meets(
    condition: Callable[[Placeholder], Any], space: Space, partner: Placeholder, meets: int
) -> frozenset[int]:
    """The meets below ``meets`` at which a member of ``space`` and its partner pass the condition.

    It raises ``NotTraced`` if the condition depends on more. A condition that is simply faulty does so too,
    and shows its fault when it is called on members.
    """
    member = Placeholder(space)
    member.partner = partner

    def answer(value: Any) -> np.ndarray:
        member.meet = value
        try:
            truth = np.asarray(condition(member))
        except (InputError, OutOfTime):
            raise
        except Exception:
            raise NotTraced from None
        if truth.dtype != bool or truth.shape not in ((), np.shape(value)):
            raise NotTraced
        return truth

    with suppress(NotTraced):
        truth = answer(np.arange(meets, dtype=object).view(Meets))
        return frozenset(np.flatnonzero(np.broadcast_to(truth, meets)).tolist())
    return frozenset(value for value in range(meets) if answer(Number(value)))


def truth_of(answer: Any, where: str) -> bool:
    """A plain predicate's answer. Anything but a truth value is more likely a slip than a condition."""
    if isinstance(answer, bool | np.bool_):
        return operator.truth(answer)
    kind = "a number" if isinstance(answer, int) else type(answer).__name__
    raise InputError(
        f"the function given to {where} cannot be traced, and returns {kind}, not a condition "
        "such as distance(a, b) >= 4"
    )
