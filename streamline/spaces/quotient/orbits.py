"""The columns of a quotient: orbits of members in which no two clash.

A small space is scanned, and a member is dropped at its first image that is smaller or that clashes with it. A
large space is sampled. Short orbits matter most, and a member with a stabiliser is a union of that subgroup's
orbits on the points, so the sample is drawn under random subgroups.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from streamline.model.exact import LARGEST
from streamline.model.spaces.bits import width_of
from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.machine import Width, below, lowest, ones, random_state, unpack
from streamline.spaces.members import Geometry, Members
from streamline.spaces.quotient.action import Action, Clash, measure
from streamline.symmetry.hashing import mix

_DRAWS_IN_A_ROUND = 128  # under one subgroup: enough to repay finding its orbits on the points
_ROUNDS = 100  # at least, so that a small sample too is drawn under many subgroups
_REPEATS_IN_A_ROUND = 4  # known orbits in a row, which show that a subgroup has little more to give
_STABILISERS = 256  # elements that are drawn for generating those subgroups


class Orbits(NamedTuple):
    """One member of each orbit as a row of bits, and the orbit's length."""

    representatives: np.ndarray
    lengths: np.ndarray

    def at(self, places: np.ndarray) -> Orbits:
        """Those at some places, or under a mask."""
        return Orbits(self.representatives[places], self.lengths[places])

    @property
    def members(self) -> int:
        return int(self.lengths.sum())


class _Found(NamedTuple):
    """The orbits so far, and a hash table of their least keys. ``tally`` counts the orbits and their members."""

    representatives: np.ndarray
    lengths: np.ndarray
    tally: np.ndarray
    keys: np.ndarray
    room: np.ndarray  # by length: how many more orbits are wanted
    points: np.ndarray  # scratch


class Collector:
    """Gathers at most ``most`` orbits, each once, that are no longer than ``longest``."""

    def __init__(self, action: Action, rule: Clash, most: int, longest: int) -> None:
        self.action, self.rule = action, rule
        degree = len(action.table)
        self._found = _Found(
            np.empty((most, width_of(degree)), np.int64),
            np.empty(most, np.int64),
            np.zeros(2, np.int64),
            np.zeros(2 << most.bit_length(), np.int64),
            np.where(np.arange(action.order + 1) <= longest, most, 0),
            np.empty(degree, np.int64),
        )

    @property
    def orbits(self) -> Orbits:
        count = self._found.tally[0]
        return Orbits(self._found.representatives[:count], self._found.lengths[:count])

    @property
    def is_full(self) -> bool:
        return bool(self._found.tally[0] == len(self._found.lengths))

    def offer(self, members: np.ndarray, only_least: bool = False) -> None:
        """Take the orbits of these members. With ``only_least`` they must be the whole space."""
        _offer_all(self.action, self.rule, members, only_least, self._found)

    def sample(self, group: PointGroup, members: Members, work: float, seed: int, share: float = 1) -> None:
        """Take random orbits, for about ``work`` nanoseconds, or until no more turn up or they fill the space.

        No length gets more than its ``share`` of the room, so that the long orbits leave some to the short ones.
        """
        most, room, geometry = len(self._found.lengths), self._found.room, members.geometry
        np.minimum(room, 1 + int(share * most), out=room)
        degree, words = geometry.rivals.shape
        atoms = _Atoms(np.empty((degree, 2, words), np.int64), *np.empty((3, degree), np.int64))
        stabilisers = group.elements[_by_cycle_type(group, np.random.default_rng(seed))]
        stabilisers[0] = group.elements[0]
        trial = np.empty((3, words), np.int64)
        limits = min(_DRAWS_IN_A_ROUND, 4 + most // _ROUNDS), int(work), min(members.space.size, LARGEST)
        _sample(
            self.action,
            self.rule,
            geometry,
            stabilisers,
            *limits,
            self._found,
            atoms,
            trial,
            random_state(seed),
        )


def _by_cycle_type(group: PointGroup, rng: np.random.Generator) -> np.ndarray:
    """Random elements, with each cycle type equally likely, since those that fix most are few."""
    ranking = np.argsort(group.cycle_types)
    ends = np.append(np.flatnonzero(np.diff(group.cycle_types[ranking])) + 1, group.order)
    starts = np.append(0, ends[:-1])
    types = rng.integers(max(1, len(ends) - 1), size=_STABILISERS)  # the last is the identity's
    return ranking[rng.integers(starts[types], ends[types])]


@kernel(inner=True)
def _offer(action: Action, rule: Clash, member: np.ndarray, only_least: bool, found: _Found) -> Any:
    """Keep a member's orbit if it is new. It gives 1 if so, -1 if it is known or unwanted, or else 0; and the work."""
    length, key, vectors = measure(action, rule, member, only_least, found.points)
    work = 5 + vectors * (2 + rule.weight * len(action.width) // 4)
    if found.room[length] <= 0 or length == 0:
        return -min(length, 1), work
    code = np.int64(mix(key, 0)) | 1
    slot = (code >> 1) & (len(found.keys) - 1)
    while found.keys[slot] != 0 and found.keys[slot] != code:
        slot = (slot + 1) & (len(found.keys) - 1)
    if found.keys[slot] != 0:
        return -1, work
    if not only_least:  # a scan meets each orbit once, and must not lose one to a hash
        found.keys[slot] = code
    for word in range(len(action.width)):
        found.representatives[found.tally[0], word] = member[word]
    found.lengths[found.tally[0]] = length
    found.tally[0] += 1
    found.tally[1] += length
    found.room[length] -= 1
    return 1, work


@kernel(in_place=True)
def _offer_all(action: Action, rule: Clash, members: np.ndarray, only_least: bool, found: _Found) -> None:
    for place in range(len(members)):
        if found.tally[0] == len(found.lengths):
            break
        _offer(action, rule, members[place], only_least, found)


class _Atoms(NamedTuple):
    """The least sets of points that a subgroup fixes and that fit in a member."""

    bits: np.ndarray  # [atom, 0] holds its points, and [atom, 1] their rivals
    order: np.ndarray  # in which they are drawn
    queue: np.ndarray  # scratch
    is_seen: np.ndarray  # scratch


@kernel(in_place=True)
def _sample(
    action: Action,
    rule: Clash,
    geometry: Geometry,
    stabilisers: np.ndarray,
    draws: int,
    budget: int,
    size: int,
    found: _Found,
    atoms: _Atoms,
    trial: np.ndarray,
    rng: np.ndarray,
) -> None:
    member, work, last_new = trial[0], 0, 0
    while work < min(budget, 2 * last_new + budget // 4) and found.tally[0] < len(found.lengths):
        if found.tally[1] == size:
            return
        # Most stabilisers need one generator or two. With none, the orbit is as long as the group is large.
        needed = (below(rng, 7) + 1) // 2 if found.room[action.order] > 0 else 1 + below(rng, 5) // 2
        count = _find_atoms(geometry, stabilisers, needed, rule.weight, atoms, trial, rng, action.width)
        work += 100 + 8 * len(atoms.order)
        repeats = 0
        for _ in range(min(draws, 1 << min(count // 2, 30))):
            is_member, steps = _draw(geometry, atoms, count, rule.weight, trial, rng, action.width)
            work += steps
            if is_member:
                outcome, steps = _offer(action, rule, member, False, found)
                work += steps
                repeats = 0 if outcome > 0 else repeats - outcome
                last_new = work if outcome > 0 else last_new
                if repeats == _REPEATS_IN_A_ROUND or work > budget or found.tally[0] == len(found.lengths):
                    break


@kernel(inner=True)
def _find_atoms(
    geometry: Geometry,
    stabilisers: np.ndarray,
    needed: int,
    weight: int,
    atoms: _Atoms,
    trial: np.ndarray,
    rng: np.ndarray,
    width: Width,
) -> int:
    """For the subgroup that so many random elements generate, up to three. It gives their number."""
    a = below(rng, len(stabilisers)) if needed > 0 else 0
    b = below(rng, len(stabilisers)) if needed > 1 else 0
    c = below(rng, len(stabilisers)) if needed > 2 else 0
    queue, count = atoms.queue, 0
    for point in range(len(queue)):
        atoms.is_seen[point] = 0
    for start in range(len(queue)):
        if atoms.is_seen[start]:
            continue
        queue[0], atoms.is_seen[start], length, done = start, 1, 1, 0
        while done < length:
            for element in (a, b, c):
                image = stabilisers[element, queue[done]]
                if not atoms.is_seen[image]:
                    queue[length], atoms.is_seen[image] = image, 1
                    length += 1
            done += 1
        atom, rivals, fits = atoms.bits[count, 0], atoms.bits[count, 1], length <= weight
        for word in range(len(width)):
            atom[word] = rivals[word] = 0
        for place in range(length if fits else 0):
            fits = fits and _join(geometry, atom, queue[place], trial[2], width) <= weight
            for word in range(len(width)):
                rivals[word] |= geometry.rivals[queue[place], word]
                fits = fits and atom[word] & rivals[word] == 0
        if fits:
            atoms.order[count] = count
            count += 1
    return count


@kernel(inner=True)
def _join(geometry: Geometry, bits: np.ndarray, point: int, before: np.ndarray, width: Width) -> int:
    """Add a point to a set, with its lines to the others. It gives the new size. ``before`` is scratch."""
    if len(geometry.lines) and not bits[point >> 6] >> (point & 63) & 1:
        for word in range(len(width)):
            before[word] = bits[word]
        for word in range(len(width)):
            while before[word]:
                other = 64 * word + lowest(before[word])
                before[word] ^= 1 << (other & 63)
                for further in geometry.lines[point, other]:
                    bits[further >> 6] |= 1 << (further & 63)
    bits[point >> 6] |= 1 << (point & 63)
    size = 0
    for word in range(len(width)):
        size += ones(bits[word])
    return size


@kernel(inner=True)
def _draw(
    geometry: Geometry,
    atoms: _Atoms,
    count: int,
    weight: int,
    trial: np.ndarray,
    rng: np.ndarray,
    width: Width,
) -> Any:
    """Fill ``trial[0]`` with random atoms while they fit. It says whether that makes a member, and the work."""
    member, larger, work = trial[0], trial[1], 0
    for word in range(len(width)):
        member[word] = 0
    for place in range(count):
        pick = place + below(rng, count - place)
        atom = atoms.order[pick]
        atoms.order[pick], atoms.order[place] = atoms.order[place], atom
        size, rivals = 0, 0
        for word in range(len(width)):
            larger[word] = member[word] | atoms.bits[atom, 0, word]
            rivals |= member[word] & atoms.bits[atom, 1, word]
            size += ones(larger[word])
        work += 4
        if len(geometry.lines) and size <= weight:
            for word in range(len(width)):
                larger[word] = member[word]
            for point in range(unpack(atoms.bits[atom, 0], atoms.queue)):
                size = size if size > weight else _join(geometry, larger, atoms.queue[point], trial[2], width)
            work += 10 + 2 * size
        if rivals == 0 and size <= weight:
            for word in range(len(width)):
                member[word] = larger[word]
            if size == weight:
                return True, work
    return weight == 0, work
