"""The groups that a user gives for a model over a space: by generators, by name, or as those of a certificate."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from streamline.catalogue.named import NamedGroup
from streamline.certificate.format import Certificate
from streamline.discovery.prescribed.lists import Batch, Feed, Fixed, GroupList, is_name, read_name
from streamline.discovery.request import Generators, SearchRequest
from streamline.discovery.spaces.named import named_list, on_own_points, on_space
from streamline.discovery.spaces.reporting import NO_BETTER
from streamline.errors import InputError
from streamline.model.spaces.sets import Sets
from streamline.model.spaces.space import Space
from streamline.model.spaces.subspaces import Subspaces, echelon_form
from streamline.model.spaces.words import Strings
from streamline.result import Result
from streamline.run.workers import call
from streamline.spaces.groups.elements import PointGroup, group_of
from streamline.spaces.writing import WrittenOut, on_members
from streamline.symmetry.maps import Symmetry, symmetry
from streamline.symmetry.notation import group_text, read_group

# An entry of a matrix: as GAP writes the elements of a field, or as an integer.
_ENTRY = re.compile(r"(0\*)?Z\((\d{1,4})(?:\^(\d{1,2}))?\)(?:\^(\d{1,9}))?|(-?\d{1,1100})")


@dataclass(frozen=True)
class GivenGroups:
    """One group, or none and a ``feed`` of several. ``size`` is that of a replayed solution.

    A named group keeps its feed even if it has one action, since that knows whether any may be missing.
    """

    groups: list[PointGroup]
    description: str
    size: int | None = None
    feed: Feed | None = None

    def as_symmetries(self, written: WrittenOut) -> list[Symmetry]:
        """The one group, for a model that has been written out."""
        chosen, blocks = written.sets.chosen, written.blocks
        generators = [*self.groups[0].generators] or [np.arange(self.groups[0].degree)]
        targets = [
            np.concatenate([blocks[name].numbers[on_members(chosen[name].space, g)] for name in blocks])
            for g in generators
        ]
        return [symmetry(written, f"g{number}", None, each) for number, each in enumerate(targets, 1)]

    def noted_in(self, result: Result) -> Result:
        """The result, with the group as it was read."""
        if self.feed and result.data.get("excluded"):
            result.data["excluded"], result.summary = self.feed.verdict()
            result.data["reason"] = result.summary
        elif self.feed and NO_BETTER in result.details:
            result.details[result.details.index(NO_BETTER)] = self.feed.verdict(better=True)[1]
        if read := result.data.get("group"):  # as the written-out model read it
            result.details = [line for line in result.details if read not in line]
        if (
            not result.data.get("excluded") and self.description not in result.summary
        ):  # or the summary says it
            result.details.insert(0, f"the group was read as {self.description}")
        result.data["group"] = self.description
        return result


def given_groups(sets: Sets, request: SearchRequest) -> GivenGroups | None:
    """What the request imposes, if anything."""
    if request.impose:
        raise InputError(
            "a model over a space takes its group from --group, or from a certificate with --replay"
        )
    group = request.group if request.within is None else request.within
    if group is None and request.replay is None:
        return None
    space, *others = (chosen.space for chosen in sets.chosen.values())
    if not all(map(space.shares_points_with, others)):
        raise InputError("a group needs the model's sets to lie on the same points")
    if request.replay is not None:
        return _replayed(space, request.replay)
    assert group is not None
    if request.within is None and not is_name(group):
        return groups_on(space, group, request.on)
    is_within = request.within is not None
    groups, first = call(partial(_listed, space, group, request.on, is_within), request.deadline)

    def streamliner(each: NamedGroup) -> PointGroup:
        return on_own_points(on_space(space, request.on, each) if is_name(group) else each)

    feed = Feed(groups, first, streamliner)
    return GivenGroups([feed.only] if feed.only else [], groups.description, feed=feed)


def _listed(space: Space, group: Any, on: str | None, within: bool) -> tuple[GroupList, Batch]:
    if is_name(group):
        groups = named_list(space, read_name(group), on, within)
    else:
        given = groups_on(space, group, on)
        named = NamedGroup(
            "the given group", given.groups[0].order, given.groups[0].generators.astype(np.int32)
        )
        groups = GroupList(given.description, partial(Fixed, [named]), within)
    return groups, groups.batch()


def groups_on(space: Space, group: Generators, on: str | None) -> GivenGroups:
    """What ``--group`` and ``--on`` mean on the points of a space."""
    text, source = group_text(group)
    if isinstance(space, Subspaces) and on is None:
        generators, description = _from_matrices(space, text, source)
    else:
        generators, description = _from_permutations(space, text, source, on or "points")
    return GivenGroups([checked_group(space, generators, "the given group", source)], description)


def checked_group(space: Space, generators: list[np.ndarray], origin: str, source: str) -> PointGroup:
    """The group that permutations of the points generate, if they are symmetries of the space."""
    for number, generator in enumerate(generators, 1):
        if not space.keeps(generator):
            hint = (
                f" Symbol s in place i is the point {space.q}i + s, from 0. To permute the places, add --on places"
                if isinstance(space, Strings)
                else ""
            )
            raise InputError(f"{source}: generator {number} is not a symmetry of {space}.{hint}".rstrip("."))
    return group_of(generators, space.degree, origin)


def _from_permutations(space: Space, text: str, source: str, on: str) -> tuple[list[np.ndarray], str]:
    if on == "points":
        generators, description = read_group(text, space.degree, source)
        return list(generators), description
    if not isinstance(space, Strings) or on not in ("places", "symbols"):
        known = "points, places or symbols" if isinstance(space, Strings) else "points"
        raise InputError(f"a group of {space} permutes {known}, and not {on!r}")
    generators, description = read_group(text, space.n if on == "places" else space.q, source, on)
    grid = np.arange(space.degree).reshape(space.n, space.q)
    return [(grid[g] if on == "places" else grid[:, g]).ravel() for g in generators], description


def _from_matrices(space: Subspaces, text: str, source: str) -> tuple[list[np.ndarray], str]:
    n, over = space.n, space.field
    entries: list[int] = []
    # Comments, the names in an assignment, and the field in Sage's matrix(GF(2), ...) hold no entries.
    text = re.sub(r"(#|//).*|\bGF\([^)]*\)|\b(?!Z\()[A-Za-z_]\w*(\s+\d+\s*:)?", " ", text)
    for zero, base, degree, exponent, digits in _ENTRY.findall(text):
        if digits and len(digits) == n > 1 and space.q <= 10:
            entries += map(int, digits)
        elif digits:
            entries.append(int(digits) % space.q if over.m == 1 else int(digits))
        elif (space.q - 1) % max(1, (order := int(base) ** int(degree or 1)) - 1) or order % over.p:
            raise InputError(f"{source}: Z({order}) is not in GF({space.q})")
        else:
            entries.append(
                0 if zero else over.powers[int(exponent or 1) * (space.q - 1) // (order - 1) % (space.q - 1)]
            )
    if not entries or len(entries) % (n * n) or not all(0 <= entry < space.q for entry in entries):
        raise InputError(
            f"{source}: a group of {space} is given by {n} × {n} matrices with entries from 0 to {space.q - 1}, "
            f"and its {len(entries)} entries are not that. For permutations of the points, add --on points"
        )
    matrices = np.array(entries, np.int32).reshape(-1, n, n)
    for number, matrix in enumerate(matrices, 1):
        if len(echelon_form(over, matrix)) < n:
            raise InputError(f"{source}: matrix {number} is not invertible")
    shown = ", ".join(str(matrix.tolist()).replace(" ", "") for matrix in matrices)
    return list(map(space.permutation, matrices)), f"<{shown}> on row vectors, as v -> vM"


def _replayed(space: Space, stored: object) -> GivenGroups:
    certificate = stored if isinstance(stored, Certificate) else Certificate.read(stored)  # type: ignore[arg-type]
    generators, size = certificate.witness.get("generators", []), certificate.claim.get("objective")
    points = list(range(space.degree))
    if not isinstance(generators, list) or not all(
        isinstance(g, list) and {type(point) for point in g} == {int} and sorted(g) == points
        for g in generators
    ):
        raise InputError(f"the certificate's generators do not permute the points of {space}")
    group = checked_group(
        space, list(map(np.array, generators)), "the certificate's group", "the certificate"
    )
    return GivenGroups([group], group.name, size if type(size) is int else None)
