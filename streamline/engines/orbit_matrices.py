"""Orbit matrices: how many variables of each class are true, before it is asked which.

Under a group, a design or a graph falls into blocks, one for each two orbits, and its quadratic conditions imply
conditions on the blocks' sums alone (Dembowski's tactical decompositions). Those are small integer problems,
and for most actions of a group they have no solution. Here they are found from the quotient itself: a *class*
is the variables that the linear equations cannot tell apart, and a combination of equations counts if it is
symmetric in each class. Floats propose such combinations, and integers check them, so a refutation is exact.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamline.engines import quadratic as walks
from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request
from streamline.engines.flat import Flat, group_by, random_bits
from streamline.engines.polynomials import Polynomials, polynomials_of
from streamline.run.jit import kernel
from streamline.symmetry.orbits import components

_MOST_CLASSES = 150  # no search of more ends
_MOST_ENTRIES = 1_000_000  # equations times monomials: a few milliseconds
_MULTIPLES = np.arange(1, 61)  # one of which makes a combination whole: its parts are ratios of orbit lengths
_NODES_A_SECOND = 30_000_000
_LEAST_EFFORT = 0.02  # for one orbit matrix. More effort goes half to more of them, and half to longer walks
_NONE, _FOUND, _UNDECIDED = range(3)


class Counts(NamedTuple):
    """Equations in the counts t of the classes, where the last count is always 1.

    A term adds ``weight`` times t[left] t[right] to its ``row``, or times t (t - 1) / 2 if the two are the same.
    """

    class_of: np.ndarray  # by variable
    sizes: np.ndarray  # by class
    wanted: np.ndarray  # by row
    row: np.ndarray  # by term
    left: np.ndarray
    right: np.ndarray
    weight: np.ndarray


def by_orbit_matrices(flat: Flat, request: Request) -> Reply | None:
    """The engine. It draws orbit matrices, and gives each a part of its effort, for the search of sums of products."""
    if (system := polynomials_of(flat)) is None or (counts := counts_of(system)) is None:
        return None
    parts, best = math.ceil(math.sqrt(request.effort / _LEAST_EFFORT)), UNDECIDED
    for part in range(parts):
        own = replace(request, effort=request.effort / parts, seed=request.seed + part, start=None)
        matrix, is_refuted = orbit_matrix(counts, request.effort / 2 if part == 0 else own.effort, own.seed)
        if matrix is None:
            return REFUTED if is_refuted else best
        members = system.variables[np.argsort(counts.class_of, kind="stable")]
        reply = walks.quadratic(flat.with_counts(2 * members, counts.sizes[:-1], matrix), own)
        if reply is None or reply.solved:
            return reply
        best = min(best, reply, key=lambda each: each.miss)
    return best


def has_no_orbit_matrix(flat: Flat, effort: float) -> bool:
    """Whether a search of so much effort proves that."""
    if (system := polynomials_of(flat)) is None or (counts := counts_of(system)) is None:
        return False
    return orbit_matrix(counts, effort, 0)[1]


def counts_of(system: Polynomials) -> Counts | None:
    """None if the classes are too many, or no quadratic equation speaks of their counts."""
    linear, count = system.linear_equations, len(system.variables)
    if not len(linear):
        return None
    _, class_of, sizes = np.unique(system.linear[linear].T, axis=0, return_inverse=True, return_counts=True)
    rows = np.setdiff1d(np.flatnonzero(system.low == system.high), linear)
    own = np.isin(system.row, rows)
    pairs, place = np.unique(system.left[own] * count + system.right[own], return_inverse=True)
    if (
        len(sizes) > min(_MOST_CLASSES, count - 1)
        or not 0 < len(rows) * (count + len(pairs)) <= _MOST_ENTRIES
    ):
        return None
    coefficients = np.zeros((len(rows), count + len(pairs)), np.int64)
    coefficients[:, :count] = system.linear[rows]
    coefficients[np.searchsorted(rows, system.row[own]), count + place] = system.weight[own]

    # A kind of monomial is a pair of classes, or one class beside the constant.
    classes, sizes = len(sizes), np.append(sizes, 1)
    ends = np.hstack(
        [[class_of, np.full(count, classes)], np.sort(class_of[[*np.divmod(pairs, count)]], axis=0)]
    )
    kinds, kind_of = np.unique(ends[0] * (classes + 1) + ends[1], return_inverse=True)
    left, right = np.divmod(kinds, classes + 1)
    monomials = np.where(left == right, sizes[left] * (sizes[left] - 1) // 2, sizes[left] * sizes[right])
    combinations = _symmetric_combinations(coefficients, kind_of, monomials)
    combined = combinations @ coefficients
    weights = _totals(combined, kind_of) // monomials
    lacks_some = np.bincount(kind_of) < monomials
    exact = (weights[:, kind_of] == combined).all(axis=1) & ~weights[:, lacks_some].any(axis=1)
    if not exact.any():
        return None
    plain = np.zeros((len(linear), len(kinds)), np.int64)
    plain[:, kind_of[:count]] = system.linear[linear]
    weights = np.vstack([weights[exact], plain])
    row, kind = np.nonzero(weights)
    wanted = np.append(combinations[exact] @ system.low[rows], system.low[linear])
    return Counts(class_of, sizes, wanted, row, left[kind], right[kind], weights[row, kind])


def orbit_matrix(counts: Counts, effort: float, seed: int) -> tuple[np.ndarray | None, bool]:
    """A count for each class that meets the equations, if one turns up; and whether there is none."""
    order = _order(counts)
    level = np.argsort(order)
    first, last = np.sort(level[[counts.left, counts.right]], axis=0)
    sizes = counts.sizes[order]
    most = np.where(first == last, sizes[first] * (sizes[first] - 1) // 2, sizes[first] * sizes[last])
    later = np.zeros((2, len(order) + 1, len(counts.wanted)), np.int64)  # the least and most from a level on
    np.add.at(later, ((counts.weight > 0) * 1, last, counts.row), counts.weight * most)
    later = np.ascontiguousarray(later[:, ::-1].cumsum(axis=1)[:, ::-1])
    start, terms = group_by(last.astype(np.int32), len(order))
    values, nodes = np.ones(len(order), np.int64), int(min(effort * _NODES_A_SECOND, 2**62))
    row, other, weight = counts.row[terms], first[terms], counts.weight[terms]
    outcome = _search(sizes, counts.wanted, later, start, row, other, weight, values, nodes, seed)
    return (values[level][:-1] if outcome == _FOUND else None), outcome == _NONE


def warm_up() -> None:
    walks.warm_up()
    zero, one = np.zeros(1, np.int64), np.ones(1, np.int64)
    orbit_matrix(Counts(zero, np.ones(2, np.int64), one, zero, zero, one, one), 0, 0)


def _totals(coefficients: np.ndarray, kind_of: np.ndarray) -> np.ndarray:
    order = np.argsort(kind_of, kind="stable")
    return np.add.reduceat(
        coefficients[:, order], np.flatnonzero(np.diff(kind_of[order], prepend=-1)), axis=1
    )


def _symmetric_combinations(
    coefficients: np.ndarray, kind_of: np.ndarray, monomials: np.ndarray
) -> np.ndarray:
    """Whole multiples of the equations, a row each, in which the monomials of each kind seem to weigh alike."""
    real, totals = coefficients.astype(float), _totals(coefficients, kind_of)
    values, vectors = np.linalg.eigh(real @ real.T - totals / monomials @ totals.T)
    null = vectors[:, values < 1e-9 * max(values.max(), 1)]
    # The equations of one pair of orbits form one combination, so the projection falls into blocks.
    projection = null @ null.T
    projection[np.abs(projection) < 1e-7] = 0
    leaders = np.unique(components(len(real), *np.nonzero(projection)))
    parts = projection[leaders[projection[leaders].any(axis=1)]]
    parts /= np.where(parts != 0, np.abs(parts), np.inf).min(axis=1, keepdims=True)
    scaled = parts[:, None] * _MULTIPLES[:, None]
    is_whole = (np.abs(scaled - np.rint(scaled)) < 1e-4).all(axis=2) & (np.abs(scaled) < 2**20).all(axis=2)
    found = np.flatnonzero(is_whole.any(axis=1))
    return np.asarray(np.rint(scaled[found, is_whole[found].argmax(axis=1)]), np.int64)


def _order(counts: Counts) -> np.ndarray:
    """The constant, and then always the classes of the quadratic equation that is nearest to being complete."""
    constant = len(counts.sizes) - 1
    holds = np.zeros((len(counts.wanted), constant + 1), bool)
    holds[counts.row, counts.left] = holds[counts.row, counts.right] = True
    holds = holds[np.unique(counts.row[counts.right != constant])]
    order, is_left = [constant], np.arange(constant + 1) < constant
    while len(holds := holds[(holds & is_left).any(axis=1)]):
        chosen = np.flatnonzero(holds[(holds @ (is_left * np.log(counts.sizes + 1))).argmin()] & is_left)
        order += chosen[np.argsort(-counts.sizes[chosen], kind="stable")].tolist()
        is_left[chosen] = False
    return np.append(order, np.flatnonzero(is_left))


@kernel
def _search(
    sizes: np.ndarray,
    wanted: np.ndarray,
    later: np.ndarray,
    start: np.ndarray,
    row: np.ndarray,
    other: np.ndarray,
    weight: np.ndarray,
    values: np.ndarray,
    nodes: int,
    seed: int,
) -> int:
    """Backtrack from level 1. The terms from ``start[level]`` on have that level's count, and an earlier one."""
    levels = len(sizes)
    lacking = np.empty((levels + 1, len(wanted)), np.int64)  # by level and row: what the later terms must add
    lacking[1], tried, level = wanted, np.zeros(levels + 1, np.int64), 1
    while 0 < level < levels:
        if tried[level] > sizes[level]:
            level -= 1
            continue
        if (nodes := nodes - 1) < 0:
            return _UNDECIDED
        value = values[level] + 1 if tried[level] else random_bits(seed, nodes) % (sizes[level] + 1)
        values[level] = value = value if value <= sizes[level] else 0
        tried[level] += 1
        before, after, fits = lacking[level], lacking[level + 1], True
        for each in range(len(wanted)):
            after[each] = before[each]
        for term in range(start[level], start[level + 1]):
            product = value * (value - 1) >> 1 if other[term] == level else value * values[other[term]]
            after[row[term]] -= weight[term] * product
        for term in range(start[level], start[level + 1]):
            fits &= later[0, level + 1, row[term]] <= after[row[term]] <= later[1, level + 1, row[term]]
        if fits:
            level += 1
            tried[level] = 0
    return _FOUND if level else _NONE
