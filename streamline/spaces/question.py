"""What a model over a space asks, in the form that the search takes, and which shape of problem that is."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from streamline.model.spaces.sets import Sets
from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.words import Words
from streamline.spaces import bounds


class Shape(Enum):
    """Each has engines of its own."""

    PACKING = auto()  # a large set under conditions on pairs
    COVERING = auto()  # a small set in which some member counts for each part
    PARTITION = auto()  # exactly one member counts for each part, as in a Steiner system or a perfect code
    EQUATIONS = auto()  # each count is a given number
    GENERAL = auto()


@dataclass(frozen=True)
class Counted:
    """For each of the ``parts``, from ``low`` to ``high`` members have one of the ``meets`` with it."""

    parts: Space
    meets: frozenset[int]
    low: int
    high: int


@dataclass(frozen=True)
class Question:
    """A set of ``least`` to ``most`` members, any two of which have one of the ``meets``.

    The sizes and the meets include what the counts imply. ``sign`` is that of the objective, or 0.
    """

    name: str
    space: Space
    meets: frozenset[int]
    counts: tuple[Counted, ...]
    least: int
    most: int
    sign: int
    shape: Shape

    def described(self) -> str:
        """All that matters to a solution, as text. A ledger knows its model by this."""
        counts = [(count.parts, sorted(count.meets), count.low, count.high) for count in self.counts]
        return repr((self.name, self.space, sorted(self.meets), counts, self.least, self.most, self.sign))

    @property
    def direction(self) -> int:
        """1 if the engines look for a large set, -1 if for a small one, and otherwise 0."""
        return {Shape.PACKING: 1, Shape.COVERING: -1}.get(
            self.shape, self.sign if self.least < self.most else 0
        )

    @property
    def keeps_an_elite(self) -> bool:
        """Whether every group gives some value, so that there are good solutions to return to."""
        return self.shape in (Shape.PACKING, Shape.COVERING)

    @property
    def lowest_value(self) -> int:
        """A set's *value* is its size times the direction, so that more is better."""
        return min(self.direction * self.least, self.direction * self.most)

    @property
    def highest_value(self) -> int:
        return max(self.direction * self.least, self.direction * self.most)


def question_of(sets: Sets, keeps_group: bool = False) -> Question | None:
    """None if the model has to be written out: for several sets, a plain predicate, or a count with gaps.

    A packing that is too large is cut to size, and a covering filled up, unless the solution ``keeps_group``.
    """
    if len(sets.chosen) > 1 or not sets.is_traced:
        return None
    (chosen,) = sets.chosen.values()
    space, counts = chosen.space, []
    sizes = chosen.sizes.between(0, space.size).ranges or ((1, 0),)
    for rule in sets.rules:
        tallies, totals = rule.demand.tallies, rule.demand.allowed.between(0, space.size).ranges or ((1, 0),)
        if len(tallies) != 1 or tallies[0].times != 1 or len(totals) > 1:
            return None
        counts.append(Counted(rule.parts, tallies[0].meets or frozenset(), *totals[0]))
    if len(sizes) > 1:
        return None

    (least, most), meets = sizes[0], chosen.meets
    implied = frozenset(range(space.rank))  # by the counts that are kept
    for count in list(counts):
        fewest, greatest = bounds.by_counts(space, count.parts, count.meets, count.low, count.high)
        least, most = max(least, fewest), min(most, greatest if count.low <= count.high else -1)
        apart = meets_that_share_no_part(space, count) if count.high == 1 else _in_design(space, count)
        if apart is not None:
            meets &= apart
        if count.low == 0 and (apart is not None or count.high == space.size):
            counts.remove(count)  # the condition on pairs says all that it does
        elif apart is not None:
            implied &= apart
    needs_pairs = any(bounds.parts_at(space, space, meet) for meet in implied - meets)
    shape, ceiling = _shape(counts, sets.sign, space.size, needs_pairs), bounds.by_pairs(space, meets)
    is_limited = {Shape.PACKING: sizes[0][1] < ceiling, Shape.COVERING: sizes[0][0] > 1}.get(shape, False)
    shape, most = Shape.GENERAL if keeps_group and is_limited else shape, min(most, ceiling)
    return Question(chosen.name, space, meets, tuple(counts), least, most, sets.sign, shape)


def meets_that_share_no_part(space: Space, count: Counted) -> frozenset[int] | None:
    """Two members count for no common part just if they have one of these meets; None if that is not known."""
    if bounds.is_containment(space, count.parts, count.meets):
        return frozenset(range(count.parts.rank))
    radius = len(count.meets) - 1
    if isinstance(space, Words) and radius >= 0 and min(count.meets) == space.n - radius:
        return frozenset(range(space.n - 2 * radius))
    return None


def _in_design(space: Space, count: Counted) -> frozenset[int] | None:
    """The meets that a count allows if it asks for a t-design."""
    is_design = 0 < count.low == count.high and bounds.is_containment(space, count.parts, count.meets)
    if is_design and isinstance(space, Subsets) and count.parts.rank >= 2:
        return bounds.meets_in_design(space, count.parts.rank, count.low)
    return None


def _shape(counts: list[Counted], sign: int, size: int, needs_pairs: bool) -> Shape:
    """``needs_pairs`` if there is a condition on pairs that the counts do not imply."""
    if not counts:
        return Shape.PACKING if sign >= 0 else Shape.GENERAL
    if needs_pairs:
        return Shape.GENERAL
    if all(count.low == count.high for count in counts):
        return Shape.PARTITION if len(counts) == 1 and counts[0].low == 1 else Shape.EQUATIONS
    is_covering = len(counts) == 1 and (counts[0].low, counts[0].high) == (1, size) and sign <= 0
    return Shape.COVERING if is_covering else Shape.GENERAL
