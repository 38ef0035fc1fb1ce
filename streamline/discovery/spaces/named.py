"""A named group on the points of a space, in each of its actions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from streamline.catalogue.linear import linear_group, points_of, singer
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.unions import Points, actions
from streamline.discovery.prescribed.embedding import copies_in
from streamline.discovery.prescribed.lists import Fixed, GroupList, Name
from streamline.errors import InputError
from streamline.model.spaces.space import Space
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings
from streamline.spaces.groups.elements import PointGroup
from streamline.symmetry.abstract import MAX_ORDER

_MOST_ON_A_BASIS = 200  # actions on the coordinates, of each kind


def named_list(space: Space, name: Name, on: str | None, within: bool) -> GroupList:
    """Its groups act on a few sets of points, from which ``on_space`` makes groups of the space."""
    if isinstance(space, Subspaces):
        return _collineations(space, name, within)
    return GroupList.of_actions(name, _sets(space, on), within)


def on_space(space: Space, on: str | None, group: NamedGroup) -> NamedGroup:
    """A member of the ``named_list``, as it moves the points of the space."""
    generators = group.generators
    if isinstance(space, Strings):
        sets, n, q = _sets(space, on), space.n, space.q
        places = (
            generators[:, :n] if sets[0].name == "places" else np.tile(np.arange(n), (len(generators), 1))
        )
        if sets[-1].over is not None:
            generators = generators[:, n:] - n
        else:
            symbols = (
                generators[:, -q:] - (group.degree - q) if sets[-1].name == "symbols" else np.arange(q)[None]
            )
            generators = (q * places[:, :, None] + symbols[:, None]).reshape(len(generators), n * q)
    return replace(group, generators=generators)


def on_own_points(group: NamedGroup) -> PointGroup:
    """The streamliner of a group on the points of the space."""
    return PointGroup(np.ascontiguousarray(group.generators, np.int16), group.order, group.name)


def _sets(space: Space, on: str | None) -> list[Points]:
    if not isinstance(space, Strings):
        known = {"points": [Points("points", space.degree)]}
    else:
        places, symbols = Points("places", space.n), Points("symbols", space.q)
        both = [places, symbols if isinstance(space, Permutations) else replace(symbols, over=0)]
        known = {"points": both, "places": [places], "symbols": [symbols], "places,symbols": both}
    if (on or "points").replace(" ", "") not in known:
        raise InputError(f"a group of {space} permutes {' or '.join(list(known)[:3])}, and not {on!r}")
    return known[(on or "points").replace(" ", "")]


def _collineations(space: Subspaces, name: Name, within: bool) -> GroupList:
    """A group of this very space as it is; and of any other group, the copies that can be found."""
    group, subject = name.group, f"{name.group.name}, of order {name.group.order:,}"
    if name.orbits:
        raise InputError(f"a group of {space} is named without orbits, or is given by its matrices")
    for prefix in ("P", "") if space.q == 2 else ("P",):
        if f"({space.n},{space.q})" in group.name and (own := _renumbered(space, group, prefix)):
            return GroupList(f"{subject}, on the points of its own space", partial(Fixed, [own]), within)
    whole = _renumbered(space, linear_group("P", "ΓL", space.n, space.q), "P")
    cycles = _renumbered(space, singer(space.n, space.q, normaliser=True), "P")
    assert whole and cycles
    anywhere = copies_in(whole, group) if group.order <= MAX_ORDER else Fixed([], complete=False)
    copies = list(anywhere)
    if not anywhere.complete:
        copies = [
            *(copies_in(cycles, group) if group.order <= MAX_ORDER else ()),
            *_on_a_basis(space, group),
            *copies,
        ]
    if not copies:
        has = "has no subgroup" if anywhere.complete else "was not found to have a subgroup"
        raise InputError(
            f"{whole.name}, the group of {space}, {has} {group.name}; a file may give its matrices"
        )
    named = [each.renamed(f"{group.name} in the model's group, copy {n}") for n, each in enumerate(copies, 1)]
    if name.copy:
        if name.copy > len(named):
            raise InputError(f"{whole.name} has only {len(named)} such copies of {group.name}")
        return GroupList(named[name.copy - 1].name, partial(Fixed, [named[name.copy - 1]]), within)
    doubt = "" if anywhere.complete else f"{whole.name} is too large to list every copy"
    return GroupList(f"{subject}, anywhere in {whole.name}", partial(Fixed, named), within, doubt)


def _renumbered(space: Subspaces, group: NamedGroup, prefix: str) -> NamedGroup | None:
    """A linear group of the catalogue with its points numbered as the space's are. None if it is no such group."""
    if group.degree != space.degree:
        return None
    number = space.point_of(points_of(prefix, space.n, space.q)).astype(np.int32)
    generators = number[group.generators[:, np.argsort(number)]]
    return NamedGroup(group.name, group.order, generators) if all(map(space.keeps, generators)) else None


def _on_a_basis(space: Subspaces, group: NamedGroup) -> Iterator[NamedGroup]:
    """The group as it permutes a basis, or n + 1 vectors whose sum is 0."""
    basis = np.eye(space.n, dtype=np.int32)
    for vectors in (np.vstack([basis, np.full(space.n, space.field.neg[1])]), basis):
        for action in islice(actions(group, len(vectors)), _MOST_ON_A_BASIS):
            generators = [space.permutation(vectors[g[: space.n]]) for g in action.generators]
            yield NamedGroup("", group.order, np.array(generators, np.int32).reshape(-1, space.degree))
