"""The rules of a model over a space, on a set whose members are all listed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.bits import as_bits, as_points, by_common_points, common, keys, listed_bits
from streamline.model.spaces.sets import ChosenSet, CountRule, Sets
from streamline.model.spaces.space import Space
from streamline.verify.spaces.witness import Expanded, Invalid, shown

MAX_PAIRS = 10**11  # of a representative and a member; numpy then takes a few minutes
MAX_INCIDENCES = 2 * 10**9  # of a member and a part that counts it; likewise
_CHUNK = 1 << 21  # pairs or incidences at once, which then stay in the processor's cache


def check_rules(sets: Sets, members: dict[str, Expanded]) -> None:
    """Raise ``Invalid`` at the first rule that is broken."""

    @cache
    def is_chosen(name: str) -> np.ndarray:
        return np.isin(keys(listed_bits(members[name].space)), keys(members[name].members))

    for name, chosen in sets.chosen.items():
        if (size := len(members[name].members)) not in chosen.sizes:
            raise Invalid(f"{name} has {size} members, and must have {chosen.sizes}")
        _check_meets(chosen, members[name])
        if len(chosen.clashes) and (both := is_chosen(name)[chosen.clashes].all(axis=1)).any():
            a, b = chosen.space.listed()[chosen.clashes[both.argmax()]].tolist()
            raise Invalid(f"{a} and {b} break the condition on pairs", set=name, members=[a, b])
    for rule in sets.rules:
        if rule.part is None:
            _check_counts(rule, members)
            continue
        tallies = rule.demand.tallies
        total = sum(
            each.times * int(is_chosen(each.name)[list(each.members or ())].sum()) for each in tallies
        )
        if total not in rule.demand.allowed:
            raise _miscounted(list(rule.part), total, rule)


def _check_meets(chosen: ChosenSet, given: Expanded) -> None:
    """The generators keep meets, so each pair is like one that has a representative in it."""
    space, members = chosen.space, given.members
    if len(chosen.meets) == space.rank or not len(members):
        return
    if len(given.representatives) * members.size > MAX_PAIRS:
        raise InputError(f"{chosen.name} is too large to check: the limit is {MAX_PAIRS:,} pairs")
    allowed = by_common_points(
        space, chosen.meets | {space.rank}
    )  # only a member and itself meet in the rank
    step = 1 + _CHUNK // len(members)
    for start in range(0, len(given.representatives), step):
        some = given.representatives[start : start + step]
        fine = allowed.take(common(some[:, None], members))
        if not fine.all():
            row, column = np.unravel_index(fine.argmin(), fine.shape)
            a, b = space.from_points(as_points(np.array([some[row], members[column]]), space.weight)).tolist()
            meet = space.meet(a, b)
            raise Invalid(
                f"{a} and {b} break the condition on pairs: their meet is {meet}, "
                f"and their distance {space.distance(meet, space.rank)}",
                set=chosen.name,
                members=[a, b],
            )


def _check_counts(rule: CountRule, members: dict[str, Expanded]) -> None:
    parts = listed_bits(rule.parts)
    order = np.argsort(keys(parts))
    ascending = keys(parts)[order]
    most = sum(abs(each.times) * (1 + len(members[each.name].members)) for each in rule.demand.tallies)
    totals = np.zeros(len(parts), np.int64 if most < 2**62 else object)
    for tally in rule.demand.tallies:
        counts = np.zeros(len(parts), np.int64)
        for found in _counting_parts(members[tally.name], rule.parts, parts, tally.meets or frozenset()):
            places = np.searchsorted(ascending, found)
            assert (ascending[places] == found).all()
            counts += np.bincount(places, minlength=len(parts))
        totals[order] += counts.astype(totals.dtype) * tally.times
    for total in np.unique(totals).tolist():
        if total not in rule.demand.allowed:
            raise _miscounted(shown(rule.parts, parts[np.argmax(totals == total)]), total, rule)


def _miscounted(part: list[Any], total: int, rule: CountRule) -> Invalid:
    return Invalid(f"the count for {part} is {total}, and must be {rule.demand.allowed}", part=part)


def _counting_parts(
    given: Expanded, of: Space, parts: np.ndarray, meets: frozenset[int]
) -> Iterator[np.ndarray]:
    """The keys of the parts that count each member, in sorted batches.

    They are found for the space's first member, and carried to the others by maps that are checked here.
    """
    space = given.space
    first = space.first_points()
    counting = by_common_points(space, meets)[common(parts, as_bits(first, space.degree))]
    if int(counting.sum()) * len(given.members) > MAX_INCIDENCES:
        raise InputError(f"the counts are too large to check: the limit is {MAX_INCIDENCES:,} in all")
    used, pattern = np.unique(as_points(parts[counting], of.weight), return_inverse=True)
    pattern = pattern.reshape(int(counting.sum()), of.weight)
    step = 1 + max(_CHUNK, len(parts)) // (1 + len(pattern) + len(used))
    for start in range(0, len(given.members), step):
        some = given.members[start : start + step]
        images = space.carried(used, as_points(some, space.weight))
        image_bits = as_bits(images, space.degree)
        assert (common(image_bits, image_bits) == len(used)).all()
        assert (common(image_bits, some) == np.isin(used, first).sum()).all()
        assert not (as_bits(images[:, np.isin(used, first)], space.degree) & ~some).any()
        singles = as_bits(images[:, :, None], space.degree)
        found = np.zeros((len(some), len(pattern), some.shape[1]), np.uint64)
        for column in pattern.T:
            found |= singles[:, column]
        yield np.sort(keys(found), axis=None)
