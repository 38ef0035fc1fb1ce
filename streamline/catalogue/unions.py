"""Every faithful action of a group on given points, as a union of transitive ones.

The points may come in several sets, such as the rows and the columns of a matrix. One set may lie over
another, as the symbols of a word lie over its places. Over each orbit of places the group then acts as a union
of transitive *covers* of that orbit. A plain set is the case of a single place.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from streamline.catalogue.constituents import Constituent, constituents_of, restricted, side_by_side
from streamline.catalogue.named import NamedGroup, check_degree
from streamline.errors import InputError, OutOfTime
from streamline.run.deadline import NEVER, Deadline

_MOST_TWISTS = 50_000  # unions that are remembered as images of earlier ones; further ones come again
_MOST_DEGREES = 8  # in a message
_DEGREE_SECONDS = 15.0  # for finding them, which on a first run includes compiling
_SEARCHED_DEGREES = 4  # times the degree of the group, for that message

Union = tuple[Constituent, ...]  # the longest first


@dataclass(frozen=True)
class Points:
    """``size`` interchangeable points; or so many over each point of the earlier set with the number ``over``."""

    name: str
    size: int
    over: int | None = None


@dataclass(frozen=True)
class _Orbit:
    """One orbit of a base, its ``covers``, and whether it may be exchanged with the orbit before it."""

    points: np.ndarray
    covers: list[Constituent]
    follows_its_like: bool


class Actions:
    """The faithful actions of a group, from those that fix fewest points. Each is made when it is asked for.

    An action is a ``NamedGroup`` on the points of all sets, one set after another. The s-th point over the point
    b has the number b × size + s within its set. Every faithful action is listed, but for the numbering of the
    points and an automorphism of the group, unless ``complete`` is false. ``orbits`` may settle the action on
    some sets, by their names, with texts such as ``2×7+1``.
    """

    def __init__(
        self,
        group: NamedGroup,
        sets: Sequence[Points],
        deadline: Deadline = NEVER,
        orbits: dict[str, str] | None = None,
    ) -> None:
        self.group, self.sets, self._deadline, self._orbits = group, list(sets), deadline, orbits or {}
        if unknown := self._orbits.keys() - {each.name for each in sets}:
            raise InputError(
                f"there are no {min(unknown)} to act on, only {', '.join(each.name for each in sets)}"
            )
        plain = [(number, each.size) for number, each in enumerate(sets) if each.over is None]
        firsts = {size: number for number, size in reversed(plain)}
        # By a set whose orbits are free: the first set of its size.
        self._twins = {
            number: firsts[size]
            for number, size in plain
            if number > firsts[size] and sets[number].name not in self._orbits
        }
        self.sizes: list[int] = []  # the points of each set in all
        for each in sets:
            self.sizes.append(each.size * (1 if each.over is None else self.sizes[each.over]))
        self._constituents = constituents_of(group)
        self._covers: dict[tuple[bytes, int], list[Constituent]] = {}
        self._firsts: dict[Union, bool] = {}

    @property
    def complete(self) -> bool:
        """Whether the search for subgroups stayed within its limit, so that no action is missing."""
        if len(self._orbits) == len(self.sets) or self._is_too_large:
            return True
        self._constituents.up_to(max(self.sizes), self._deadline)
        return self._constituents.is_complete(max(self.sizes))

    @property
    def _is_too_large(self) -> bool:
        """By Lagrange's theorem, for the group of all that the sets allow."""
        orders = (
            math.factorial(each.size) ** (total // each.size)
            for each, total in zip(self.sets, self.sizes, strict=True)
        )
        return math.prod(orders) % self.group.order != 0

    def __iter__(self) -> Iterator[NamedGroup]:
        if self._is_too_large:
            return
        if not self._constituents.is_faithful(self._constituents.up_to(max(self.sizes), self._deadline)):
            return
        # A group mostly moves the blocks of a square design as it moves the points, so those actions go first.
        for alike in (True, False) if self._twins else (True,):
            for fixed in range(1 if len(self._orbits) == len(self.sets) else sum(self.sizes) + 1):
                for chosen, moves in self._extended([], [], fixed, alike):
                    if alike != all(chosen[later] == chosen[first] for later, first in self._twins.items()):
                        continue
                    if self._constituents.is_faithful(
                        each for unions in chosen for union in unions for each in union
                    ):
                        yield self._action(chosen, moves)

    def _extended(
        self, chosen: list[list[Union]], moves: list[np.ndarray], fixed: int, alike: bool
    ) -> Iterator[tuple[list[list[Union]], list[np.ndarray]]]:
        """The ways to act on the remaining sets. Those whose orbits are free fix exactly ``fixed`` of their points."""
        number = len(chosen)
        if number == len(self.sets):
            if not fixed:
                yield chosen, moves
            return
        bases, points = self._bases(number, moves), self.sets[number]
        choices: Iterable[tuple[list[Union], int]]
        if points.name in self._orbits:
            choices = [(self._read_all(self._orbits[points.name], bases, points), fixed)]
        elif alike and number in self._twins:
            choices = [(chosen[self._twins[number]], fixed)]
        else:
            free = [
                self.sizes[later]
                for later in range(number + 1, len(self.sets))
                if self.sets[later].name not in self._orbits and not (alike and later in self._twins)
            ]
            choices = self._over(bases, points.size, fixed, sum(free))
        for unions, left in choices:
            if number or self._orbits or self._is_first_of_its_twists(unions[0]):
                yield from self._extended([*chosen, unions], [*moves, _joined(bases, unions)], left, alike)

    def _read_all(self, text: str, bases: list[_Orbit], points: Points) -> list[Union]:
        if len(parts := text.split("|")) != len(bases):
            raise InputError(f"{text!r} should have {len(bases)} parts, with a | between them")
        return [self._read(part, base, points) for part, base in zip(parts, bases, strict=True)]

    def _bases(self, number: int, moves: list[np.ndarray]) -> list[_Orbit]:
        points = self.sets[number]
        base = (
            np.zeros((len(self.group.generators), 1), np.int32) if points.over is None else moves[points.over]
        )
        # Equal orbits can be exchanged if they are orbits of a plain set, and carry nothing else so far.
        is_free = points.over is not None and self.sets[points.over].over is None
        is_free = is_free and all(each.over != points.over for each in self.sets[:number])
        orbits, previous = [], None
        for orbit in NamedGroup("", 0, base).orbits():
            own = restricted(base, orbit)
            if (key := (own.tobytes(), points.size)) not in self._covers:
                self._covers[key] = self._constituents.covers(own, points.size, self._deadline)
            orbits.append(_Orbit(orbit, self._covers[key], is_free and key == previous))
            previous = key
        return orbits

    def _over(
        self, bases: list[_Orbit], size: int, fixed: int, later: int
    ) -> Iterator[tuple[list[Union], int]]:
        """A union over each base, and how many of the ``fixed`` points are left for the ``later`` ones."""
        unions: list[Union] = []
        # A base may have too many orbits for recursion.
        stack = [(self._choices(bases, 0, size, fixed, later, None), unions, fixed)]
        while stack:
            choices, unions, left = stack[-1]
            if (choice := next(choices, None)) is None:
                stack.pop()
                continue
            unions, left = [*unions, choice[1]], left - choice[0][0]
            if len(unions) == len(bases):
                yield unions, left
            else:
                stack.append((self._choices(bases, len(unions), size, left, later, choice[0]), unions, left))

    def _choices(
        self,
        bases: list[_Orbit],
        number: int,
        size: int,
        fixed: int,
        later: int,
        before: tuple[int, int] | None,
    ) -> Iterator[tuple[tuple[int, int], Union]]:
        """The unions over one base, each after its fixed points and its place among those that fix as many."""
        base = bases[number]
        room = later + size * (len(bases) - number - 1)
        still, *moving = base.covers
        moving.sort(key=_place)
        for own in range(max(0, fixed - room), min(size, fixed) + 1):
            for place, union in enumerate(self._sums(moving, (size - own) * len(base.points))):
                self._deadline.check()
                if not (base.follows_its_like and before and (own, place) < before):
                    yield (own, place), (*union, *[still] * own)

    def _sums(self, parts: list[Constituent], total: int) -> Iterator[Union]:
        """The multisets of the parts, which come longest first, that have so many points in all."""
        reachable, mask = (
            [1] * (len(parts) + 1),
            (2 << total) - 1,
        )  # by place: a bit for each sum from there on
        for place in reversed(range(len(parts))):
            reachable[place] = reachable[place + 1]
            if place + 1 == len(parts) or parts[place].length != parts[place + 1].length:
                for _ in range(total // parts[place].length):
                    reachable[place] |= reachable[place] << parts[place].length & mask
        union: list[Constituent] = []
        places, place, left = [], 0, total
        while True:
            if left == 0:
                yield tuple(union)
            elif place < len(parts) and reachable[place] >> left & 1:
                rest = left - parts[place].length
                if (
                    rest >= 0
                    and reachable[place] >> rest & 1
                    and self._is_hopeful([*union, parts[place]], rest)
                ):
                    union.append(parts[place])
                    places.append(place)
                    left = rest
                else:
                    place += 1
                continue
            if not union:
                return
            left += union.pop().length
            place = places.pop() + 1

    def _is_hopeful(self, union: list[Constituent], left: int) -> bool:
        """False if so many further points cannot make the action faithful."""
        self._deadline.check()
        return len(self.sets) > 1 or self._constituents.may_become_faithful(union, left)

    def _is_first_of_its_twists(self, union: Union) -> bool:
        """Whether no automorphism is known to make it of an earlier union, which would be the same group."""
        if not self._constituents.is_complete(self.sizes[0]):
            return True
        if union not in self._firsts and len(self._firsts) < _MOST_TWISTS:
            self._firsts[union], queue = True, [union]
            for known in queue:
                self._deadline.check()
                for image in zip(*map(self._constituents.twisted, known), strict=True):
                    image = tuple(sorted(image, key=_place))
                    if image not in self._firsts and len(self._firsts) < _MOST_TWISTS:
                        self._firsts[image] = False
                        queue.append(image)
        return self._firsts.get(union, True)

    def _read(self, text: str, base: _Orbit, points: Points) -> Union:
        by_name = {each.name: each for each in base.covers}
        union: list[Constituent] = []
        for count, name in orbit_counts(text):
            if name not in by_name:
                known = ", ".join(list(by_name)[: 3 * _MOST_DEGREES])
                raise InputError(f"{self.group.name} has no orbit {name} that fits; it has {known}")
            union += [by_name[name]] * min(count, points.size + 1)
        if sum(each.length for each in union) != points.size * len(base.points):
            raise InputError(f"the orbits {text.strip()} do not add up to {points.size}")
        return tuple(union)

    def _action(self, chosen: list[list[Union]], moves: list[np.ndarray]) -> NamedGroup:
        orbits = {
            points.name: "|".join(map(_text, unions))
            for points, unions in zip(self.sets, chosen, strict=True)
        }
        return NamedGroup(action_title(self.group.name, orbits), self.group.order, side_by_side(moves))


def actions(group: NamedGroup, degree: int, deadline: Deadline = NEVER) -> Actions:
    """The faithful actions on exactly so many points, with names such as ``M11 on 12+11+1``, which ``lookup`` reads."""
    return Actions(group, [Points("", degree)], deadline)


def action_named(group: NamedGroup, orbits: str) -> NamedGroup:
    """The action with these orbits, such as ``2×7+1``."""
    degree = degree_of(orbits)
    check_degree(f"{group.name} on {orbits}", degree)
    for action in Actions(group, [Points("", degree)], orbits={"": orbits}):
        return action
    raise InputError(f"{group.name} does not act faithfully on {orbits.strip()}")


def degree_of(orbits: str) -> int:
    """The number of points in these orbits."""
    return sum(count * int(re.sub(r"\D", "", name)) for count, name in orbit_counts(orbits))


def action_title(group: str, orbits: dict[str, str]) -> str:
    """Such as ``Z7 with orbits 7 on the rows, 2×7+1 on the columns``, or ``Z7 on 7+1`` for a set with no name."""
    if list(orbits) == [""]:
        return f"{group} on {orbits['']}"
    parts = ", ".join(f"{lengths} on the {name}" for name, lengths in orbits.items())
    return f"{group} with orbits {parts}" if parts else group


def title_parts(title: str) -> tuple[str, dict[str, str]] | None:
    """The inverse of ``action_title``, for sets that have names."""
    group, _, orbits = title.partition(" with orbits ")
    parts = [part.partition(" on the ") for part in orbits.split(",")]
    if not all(name for _, _, name in parts):
        return None
    return group, {name.strip(): lengths.strip() for lengths, _, name in parts}


def orbit_counts(text: str) -> list[tuple[int, str]]:
    """How often each orbit occurs in a text such as ``2×7+7b+1``."""
    counts = []
    for term in text.split("+"):
        if not (match := re.fullmatch(r"\s*(?:(\d{1,9})\s*[×x*]\s*)?(\d{1,9})(?:a|([a-z]*))\s*", term)):
            raise InputError(f"{text.strip()!r} is no list of orbits, such as 2x7+1")
        counts.append((int(match[1] or 1), match[2] + (match[3] or "")))
    return counts


def no_action(listing: Actions, points: str) -> InputError:
    """The error for a group that has no action on these points, with the degrees on which it does act."""
    group, deadline = listing.group, Deadline.after(_DEGREE_SECONDS)
    found, acts = constituents_of(group), f"its own action is on {group.degree:,} points"
    with suppress(OutOfTime):
        least = 1 + bisect_left(range(1, group.degree), True, key=lambda n: any(actions(group, n, deadline)))
        acts = f"it acts on {least:,} points or more"
        known = found.up_to(_SEARCHED_DEGREES * group.degree, deadline)
        if alone := sorted({each.length for each in known if found.is_faithful([each])})[:_MOST_DEGREES]:
            acts += f", and transitively on {', '.join(map(str, alone))}"
    has = "has no faithful action" if listing.complete else "was not found to have a faithful action"
    return InputError(f"{group.name} {has} on {points}; {acts}")


def _place(constituent: Constituent) -> tuple[int, int, str]:
    return -constituent.length, len(constituent.name), constituent.name


def _text(union: Union) -> str:
    counts = [(len(list(alike)), each.name) for each, alike in groupby(union)]
    return "+".join(f"{count}×{name}" if count > 1 else name for count, name in counts)


def _joined(bases: list[_Orbit], unions: list[Union]) -> np.ndarray:
    """The action on one set, whose points are numbered by the point of the base below them."""
    moves = side_by_side([each.moves for union in unions for each in union])
    below = np.concatenate(
        [base.points[each.over] for base, union in zip(bases, unions, strict=True) for each in union]
    )
    order = np.argsort(below, kind="stable")
    return np.argsort(order)[moves[:, order]].astype(np.int32)
