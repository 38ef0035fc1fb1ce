"""Clauses that count: at most one of some literals, and bounds on a sum.

A sum is a balanced tree of partial sums in the order encoding (the totalizer of Bailleux and Boufkhad,
with weights). A node keeps only the totals from which the bounds can still be met.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamline.sat.cnf import FALSE, TRUE, Cnf, check_size

_PAIRWISE_UP_TO = 12


class Direct(NamedTuple):
    """An integer: ``literals[i]`` says that it equals ``values[i]``. Values ascend."""

    values: np.ndarray
    literals: np.ndarray


class Order(NamedTuple):
    """An integer: ``at_least[i]`` says that it is ``values[i]`` or more. One ``FALSE`` ends the list."""

    values: np.ndarray
    at_least: np.ndarray


def at_most_one(cnf: Cnf, literals: np.ndarray) -> None:
    """Pairwise for few literals; otherwise Chen's grid, in which each implies its row and its column."""
    count = len(literals)
    if count <= _PAIRWISE_UP_TO:
        cnf.add_exclusions(literals.tolist())
        return
    for line in np.divmod(np.arange(count), math.isqrt(count)):
        lines = cnf.new_variables(int(line.max()) + 1)
        cnf.add_columns(-literals, lines[line])
        at_most_one(cnf, lines)


def ordered(cnf: Cnf, number: Direct) -> Order:
    values, literals = number
    if len(values) <= 2:
        return Order(values, np.concatenate([[TRUE], literals[1:], [FALSE]]))
    order = _fresh(cnf, values)
    here, above = order.at_least[:-1], order.at_least[1:]
    cnf.add_columns(-literals, np.stack([here, -above]))
    cnf.add_columns(-here, above, literals)
    return order


def bounded_sum(cnf: Cnf, terms: Sequence[Order], low: int, high: int) -> Order:
    """The total of one or more terms, which is made to lie between ``low`` and ``high``."""
    if len(terms) == 1:
        values, at_least = terms[0]
        cnf.add([at_least[np.searchsorted(values, low, "left")]])
        cnf.add([-at_least[np.searchsorted(values, high, "right")]])
        return terms[0]
    halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
    a, b = (
        bounded_sum(cnf, half, low - sum(t.values[-1] for t in rest), high - sum(t.values[0] for t in rest))
        for half, rest in (halves, halves[::-1])
    )
    check_size(len(cnf) + 2 * len(a.values) * len(b.values))
    sums = a.values[:, None] + b.values
    feasible = np.unique(sums[(sums >= low) & (sums <= high)])
    if len(feasible) == 0:
        cnf.add([])
        return a
    total = _fresh(cnf, feasible)
    reached = total.at_least[np.searchsorted(feasible, sums, "left")]
    passed = total.at_least[np.searchsorted(feasible, sums, "right")]
    cnf.add_columns(-a.at_least[:-1, None], -b.at_least[:-1], reached)
    cnf.add_columns(a.at_least[1:, None], b.at_least[1:], -passed)
    return total


def _fresh(cnf: Cnf, values: np.ndarray) -> Order:
    steps = cnf.new_variables(len(values) - 1)
    cnf.add_columns(steps[:-1], -steps[1:])
    return Order(values, np.concatenate([[TRUE], steps, [FALSE]]))
