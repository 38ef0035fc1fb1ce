"""Small abstract groups as multiplication tables, with samples of their subgroups and automorphisms."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from streamline.run.jit import kernel

MAX_ORDER = 1024  # a table of this order takes 4 MB, and a few milliseconds to build
_SUBGROUP_DRAWS = 250  # enough to meet most subgroups of a group of order 100
_MOST_GENERATORS = 5  # of a drawn subgroup
_AUTOMORPHISM_DRAWS = 12  # an early image may leave none for a later generator, most of all in a 2-group


@dataclass(frozen=True, eq=False)
class SmallGroup:
    """``table[a, b]`` is the product ab, and 0 is the identity. ``given`` are generators to use, if any."""

    name: str
    table: np.ndarray
    given: np.ndarray | None = None
    derived: dict[Any, Any] = field(
        default_factory=dict, repr=False
    )  # what callers work out, to be freed with it

    @property
    def order(self) -> int:
        return len(self.table)

    @cached_property
    def inverses(self) -> np.ndarray:
        return self.table.argmin(axis=1)

    @cached_property
    def orders(self) -> np.ndarray:
        """The order of each element."""
        return _orders(self.table)

    @cached_property
    def is_abelian(self) -> bool:
        return bool((self.table == self.table.T).all())

    @cached_property
    def generators(self) -> np.ndarray:
        """A few elements that generate the group."""
        if self.given is not None:
            return self.given
        chosen: list[int] = []
        while not (inside := self.closure(chosen)).all():
            chosen.append(int(np.where(inside, 0, self.orders).argmax()))
        return np.array(chosen, np.int64)

    @cached_property
    def subgroups(self) -> np.ndarray:
        """A sample of the subgroups, a mask a row, with the trivial one and the whole group among them."""
        draws = min(_SUBGROUP_DRAWS, 12 * self.order)
        choices = np.random.default_rng(self.order).integers(2**31, size=(draws, 2))
        masks = np.vstack([self.closure([]), np.ones(self.order, bool), _draw_subgroups(self.table, choices)])
        return np.array(list({mask.tobytes(): mask for mask in masks}.values()))

    def closure(self, elements: list[int] | np.ndarray) -> np.ndarray:
        """The mask of the subgroup that the elements generate."""
        listed = np.asarray(elements, np.int64)
        return _follow(self.table, listed, np.zeros((len(listed), 1), np.int32), 0) >= 0

    def cosets(self, subgroup: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least element of each left coset gH, and for each element the number of its coset."""
        least = self.table[:, subgroup].min(axis=1)
        is_least = least == np.arange(self.order)
        return np.flatnonzero(is_least), (np.cumsum(is_least) - 1)[least]

    def images_of(self, point: int, action: np.ndarray) -> np.ndarray:
        """Where each element takes ``point``, if each generator acts as its row of ``action``."""
        return _follow(self.table, self.generators, np.ascontiguousarray(action, np.int32), point)

    def spread(self, action: np.ndarray) -> np.ndarray:
        """A row for each element: how it moves the points, if each generator acts as its row of ``action``."""
        return np.column_stack([self.images_of(point, action) for point in range(action.shape[1])])

    def homomorphism(self, target: SmallGroup, images: list[int]) -> np.ndarray | None:
        """The image of each element under the homomorphism with these images of the generators, if any."""
        action = target.table[images]
        mapped = self.images_of(0, action)
        return mapped if (mapped[self.table[self.generators]] == action[:, mapped]).all() else None

    def random_automorphism(self, rng: Random) -> np.ndarray:
        """The image of each element. Where no outer automorphism turns up, it is an inner one."""
        for _ in range(_AUTOMORPHISM_DRAWS):
            shuffled = np.frombuffer(rng.randbytes(4 * self.order), "<u4").argsort(kind="stable")
            if len(mapped := _automorphism(self.table, self.generators, self.orders, shuffled)):
                return mapped
        g = rng.randrange(self.order)
        return self.table[self.table[g], self.inverses[g]]


def abelian_name(sides: list[int]) -> str:
    """Such as ``Z6 × Z2^3``."""
    counts = {side: sides.count(side) for side in sorted(sides, reverse=True)}
    return " × ".join(f"Z{side}^{n}" if n > 1 else f"Z{side}" for side, n in counts.items()) or "Z1"


def divisors(n: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(n) + 1) if n % d == 0]
    return sorted({*small, *(n // d for d in small)})


def factorised(n: int) -> dict[int, int]:
    """The exponent of each prime. These numbers are small, and sympy is slow to import."""
    exponents: dict[int, int] = {}
    prime = 2
    while n > 1:
        if prime * prime > n:
            prime = n
        while n % prime == 0:
            exponents[prime] = exponents.get(prime, 0) + 1
            n //= prime
        prime += 1
    return exponents


def powers_of(permutation: np.ndarray) -> list[np.ndarray]:
    """Its distinct powers, from the identity."""
    powers = [np.arange(len(permutation), dtype=permutation.dtype)]
    identity = powers[0].tobytes()  # bytes compare far sooner than short arrays
    while (following := permutation[powers[-1]]).tobytes() != identity:
        powers.append(following)
    return powers


@kernel
def _follow(table: np.ndarray, generators: np.ndarray, action: np.ndarray, point: int) -> np.ndarray:
    """Walk out from the identity by the generators, and take ``point`` along. Unreached elements get -1."""
    image = np.full(len(table), -1, np.int32)
    queue = np.zeros(len(table), np.int32)
    image[0], head, tail = point, 0, 1
    while head < tail:
        element = queue[head]
        head += 1
        for number in range(len(generators)):
            product = table[generators[number], element]
            if image[product] < 0:
                image[product] = action[number, image[element]]
                queue[tail] = product
                tail += 1
    return image


@kernel
def _draw_subgroups(table: np.ndarray, choices: np.ndarray) -> np.ndarray:
    """Each draw adds a power of a random element to the draw before it, or starts afresh."""
    masks = np.zeros((len(choices), len(table)), np.bool_)
    generators, nowhere = np.zeros(_MOST_GENERATORS, np.int64), np.zeros((_MOST_GENERATORS, 1), np.int32)
    count = 0
    for draw in range(len(choices)):
        element, chance = choices[draw, 0] % len(table), choices[draw, 1]
        if count == _MOST_GENERATORS or chance % 3 == 0:
            count = 0
        generators[count] = element
        for _ in range(max(chance // 3 % 8 - 3, 0)):
            generators[count] = table[generators[count], element]
        count += 1
        reached = _follow(table, generators[:count], nowhere, np.int64(0))  # type: ignore[arg-type]
        for member in range(len(table)):
            masks[draw, member] = reached[member] >= 0
    return masks


@kernel
def _automorphism(
    table: np.ndarray, generators: np.ndarray, orders: np.ndarray, shuffled: np.ndarray
) -> np.ndarray:
    """Give each generator in turn the first image that fits with those before. Empty at a dead end."""
    images, mapped = np.zeros(len(generators), np.int64), np.zeros(len(table), np.int32)
    queue = np.zeros(len(table), np.int32)
    for last in range(len(generators)):
        for image in shuffled:
            images[last] = image
            if orders[image] == orders[generators[last]] and _embeds(
                table, generators[: last + 1], images, mapped, queue
            ):
                break
        else:
            return mapped[:0]
    return mapped


@kernel(inner=True)
def _embeds(
    table: np.ndarray, generators: np.ndarray, images: np.ndarray, mapped: np.ndarray, queue: np.ndarray
) -> bool:
    """Whether these images give a one-to-one homomorphism on the generators' subgroup. It is left in ``mapped``."""
    for element in range(1, len(table)):
        mapped[element] = -1
    head, tail = 0, 1
    while head < tail:
        element = queue[head]
        head += 1
        for number in range(len(generators)):
            product, image = table[generators[number], element], table[images[number], mapped[element]]
            if mapped[product] < 0 and image != 0:
                mapped[product], queue[tail] = image, product
                tail += 1
            elif mapped[product] != image:
                return False
    return True


@kernel
def _orders(table: np.ndarray) -> np.ndarray:
    orders = np.zeros(len(table), np.int64)
    for element in range(len(table)):
        power, orders[element] = element, 1
        while power:
            power = table[element, power]
            orders[element] += 1
    return orders


def warm_up() -> None:
    group = SmallGroup("Z2", np.array([[0, 1], [1, 0]], np.int32))
    assert len(group.subgroups)
    group.random_automorphism(Random(0))
