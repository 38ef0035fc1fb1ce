"""The unknown sets of a model, and the rules on them, as plain data. The search and the verifier each read it.

A *traced* rule speaks only of meets, and so holds under the space's whole group. A plain predicate is called on
every member when it is stated, since it may read a loop's variable that changes afterwards.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any, NoReturn

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.counts import Count, Demand, Demands, Integers, Tally
from streamline.model.spaces.meeting import NotTraced, Placeholder, traced_meets, truth_of
from streamline.model.spaces.space import Member, Space

MAX_PARTS = 10_000_000  # members of the space of a for_all; the search and the verifier each list them
MAX_PLAIN_CALLS = 20_000_000  # of one plain predicate, which then takes a minute or so


class ChosenSet:
    """An unknown set of members of a ``space``, as ``Model.choose`` returns it."""

    def __init__(self, owner: Sets, name: str, space: Space) -> None:
        self.owner, self.name, self.space = owner, name, space
        self.sizes = Integers()
        self.meets = frozenset(range(space.rank))  # that two different members may have
        self.clashes = np.zeros(
            (0, 2), np.int64
        )  # pairs that a plain predicate forbids, as places in the list

    def count(self, condition: Callable[[Any], Any]) -> Count:
        """The number of chosen members that pass a condition, for use inside ``for_all``."""
        _check_callable(condition, "count")
        part = self.owner.part
        if part is None:
            raise InputError("count belongs inside the function given to for_all; for a size, use Model.sum")
        if isinstance(part, Placeholder):
            if not self.space.shares_points_with(part.space):
                raise NotTraced
            meets = traced_meets(condition, self.space, part, self.space.rank + 1)
            return Count((Tally(self.name, meets=meets),))
        picked = [place for place, member in enumerate(self.members) if truth_of(condition(member), "count")]
        return Count((Tally(self.name, members=tuple(picked)),))

    @cached_property
    def members(self) -> list[Member]:
        """All of the space, for a plain predicate."""
        return list(self.space.members())

    def __iter__(self) -> NoReturn:
        raise InputError(f"the members of {self.name!r} are not known yet; use for_pairs, count or Model.sum")


@dataclass(frozen=True, eq=False)
class CountRule:
    """A demand on every member of ``parts``, if it is traced, and otherwise on the one ``part``."""

    parts: Space
    demand: Demand
    part: Member | None = None


@dataclass(eq=False)
class Sets:
    """The part of a model that is over spaces. ``goal`` names the set whose size is the objective."""

    chosen: dict[str, ChosenSet] = field(default_factory=dict)
    rules: list[CountRule] = field(default_factory=list)
    goal: str | None = None
    sign: int = 0  # 1 to maximise, -1 to minimise
    part: Placeholder | Member | None = None  # of which a function given to for_all is speaking

    def choose(self, name: str, space: Space) -> ChosenSet:
        _check_space(space, "choose")
        if not isinstance(name, str) or name in self.chosen:
            raise InputError(f"a set needs a name of its own, and {name!r} is not one")
        self.chosen[name] = ChosenSet(self, name, space)
        return self.chosen[name]

    def own(self, chosen: Any, where: str) -> ChosenSet:
        """The argument, once it is known to be one of these sets."""
        if not isinstance(chosen, ChosenSet) or chosen.owner is not self:
            raise InputError(f"{where} takes a set that this model's choose has returned")
        return chosen

    def for_pairs(self, chosen: ChosenSet, condition: Callable[[Any, Any], Any]) -> None:
        space, other = self.own(chosen, "for_pairs").space, Placeholder(chosen.space)
        _check_callable(condition, "for_pairs")
        with suppress(NotTraced):
            chosen.meets &= traced_meets(lambda member: condition(member, other), space, other, space.rank)
            return
        _check_calls(space.size * (space.size - 1), "for_pairs", space)
        clashes = [
            (i, j)
            for (i, a), (j, b) in combinations(enumerate(chosen.members), 2)
            if not (truth_of(condition(a, b), "for_pairs") and truth_of(condition(b, a), "for_pairs"))
        ]
        chosen.clashes = np.vstack([chosen.clashes, np.array(clashes, np.int64).reshape(-1, 2)])

    def for_all(self, parts: Space, condition: Callable[[Any], Any]) -> None:
        _check_space(parts, "for_all")
        _check_callable(condition, "for_all")
        if parts.size > MAX_PARTS:
            raise InputError(f"{parts} is too large for for_all: the limit is {MAX_PARTS:,} members")
        try:
            demands = self._demands(Placeholder(parts), condition)
        except (NotTraced, TypeError, AttributeError):  # a real fault shows again on the first member
            for chosen in self.chosen.values():
                _check_calls(parts.size * chosen.space.size, "for_all", chosen.space)
            for part in parts.members():
                self.rules += [CountRule(parts, demand, part) for demand in self._demands(part, condition)]
        else:
            self.rules += [CountRule(parts, demand) for demand in demands]

    def _demands(self, part: Placeholder | Member, condition: Callable[[Any], Any]) -> tuple[Demand, ...]:
        self.part = part
        try:
            return Demands.of(condition(part)).all
        finally:
            self.part = None

    def optimise(self, chosen: ChosenSet, sign: int) -> None:
        if self.goal is not None:
            raise InputError("the model already has an objective")
        self.goal, self.sign = self.own(chosen, "an objective").name, sign

    @property
    def is_traced(self) -> bool:
        """Whether every rule speaks only of meets."""
        plain_pairs = any(len(chosen.clashes) for chosen in self.chosen.values())
        return not plain_pairs and all(rule.part is None for rule in self.rules)


def _check_space(space: Any, where: str) -> None:
    if not isinstance(space, Space):
        raise InputError(f"{where} takes a space: Subsets, Words, Permutations or Subspaces")


def _check_callable(condition: Any, where: str) -> None:
    if not callable(condition):
        raise InputError(f"{where} takes a function that gives a condition, not {type(condition).__name__}")


def _check_calls(calls: int, where: str, space: Space) -> None:
    if calls > MAX_PLAIN_CALLS:
        raise InputError(
            f"the function given to {where} cannot be traced, since it fails or uses more than meet and "
            f"distance, and {space} is too large for a plain predicate: the limit is {MAX_PLAIN_CALLS:,} calls"
        )
