"""Kinds of action: the rules of problems that have a large group.

There the small solutions come in too many forms to fit maps to. So groups are drawn as the search would draw
them, and imposed at the small sizes. What stays the same from size to size is not the group, but the way in
which it acts on the points, such as "regular on all points but one".
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

from streamline.discovery.knowledge import Knowledge, knowledge_of
from streamline.discovery.proposers.groups import FEW, GroupProposer
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.family.family import Size
from streamline.learning.conjectures import Conjecture
from streamline.model.problem import Model
from streamline.options import options
from streamline.portfolio.tries import PROBE, Trial
from streamline.symmetry.group import Group

_DRAWS = 120  # at each training size
_DRAWS_AT_TARGET, _MOST_AT_TARGET = 300, 30
_MOST_KINDS = 3
_LARGE_SHARE = 0.2  # of the draws, for transitive groups
_SEVERAL = 3  # orbits or more


class ActionKind(NamedTuple):
    """How a group acts on the points: so many ``fixed`` ones, so many other ``orbits``, and whether a point in
    one of those has a stabiliser. Both counts stop at "several".
    """

    fixed: int
    orbits: int
    has_stabilisers: bool

    @classmethod
    def of(cls, lengths: Sequence[int], order: int) -> ActionKind:
        """From the lengths of the orbits on the points, and the order of the group."""
        moved = [length for length in lengths if length > 1]
        return cls(
            min(len(lengths) - len(moved), FEW), min(len(moved), _SEVERAL), min(moved, default=0) < order
        )

    def words(self, points: str) -> str:
        where = f"all {points}" + ("", " but one", " but a few")[self.fixed]
        if self.orbits == 1:
            return (
                f"transitive on {where}, with a stabiliser" if self.has_stabilisers else f"regular on {where}"
            )
        orbits = "two orbits" if self.orbits == 2 else "several orbits"
        return f"{'not ' if self.has_stabilisers else ''}semiregular, with {orbits}, on {where}"


class Drawn(NamedTuple):
    streamliner: Streamliner
    kind: ActionKind
    order: int


class _Proposer(GroupProposer):
    """Keeps the lengths of the orbits of its last draw, by layer."""

    orbits: Mapping[str, str] = {}

    def title(self, group: str, orbits: dict[str, str]) -> str:
        self.orbits = orbits
        return super().title(group, orbits)


def learned_actions(models: Mapping[Size, Model], seed: int) -> dict[ActionKind, Conjecture]:
    """The kinds of action that solutions have at the most sizes, and among those with the largest groups."""
    merits: dict[ActionKind, dict[Size, float]] = defaultdict(dict)
    points = "points"
    for size, model in models.items():
        tabulated = TabulatedModel.of(model)
        knowledge = knowledge_of(tabulated)
        if not knowledge.has_points:
            continue
        points = _points_of(knowledge).rstrip("0123456789")
        for kind, merit in _merits(tabulated, knowledge, seed).items():
            merits[kind][size] = merit
    solved = {size for each in merits.values() for size in each}
    lasting = [kind for kind in merits if 2 * len(merits[kind]) > len(solved)]
    lasting.sort(key=lambda kind: (len(merits[kind]), sum(merits[kind].values())), reverse=True)
    return {
        kind: Conjecture(
            "action", f"a group of automorphisms that is {kind.words(points)}", (), [*merits[kind]]
        )
        for kind in lasting[:_MOST_KINDS]
    }


def groups_of_kinds(knowledge: Knowledge, kinds: Sequence[ActionKind], seed: int) -> list[Streamliner]:
    """Groups that act in these ways at the target, each kind in its turn."""
    fixed = [kind.fixed for kind in kinds]
    draws = _draws(knowledge, seed, fixed, _DRAWS_AT_TARGET) if knowledge.has_points else ()
    fitting = list(islice((each for each in draws if each.kind in kinds), _MOST_AT_TARGET))
    return [each.streamliner for each in sorted(fitting, key=lambda each: kinds.index(each.kind))]


def _merits(tabulated: TabulatedModel, knowledge: Knowledge, seed: int) -> dict[ActionKind, float]:
    """By kind that has a solution: how much its groups shrink the problem, where a failure counts as nothing."""
    problem, tried = VariableProblem(tabulated), Counter[ActionKind]()
    solved: list[tuple[Drawn, int]] = []
    for drawn in _draws(knowledge, seed, range(FEW + 1), _DRAWS):
        tried[drawn.kind] += 1
        report = problem.attempt(drawn.streamliner, Trial(PROBE, options.probe_effort, seed))
        if report.solution is not None:
            solved.append((drawn, (report.value or 0) if tabulated.sign else 0))
    best, merits = max((value for _, value in solved), default=0), defaultdict[ActionKind, float](float)
    for drawn, value in solved:
        if value == best:
            merits[drawn.kind] += math.log(drawn.order) / (1 + tried[drawn.kind])
    return merits


def _draws(knowledge: Knowledge, seed: int, fixed: Sequence[int], count: int) -> Iterator[Drawn]:
    """The different groups that move the points among so many draws, each with the recipe that draws it."""
    proposer, points, rng, seen = _Proposer(knowledge), _points_of(knowledge), Random(seed), set()
    for _ in range(count):
        number, still, moves = rng.getrandbits(32), rng.choice(fixed), rng.random() < 0.5
        if rng.random() < _LARGE_SHARE:
            source, drawn = "large", proposer.large(Random(number))
        else:
            source, drawn = f"small{still}{'v' * moves}", proposer.small(Random(number), still, moves)
        if drawn and drawn.maps and drawn.key not in seen and points in proposer.orbits:
            seen.add(drawn.key)
            lengths, order = _lengths(proposer.orbits[points]), Group(drawn.maps, len(drawn.maps[0])).order
            if max(lengths) > 1 and (adopted := knowledge.adopted(drawn)):
                yield Drawn(
                    adopted.drawn_by(f"{knowledge.mark}{source}:{number}"),
                    ActionKind.of(lengths, order),
                    order,
                )


def _points_of(knowledge: Knowledge) -> str:
    """The name of the smallest layer that moves variables: the points, where there are blocks too."""
    layers = zip(knowledge.names, knowledge.tower.layers, strict=True)
    moving = [(layer.size, name) for name, layer in layers if not name.startswith("values")]
    return min((each for each in moving if each[0] > _SEVERAL), default=max(moving))[1]


def _lengths(counted: str) -> list[int]:
    """The lengths that a text such as ``2×7+1`` stands for."""
    parts = (part.rpartition("×") for part in counted.split("+"))
    return [int(length) for times, _, length in parts for _ in range(int(times or 1))]
