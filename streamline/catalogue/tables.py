"""The multiplication table of a named group of small order."""

from __future__ import annotations

import numpy as np

from streamline.catalogue.named import NamedGroup
from streamline.run.jit import kernel
from streamline.symmetry.abstract import SmallGroup


def table_of(group: NamedGroup) -> SmallGroup:
    """Its generators are those of the named group, in their order."""
    table, generators = _table(np.ascontiguousarray(group.generators, np.int32), group.order)
    return SmallGroup(group.name, table, generators)


@kernel
def _table(generators: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """List the members breadth first, each as a generator after an earlier one, whose row then gives its own."""
    count, degree = generators.shape
    members, steps = np.empty((order + 1, degree), np.int32), np.empty((count, order), np.int32)
    table, slots = np.empty((order, order), np.int32), np.full(4 * order + 1, -1, np.int32)
    parent, by, reached = np.zeros(order + 1, np.int32), np.zeros(order + 1, np.int32), 0
    for product in range(-1, order * count):  # the identity comes first
        earlier, g = product // max(count, 1), product % max(count, 1)
        slot = 0
        for point in range(degree):
            members[reached, point] = point if product < 0 else generators[g, members[earlier, point]]
            slot = (slot * 1_000_003 + members[reached, point]) & 0xFFFFFFFFF
        slot, point = slot % len(slots), 0
        while slots[slot] >= 0 and point < degree:
            if members[slots[slot], point] == members[reached, point]:
                point += 1
            else:
                slot, point = (slot + 1) % len(slots), 0
        if slots[slot] < 0:
            assert reached < order
            slots[slot], parent[reached], by[reached] = reached, earlier, g
            reached += 1
        if product >= 0:
            steps[g, earlier] = slots[slot]
    for member in range(order):
        for other in range(order):
            table[member, other] = steps[by[member], table[parent[member], other]] if member else other
    numbers = np.empty(count, np.int64)
    for g in range(count):
        numbers[g] = steps[g, 0]
    return table, numbers


def warm_up() -> None:
    table_of(NamedGroup("Z2", 2, np.array([[1, 0]], np.int32)))
