"""A flat problem as polynomials of degree two in its Boolean variables, less the variables that a sum defines.

A model often names a sum, as in ``sum(products) - c == 0``, to square it or to allow it a few values. Such a
*defined* choice need not be searched: its row gets a table, which says what each total costs.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamline.engines.flat import FREE, Flat, owners
from streamline.model.tables import GOAL, UNBOUNDED

_MOST_CELLS = 400_000  # rows times variables, after which the matrix of changes leaves the cache
_MOST_LISTED = 4_000_000  # the same before the defined variables are left out
_MOST_TOTAL = 2**17  # in size; floats of 32 bits then hold every total exactly
_LONGEST_TABLE = 4096


@dataclass(frozen=True)
class Polynomials:
    """A row's total is its ``constant``, its ``linear`` part, and a ``weight`` for each true pair that it has.

    The first rows lie between ``low`` and ``high``. Each other row's total is a place in its line of ``tables``,
    which holds its cost, and of ``picks``, which holds the flat variable that is then true, or 0. The costs
    may add up to the ``budget``. A row that misses by one costs at least the ``penalty``.
    """

    flat: Flat
    variables: np.ndarray  # their numbers in ``flat``
    constant: np.ndarray
    linear: np.ndarray
    row: np.ndarray  # by product
    left: np.ndarray
    right: np.ndarray
    weight: np.ndarray
    low: np.ndarray
    high: np.ndarray
    tables: np.ndarray
    picks: np.ndarray
    budget: int
    penalty: float

    @cached_property
    def linear_equations(self) -> np.ndarray:
        return np.setdiff1d(np.flatnonzero(self.low == self.high), self.row)

    def totals(self, truth: np.ndarray) -> np.ndarray:
        totals = self.constant + self.linear @ truth
        np.add.at(totals, self.row, self.weight * (truth[self.left] & truth[self.right]))
        return np.asarray(totals)

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """By row and variable: the derivative at these values."""
        places = np.tile(self.row, 2) * len(values) + np.append(self.left, self.right)
        parts = np.tile(self.weight, 2) * values[np.append(self.right, self.left)]
        return np.asarray(
            self.linear + np.bincount(places, parts, self.linear.size).reshape(self.linear.shape)
        )

    def completed(self, truth: np.ndarray) -> np.ndarray:
        """Truth values for all of ``flat``."""
        whole = np.zeros(self.flat.variables, bool)
        whole[self.picks[np.arange(len(self.picks)), self.totals(truth)[len(self.low) :]]] = True
        whole[0], whole[self.variables] = True, truth
        return whole


def polynomials_of(flat: Flat) -> Polynomials | None:
    """None if it has no products, or a cell or nogood of three literals, or is too large."""
    widths, nogood_widths = np.diff(flat.cell_start), np.diff(flat.nogood_start)
    rows = len(flat.low) + flat.nogoods
    if widths.max(initial=0) != 2 or nogood_widths.max(initial=0) > 2 or rows * flat.variables > _MOST_LISTED:
        return None
    if np.abs(flat.weight).max() > _MOST_TOTAL:
        return None
    system = _Rows(flat)
    budget_row = system.budget_row()
    defined = system.defined_choices(budget_row)
    searched = np.ones(flat.variables, bool)
    searched[np.concatenate([[0], *(members for members, _ in defined)])] = False
    if not len(system.row) or budget_row in system.row or system.linear[budget_row, searched].any():
        return None
    return system.without(defined, np.flatnonzero(searched), budget_row)


class _Rows:
    """All rows and nogoods as polynomials. Column 0 of ``linear`` is the constant."""

    def __init__(self, flat: Flat) -> None:
        self.flat, count = flat, flat.variables
        self.low = np.append(flat.low, np.full(flat.nogoods, -UNBOUNDED))
        self.high = np.append(flat.high, np.zeros(flat.nogoods, np.int64))
        row = np.append(owners(flat.row_start), len(flat.low) + np.arange(flat.nogoods))
        weight = np.append(flat.weight, np.ones(flat.nogoods, np.int64))
        lists = (flat.cell_start, flat.cell_literals), (flat.nogood_start, flat.nogood_literals)
        first = np.concatenate([literals[start[:-1]] for start, literals in lists]).astype(np.int64)
        last = np.concatenate([literals[start[1:] - 1] for start, literals in lists]).astype(np.int64)
        last[first == last] = 0

        # A literal is b + s x, where b is 1 and s is -1 if it is negated. Variable 0 is 1.
        (a, b), (negated_a, negated_b) = np.divmod([first, last], 2)
        sign_a, sign_b = 1 - 2 * negated_a, 1 - 2 * negated_b
        self.linear = np.zeros((len(self.low), count), np.int64)
        np.add.at(self.linear[:, 0], row, weight * negated_a * (negated_b + (b == 0)))
        np.add.at(self.linear, (row, a), weight * sign_a * (negated_b + (b == 0)))
        np.add.at(self.linear, (row, b), weight * sign_b * negated_a * (b > 0))
        keys, places = np.unique(((row * count + a) * count + b)[b > 0], return_inverse=True)
        summed = np.bincount(places, (weight * sign_a * sign_b)[b > 0]).astype(np.int64)
        self.row, self.left, self.right = np.unravel_index(keys[summed != 0], (len(self.low), count, count))
        self.weight = summed[summed != 0]
        self.in_product = np.isin(np.arange(count), np.append(self.left, self.right))

    def budget_row(self) -> int:
        """The goal, or else the longest inequality with no variable of any product, or else the empty goal."""
        one_sided = (self.low == -UNBOUNDED) | (self.high == UNBOUNDED)
        one_sided[self.row] = False
        lengths = np.count_nonzero(self.linear[:, 1:], axis=1)
        fits = one_sided & ~self.linear[:, self.in_product].any(axis=1)
        return GOAL if self.flat.has_goal else int((lengths * fits).argmax())

    def defined_choices(self, budget_row: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """The members of each, and its rows. Those differ in the members alone, and hold no other such choice."""
        flat, taken = self.flat, np.zeros(len(self.low), bool)
        unit = np.where(flat.choice == FREE, flat.variables + np.arange(flat.variables), flat.choice)
        lengths = np.abs(self.linear).sum(axis=1) + np.bincount(self.row, minlength=len(self.low))
        says_one = (self.low == 1) & (self.high == 1)
        defined = []
        for each in np.setdiff1d(unit[1:], unit[self.in_product]):
            members = np.flatnonzero(unit == each)
            own = says_one & (lengths == len(members)) & (self.linear[:, members] == 1).all(axis=1)
            rows = np.flatnonzero(self.linear[:, members].any(axis=1) & ~own)
            rows = rows[rows != budget_row]
            if (
                len(rows)
                and not taken[rows].any()
                and all(self._alike(rows[0], r, members) for r in rows[1:])
            ):
                taken[rows] = True
                defined.append((members, rows))
        return defined

    def _alike(self, one: int, other: int, members: np.ndarray) -> bool:
        products = np.array([self.left, self.right, self.weight])
        differences = np.delete(self.linear[one] - self.linear[other], [0, *members])
        return not differences.any() and np.array_equal(
            products[:, self.row == one], products[:, self.row == other]
        )

    def without(
        self, defined: list[tuple[np.ndarray, np.ndarray]], variables: np.ndarray, budget_row: int
    ) -> Polynomials | None:
        linear, constant = self.linear[:, variables], self.linear[:, 0]
        least, most = linear.clip(max=0).sum(axis=1), linear.clip(min=0).sum(axis=1)
        np.add.at(least, self.row, self.weight.clip(max=0))
        np.add.at(most, self.row, self.weight.clip(min=0))
        is_plain = most > least
        for _, rows in defined:
            is_plain[rows] = False
        plain, tabled = np.flatnonzero(is_plain), np.array([rows[0] for _, rows in defined], np.int64)
        kept, length = np.append(plain, tabled), int((most - least)[tabled].max(initial=0)) + 1
        if len(kept) * len(variables) > _MOST_CELLS or (most - least).max() > _MOST_TOTAL:
            return None
        if length > _LONGEST_TABLE:
            return None

        direction = 1 if self.low[budget_row] == -UNBOUNDED else -1  # that turns the row into costs
        budget = int(self.high[budget_row] if direction > 0 else -self.low[budget_row])
        budget -= direction * int(constant[budget_row])
        tables, picks = np.zeros((len(tabled), length)), np.zeros((len(tabled), length), np.int64)
        misses = np.zeros_like(tables)
        for number, (members, rows) in enumerate(defined):
            is_free = self.flat.choice[members[0]] == FREE
            options = np.append(members, 0) if is_free else members  # 0 for a free variable that is false
            parts = self.linear[:, options] * (options > 0)
            costs = direction * parts[budget_row]
            budget -= int(costs.min())
            totals = least[rows[0]] + np.arange(length)[:, None, None] + (constant[:, None] + parts)[rows]
            miss = np.abs(totals - totals.clip(self.low[rows, None], self.high[rows, None])).sum(axis=1)
            best = np.where(miss == miss.min(axis=1, keepdims=True), costs, UNBOUNDED).argmin(axis=1)
            tables[number], misses[number], picks[number] = (
                costs[best] - costs.min(),
                miss.min(axis=1),
                options[best],
            )
        # Where the budget is not the goal, a broken row must cost more than it could save.
        penalty = max(1.0, min(budget + 1.0, tables.max(initial=0)))
        row_number, variable_number = (
            np.zeros(len(self.low), np.int64),
            np.zeros(self.flat.variables, np.int64),
        )
        row_number[kept], variable_number[variables] = np.arange(len(kept)), np.arange(len(variables))
        own = np.isin(self.row, kept)
        return Polynomials(
            self.flat,
            variables,
            np.append(np.zeros(len(plain), np.int64), -least[tabled]),
            linear[kept],
            row_number[self.row[own]],
            variable_number[self.left[own]],
            variable_number[self.right[own]],
            self.weight[own],
            np.maximum(self.low - constant, least - 1)[plain],
            np.minimum(self.high - constant, most + 1)[plain],
            tables + penalty * misses**2,
            picks,
            max(0, min(budget, int(tables.max(axis=1, initial=0).sum()))),
            penalty,
        )
