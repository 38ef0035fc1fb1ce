"""What the tries of one question share, whatever their group. Each worker builds it as it is needed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import Any

from streamline.model.spaces.bits import width_of
from streamline.model.spaces.space import Space
from streamline.options import options
from streamline.spaces.groups.codes import Balls
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.groups.leading import leading_groups
from streamline.spaces.groups.library import Orders
from streamline.spaces.members import Members
from streamline.spaces.question import Question, Shape
from streamline.spaces.quotient.action import clash_rule
from streamline.spaces.quotient.incidence import Incidence
from streamline.verify.spaces.witness import MAX_WORDS

_TABLE_WORDS = 56_000_000  # in the table of an action, at 8 bytes each. M12 on permutations needs nearly all
# Lower limits for a random group, which is seldom worth a tenth of a second.
_DRAWN_WORDS, _DRAWN_ORDER = 12_000_000, 100_000
_ROWS_OVER_FEWEST = 4  # a group that leaves more fixes many parts, and seldom has a design
_COLUMNS, _LOOK_UP_EFFORT = 1000, 1.2e-8  # the effort for each entry of so many columns, or for each part
_MOST_ORBITS = {  # of a solution, or of the parts for a design, that the engines can deal with
    Shape.PACKING: 150,
    Shape.COVERING: 150,
    Shape.PARTITION: 600,
    Shape.EQUATIONS: 250,
    Shape.GENERAL: 300,
}


class Setting:
    """A question, with its space and its counts as the kernels see them."""

    def __init__(self, question: Question) -> None:
        self.question, self.space = question, question.space
        self.rule = clash_rule(question.space, question.meets)
        self.members = Members(question.space)
        words = self.space.degree * width_of(self.space.degree)
        self.limit = min(options.largest_group, _TABLE_WORDS // words)  # of the order of a listed group
        self._drawn_limit = min(self.limit, _DRAWN_ORDER, _DRAWN_WORDS // words)
        self.most_members = MAX_WORDS // width_of(self.space.degree)  # that the verifier expands
        self._tries: Counter[int] = Counter()  # by kind of group
        self.promise: dict[
            int, int
        ] = {}  # by the bits in a group's order: the best value that a new group gave

    def __reduce__(self) -> Any:
        return Setting, (self.question,)

    @property
    def has_pairs(self) -> bool:
        """Whether any two members can clash."""
        return len(self.question.meets) < self.space.rank

    @cached_property
    def incidences(self) -> list[Incidence]:
        """One for each count."""
        return [
            Incidence(self.space, self.members_of(count.parts), count.meets) for count in self.question.counts
        ]

    @cached_property
    def leading_groups(self) -> Iterator[PointGroup]:
        """Those that this worker has yet to try."""
        return leading_groups(self.space, self.question.meets, *self._order_range(None, self.limit))

    @cached_property
    def probe_effort(self) -> float:
        """For a new group's try. A covering is misjudged with fewer than some thousands of columns."""
        look_ups = [max(each.parts.space.size, _COLUMNS * each.per_member) for each in self.incidences]
        return max(options.space_probe_effort, _LOOK_UP_EFFORT * sum(look_ups))

    def is_due(self, group: PointGroup, rng: Random) -> bool:
        """Groups of one kind are mostly conjugate, but not all, so a kind gets further tries ever more seldom."""
        if rng.random() * (1 + options.repeat_aversion * self._tries[group.kind] ** 2) > 1:
            return False
        self._tries[group.kind] += 1
        return True

    def leaves_too_many_rows(self, group: PointGroup) -> bool:
        """Whether a design's system is past the engines' reach, and far larger than the group's order promises."""
        if self.question.keeps_an_elite or not self.incidences:
            return False
        parts = sum(each.parts.space.size for each in self.incidences)
        most = max(_MOST_ORBITS[self.question.shape], _ROWS_OVER_FEWEST * parts // group.order)
        return parts > most and sum(len(each.rows(group).orbits.lengths) for each in self.incidences) > most

    def members_of(self, space: Space) -> Members:
        return self.members if space == self.space else Members(space)

    @property
    def balls(self) -> Balls:
        """For words: the least distance, and the radius within which each word must be covered."""
        question, length = self.question, self.space.rank
        radii = [length - min(count.meets) for count in question.counts if count.low and count.meets]
        return Balls(length - max(question.meets, default=0), min(radii, default=0))

    def orders(self, knowledge: Any) -> Orders:
        """The orders of group that are worth a draw. ``knowledge`` is the elite, where there is one."""
        least, most = self._order_range(knowledge, self._drawn_limit)
        doublings = range(least.bit_length(), most.bit_length() + 1)
        best = max(self.promise.values(), default=0)
        gaps = [(best - self.promise.get(bits, best)) / (1 + abs(best)) for bits in doublings]
        weights = tuple(1 / (1 + (gap / options.order_gap) ** 2) for gap in gaps)
        return Orders(least, most, self._drawn_limit, weights, self._size(knowledge) if knowledge else 0)

    def _size(self, knowledge: Any) -> int:
        """Of the best solution so far, or else the bound."""
        question = self.question
        bound = question.most if question.direction > 0 else question.least
        return min(max(knowledge.best_size if knowledge else bound, question.least, 2), self.most_members)

    def _order_range(self, knowledge: Any, limit: int) -> tuple[int, int]:
        question, size = self.question, self._size(knowledge)
        if question.keeps_an_elite:
            least = size // _MOST_ORBITS[question.shape] if knowledge else 2
            most = options.order_over_size * size
        else:
            rows = sum(count.parts.size for count in question.counts) or size
            least, most = rows // _MOST_ORBITS[question.shape], 4 * options.order_over_size * size
        most = min(int(most), limit)
        return max(2, min(least, most // 8)), max(2, most)
