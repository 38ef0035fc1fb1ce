"""Groups that are given on a model's assignments: a few points that stand for them, and copies of a named group."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

import numpy as np

from streamline.catalogue.constituents import restricted
from streamline.catalogue.lattice import subgroups
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.recognition import is_isomorphic
from streamline.catalogue.tables import table_of
from streamline.discovery.prescribed.lists import Fixed
from streamline.errors import InputError
from streamline.symmetry.abstract import MAX_ORDER
from streamline.symmetry.group import Group, Permutation, cycle_type, inverse, orbit_labels, order_of, power
from streamline.symmetry.subgroups import Subgroups

_EXACT_UP_TO = 5000  # points; a proved chain on more takes many seconds
_LISTED_UP_TO = 20_000  # the order of a model's group whose subgroups are all gone through
_DRAWS = 400  # from a larger one
_OF_ONE_CYCLE_TYPE = 8  # members that are kept, since such members are mostly conjugate
_MOST_INDEX = 8  # of the wanted group in a drawn one, whose subgroups are then gone through


class Restriction:
    """A group as it acts on its shortest orbits that tell its members apart. ``lift`` undoes that.

    Unless ``is_proved``, the chance that the orbits are too few is near 2^-40.
    """

    def __init__(self, name: str, generators: Sequence[Permutation], degree: int) -> None:
        labels = orbit_labels(generators, degree)
        self._points = np.argsort(np.bincount(labels)[labels], kind="stable")
        self._numbers = inverse(self._points)
        renumbered = [self._numbers[g[self._points]] for g in generators]
        self.is_proved = degree <= _EXACT_UP_TO
        self._chain = (Group.exact if self.is_proved else Group)(renumbered, degree)
        labels = labels[self._points]
        self._kept = np.flatnonzero(np.isin(labels, labels[[level.point for level in self._chain.levels]]))
        moves = restricted(np.array(renumbered).reshape(-1, degree), self._kept)
        self.group = NamedGroup(name, self._chain.order, moves if moves.size else np.zeros((0, 1), np.int32))

    def lift(self, g: Permutation) -> Permutation:
        """The member that moves the few points so, on all points."""
        member = np.arange(len(self._points))
        for level in self._chain.levels:
            image = self._kept[g[np.searchsorted(self._kept, level.point)]]
            member = level.towards(member, int(inverse(member)[image]))
        return np.asarray(self._points[member[self._numbers]])


def copies_in(whole: NamedGroup, group: NamedGroup) -> Fixed:
    """Subgroups of ``whole`` that are isomorphic to the group: one of each class, or a sample if it is large."""
    if whole.order % group.order:
        return Fixed([])
    if group.order > MAX_ORDER:
        raise InputError(
            f"the model has no interchangeable points for {group.name} to act on, and only a group of order up to "
            f"{MAX_ORDER:,} is looked for in its group; give generators in a file"
        )
    table, classes = table_of(group), subgroups(whole)
    is_listed = whole.order <= _LISTED_UP_TO
    candidates = [each for each in classes if each.order == group.order] if is_listed else []
    is_listed = is_listed and classes.complete
    if not is_listed:
        candidates += _drawn(whole, group.order, is_cyclic=bool(table.orders.max() == group.order))
    verdicts = [is_isomorphic(table, table_of(each)) for each in candidates]
    copies = [each for each, verdict in zip(candidates, verdicts, strict=True) if verdict]
    named = [each.renamed(f"{group.name} in the model's group, copy {n}") for n, each in enumerate(copies, 1)]
    return Fixed(named, is_listed and None not in verdicts)


def _drawn(whole: NamedGroup, order: int, is_cyclic: bool) -> Iterator[NamedGroup]:
    """Subgroups of this order: powers of random members, or those of small subgroups that were drawn."""
    if is_cyclic:
        seen: Counter[object] = Counter()
        for g in islice(Group(whole.generators, whole.degree).random_elements(), _DRAWS):
            if order_of(g) % order == 0:
                generator = power(g, order_of(g) // order)
                seen[cycles := cycle_type(generator)] += 1
                if seen[cycles] <= _OF_ONE_CYCLE_TYPE:
                    yield NamedGroup("", order, generator[None].astype(np.int32))
        return
    rng, drawer = Random(0), Subgroups(list(whole.generators), whole.degree)
    for _ in range(_DRAWS):
        drawn = drawer.draw(rng)
        reached = Group(drawn, whole.degree).order
        if reached % order == 0 and reached <= _MOST_INDEX * order:
            above = Group.exact(drawn, whole.degree)
            for each in subgroups(NamedGroup("", above.order, np.array(drawn, np.int32))):
                if each.order < order:
                    break
                if each.order == order:
                    yield each
