"""A model's group and its structure, which one worker finds and all then draw from."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.options import options
from streamline.portfolio.tries import key_of
from streamline.spaces.groups.elements import generated
from streamline.symmetry import sketch
from streamline.symmetry.automorphisms import graph_generators, guessed_generators, sketched_generators
from streamline.symmetry.factors import involution, pairs_of
from streamline.symmetry.incidence import random_symmetries
from streamline.symmetry.naming import numbered_apart, what_moves
from streamline.symmetry.points import Points, points_of
from streamline.symmetry.subgroups import as_small_group
from streamline.symmetry.tower import Tower, small_involutions, tower_of

_MAX_GRAPH = 30_000_000  # a problem's size; a larger graph would not fit in memory
_SPREAD = (
    4  # a huge model must be so many times as large if it may have a sketch, or less with many variables
)
_WITH_A_GOAL = 8  # times as many orbits are wanted, since local search packs and covers with thousands
_MOST_LISTED = 2_000_000  # images of points, for the elements of a drawn group: a few milliseconds
_POOR_UP_TO = 48  # the order of a cube's group; the subgroups of one so small are soon used up
_MOST_GENERATORS = 400  # a formula can have thousands, nearly all of them local


@dataclass(frozen=True, eq=False)
class Knowledge:
    """``names`` says what each layer permutes. A ``guessed`` group may be less than the whole.

    The group of a huge model is *sampled*: it is known by random ``members``. They and the tower may then
    act on ``points`` and not on the assignments.
    """

    tower: Tower
    names: tuple[str, ...]
    guessed: bool
    has_rich_rest: bool
    key: int
    members: tuple[np.ndarray, ...] = ()
    points: Points | None = None
    wanted_order: float = 1

    # Each task brings a worker a new copy, which is to find what was cached for the last one.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Knowledge) and self._identity == other._identity

    def __hash__(self) -> int:
        return self.key

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.key, self.names, self.tower.degree

    @property
    def mark(self) -> str:
        """What a recipe begins with, to say how the group was found."""
        return "@" if self.members else "~" if self.guessed else ""

    def adopted(self, drawn: Streamliner) -> Streamliner | None:
        """A subgroup that was drawn from the tower, as a streamliner of the model.

        On points, large groups go first: one of less than the ``wanted_order`` is mostly passed over.
        """
        if self.points is None:
            return drawn.as_symmetry(None)
        if (group := generated(list(drawn.maps), _MOST_LISTED // self.points.count, "")) is None:
            return drawn.as_symmetry(self.points)
        rng = Random(group.key)
        if rng.random() > (group.order / self.wanted_order) ** 2:
            return None
        # Each generator costs a pass over the model, and two random members often generate the group.
        few = generated(group.elements[rng.choices(range(group.order), k=len(drawn.maps))], group.order, "")
        if few and few.order == group.order and len(few.generators) < len(group.generators):
            group = few
        return Streamliner.of(group.generators, drawn.title).as_symmetry(self.points)

    @property
    def has_points(self) -> bool:
        """Whether some layer moves variables."""
        return not all(name.startswith("values") for name in self.names)

    @property
    def is_rich(self) -> bool:
        return self.has_points or self.has_rich_rest

    @property
    def is_trivial(self) -> bool:
        return not self.tower.layers and not self.tower.rest

    @property
    def summary(self) -> str:
        """The group's symmetric factors, in words. ``--on`` takes the names of what they permute."""
        if self.is_trivial:
            return "no symmetry of the model was found"
        parts = []
        for layer, name in zip(self.tower.layers, self.names, strict=True):
            copies = f"{layer.factors} independent copies of " if layer.factors > 1 else ""
            kind = name.rstrip("0123456789")
            parts.append(f"{copies}S{layer.size} on {f'the {name}' if kind == name else f'{kind} ({name})'}")
        if not parts:
            return "the model's group does not permute its rows, values or other points freely"
        return f"the model's group contains {'; '.join(parts)}{'; and more' if self.tower.rest else ''}"


def has_graph(problem: TabulatedModel) -> bool:
    """Whether the group is to come from the model's graph. Lazy constraints do not show in one."""
    return problem.size <= _MAX_GRAPH and not problem.model.symmetries


def knowledge_of(problem: TabulatedModel) -> Knowledge:
    """From the declared symmetries, or else from the graph, or else from a guess."""
    return sketched(problem) or from_graph(problem)


def knowledge_marked(problem: TabulatedModel, mark: str) -> Knowledge:
    """The group that a recipe with this first character was drawn from."""
    if mark == "~":
        return guessed(problem)
    return (sampled(problem) if mark == "@" else None) or knowledge_of(problem)


def sketched(problem: TabulatedModel) -> Knowledge | None:
    """The whole group, if a sketch of the graph gives it."""
    generators = sketched_generators(problem.sides, problem.assignments) if may_have_sketch(problem) else None
    return None if generators is None else _analysed(problem, generators)


def may_have_sketch(problem: TabulatedModel) -> bool:
    return has_graph(problem) and problem.tables.degree <= sketch.MAX_DEGREE


def is_huge(problem: TabulatedModel) -> bool:
    """Whether all that looks at the whole model takes seconds, so that it waits for the group."""
    if problem.tables.degree > 2 * options.points_from:  # a layer's swaps alone then take seconds to list
        return problem.size > options.huge_size / _SPREAD
    return problem.size > options.huge_size * (_SPREAD if problem.tables.degree <= sketch.MAX_DEGREE else 1)


def sampled(problem: TabulatedModel) -> Knowledge | None:
    """For a huge model: from a few random members, on a small set of points if there is one. None if that is poor."""
    mentioned, members = random_symmetries(problem.tables)
    found = points_of(mentioned, members) if members and len(mentioned.kept) > options.points_from else None
    points, generators = found or (None, [mentioned.on_assignments(g) for g in members])
    if not generators:
        return None
    tower = tower_of([*generators, *small_involutions(generators)], len(generators[0]))
    knowledge = _described(problem, tower, generators, points)
    orbits = options.orbits_wanted * (_WITH_A_GOAL if problem.holds == "goal" else 1)
    knowledge = replace(knowledge, members=tuple(generators), wanted_order=len(mentioned.kept) / orbits)
    return knowledge if knowledge.is_rich else None


def from_graph(problem: TabulatedModel) -> Knowledge:
    """``knowledge_of``, for a problem that has no sketch."""
    if declared := problem.model.symmetries:
        slacks = np.arange(problem.assignments, problem.tables.degree)
        return _analysed(problem, [np.append(each.image, slacks) for each in declared])
    if has_graph(problem):
        with suppress(InputError):  # the graph may be too large after all
            return _analysed(problem, graph_generators(problem.sides, problem.assignments))
    return guessed(problem)


def guessed(problem: TabulatedModel) -> Knowledge:
    generators = guessed_generators(problem.model, problem.sides) if problem.assignments else []
    return _analysed(problem, generators, is_guess=True)


def _analysed(problem: TabulatedModel, generators: list[np.ndarray], is_guess: bool = False) -> Knowledge:
    tower = tower_of(generators[-_MOST_GENERATORS:], problem.tables.degree)
    return replace(_described(problem, tower, generators), guessed=is_guess)


def _described(
    problem: TabulatedModel, tower: Tower, generators: list[np.ndarray], points: Points | None = None
) -> Knowledge:
    swaps = [layer.stars[0, 0] for layer in tower.layers]
    if points:
        swaps = [pairs_of(points.lifted(involution(pairs, points.count))) for pairs in swaps]
    names = numbered_apart([what_moves(problem.model, pairs) for pairs in swaps])
    has_rich_rest = as_small_group(tower.rest, tower.degree, _POOR_UP_TO) is None
    key = key_of(*(g.tobytes() for g in generators))
    return Knowledge(tower, tuple(names), False, has_rich_rest, key, points=points)
