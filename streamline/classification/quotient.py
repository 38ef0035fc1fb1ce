"""What a classification searches: the solutions with a prescribed group, and the maps that permute those."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from streamline.engines.flat import FREE, flatten, owners
from streamline.engines.listing import Lister
from streamline.engines.quotient import merged_literals, plain_literals
from streamline.engines.substitute import substitute
from streamline.isomorphism.models import Forms, ModelGroup, quickest
from streamline.model.problem import Model
from streamline.model.tables import UNBOUNDED, Tables, tabulate


def tables_of(model: Model) -> Tables:
    """All the constraints as rows and nogoods. A classification ignores the objective, as a count does."""
    plain = copy.copy(model)
    plain.objective = None
    return tabulate(plain, listed_up_to=0)


class OrbitSystem:
    """The Kramer-Mesner system of the ``prescribed`` maps, or with none the model itself.

    Its *units* are the orbits of the model's items, and ``literals`` has the literal of each. The maps of the
    model that keep these orbits form a group, which holds the normaliser. ``forms`` is that group on the units.
    """

    def __init__(self, group: ModelGroup, tables: Tables, prescribed: Sequence[np.ndarray] = ()) -> None:
        self.group, self.model, self.is_plain = group, group.model, not len(prescribed)
        plain = plain_literals(tables.first)
        left = np.tile(plain[: len(self.model.owner)], len(prescribed))
        merged = merged_literals(plain, left, np.concatenate([plain[:0], *(plain[g] for g in prescribed)]))
        flat = None
        if merged is not None:
            flat = substitute(
                flatten(tables), merged, np.full(merged.max(initial=0) // 2 + 1, FREE, np.int32)
            )
        self.is_refuted = merged is None or flat is None
        if merged is None or flat is None:
            return
        self._flat, self._by_assignment = flat, merged[: len(self.model.owner)].astype(np.int64)
        by_item = self._by_assignment[group.items]
        self.lister = Lister(flat, by_item)
        if (forced := self.lister.assume(by_item[:0])) is None:
            self.is_refuted = True
            return
        live = np.flatnonzero((forced[by_item] >= 0) | self.is_plain)
        firsts = live[np.sort(np.unique(by_item[live], return_index=True)[1])]
        self.literals, self.assignments = (
            by_item[firsts],
            group.items[firsts],
        )  # by unit: one of its assignments
        self._unit_of = np.full(2 * flat.variables, -1)  # by literal
        self._unit_of[self.literals] = np.arange(len(firsts))

    @cached_property
    def forms(self) -> Forms:
        """Canonical forms and stabilisers of sets of units."""
        if self.is_plain:
            return self.group.forms
        return quickest(self.group.forms.of_classes(self.units_of(self.group.items)))

    def units_of(self, assignments: np.ndarray) -> np.ndarray:
        """The unit of each assignment, or -1."""
        return np.asarray(self._unit_of[self._by_assignment[assignments]])

    def units_among(self, literals: np.ndarray) -> np.ndarray:
        """Those whose literal is one of these."""
        units = self._unit_of[literals]
        return np.asarray(units[units >= 0])

    def solution(self, made: np.ndarray) -> np.ndarray | None:
        """The value of each variable, when just these units are made. None if that is no solution."""
        others = np.delete(self.literals, made)
        if self.lister.assume(np.append(self.literals[made], others ^ 1)) is None:
            return None
        rows = self.lister.extensions(self._by_assignment, 1, 2, whole=True).rows
        return self.model.value[rows[0]] if len(rows) else None

    @cached_property
    def stars(self) -> list[np.ndarray]:
        """The units on each point, in the order in which the points are best completed."""
        if not (points := self.group.points):
            return []
        stars = [np.unique(self.units_of(self.group.items[star.items])) for star in points.stars]
        stars = [star[star >= 0] for star in stars]
        orbits = [
            [stars[each] for each in np.flatnonzero(points.orbits == n)] for n in np.unique(points.orbits)
        ]
        orbits.sort(key=lambda orbit: -self._tightness(np.concatenate(orbit[:2])))
        return [star for orbit in orbits for star in orbit]

    @cached_property
    def demands(self) -> list[np.ndarray]:
        """The units of each constraint that needs some of them."""
        flat = self._flat
        ends = flat.cell_start[flat.row_start]
        rows = [
            flat.cell_literals[ends[row] : ends[row + 1]] for row in np.flatnonzero(flat.low > -UNBOUNDED)
        ]
        return [np.unique(self.units_among(np.append(row, row ^ 1))) for row in rows]

    @cached_property
    def counts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The constraints that so many of some units are made: by entry its unit and its row; by row that number."""
        flat = self._flat
        row_of, units = owners(flat.row_start), self._unit_of[flat.cell_literals[flat.cell_start[:-1]]]
        is_count = flat.low == flat.high
        is_count[row_of[(flat.weight != 1) | (np.diff(flat.cell_start) != 1) | (units < 0)]] = False
        # The two values of a variable are a count too, where both are units.
        twins = np.flatnonzero(self._unit_of[self.literals ^ 1] >= 0)
        return (
            np.append(units[is_count[row_of]], twins),
            np.append(row_of[is_count[row_of]], len(flat.low) + self.literals[twins] // 2),
            np.append(flat.low, np.ones(flat.variables, np.int64)),
        )

    def _tightness(self, units: np.ndarray) -> float:
        """How many terms of equations lie wholly on these units, for each. The rows of a design beat its columns."""
        flat = self._flat
        inside = np.isin(flat.cell_literals >> 1, self.literals[units] >> 1)
        is_within = flat.low == flat.high
        is_within[owners(flat.row_start)[owners(flat.cell_start)[~inside]]] = False
        return float(np.diff(flat.row_start)[is_within].sum() / (len(units) + 1))
