"""What a worker holds of a model: its variables and its tables, with none of its Python terms."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.engines.flat import FALSE, Flat, flatten
from streamline.engines.quotient import merged_literals, plain_literals
from streamline.engines.representatives import Representatives
from streamline.model.problem import Model
from streamline.model.tables import Tables, tabulate
from streamline.portfolio.tries import key_of
from streamline.run.deadline import NEVER, Deadline
from streamline.sat.prune import follow_symmetries
from streamline.symmetry.impose import impose
from streamline.symmetry.microstructure import Sides
from streamline.symmetry.points import Lifted

_FEW_VALUES = 4  # a walk that flips one Boolean at a time gets lost among more


@dataclass(eq=False)
class TabulatedModel:
    """``model`` has no constraints but the lazy ones. ``sign`` is that of the objective, or 0 for none."""

    model: Model
    tables: Tables
    sign: int

    @classmethod
    def of(cls, model: Model, deadline: Deadline = NEVER) -> TabulatedModel:
        bare = copy.copy(model)
        bare.constraints, bare.objective = [], None
        return cls(bare, tabulate(model, deadline), model.objective.sign if model.objective else 0)

    @property
    def assignments(self) -> int:
        return len(self.model.owner)

    @property
    def holds(self) -> str:
        """A ``goal``, or else ``sums``, or only ``clauses``: the rows then only give each variable one value."""
        if self.sign or self.tables.wanted is not None:
            return "goal"
        return "clauses" if len(self.tables.low) == 1 + len(self.model.domains) else "sums"

    @property
    def is_quadratic(self) -> bool:
        """Whether sums hold products of two variables with few values, and nothing holds three."""
        products = [each.table for each in self.tables.terms if each.table.ndim > 1]
        return (
            bool(products) and self._widest == 2 and max(table.size for table in products) <= _FEW_VALUES**2
        )

    @property
    def has_distinct_pairs(self) -> bool:
        """Whether it has an all-different over terms of two variables, and no goal and nothing wider."""
        has_pairs = any(each.assignments.shape[1] == 2 for each in self.tables.cells)
        return has_pairs and self._widest == 2 and self.holds == "sums"

    @property
    def is_linear_system(self) -> bool:
        """Whether it has only linear sums, and most of them are equations."""
        rows = slice(1 + len(self.model.domains), None)
        equations = np.equal(self.tables.low[rows], self.tables.high[rows])
        return self._widest == 1 and bool(2 * np.count_nonzero(equations) > len(equations))

    @property
    def _widest(self) -> int:
        """The most assignments in one nogood or cell."""
        tables = self.tables
        lists = [
            *tables.nogoods,
            *(each.assignments for each in tables.cells),
            *(t.firsts for t in tables.terms),
        ]
        return int(max(each.shape[1] for each in lists))

    @cached_property
    def size(self) -> int:
        """About how many assignments its constraints hold."""
        tables = self.tables
        listed = sum(rows.size for rows in [*tables.nogoods, *(each.assignments for each in tables.cells)])
        return listed + sum(each.firsts.size * each.table.size // 2 for each in tables.terms)

    @cached_property
    def flat(self) -> Flat:
        return flatten(self.tables)

    @cached_property
    def representatives(self) -> Representatives:
        return Representatives(self.tables)

    @cached_property
    def sides(self) -> Sides:
        return Sides(self.tables)

    @cached_property
    def plain(self) -> np.ndarray:
        """The literal of each assignment and slack."""
        return plain_literals(self.tables.first)

    def fingerprint(self) -> int:
        """Tells one problem's ledger from another's."""
        facts = [self.tables.wanted, self.sign, len(self.model.lazy), self.tables.first]
        return key_of(repr(facts).encode(), *(hashes.tobytes() for hashes in self.sides.hashes))

    def imposing(self, streamliner: Streamliner) -> tuple[np.ndarray, np.ndarray] | None:
        """The literal of each assignment, and pairs of which the first implies the second. None if they clash."""
        plain, implications = self.plain, np.zeros((0, 2), np.int64)
        if isinstance(lifted := streamliner.maps, Lifted):
            left, right = [plain], [plain[lifted.points.orbits(lifted.generators)]]
        elif streamliner.is_group:
            right = [plain[image] for image in streamliner.maps]
            left = [plain[: len(images)] for images in right]
        else:
            imposed = impose(self.model, streamliner.symmetries(self.assignments))
            allowed, implications = imposed.possible.copy(), imposed.implications
            if len(implications) and not follow_symmetries(self.model, imposed, allowed):
                return None
            implications = implications[allowed[implications[:, 0]]]
            left = [plain[: self.assignments]]
            right = [np.where(allowed, plain[imposed.orbit], FALSE)]
        literals = merged_literals(
            plain, np.concatenate([plain[:0], *left]), np.concatenate([plain[:0], *right])
        )
        return None if literals is None else (literals, implications)
