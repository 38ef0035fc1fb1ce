"""The abstract groups met so far, one of each kind, with the automorphisms found for them.

Random draws give the same few groups again and again, while records come from rare ones. So a group is
built once, new ones are built on those that are here, and all get the same attention.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from random import Random

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.abstract import (
    SmallGroup,
    cyclic,
    divisors,
    powers_of,
    random_abelian,
    random_extension,
)

from .quotient import mixed

_PATIENCE = 8  # draws in a row that repeat a group, after which building is tried half as often
_AUTOMORPHISMS = 2  # drawn each time that a group is used
_MOST_AUTOMORPHISMS = 200  # kept for a group; beyond, nearly all are conjugates
_MOST_ENTRIES = 30_000_000  # of all tables together, at four bytes each; then the shelf is cleared


@dataclass(eq=False)
class Known:
    """A group, and some of its automorphisms with their orders."""

    group: SmallGroup
    automorphisms: dict[bytes, tuple[int, np.ndarray]] = field(default_factory=dict)
    uses: int = 0

    def use(self, rng: Random) -> list[tuple[int, np.ndarray]]:
        """The automorphisms so far, after a look for a few more."""
        self.uses += 1
        for _ in range(_AUTOMORPHISMS):
            if len(self.automorphisms) < _MOST_AUTOMORPHISMS:
                for order, power in proper_powers(self.group.random_automorphism(rng)).items():
                    self.automorphisms[power.tobytes()] = order, power
        return list(self.automorphisms.values())


class Shelf:
    """Groups by order, and within an order by a hash that isomorphic groups share."""

    def __init__(self) -> None:
        self._groups: dict[int, dict[int, Known]] = defaultdict(dict)
        self._cyclic: dict[int, Known] = {}
        self._repeats: Counter[int] = Counter()
        self._entries = 0

    def cyclic(self, order: int) -> Known:
        """The cyclic group of this order."""
        if order not in self._cyclic:
            self._make_room(order)
            self._cyclic[order] = Known(cyclic(order))
        return self._cyclic[order]

    def draw(self, rng: Random, order: int) -> Known:
        """A new group while they are easy to find, and otherwise one that has had little use."""
        while not self._groups[order] or rng.random() < _PATIENCE / (_PATIENCE + 1 + self._repeats[order]):
            group = self._build(rng, order)
            key = int(_invariant(group.table, group.orders))
            if key not in self._groups[order]:
                self._make_room(order)
                self._repeats[order] = 0
                self._groups[order][key] = Known(group)
                return self._groups[order][key]
            self._repeats[order] += 1
        return min(rng.choices(list(self._groups[order].values()), k=2), key=lambda known: known.uses)

    def _build(self, rng: Random, order: int) -> SmallGroup:
        tops = divisors(order)[1:-1]
        if not tops or rng.random() < 0.25:
            return random_abelian(rng, order)
        top = rng.choice(tops[: 1 + len(tops) // 2])
        return random_extension(rng, self.draw(rng, order // top).group, top)

    def _make_room(self, order: int) -> None:
        self._entries += order**2
        if self._entries > _MOST_ENTRIES:
            self._groups.clear()
            self._cyclic.clear()
            self._repeats.clear()
            self._entries = order**2


def proper_powers(permutation: np.ndarray) -> dict[int, np.ndarray]:
    """For each order above 1 that a power of the permutation has, one such power."""
    powers = powers_of(permutation)
    return {order: powers[len(powers) // order] for order in divisors(len(powers))[1:]}


@kernel
def _invariant(table: np.ndarray, orders: np.ndarray) -> np.uint64:
    """Label each element by its order, then by the labels of its products, and by what it commutes with."""
    n = len(table)
    labels = np.zeros((3, n), np.uint64)
    for a in range(n):
        labels[0, a] = orders[a]
    for turn in range(2):
        old = labels[turn]
        for a in range(n):
            label = mixed(old[a] + mixed(old[table[a, a]]))
            for b in range(n):
                facts = np.uint64((table[a, b] == table[b, a]) + 2 * (table[b, b] == a))
                label += mixed(mixed(old[b] + facts) + old[table[a, b]])
            labels[turn + 1, a] = mixed(label)
    total = np.uint64(0)
    for a in range(n):
        total += labels[2, a]
    return total


def warm_up() -> None:
    """Compile the kernels that drawing a group needs."""
    Shelf().draw(Random(0), 2).use(Random(0))
