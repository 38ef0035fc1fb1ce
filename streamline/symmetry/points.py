"""A small set of points on which a large model's group acts, such as the v points under a variable for each block.

A *point* is a set of assignments with few images under the group, such as the blocks through it. Two random
members both fix some point about once in as many draws as there are points. They then generate most of its
stabiliser, and the point is their smallest orbit. Each assignment is known by the points that hold it, so a
subgroup is drawn, held and sent on the points alone, and is *lifted* to the assignments only for its quotient.
"""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Sequence
from functools import cached_property, lru_cache
from random import Random
from typing import Any, Protocol

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.abstract import factorised
from streamline.symmetry.group import Permutation, inverse, orbit_labels, order_of, power
from streamline.symmetry.hashing import mix, scrambled
from streamline.symmetry.incidence import Mentioned

_MOST_POINTS = 1100  # in one orbit; PG(9, 2) has 1,023
_MOST_BITS = 2**29  # for the points of all assignments: 64 MB
_LEAST_GAIN = 4  # the points are at least so many times fewer than the assignments
_FEW_POINTS = 64  # an orbit so small is taken at once, and a larger one is compared with the next few
_COMPARED = 3
_WORK = 400_000_000  # assignments in all the pairs of members that are tried: about ten seconds
_MOST_PAIRS = 3000
_SAMPLED = 4096  # assignments, by which two images of a set are told apart before it is worth listing them


class PointAction(Protocol):
    """How a group on ``count`` points acts on a model's assignments."""

    @property
    def count(self) -> int: ...

    def lifted(self, g: Permutation) -> Permutation: ...

    def orbits(self, generators: Sequence[Permutation]) -> np.ndarray: ...


class Points:
    """``holders[a]`` has a bit for each of ``count`` points, for the kept assignment a in the group's ``orbit[a]``."""

    def __init__(self, mentioned: Mentioned, orbit: np.ndarray, holders: np.ndarray, count: int) -> None:
        self.mentioned, self.orbit, self.holders, self.count = mentioned, orbit, holders, count

    def lifted(self, g: Permutation) -> Permutation:
        """What a member of the group, given on the points, does to all assignments."""
        return self.mentioned.on_assignments(self._on_kept(g))

    def orbits(self, generators: Sequence[Permutation]) -> np.ndarray:
        """For each assignment, one member that stands for its orbit."""
        return self.mentioned.on_assignments(orbit_labels([*map(self._on_kept, generators)], len(self.orbit)))

    def _on_kept(self, g: Permutation) -> Permutation:
        images = _found(*self._index, self._hashes(g))
        if images.min() < 0:
            raise ValueError("this permutation of the points is not in the model's group")
        return images

    def _hashes(self, g: Permutation) -> np.ndarray:
        """For each assignment: a hash of its orbit, and of the images of the points that hold it."""
        keys = np.zeros(8 * self.holders.shape[1], np.uint64)
        keys[: self.count] = scrambled(g)
        bits = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0)
        return _hashed(self.holders, self.orbit, keys.reshape(-1, 8) @ bits)

    @cached_property
    def _index(self) -> tuple[np.ndarray, np.ndarray]:
        return _indexed(self._hashes(np.arange(self.count)))

    @cached_property
    def _packed(self) -> bytes:
        return zlib.compress(pickle.dumps((self.mentioned.steps, self.orbit, self.holders, self.count)), 1)

    def __reduce__(self) -> tuple[Any, ...]:
        """The points travel with every task and streamliner, and each process is to keep one copy."""
        return _unpacked, (self._packed,)


@lru_cache(2)
def _unpacked(packed: bytes) -> Points:
    steps, orbit, holders, count = pickle.loads(zlib.decompress(packed))
    points = Points(Mentioned(steps), orbit, holders, count)
    points.__dict__["_packed"] = packed
    return points


class Lifted(Sequence[Permutation]):
    """Maps of the assignments that are held as ``generators`` on the points, and lifted whenever one is read."""

    def __init__(self, points: PointAction, generators: Sequence[Permutation]) -> None:
        self.points, self.generators = points, generators

    def __len__(self) -> int:
        return len(self.generators)

    def __getitem__(self, number: Any) -> Any:
        if isinstance(number, slice):
            return Lifted(self.points, self.generators[number])
        return self.points.lifted(self.generators[number])


def points_of(
    mentioned: Mentioned, members: Sequence[Permutation]
) -> tuple[Points, list[Permutation]] | None:
    """From random members on the kept assignments: points that tell those apart, and the members on them."""
    degree, rng = len(mentioned.kept), Random(0)
    orbit = np.unique(orbit_labels(members, degree), return_inverse=True)[1].astype(np.int32)
    if (
        orbit.max() >= degree // _LEAST_GAIN**2
    ):  # such short orbits come from a small group, or from local ones
        return None
    rows: list[np.ndarray] = []  # by point: a mask of assignments
    actions = [np.zeros(0, np.int32)] * len(members)
    kinds, candidates = orbit.astype(np.uint64), []
    inverses, slots = [inverse(g) for g in members], [*members, *members]
    # A member of prime order mostly fixes more points, so that a random one shares one with it sooner.
    powers = [power(g, order // min(factorised(order))) for g in members if (order := order_of(g)) > 1]
    for pair in range(pairs := min(_WORK // degree, _MOST_PAIRS)):
        new, other = rng.sample(range(len(slots)), 2)
        slots[new] = slots[new].take(slots[other])
        partner = rng.choice(powers if powers and pair % 2 else [*slots[:new], *slots[new + 1 :]])
        inside = _smallest_orbits([slots[new], partner], orbit)
        most = min(_MOST_POINTS, degree // _LEAST_GAIN, _MOST_BITS // degree - len(rows))
        if inside.any() and (count := _count_images(inside, members, most)):
            candidates.append((count, inside))
        if not candidates or (
            len(candidates) < _COMPARED and candidates[-1][0] > _FEW_POINTS and pair < pairs - 1
        ):
            continue
        listed, candidates = _images(min(candidates, key=lambda each: each[0])[1], inverses, most), []
        finer = scrambled(kinds)
        for number, row in enumerate(listed[0] if listed else ()):
            finer[row] += scrambled(np.array([number]))
        if listed and (told := _distinct(finer)) > _distinct(kinds):
            actions = [np.append(old, len(rows) + new) for old, new in zip(actions, listed[1], strict=True)]
            rows, kinds = rows + listed[0], finer
            if told == degree:
                holders = np.ascontiguousarray(np.packbits(rows, axis=0).T)
                return Points(mentioned, orbit, holders, len(rows)), actions
    return None


def _distinct(hashes: np.ndarray) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(hashes))))


def _smallest_orbits(pair: list[Permutation], orbit: np.ndarray) -> np.ndarray:
    """A mask: in each orbit of the whole group that the pair splits, its smallest part."""
    label = orbit_labels(pair, len(orbit))
    sizes = np.bincount(label, minlength=len(orbit))
    parts = np.flatnonzero(sizes)
    parts = parts[np.argsort(sizes[parts], kind="stable")]
    _, firsts, counts = np.unique(orbit[parts], return_index=True, return_counts=True)
    chosen = np.zeros(len(orbit), bool)
    chosen[parts[firsts[counts > 1]]] = True
    return np.asarray(chosen[label] if chosen.any() else chosen)


def _count_images(inside: np.ndarray, members: Sequence[Permutation], most: int) -> int | None:
    """About how many images a set has, unless that is over ``most``. Only a sample of assignments is followed."""
    if np.count_nonzero(inside) * most < len(inside):  # so few images could not hold them all
        return None
    rng = np.random.default_rng(0)
    seen: set[bytes] = set()
    sample, repeats = rng.integers(len(inside), size=_SAMPLED), 0
    while len(seen) <= most:
        for letter in rng.integers(len(members), size=3).tolist():
            sample = members[letter].take(sample)
        image = np.packbits(inside.take(sample)).tobytes()
        repeats = repeats + 1 if image in seen else 0
        seen.add(image)
        if repeats > 20:
            return len(seen)
    return None


def _images(
    inside: np.ndarray, inverses: Sequence[Permutation], most: int
) -> tuple[list[np.ndarray], list[Permutation]] | None:
    """All images of a set as masks, and how each member permutes them; or None if they are over ``most``."""
    rows, numbers = [inside], {np.packbits(inside).tobytes(): 0}
    actions: list[list[int]] = [[] for _ in inverses]
    for row in rows:
        for back, action in zip(inverses, actions, strict=True):
            image = row.take(back)
            action.append(numbers.setdefault(np.packbits(image).tobytes(), len(rows)))
            if action[-1] == len(rows):
                rows.append(image)
        if len(rows) > most:
            return None
    return rows, [np.array(action, np.int32) for action in actions]


@kernel
def _hashed(holders: np.ndarray, orbit: np.ndarray, by_byte: np.ndarray) -> np.ndarray:
    hashes = np.empty(len(holders), np.uint64)
    for assignment in range(len(holders)):
        total = np.uint64(0)
        for place in range(holders.shape[1]):
            total += by_byte[place, holders[assignment, place]]
        hashes[assignment] = mix(orbit[assignment], total)
    return hashes


@kernel
def _indexed(hashes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A table with open addressing: by place, a hash and its assignment, or -1."""
    size = 4
    while size < 2 * len(hashes):
        size *= 2
    keys, assignments = np.zeros(size, np.uint64), np.full(size, -1, np.int32)
    for assignment in range(len(hashes)):
        place = np.int64(hashes[assignment] >> np.uint64(32)) & (size - 1)
        while assignments[place] >= 0:
            place = (place + 1) & (size - 1)
        keys[place], assignments[place] = hashes[assignment], assignment
    return keys, assignments


@kernel
def _found(keys: np.ndarray, assignments: np.ndarray, hashes: np.ndarray) -> np.ndarray:
    found, mask = np.empty(len(hashes), np.int32), len(keys) - 1
    for number in range(len(hashes)):
        place = np.int64(hashes[number] >> np.uint64(32)) & mask
        while keys[place] != hashes[number] and assignments[place] >= 0:
            place = (place + 1) & mask
        found[number] = assignments[place]
    return found


def warm_up() -> None:
    one = np.zeros(1, np.int32)
    Points(Mentioned(np.zeros(1, np.int8)), one, np.zeros((1, 1), np.uint8), 1).lifted(one)
