"""The whole group of a model, in the smallest form that is proved to have it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from streamline.errors import InputError
from streamline.isomorphism.drawing import NO_ITEMS, Drawing, simplified
from streamline.isomorphism.listed import Listed
from streamline.isomorphism.points import Points, has_group, points_among
from streamline.isomorphism.spaces import Geometry
from streamline.isomorphism.stars import Star, leading_stars, named_stars, swapped_stars
from streamline.model.problem import Model
from streamline.model.tables import tabulate
from streamline.options import options
from streamline.symmetry.automorphisms import graph_of_model
from streamline.symmetry.graphs import ColouredGraph, have_igraph, load_igraph
from streamline.symmetry.group import Group, orbit_labels
from streamline.symmetry.microstructure import Sides
from streamline.symmetry.settled import settled_assignments

Forms = Drawing | Listed

_MAX_LISTED = 30_000_000  # members times items, where no graph serves: 240 MB


class ModelGroup:
    """A model's declared group, or else that of its graph, as it acts on the model's *items*.

    The items are the assignments that tell solutions apart. Left out are those about which the model leaves no
    choice, and each variable's value 0, or its least, if the group and the ``prescribed`` maps keep those.
    ``generators``, on the assignments, stand for another group than the model's own.
    """

    def __init__(
        self,
        model: Model,
        prescribed: Sequence[np.ndarray] = (),
        generators: Sequence[np.ndarray] | None = None,
    ) -> None:
        self.model, self.geometry = model, Geometry.of(model) if generators is None else None
        self._graph: ColouredGraph | None = None
        degree = len(model.owner)
        maps = [each.image for each in model.symmetries] if generators is None else list(generators)
        is_item = np.ones(degree, bool)
        # Nothing can see into a lazy constraint.
        if generators is None and not (maps or model.lazy or self.geometry) and degree:
            load_igraph()
            self._graph = graph_of_model(model)
            maps = self._graph.automorphisms()
            is_item = ~settled_assignments(Sides(tabulate(model, listed_up_to=0)), maps, degree)
        is_usual = np.zeros(degree, bool)
        is_usual[model.first[:-1] + np.maximum(model.assignments_of(0) - model.first[:-1], 0)] = True
        orbits = orbit_labels([*maps, *([] if self.geometry else prescribed)], degree)
        self.items = np.flatnonzero(is_item & np.isin(orbits, orbits[~is_usual]))
        self._maps = maps

    def made_by(self, solution: np.ndarray) -> np.ndarray:
        """The numbers of a solution's items."""
        return np.flatnonzero(solution[self.model.owner[self.items]] == self.model.value[self.items])

    @cached_property
    def generators(self) -> np.ndarray:
        """A row for each, on the items."""
        if self.geometry and self.drawing:
            return self.drawing.stabiliser(NO_ITEMS, NO_ITEMS, np.arange(len(self.items)))
        rows = np.searchsorted(self.items, [g[self.items] for g in self._maps])
        rows = rows.reshape(len(self._maps), len(self.items))
        return np.asarray(rows[(rows != np.arange(len(self.items))).any(axis=1)])

    @cached_property
    def points(self) -> Points | None:
        """The user's own points, if some are found on which the group can be drawn."""
        if self.geometry:
            return _points_of(self.geometry)
        if not len(self.generators) or not have_igraph():
            return None
        stars = named_stars(self.model, self.items)
        if points := points_among(stars, self.generators):
            return points
        leading = leading_stars(self.model, self.items, self.generators)
        if leading and (points := points_among(leading + stars, self.generators)):
            return points
        swapped = swapped_stars(self.generators)
        return points_among(swapped + stars, self.generators) if swapped else None

    @cached_property
    def drawing(self) -> Drawing | None:
        """On the points, or else on the model's own graph. A declared group may have neither."""
        return self.points.drawing if self.points else self.own_drawing

    @cached_property
    def own_drawing(self) -> Drawing | None:
        """On the graph of the model's constraints, if that has the group."""
        if self._graph:
            return self._on_graph(self._graph)
        if have_igraph() and len(self.items) and not self.geometry:
            with suppress(InputError):  # a model that declares its symmetries may be too large to draw
                drawing = self._on_graph(graph_of_model(self.model))
                return drawing if has_group(drawing, self.generators) else None
        return None

    @cached_property
    def forms(self) -> Forms:
        """What gives canonical forms and stabilisers soonest."""
        if self.points:
            return quickest(self.points.drawing)
        order = self.drawing.order() if self._graph and self.drawing else self._random_order()
        if order * len(self.items) > options.listed_forms and self.drawing:
            return self.drawing
        if order * len(self.items) > _MAX_LISTED:
            load_igraph()
            raise InputError(
                f"the model declares a group of order {order:,}, which is too large to list, and no graph was "
                "found that has just this group; declare none, and the whole group is detected"
            )
        return Listed.generated_by(self.generators)

    def _random_order(self) -> int:
        return Group(self.generators, len(self.items)).order

    def _on_graph(self, graph: ColouredGraph) -> Drawing:
        shades = np.zeros(len(self.items), np.int64)
        return Drawing(*simplified(graph.colours, graph.edges), self.items[:, None, None], shades)


def _points_of(geometry: Geometry) -> Points:
    drawing, labels = geometry.of_members(), geometry.labels
    on_point = (np.flatnonzero((drawing.pieces[:, 0] == point).any(axis=1)) for point in range(len(labels)))
    stars = [Star(geometry.kind, label, items) for label, items in zip(labels, on_point, strict=True)]
    return Points(stars, np.zeros(len(stars), np.int64), drawing)


def quickest(forms: Forms) -> Forms:
    """The same group, listed if it is small."""
    if isinstance(forms, Drawing) and forms.order() * len(forms.pieces) <= options.listed_forms:
        return Listed.generated_by(forms.stabiliser(NO_ITEMS, NO_ITEMS, np.arange(len(forms.pieces))))
    return forms
