"""A model's group and its structure, which one worker finds and all then draw from."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.portfolio.tries import key_of
from streamline.symmetry.automorphisms import graph_generators, guessed_generators, sketched_generators
from streamline.symmetry.naming import numbered_apart, what_moves
from streamline.symmetry.subgroups import as_small_group
from streamline.symmetry.tower import Tower, tower_of

_MAX_GRAPH = 30_000_000  # a problem's size; a larger graph would not fit in memory
_POOR_UP_TO = 48  # the order of a cube's group; the subgroups of one so small are soon used up
_MOST_GENERATORS = 400  # a formula can have thousands, nearly all of them local


@dataclass(frozen=True, eq=False)
class Knowledge:
    """``names`` says what each layer permutes. A ``guessed`` group may be less than the whole."""

    tower: Tower
    names: tuple[str, ...]
    guessed: bool
    has_rich_rest: bool
    key: int

    # Each task brings a worker a new copy, which is to find what was cached for the last one.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Knowledge) and self._identity == other._identity

    def __hash__(self) -> int:
        return self.key

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.key, self.names, self.tower.degree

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


def sketched(problem: TabulatedModel) -> Knowledge | None:
    """The whole group, if a sketch of the graph gives it."""
    generators = sketched_generators(problem.sides, problem.assignments) if has_graph(problem) else None
    return None if generators is None else _analysed(problem, generators)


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
    names = numbered_apart([what_moves(problem.model, layer.stars[0, 0]) for layer in tower.layers])
    has_rich_rest = as_small_group(tower.rest, tower.degree, _POOR_UP_TO) is None
    return Knowledge(tower, tuple(names), is_guess, has_rich_rest, key_of(*(g.tobytes() for g in generators)))
