"""The small, transitive and primitive groups, under the numbers that GAP's libraries give them.

tools/catalogue/generate.py writes the files in ``data``. One degree or order is read at a time, on first use.
"""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from importlib.resources import files
from typing import overload

import numpy as np

from streamline.catalogue.named import NamedGroup
from streamline.errors import InputError

FUNCTIONS = {"small": "SmallGroup", "transitive": "TransitiveGroup", "primitive": "PrimitiveGroup"}
MOST_SMALL_ORDER, MOST_TRANSITIVE_DEGREE, MOST_PRIMITIVE_DEGREE = 400, 31, 256
_WHOLE_UP_TO = {"small": MOST_SMALL_ORDER, "transitive": 23, "primitive": 32}


class Listing(Sequence[NamedGroup]):
    """The groups of one kind with one degree or order. A group is built only when it is asked for.

    ``numbers`` holds each one's number in GAP's library, ``degrees`` its number of points, and
    ``generator_counts`` its number of generators, which for a small group is the least possible.
    """

    def __init__(self, kind: str, key: int) -> None:
        self._kind, self._key = kind, key
        self.numbers, self.generator_counts, self.degrees = (
            self._read("shapes").reshape(-1, 3).astype(np.int64).T
        )
        self._ends = np.cumsum(self.generator_counts * self.degrees)
        self._images, self._orders = self._read("images"), self._read("orders")

    @cached_property
    def orders(self) -> np.ndarray:
        """The order of each group as a float, for choosing among them. ``NamedGroup.order`` is exact."""
        return self._orders.astype(float)

    @cached_property
    def titles(self) -> list[str]:
        """How GAP describes each primitive group, such as ``M(24)``. A title need not identify its group."""
        return [title.decode() for title in self._read("titles")] or [""] * len(self)

    @property
    def is_whole(self) -> bool:
        """Whether it has every group of its kind and its degree or order."""
        return len(self) > 0 and self._key <= _WHOLE_UP_TO[self._kind]

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, place: int) -> NamedGroup: ...
    @overload
    def __getitem__(self, place: slice) -> list[NamedGroup]: ...
    def __getitem__(self, place: int | slice) -> NamedGroup | list[NamedGroup]:
        if isinstance(place, slice):
            return [self[each] for each in range(len(self))[place]]
        count, degree, end = self.generator_counts[place], self.degrees[place], self._ends[place]
        generators = self._images[end - count * degree : end].reshape(count, degree).astype(np.int32)
        name = f"{FUNCTIONS[self._kind]}({self._key},{self.numbers[place]})"
        return NamedGroup(name, int(self._orders[place]), generators)

    def _read(self, what: str) -> np.ndarray:
        archive, member = _archive(self._kind), f"{what}{self._key}"
        return archive[member] if member in archive else np.zeros(0, np.uint8)


@cache
def small(order: int) -> Listing:
    """Every group of an order up to 400, but none of 256 or 384, each in a faithful action of low degree."""
    return Listing("small", order)


@cache
def transitive(degree: int) -> Listing:
    """Every transitive group up to degree 23, and those of order up to 50,000 up to degree 31."""
    return Listing("transitive", degree)


@cache
def primitive(degree: int) -> Listing:
    """Every primitive group up to degree 256, except An and Sn past degree 32."""
    return Listing("primitive", degree)


def numbered(function: str, arguments: list[int]) -> NamedGroup | None:
    """The group that a call of one of the ``FUNCTIONS`` gives in GAP. None if GAP alone could say."""
    if len(arguments) != 2 or min(arguments) < 1:
        raise InputError(f"{function} takes two positive numbers, as in {function}(12,3)")
    key, number = arguments
    listing = {"SmallGroup": small, "TransitiveGroup": transitive, "PrimitiveGroup": primitive}[function](key)
    places = np.flatnonzero(listing.numbers == number)
    if not len(places) and listing.is_whole:
        raise InputError(f"there is no {function}({key},{number}): the last is {listing[-1].name}")
    return listing[places[0]] if len(places) else None


@cache
def _archive(kind: str) -> Mapping[str, np.ndarray]:
    # Forked workers would share the position in an open file, so the archive is read from memory.
    return np.load(io.BytesIO((files(__package__) / "data" / f"{kind}.npz").read_bytes()))
