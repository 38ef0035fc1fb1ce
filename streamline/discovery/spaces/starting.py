"""A known object that the search over a space starts from: its members, and its group on its own points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from streamline.catalogue.named import NamedGroup
from streamline.discovery.prescribed.lists import Feed, Fixed, GroupList
from streamline.discovery.prescribed.starting import read_known
from streamline.discovery.request import SearchRequest
from streamline.discovery.spaces.named import on_own_points
from streamline.family.family import size_text
from streamline.isomorphism.drawing import NO_ITEMS
from streamline.isomorphism.spaces import Geometry
from streamline.model.problem import Model
from streamline.model.spaces.space import Space
from streamline.model.spaces.subspaces import Subspaces
from streamline.spaces.groups.elements import PointGroup, group_of
from streamline.symmetry.graphs import have_igraph
from streamline.symmetry.group import Group

_NAME = "the start's group"
_MOST_DRAWN = 1000  # members. Past this, a certificate's own generators serve in place of the whole group


@dataclass(frozen=True)
class SpaceStart:
    """``members`` and ``group`` are those of the object in its own ``space``."""

    description: str
    space: Space
    members: np.ndarray
    group: PointGroup

    def group_up_to(self, order: int) -> PointGroup:
        """The group, or the stabiliser of so many points that its order is no more than this."""
        levels = Group.exact(list(self.group.generators.astype(np.int32)), self.space.degree).levels
        group = self.group
        for level in levels[1:]:
            if group.order > order:
                group = group_of(level.generators, self.space.degree, f"a subgroup of {_NAME}")
        return group

    def subgroups_on(self, space: Space) -> Feed | None:
        """Those of the part of the group that fixes the points which the space lacks. New points are fixed."""
        old, new = self.space.degree, space.degree
        if type(space) is not type(self.space) or (old != new and isinstance(space, Subspaces)):
            return None
        backwards = np.arange(old)[::-1]  # so that the chain fixes the last points first
        levels = Group.exact([backwards[g[backwards]] for g in self.group.generators], old).levels
        fixing = [
            backwards[g[backwards]] for level in levels if level.point >= old - new for g in level.generators
        ]
        generators = [np.append(g[:new], np.arange(old, new)) for g in fixing]
        group = group_of([g for g in generators if space.keeps(g)], new, _NAME)
        if group.order == 1:
            return None
        named = NamedGroup(_NAME, group.order, group.generators.astype(np.int32))
        groups = GroupList(_NAME, partial(Fixed, [named]), within=True)
        return Feed(groups, groups.batch(), on_own_points)


def read_start(model: Model, request: SearchRequest) -> SpaceStart:
    """It may take seconds, so call it in a worker."""
    assert request.start is not None
    known = read_known(request.start, request.family, request.size, model)
    source = model if known.size == request.size else request.family.stated(known.size)
    assert isinstance(source, Model)
    (name,) = model.sets.chosen
    space, members = source.sets.chosen[name].space, known.values[name]
    points = np.unique(space.points(np.array(members, np.int16).reshape(-1, *space.shape)), axis=0)
    generators = list(map(np.array, known.generators))
    if is_whole := have_igraph() and 0 < len(points) <= (_MOST_DRAWN if generators else math.inf):
        generators = _stabiliser(source, space, points)
    group = group_of(generators, space.degree, _NAME)
    near = "" if known.size == request.size else f", of the size {size_text(known.size)}"
    whose = f", whose group has order {group.order:,}" if is_whole else ""
    return SpaceStart(f"{known.source}{near}{whose}", space, space.from_points(points), group)


def _stabiliser(model: Model, space: Space, points: np.ndarray) -> list[np.ndarray]:
    drawing = Geometry(space, model).drawing([np.arange(space.degree)[:, None], points])
    generators = drawing.stabiliser(space.degree + np.arange(len(points)), NO_ITEMS, np.arange(space.degree))
    return [g for g in generators if space.keeps(g)]
