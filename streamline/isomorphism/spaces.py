"""The points of a model over a space, which need no guessing."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamline.isomorphism.drawing import Drawing, simplified
from streamline.model.problem import Model
from streamline.model.spaces.space import Space
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings
from streamline.spaces.writing import WrittenOut, written_out
from streamline.symmetry.automorphisms import graph_of_model


@dataclass(frozen=True, eq=False)
class Geometry:
    """The points of a ``space``, on which all the sets of a ``model`` lie, and the model's group on them.

    That is the space's whole group if every rule is traced, and otherwise the part that keeps the constraints.
    """

    space: Space
    model: Model

    @classmethod
    def of(cls, model: object) -> Geometry | None:
        """None unless this is a model over spaces that share their points."""
        if not isinstance(model, Model):
            return None
        spaces = [chosen.space for chosen in model.sets.chosen.values()]
        return cls(spaces[0], model) if spaces and all(map(spaces[0].shares_points_with, spaces)) else None

    @property
    def kind(self) -> str:
        """What a point is."""
        if isinstance(self.space, Strings):
            return "place and symbol"
        return "vector" if isinstance(self.space, Subspaces) else "point"

    @property
    def labels(self) -> list[Hashable]:
        """The name of each point."""
        if isinstance(self.space, Strings):
            return [divmod(point, self.space.q) for point in range(self.space.degree)]
        if isinstance(self.space, Subspaces):
            return list(map(tuple, self.space.vectors.tolist()))
        return list(range(self.space.degree))

    def drawing(self, sets: Sequence[np.ndarray]) -> Drawing:
        """Its items are some sets of members, one after another. Each set is given by its members' points."""
        width = max(each.shape[1] for each in sets)
        pieces = [np.pad(each, [(0, 0), (0, width - each.shape[1])], constant_values=-1) for each in sets]
        shades = np.repeat(np.arange(len(sets)), list(map(len, sets)))
        return Drawing(*self._graph, np.concatenate(pieces)[:, None], shades)

    def of_points(self) -> Drawing:
        """The drawing whose items are the points themselves."""
        return self.drawing([np.arange(self.space.degree)[:, None]])

    def of_members(self) -> Drawing:
        """The drawing whose items are all that can be chosen, as the variables of the written-out model stand."""
        return self.drawing(
            [each.space.points(each.space.listed()) for each in self.model.sets.chosen.values()]
        )

    @cached_property
    def _graph(self) -> tuple[np.ndarray, np.ndarray]:
        """The points come first."""
        lines = _lines(self.space)
        line, point = np.nonzero(lines)
        colours = np.repeat([0, 1], [self.space.degree, len(lines)])
        edges = [np.column_stack([point, self.space.degree + line])]
        if not self.model.sets.is_traced:
            written = self.model if isinstance(self.model, WrittenOut) else written_out(self.model)
            graph = graph_of_model(written)
            own_colours, own_edges = simplified(graph.colours, graph.edges)
            edges.append(own_edges + len(colours))
            for name, chosen in self.model.sets.chosen.items():
                points = chosen.space.points(chosen.space.listed())
                ones = len(colours) + written.assignment(written.blocks[name].numbers, 1)
                edges.append(np.column_stack([points.ravel(), ones.repeat(points.shape[1])]))
            own_colours = 2 * own_colours + 2
            own_colours[: len(written.owner)] += written.value
            colours = np.append(colours, own_colours)
        return colours, np.concatenate(edges)


def _lines(space: Space) -> np.ndarray:
    """Masks of points that the space's group permutes, and no larger group does."""
    points = np.arange(space.degree)
    if isinstance(space, Subspaces):
        return np.asarray(space.field.matmul(space.vectors, space.vectors.T) == 0)  # the hyperplanes
    if not isinstance(space, Strings):
        return np.zeros((0, space.degree), bool)
    places = points // space.q == np.arange(space.n)[:, None]
    if isinstance(space, Permutations) and space.n > 1:
        return np.concatenate([places, points % space.q == np.arange(space.q)[:, None]])
    return places
