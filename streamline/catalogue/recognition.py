"""The name of a group of small order. A name is given only once an isomorphism has been found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from streamline.catalogue.library import small
from streamline.catalogue.names import lookup
from streamline.catalogue.tables import table_of
from streamline.errors import InputError
from streamline.run.jit import kernel
from streamline.symmetry.abstract import MAX_ORDER, SmallGroup, factorised
from streamline.symmetry.group import Permutation
from streamline.symmetry.hashing import mix
from streamline.symmetry.subgroups import as_small_group

_MOST_STEPS = 20_000_000  # of one search for an isomorphism: a tenth of a second
_TABLE_CELLS = 20_000_000  # for the members of a group that is to be named
# By order: the groups that have a name of their own and belong to no series that ``_familiar`` goes through.
_SPORADIC_NAMES = {
    6: ["S3"],
    12: ["A4"],
    24: ["S4", "SL(2,3)"],
    48: ["GL(2,3)"],
    60: ["A5"],
    120: ["S5", "SL(2,5)"],
    144: ["AΓL(1,9)"],
    168: ["PSL(2,7)", "AΓL(1,8)"],
    216: ["ASL(2,3)"],
    336: ["PGL(2,7)", "SL(2,7)"],
    360: ["A6"],
    432: ["AGL(2,3)"],
    504: ["PSL(2,8)"],
    660: ["PSL(2,11)"],
    720: ["S6", "PGL(2,9)"],
    960: ["AΓL(1,16)", "ASL(2,4)"],
}


def name_of(generators: Sequence[Permutation], degree: int) -> str | None:
    """A name that ``lookup`` reads, for the abstract group of these permutations. None if there is no proof of one.

    It is a familiar name such as ``7:3`` if the group has one, and otherwise its number among the small groups.
    """
    listed = as_small_group(generators, degree, min(MAX_ORDER, _TABLE_CELLS // max(degree, 1)))
    return listed and (familiar_name(listed[0]) or library_name(listed[0]))


def familiar_name(group: SmallGroup) -> str | None:
    """Such as ``Z6 x Z2``, ``D5``, ``7:3`` or ``AΓL(1,8)``."""
    if group.is_abelian:
        sides = invariants(group)
        counts = {side: sides.count(side) for side in sides}
        return " x ".join(f"Z{side}^{n}" if n > 1 else f"Z{side}" for side, n in counts.items()) or "Z1"
    return next((known.name for known in _familiar(group.order) if is_isomorphic(known, group)), None)


def library_name(group: SmallGroup) -> str | None:
    """Such as ``SmallGroup(21,1)``."""
    return next((each.name for each in small(group.order) if is_isomorphic(table_of(each), group)), None)


def invariants(group: SmallGroup) -> list[int]:
    """The orders of the cyclic factors of an abelian group, each a multiple of the next."""
    sides: list[int] = []
    for prime, exponent in factorised(group.order).items():
        for power in range(1, exponent + 1):
            above, below = (np.count_nonzero(prime**each % group.orders == 0) for each in (power, power - 1))
            rank = factorised(int(above // below)).get(prime, 0)
            sides += [1] * (rank - len(sides))
            sides[:rank] = [side * prime for side in sides[:rank]]
    return sides


def is_isomorphic(a: SmallGroup, b: SmallGroup) -> bool | None:
    """True only if an isomorphism was found. None if the search was cut off, which hardly ever happens."""
    if not np.array_equal(np.sort(a.orders), np.sort(b.orders)):
        return False
    ours, theirs = _labels(a.table, a.orders), _labels(b.table, b.orders)
    if not np.array_equal(np.sort(ours), np.sort(theirs)):
        return False
    depth = _maps_onto(a.table, b.table, a.generators, ours, theirs)
    return None if 0 <= depth < len(a.generators) else bool(depth >= 0)


@lru_cache(32)
def _familiar(order: int) -> list[SmallGroup]:
    return list(
        _existing([*_SPORADIC_NAMES.get(order, ()), f"DihedralGroup({order})", f"Q{order}", f"Frob{order}"])
    )


def _existing(names: list[str]) -> Iterator[SmallGroup]:
    for name in names:
        try:
            yield table_of(lookup(name, suggest=False))
        except InputError:
            continue


@kernel
def _labels(table: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """Label each element by its order, then by the labels of its products, and by what it commutes with."""
    n = len(table)
    labels = np.zeros((3, n), np.uint64)
    for a in range(n):
        labels[0, a] = orders[a]
    for turn in range(2):
        old = labels[turn]
        for a in range(n):
            label = mix(old[a], old[table[a, a]])
            for b in range(n):
                facts = (table[a, b] == table[b, a]) + 2 * (table[b, b] == a)
                label += mix(mix(old[b], facts), old[table[a, b]])
            labels[turn + 1, a] = label
    return labels[2]


@kernel
def _maps_onto(
    source: np.ndarray, target: np.ndarray, generators: np.ndarray, ours: np.ndarray, theirs: np.ndarray
) -> int:
    """Backtrack over the generators' images, until they give a homomorphism that keeps the labels and is one-to-one.

    Returns how many generators have an image at the end, or -1 if all choices have failed.
    """
    images, mapped = np.full(len(generators) + 1, -1, np.int64), np.zeros(len(source), np.int64)
    queue, depth, steps = np.zeros(len(source), np.int64), 0, 0
    while 0 <= depth < len(generators) and steps < _MOST_STEPS:
        images[depth] += 1
        if images[depth] == len(target):
            images[depth] = -1
            depth -= 1
        elif theirs[images[depth]] == ours[generators[depth]]:
            for element in range(1, len(source)):
                mapped[element] = -1
            head, tail, fits = 0, 1, True
            while head < tail and fits:
                for number in range(depth + 1):
                    product = source[generators[number], queue[head]]
                    image = target[images[number], mapped[queue[head]]]
                    if mapped[product] < 0 and image != 0 and theirs[image] == ours[product]:
                        mapped[product], queue[tail] = image, product
                        tail += 1
                    fits &= mapped[product] == image
                head += 1
            steps += len(source) + head * depth
            depth += fits
    return depth


def warm_up() -> None:
    group = table_of(small(2)[0])
    is_isomorphic(group, group)
