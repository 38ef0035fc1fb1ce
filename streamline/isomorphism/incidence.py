"""A solution as a paper would give it: members that are sets of points, and their whole group on those points."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from streamline.isomorphism.drawing import NO_ITEMS, Drawing
from streamline.isomorphism.large import whole_group
from streamline.isomorphism.models import ModelGroup
from streamline.isomorphism.points import images_of, supports_of
from streamline.isomorphism.spaces import Geometry
from streamline.isomorphism.stars import RECOVERED, Star, label_stars
from streamline.model.labels import label_text
from streamline.symmetry.group import orbit_labels
from streamline.symmetry.hashing import scrambled


class Orbit(NamedTuple):
    """The number of its first member, which for a design is a base block, and its length."""

    member: int
    length: int


class Graph(NamedTuple):
    """A solution as a coloured graph. Its group is the solution's, times a ``kernel`` that changes no solution."""

    colours: np.ndarray
    edges: np.ndarray
    kernel: int


@dataclass(frozen=True, eq=False)
class Incidence:
    """``members`` has a row of points for each, ascending and then -1s. ``labels`` has the name of each point.

    ``generators`` has a row for each, and they generate a group of this ``order``. Where members repeat, they also
    permute further points, one for each member. ``sets`` numbers the sets that the members belong to, and
    ``variables`` names the variable of each, if it has one. ``is_design`` is False if the points are merely the
    indices or assignments of variables.
    """

    kind: str
    labels: Sequence[Hashable]
    members: np.ndarray
    generators: np.ndarray
    order: int
    sets: np.ndarray
    variables: Sequence[str] | None = None
    is_design: bool = True

    @property
    def degree(self) -> int:
        """The number of points."""
        return len(self.labels)

    def points_of(self, member: int) -> list[int]:
        """Without the -1s."""
        return [point for point in self.members[member].tolist() if point >= 0]

    @cached_property
    def point_orbits(self) -> list[list[int]]:
        """In the order of their least points."""
        least = orbit_labels(list(self.generators[:, : self.degree]), self.degree)
        return [np.flatnonzero(least == each).tolist() for each in np.unique(least)]

    @cached_property
    def member_orbits(self) -> list[Orbit]:
        """In the order of their first members. Copies of a member lie in one orbit."""
        weights = np.append(scrambled(np.arange(self.degree)), np.uint64(0))

        def hashes(g: np.ndarray) -> np.ndarray:
            moved = weights[np.append(g[: self.degree], -1)]
            return np.asarray(sum((moved[column] for column in self.members.T), scrambled(~self.sets)))

        own, firsts, numbers = np.unique(
            hashes(np.arange(self.degree)), return_index=True, return_inverse=True
        )
        least = orbit_labels([np.searchsorted(own, hashes(g)[firsts]) for g in self.generators], len(own))
        _, members, lengths = np.unique(least[numbers], return_index=True, return_counts=True)
        return sorted(map(Orbit, members.tolist(), lengths.tolist()))

    def cycles(self, g: np.ndarray) -> list[list[int]]:
        """Of a generator, without its fixed points."""
        return cycles_of(g[: self.degree])

    def text_of(self, points: Sequence[int], between: str = ",") -> str:
        """Some points by their labels."""
        return between.join(label_text(self.labels[point]) for point in points)


def cycles_of(g: np.ndarray) -> list[list[int]]:
    """The cycles of a permutation, without its fixed points."""
    images, cycles, seen = g.tolist(), [], set()
    for start, image in enumerate(images):
        if image != start and start not in seen:
            cycles.append([start])
            while (following := images[cycles[-1][-1]]) != start:
                cycles[-1].append(following)
            seen.update(cycles[-1])
    return cycles


def incidence_over(
    geometry: Geometry, sets: Sequence[np.ndarray], known: Sequence[np.ndarray] = ()
) -> Incidence:
    """Of the sets of a model over a space, each given by its members' points. The ``known`` maps keep them."""
    drawing, (generators, order) = geometry.drawing(sets), whole_group(geometry, sets, known)
    return Incidence(geometry.kind, geometry.labels, drawing.pieces[:, 0], generators, order, drawing.shades)


def incidence_of(group: ModelGroup, solution: np.ndarray) -> Incidence:
    """Of a solution of a model of variables: as a design if it is one, and otherwise as its assignments."""
    model, made, everything = group.model, group.made_by(solution), np.arange(len(group.items))
    generators, order = group.forms.stabiliser(made, NO_ITEMS, everything), group.forms.order(made)
    owners, sets = model.owner[group.items], np.zeros(len(made), np.int64)
    if stars := _points_of_blocks(group):
        variables = list(map(model.name_of, owners[made]))
        members, labels = supports_of(stars, len(everything))[made], [star.name for star in stars]
        return Incidence(stars[0].kind, labels, members, images_of(stars, generators), order, sets, variables)
    if lines := _lines_of_matrix(group):
        return _of_matrix(*lines, made, generators, order)
    labels = [
        f"{model.name_of(v)}={value}" for v, value in zip(owners, model.value[group.items], strict=True)
    ]
    return Incidence("assignment", labels, made[:, None], generators, order, sets, is_design=False)


def graph_of(group: ModelGroup, solution: np.ndarray) -> Graph | None:
    """A graph with the solution's group, and if possible no larger one."""
    drawing: Drawing | None = group.drawing
    if drawing and drawing.kernel > 1 and group.own_drawing:
        drawing = min(drawing, group.own_drawing, key=lambda each: each.kernel)
    return Graph(*drawing.with_items(group.made_by(solution)), drawing.kernel) if drawing else None


def _is_binary(group: ModelGroup) -> bool:
    return len(group.items) > 0 and bool((group.model.value[group.items] == 1).all())


def _points_of_blocks(group: ModelGroup) -> list[Star]:
    """The points, if each variable says whether a set of them is chosen."""
    if not _is_binary(group) or any(block.numbers.ndim > 1 for block in group.model.blocks.values()):
        return []
    by_kind: dict[str, list[Star]] = {}
    for star in label_stars(group.model, group.items):
        by_kind.setdefault(star.kind, []).append(star)
    for stars in by_kind.values():
        if _are_points(stars, group):
            return stars
    stars = list(group.points.stars) if group.points else []
    is_recovered = 0 < len(stars) < len(group.items) and all(star.kind == RECOVERED for star in stars)
    stars = [star._replace(name=number) for number, star in enumerate(stars)]
    return stars if is_recovered and _are_points(stars, group) else []


def _are_points(stars: list[Star], group: ModelGroup) -> bool:
    """Whether the group permutes them, and they tell all items apart."""
    supports = supports_of(stars, len(group.items))
    are_distinct = len({star.items.tobytes() for star in stars}) == len(stars)
    are_permuted = (images_of(stars, group.generators) >= 0).all()
    return bool(are_distinct and are_permuted and len(np.unique(supports, axis=0)) == len(supports))


def _lines_of_matrix(group: ModelGroup) -> tuple[list[Star], list[Star]] | None:
    """Of a 0/1 matrix whose rows and columns can each be permuted at will: the fewer first, as the points."""
    if not _is_binary(group) or not (points := group.points) or len(points.drawing.edges):
        return None
    rows, columns = ([star for star in points.stars if star.kind == kind] for kind in ("row", "column"))
    if len(rows) * len(columns) != len(group.items) or len(set(points.orbits.tolist())) != 2:
        return None
    return (rows, columns) if len(rows) <= len(columns) else (columns, rows)


def _of_matrix(
    points: list[Star], blocks: list[Star], made: np.ndarray, generators: np.ndarray, order: int
) -> Incidence:
    point, block = (supports_of(stars, generators.shape[1])[made, 0] for stars in (points, blocks))
    members = np.full((len(blocks), np.bincount(block).max(initial=0)), -1)
    for number, row in enumerate(members):
        own = np.sort(point[block == number])
        row[: len(own)] = own
    repeats = len(np.unique(members, axis=0)) < len(members)
    images = images_of(points + blocks if repeats else points, generators)
    variables = [f"{star.kind} {star.name}" for star in blocks]
    labels = [star.name for star in points]
    return Incidence(
        points[0].kind, labels, members, images, order, np.zeros(len(blocks), np.int64), variables
    )
