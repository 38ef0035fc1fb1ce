"""The quotient of a question by a group: which orbits there are, which clash, and what each counts for."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from random import Random

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.bits import by_common_points, common
from streamline.model.spaces.space import Space
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.question import Shape
from streamline.spaces.quotient.action import Action, action_of, clash_counts, expanded
from streamline.spaces.quotient.incidence import Matrix, Rows
from streamline.spaces.quotient.orbits import Collector, Orbits
from streamline.spaces.setting import Setting
from streamline.spaces.writing import on_members
from streamline.symmetry.group import orbit_labels

MAX_LISTED = 200_000_000  # points of all members together, for a space to be scanned: its list takes 400 MB
_SCAN_NANOSECONDS = 8  # for each member
_LOOK_UP_NANOSECONDS = 5  # for each part or point
_ROUTINE_SCAN = 3_000_000  # members; a larger space is listed only for a group that the user gave
_MOST_COLUMNS = 200_000  # of a whole quotient
_MOST_ENTRIES = 20_000_000  # of its matrix, at 12 bytes each
_SAMPLING_SHARE = (
    2 / 3
)  # of the work. Groups are misjudged for missing orbits far more than for a short search
_LENGTHS = 8  # among which a large group's sample is shared out
_COMPARISONS = 16  # of two members, that may be made for each nanosecond of work: they take twice as long
_CLASHING = 8  # orbits for each that has no clash in it, as a guess before a scan
_NEAR_FROM = 12  # orbits that are drawn for each one that is kept, where those near a start are wanted


@dataclass(eq=False)
class System:
    """The first ``start`` orbits make up a known solution. It ``is_whole`` if no orbit that could serve is missing."""

    setting: Setting
    group: PointGroup
    orbits: Orbits
    is_whole: bool
    action: Action | None = None
    start: int = 0

    @property
    def set_up(self) -> float:
        """About the nanoseconds that it takes to build. No engine is given less."""
        counts = sum(each.parts.space.size + len(self) * each.per_member for each in self.setting.incidences)
        return _LOOK_UP_NANOSECONDS * (counts + min(self.group.order, self.setting.limit) * self.group.degree)

    @property
    def memory(self) -> int:
        """About the bytes that it holds once an engine has used it."""
        by_counts = sum(
            4 * each.hash.slots + 8 * len(self) * each.per_member for each in self.setting.incidences
        )
        return by_counts + (2 * self.action.table.nbytes if self.action else 8 * self.setting.space.size)

    @cached_property
    def rows(self) -> list[Rows]:
        """For each count."""
        return [incidence.rows(self.group) for incidence in self.setting.incidences]

    @cached_property
    def matrices(self) -> list[Matrix]:
        """For each count."""
        return [
            each.matrix(rows, self.orbits)
            for each, rows in zip(self.setting.incidences, self.rows, strict=True)
        ]

    @cached_property
    def clashes(self) -> np.ndarray:
        """For each two orbits, whether they clash. Look at their number first."""
        rule, orbits = self.setting.rule, self.orbits
        rows = [
            clash_counts(rule, self.members([orbit]), orbits.representatives) > 0
            for orbit in range(len(self))
        ]
        return np.array(rows, bool).reshape(len(self), len(self))

    def members(self, places: np.ndarray | list[int]) -> np.ndarray:
        """Of some orbits, as rows of bits."""
        assert self.action
        return expanded(self.action, *self.orbits.at(np.asarray(places)))

    def __len__(self) -> int:
        return len(self.orbits.lengths)


class UnlistedSystem(System):
    """For a group that has too many elements to list. Its generators label the members of the whole space."""

    def __init__(self, setting: Setting, group: PointGroup) -> None:
        space, bits = setting.space, setting.members.bits
        if not can_list(space):
            raise InputError(
                f"a group of order above {setting.limit:,} needs the members of {space} listed, and they are too "
                "many; give a subgroup"
            )
        self._labels = _labels(space, group)
        firsts, lengths = np.unique(self._labels, return_counts=True)
        forbidden = by_common_points(space, frozenset(range(space.rank)) - setting.question.meets)
        fits = lengths <= setting.question.most
        for place in np.flatnonzero(fits) if setting.has_pairs else ():
            orbit = bits[self._labels == firsts[place]].view(np.uint64)
            fits[place] = not forbidden[common(orbit, orbit[0])].any()
        self._firsts = firsts[fits]
        super().__init__(setting, group, Orbits(bits[self._firsts], lengths[fits]), True)

    @cached_property
    def rows(self) -> list[Rows]:
        return [each.labelled_rows(_labels(each.parts.space, self.group)) for each in self.setting.incidences]

    def members(self, places: np.ndarray | list[int]) -> np.ndarray:
        return self.setting.members.bits[np.isin(self._labels, self._firsts[places])]


def _labels(space: Space, group: PointGroup) -> np.ndarray:
    return orbit_labels([on_members(space, generator) for generator in group.generators], space.size)


def can_list(space: Space) -> bool:
    """Whether all members fit in memory."""
    return space.size * math.prod(space.shape) <= MAX_LISTED


def whole_system(setting: Setting, group: PointGroup, work: float, seed: int) -> System:
    """With every orbit if that can be done, as a refutation needs, and otherwise with a sample."""
    if group.order > setting.limit:
        return UnlistedSystem(setting, group)
    most = min([_MOST_COLUMNS, *(_MOST_ENTRIES // (1 + each.per_member) for each in setting.incidences)])
    may_fit = setting.has_pairs or setting.space.size <= group.order * most
    if may_fit and can_list(setting.space):
        collector = Collector(action_of(group), setting.rule, most, min(setting.question.most, group.order))
        collector.offer(setting.members.bits, only_least=True)
        if not collector.is_full:
            return System(setting, group, collector.orbits, True, collector.action)
    return sampled_system(setting, group, work, seed, setting.question.most)


def sampled_system(
    setting: Setting, group: PointGroup, work: float, seed: int, longest: int, start: np.ndarray | None = None
) -> System:
    """With as many orbits as suit ``work`` nanoseconds, and first those of the members in ``start``."""
    space, rng, has_pairs = setting.space, Random(seed), setting.has_pairs
    wanted = _columns_for(setting, work, rng)
    if not setting.question.keeps_an_elite:  # a design needs nearly every orbit, whatever that takes
        work = max(work, _SCAN_NANOSECONDS * 4 * min(space.size, wanted * group.order))
    room, known = wanted * (3 if has_pairs else 1), 0 if start is None else len(start)
    if known and has_pairs:  # each orbit is compared with each member of the start
        room = min(wanted * _NEAR_FROM, max(wanted, int(work * _COMPARISONS) // known))
    collector = Collector(action_of(group), setting.rule, room + known, min(longest, group.order))
    if start is not None:
        collector.offer(start)
    system = System(setting, group, collector.orbits, False, collector.action, len(collector.orbits.lengths))

    fitting = room * group.order * (_CLASHING if has_pairs else 1)  # members whose orbits there is room for
    if [count.parts for count in setting.question.counts] == [space] and space.size <= 2 * room * group.order:
        rows = system.rows[0].orbits  # which are the columns too
        collector.offer(rows.representatives[np.argsort(rows.lengths)])
    elif space.size <= min(work / 2 / _SCAN_NANOSECONDS, _ROUTINE_SCAN, fitting):
        collector.offer(setting.members.bits, only_least=True)
        system.is_whole = not collector.is_full and not known
    else:
        share = 1 / min(_LENGTHS, group.order.bit_length()) if setting.question.keeps_an_elite else 1
        collector.sample(group, setting.members, work * _SAMPLING_SHARE, seed, share)
        # No orbit is taken twice, so those that have as many members as the space are all of it.
        system.is_whole = collector.orbits.members == space.size and not known
    system.orbits = collector.orbits
    if has_pairs and len(system) > system.start + wanted:
        _thin_out(system, system.start + wanted, start, rng)
    return system


def _thin_out(system: System, count: int, start: np.ndarray | None, rng: Random) -> None:
    """Keep so many random orbits, and mostly those that clash with few members of the start."""
    ranks = np.random.default_rng(rng.getrandbits(32)).random(len(system))
    if start is not None:
        ranks += clash_counts(system.setting.rule, start, system.orbits.representatives) * rng.choice(
            (0.3, 2)
        )
    ranks[: system.start] = -1
    system.orbits, system.is_whole = system.orbits.at(np.sort(np.argpartition(ranks, count)[:count])), False


def started_system(setting: Setting, group: PointGroup, start: np.ndarray) -> System:
    """With only the orbits of some members, for an engine that makes its own columns."""
    collector = Collector(action_of(group), setting.rule, len(start) + 1, group.order)
    collector.offer(start)
    return System(setting, group, collector.orbits, False, collector.action, len(collector.orbits.lengths))


def _columns_for(setting: Setting, work: float, rng: Random) -> int:
    """A step of an engine takes time in proportion to the columns, so they and the steps grow alike with the work."""
    columns = math.sqrt(work) * rng.choice((0.5, 1, 2))
    if setting.question.shape is Shape.COVERING:
        columns = min(4 * columns, max(200, work / 3 / setting.incidences[0].per_member))
    elif setting.question.shape is not Shape.PACKING:
        columns *= 4
    return int(min([columns + 10, *(_MOST_ENTRIES // (1 + each.per_member) for each in setting.incidences)]))
