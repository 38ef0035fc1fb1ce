"""A list of groups that may be long or endless, and how a search takes it in, a batch at a time."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice
from random import Random
from typing import Any, Protocol

import numpy as np

from streamline.catalogue.lattice import subgroup_named, subgroups
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.names import UnknownName, lookup
from streamline.catalogue.sampling import random_member
from streamline.catalogue.unions import Actions, Points, degree_of, no_action, title_parts
from streamline.errors import InputError
from streamline.options import options
from streamline.portfolio.schedule import Portfolio
from streamline.symmetry.group import Group
from streamline.symmetry.subgroups import Subgroups
from streamline.tables import plural

_GROWTH = 3
_MOST_LISTED = 200_000  # groups, which take hours to try and 200 MB to hold
_FILE_NAME = re.compile(r"[/\\](?![A-Za-z]+[ ({])|\.[A-Za-z]\w*$|^-$")
_ORDER = re.compile(r", of order [\d,]+$")  # which a search over a space prints after a name
_COPY = re.compile(r"(.*) in the model's group, copy ([1-9]\d{0,8})")
_GENERATORS = re.compile(r"\s*(\w*Group|Permutation)?\s*[(\[][\s(\[]*(\)|\]|\d+[\s,)\]]|Perm)")


class Listing(Protocol):
    """Groups on the same points. ``complete`` says, once they have all been taken, that none is missing."""

    @property
    def complete(self) -> bool: ...
    def __iter__(self) -> Iterator[NamedGroup]: ...


@dataclass(frozen=True)
class Fixed:
    """A listing that is at hand."""

    groups: Sequence[NamedGroup]
    complete: bool = True

    def __iter__(self) -> Iterator[NamedGroup]:
        return iter(self.groups)


@dataclass(frozen=True)
class Name:
    """A group that the user has named, and the ``orbits`` of its action if the name gives them, by set of points."""

    group: NamedGroup
    orbits: dict[str, str] = field(default_factory=dict)
    subgroup: str = ""  # such as ``12b``, if only that subgroup of the action is meant
    copy: int = 0  # the number of a copy in the model's group, from 1, if only that is meant


def is_name(given: object) -> bool:
    """Whether ``--group`` or ``--within`` was given a name, and not a file or generators. An existing file wins."""
    if isinstance(given, NamedGroup):
        return True
    if not isinstance(given, str) or os.path.lexists(given) or _FILE_NAME.search(given):
        return False
    try:
        return not _GENERATORS.match(given) or bool(lookup(given, suggest=False))
    except InputError as refusal:
        return not isinstance(refusal, UnknownName)


def is_action_title(name: str) -> bool:
    """Whether a search printed this for one action of a named group, and with no recipe."""
    name = _ORDER.sub("", name)
    return not name.endswith("]") and bool(title_parts(name) or _COPY.fullmatch(name))


def read_name(given: str | NamedGroup) -> Name:
    """Such as ``M11``, ``M11 on 12+11`` or ``Z7 with orbits 7 on the rows, 7 on the columns``."""
    if isinstance(given, NamedGroup):
        return Name(given)
    given = _ORDER.sub("", given)
    if match := re.fullmatch(r"subgroup (\d{1,9}[a-z]*) of (.* (on|copy) .*)", given.strip()):
        return replace(read_name(match[2]), subgroup=match[1])
    if match := _COPY.fullmatch(given.strip()):
        return Name(lookup(match[1]), copy=int(match[2]))
    abstract, on, lengths = given.partition(" on ")
    abstract, orbits = title_parts(given) or (abstract, {"": lengths} if on else {})
    try:
        return Name(lookup(abstract), orbits)
    except UnknownName as unknown:
        raise InputError(f"there is no such file, and {unknown}") from None


@dataclass(frozen=True)
class Batch:
    """Part of a list. Where the list ends here, it ``is_complete`` if it lacks no group."""

    groups: list[NamedGroup]
    is_last: bool
    is_complete: bool


@dataclass(frozen=True)
class GroupList:
    """The groups that ``listing()`` gives, or with ``within`` their subgroups other than the trivial one.

    ``subject`` says what a solution is to have. The list pickles, so that a worker can make its batches.
    """

    subject: str
    listing: Callable[[], Listing]
    within: bool = False
    doubt: str = ""  # why the list may lack groups, even if the listing is complete
    suits: Callable[[NamedGroup], bool] | None = None  # which of the listing's groups count, if not all

    @classmethod
    def of_actions(
        cls, name: Name, sets: Sequence[Points], within: bool = False, doubt: str = ""
    ) -> GroupList:
        """Each action of a named group on the sets. A group that has none is refused, with its degrees."""
        group, listing = name.group, partial(_actions, name, tuple(sets))
        parts = [f"{each.size:,} {each.name}" if each.over is None else each.name for each in sets]
        points = " and the ".join(filter(None, [", the ".join(parts[:-1]), *parts[-1:]]))
        if (first := next(iter(listing()), None)) is None:
            if name.orbits:
                raise InputError(f"{group.name} does not act faithfully on {', '.join(name.orbits.values())}")
            raise no_action(Actions(group, sets), f"the {points}")
        if len(name.orbits) == len(sets):
            subject = f"{first.name}, of order {first.order:,}"
        else:
            which = (
                f"any action with the orbits {', '.join(name.orbits.values())}"
                if name.orbits
                else "any action"
            )
            subject = f"{group.name}, of order {group.order:,}, in {which} on the {points}"
        return cls(subject, listing, within, doubt)

    @property
    def description(self) -> str:
        """What every verdict repeats."""
        return f"a non-trivial subgroup of {self.subject}" if self.within else self.subject

    def members(self, listing: Listing) -> Iterator[NamedGroup]:
        """The list itself."""
        suited = filter(self.suits, listing)
        return _subgroups_of(suited) if self.within else suited

    def batch(self, start: int = 0, _: object = None) -> Batch:
        """The groups from this place on, as many as are worth making at once."""
        listing, wanted = self.listing(), max(options.first_batch, (_GROWTH - 1) * start)
        groups = list(islice(self.members(listing), start, start + wanted))
        if len(groups) == wanted:
            return Batch(groups, is_last=start + wanted >= _MOST_LISTED, is_complete=False)
        return Batch(groups, is_last=True, is_complete=listing.complete and not self.doubt)


class Feed:
    """Hands a list to a portfolio. ``make`` turns each group into a streamliner of the portfolio's problem."""

    def __init__(self, groups: GroupList, first: Batch, make: Callable[[NamedGroup], Any]) -> None:
        if not first.groups:
            raise InputError(f"{groups.subject}, gives no group but one that moves nothing")
        self.groups, self.first, self.make = groups, first, make
        self._last, self._listed = first, 0

    @property
    def only(self) -> Any | None:
        """The one streamliner, if the list has no more."""
        return self.make(self.first.groups[0]) if self.first.is_last and len(self.first.groups) == 1 else None

    def into(self, portfolio: Portfolio, start: Any = None, most_order: float = math.inf) -> None:
        """Have the groups tried in turn, each from the state ``start`` if there is one.

        Subgroups past ``most_order`` are passed over. What rules out their own subgroups rules them out too.
        """
        most_order = most_order if self.groups.within else math.inf

        def take(batch: Batch) -> None:
            self._last, self._listed = batch, self._listed + len(batch.groups)
            usable = (self.make(each) for each in batch.groups if each.order <= most_order)
            portfolio.add_list(usable, None if batch.is_last else ask, start)

        def ask() -> None:
            portfolio.side_task(partial(self.groups.batch, self._listed), take, doing="listing groups")

        self._listed = 0
        take(self.first)

    def verdict(self, better: bool = False) -> tuple[bool, str]:
        """Once all that was tried is refuted: whether that refutes the whole list, and the words for it."""
        what = "no better solution" if better else "no solution"
        tried = plural(
            max(self._listed, len(self.first.groups)), "subgroup" if self.groups.within else "action"
        )
        if self._last.is_complete:
            return True, f"{what} has {self.groups.description} ({tried} ruled out)"
        doubt = self.groups.doubt or "the group has too many subgroups to list them all"
        return False, f"{tried} ruled out, but not {self.groups.description}: {doubt}"


def _actions(name: Name, sets: Sequence[Points]) -> Listing:
    orbits = dict(name.orbits)
    if "" in orbits:  # the set that it fits
        degree = degree_of(orbits[""])
        fitting = [each for each in sets if each.size == degree and each.over is None]
        orbits = {(fitting or sets)[0].name: orbits[""]}
    listing = Actions(name.group, sets, orbits=orbits)
    if not name.subgroup:
        return listing
    return Fixed([subgroup_named(each, name.subgroup) for each in islice(listing, 1)])


def _subgroups_of(listing: Iterable[NamedGroup]) -> Iterator[NamedGroup]:
    """Each class of each group. Where there are too many to list, random subgroups follow, without end."""
    unfinished = []
    for group in listing:
        classes = subgroups(group)
        yield from (each for each in classes if each.order > 1)
        if not classes.complete:
            unfinished.append((group, Subgroups(list(group.generators), group.degree)))
    rng = Random(0)
    for _ in count() if unfinished else ():
        group, drawer = rng.choice(unfinished)
        # The first kind of draw gives small subgroups, and the second large ones.
        drawn = (
            drawer.draw(rng)
            if rng.random() < 0.7
            else [random_member(rng, group.generators) for _ in range(2)]
        )
        if (order := Group(drawn, group.degree).order) > 1:
            yield NamedGroup(
                f"a subgroup of order {order:,} of {group.name}", order, np.array(drawn, np.int32)
            )
