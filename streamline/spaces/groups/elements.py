"""A group on the points of a space, and the list of its elements.

A permutation is an array of images, so ``g[h]`` applies h first. The search tries thousands of groups, most of
them small, and wants every element of each; a chain of stabilisers would cost more than it saves.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from streamline.portfolio.tries import key_of
from streamline.run.jit import kernel
from streamline.symmetry.group import Group
from streamline.symmetry.hashing import mix, scrambled


@dataclass(frozen=True, eq=False)
class PointGroup:
    """A streamliner of a model over a space. ``origin`` names the group, or says where it came from."""

    generators: np.ndarray  # of int16, a row for each
    order: int
    origin: str
    listed: np.ndarray | None = field(default=None, repr=False)  # the elements, where they are at hand

    def __getstate__(self) -> dict[str, object]:
        return {"generators": self.generators, "order": self.order, "origin": self.origin, "listed": None}

    @property
    def degree(self) -> int:
        return self.generators.shape[1]

    @property
    def name(self) -> str:
        return f"{self.origin}, of order {self.order:,}" if self.order > 1 else "no symmetry"

    @property
    def key(self) -> int:
        return key_of(self.generators.tobytes())

    @cached_property
    def elements(self) -> np.ndarray:
        """A row for each, with the identity first. Look at ``order`` first."""
        if self.listed is not None:
            return self.listed
        if self.order == 1:
            return trivial_group(self.degree).elements
        whole = generated(self.generators, self.order, self.origin)
        assert whole and whole.order == self.order
        return whole.elements

    @cached_property
    def cycle_types(self) -> np.ndarray:
        """For each element, a number that depends on its cycle type alone, and is larger if it fixes more points."""
        types = np.empty(self.order, np.int64)
        _cycle_types(self.elements, types)
        return types

    @cached_property
    def kind(self) -> int:
        """A hash that conjugate groups share, and a few others."""
        orbit_of = self.elements.min(axis=0)
        fixed = np.bincount(orbit_of, (self.generators == np.arange(self.degree)).all(axis=0))
        lengths = np.bincount(orbit_of) + fixed.astype(np.int64)
        return (int(scrambled(self.cycle_types).sum()) + int(scrambled(lengths[lengths > 0]).sum())) % 2**63

    def light(self) -> PointGroup:
        """The same without its list of elements, for keeping."""
        return PointGroup(self.generators, self.order, self.origin)


def generated(generators: np.ndarray | list[np.ndarray], most: int, origin: str) -> PointGroup | None:
    """The group that permutations generate, or None if its order is above ``most``. Give at least one."""
    given = np.ascontiguousarray(generators, np.int16)
    elements, needed = np.empty((most, given.shape[1]), np.int16), np.zeros(len(given), np.bool_)
    elements[0] = np.arange(given.shape[1])
    order = _dimino(given, elements, needed, np.zeros(2 << most.bit_length(), np.int32), elements[0].copy())
    return PointGroup(given[needed], order, origin, elements[:order]) if order else None


def group_of(generators: list[np.ndarray], degree: int, origin: str) -> PointGroup:
    """A group of any order, from outside the search. That order is proved."""
    group = Group.exact(generators, degree)
    return PointGroup(np.array(group.generators, np.int16).reshape(-1, degree), group.order, origin)


def trivial_group(degree: int) -> PointGroup:
    """The streamliner that imposes nothing."""
    return PointGroup(np.zeros((0, degree), np.int16), 1, "", np.arange(degree, dtype=np.int16)[None])


@kernel(in_place=True)
def _dimino(
    generators: np.ndarray, elements: np.ndarray, needed: np.ndarray, table: np.ndarray, product: np.ndarray
) -> int:
    """Dimino's algorithm: each generator adds whole cosets of the group so far. It gives 0 if they do not fit.

    ``elements`` starts with the identity, and ``table`` is an empty hash table for places in it.
    """
    table[_slot(table, elements, elements[0])] = 1
    order = 1
    for newest in range(len(generators)):
        subgroup, coset = order, 0
        needed[newest] = table[_slot(table, elements, generators[newest])] == 0
        while needed[newest] and coset < order:
            for step in range(newest + 1):
                _compose(elements[coset], generators[step], product)
                if needed[step] and table[_slot(table, elements, product)] == 0:
                    if order + subgroup > len(elements):
                        return 0
                    _add_coset(elements, subgroup, order, product, table)
                    order += subgroup
            coset += subgroup
    return order


@kernel(inner=True)
def _add_coset(
    elements: np.ndarray, subgroup: int, order: int, leader: np.ndarray, table: np.ndarray
) -> None:
    for member in range(subgroup):
        _compose(elements[member], leader, elements[order + member])
        table[_slot(table, elements, elements[order + member])] = order + member + 1


@kernel(inner=True)
def _compose(after: np.ndarray, before: np.ndarray, product: np.ndarray) -> None:
    for point in range(len(before)):
        product[point] = after[np.uint16(before[point])]


@kernel(inner=True)
def _slot(table: np.ndarray, elements: np.ndarray, g: np.ndarray) -> int:
    """Where the table holds a permutation, or else the empty slot where it would."""
    code = np.uint32(0)
    for point in range(len(g)):
        part = np.uint32(np.uint32(point * 1024 + g[point]) * np.uint32(2654435761))
        code = np.uint32(code + np.uint32(part ^ (part >> np.uint32(15))) * np.uint32(part | np.uint32(1)))
    slot = np.int64(mix(code, 0) >> np.uint64(1)) & (len(table) - 1)
    while table[slot]:
        other, point = elements[table[slot] - 1], 0
        while point < len(g) and other[point] == g[point]:
            point += 1
        if point == len(g):
            break
        slot = (slot + 1) & (len(table) - 1)
    return int(slot)


@kernel(in_place=True)
def _cycle_types(elements: np.ndarray, types: np.ndarray) -> None:
    """The fixed points of the first four powers, as the digits of one number. Walking the cycles is far slower."""
    for number in range(len(elements)):
        g, code = elements[number], 0
        for point in range(len(g)):
            image = point
            for shift in (36, 24, 12, 0):
                image = g[np.uint16(image)]
                code += int(image == point) << shift
        types[number] = code
