"""Tabu search for small systems of quadratic sums, as a design, a graph or a sequence leaves under a group.

The change that each flip would make to each row stands in one dense matrix. So a step weighs all flips in a
few hundred vector instructions, where the sparse walks of ``local`` visit cell after cell. The cost is the
sum of the rows' squared misses, each against the spread that the row has at random.
"""

from typing import NamedTuple

import numpy as np

from streamline.engines.answers import Reply, Request, feasible
from streamline.engines.flat import Flat, group_by, of_clauses, random_bits, wide
from streamline.engines.polynomials import Polynomials, polynomials_of
from streamline.model.tables import UNBOUNDED
from streamline.run.jit import kernel

_TICKS_A_SECOND = 7_000_000_000  # a tick is one flip in one row
_TICKS_A_STEP, _TICKS_A_LOOKUP, _TICKS_A_PRODUCT = 300, 4, 8
_LANES = 16  # the flips are padded to a multiple of this, which spares each row a loop without vectors
_GRAIN = 32  # coefficients are multiples of one part in so many, so that floats add them up exactly
_TENURES = 0.03, 0.15  # of the variables, for the mean rest after a flip. Each stretch draws one between them
_STALE = 100  # steps for each variable with no new least cost, after which random flips begin a new stretch


class _Walk(NamedTuple):
    sign: np.ndarray  # by variable: 1 if a flip makes it true, and -1 if false
    change: np.ndarray  # by row and variable
    total: np.ndarray  # by row; those with a table come last
    low: np.ndarray  # by row without a table
    high: np.ndarray
    weight: np.ndarray
    tables: np.ndarray  # by row with a table, and total
    product_start: np.ndarray  # by variable
    product_place: np.ndarray  # in ``change``
    product_other: np.ndarray
    product_weight: np.ndarray
    best: np.ndarray  # the signs of the cheapest state


def quadratic(flat: Flat, request: Request) -> Reply | None:
    """The engine. It takes only problems that have products, and few enough variables and rows."""
    if (system := polynomials_of(flat)) is None:
        return None
    rng = np.random.default_rng(request.seed)
    density = _density(system)
    truth = rng.random(len(density)) < density if request.start is None else request.start[system.variables]
    walk = _walk_from(system, density, truth)
    ticks = _TICKS_A_STEP + walk.change.size + len(walk.tables) * len(walk.sign) * _TICKS_A_LOOKUP
    ticks += _TICKS_A_PRODUCT * len(walk.product_other) // len(truth)
    steps = int(min(request.effort * _TICKS_A_SECOND / ticks, 2**62))
    cost = _search(walk, len(truth), steps, float(system.budget), request.climb, request.seed)
    whole = system.completed(walk.best[: len(truth)] < 0)
    if not (broken := flat.broken_by(whole)):
        return feasible(flat, whole)
    # Many rows share a budget, so that it counts by how far it is overdrawn.
    return Reply(truth=whole, miss=broken + (min(cost / system.budget - 1, broken) if system.budget else 0))


def warm_up() -> None:
    one_product = of_clauses(2, [])._replace(
        row_start=np.array([0, 0, 1]),
        low=np.array([0, 1]),
        high=np.array([UNBOUNDED, 1]),
        weight=np.array([1]),
        cell_start=np.array([0, 2]),
        cell_literals=np.array([2, 4], np.int32),
    )
    quadratic(one_product, Request(0))


def _density(system: Polynomials) -> np.ndarray:
    """For each variable, about the chance that it is true: the nearest to 1/2 that the linear equations allow."""
    rows = system.linear_equations
    half = np.full(len(system.variables), 0.5)
    if not len(rows):
        return half
    matrix = system.linear[rows].astype(float)
    # The longer an orbit, the nearer it keeps to the mean, so each moves by its share of the weights.
    scale = np.abs(matrix).sum(axis=0).clip(min=1) ** -0.5
    shift = np.linalg.lstsq(matrix * scale, system.low[rows] - matrix @ half, rcond=None)[0]
    return np.asarray(half + shift * scale).clip(0.02, 0.98)


def _walk_from(system: Polynomials, density: np.ndarray, truth: np.ndarray) -> _Walk:
    count, plain = len(truth), len(system.low)
    low, high, linear = system.low.astype(float), system.high.astype(float), system.linear.astype(float)
    slopes, variance = system.slopes(density), density * (1 - density)

    # A flip moves many quadratic rows the same way, because it upsets a linear one. Taking that part out of
    # them counts the upset once. In a design this writes the products in x - density.
    equations = system.linear_equations
    others = np.setdiff1d(np.flatnonzero(low == high), equations)
    if len(equations) and len(others):
        shares = np.linalg.lstsq(linear[equations].T, slopes[others].T, rcond=1e-6)[0].T
        shares = np.rint(shares * _GRAIN) / _GRAIN
        linear[others] -= shares @ linear[equations]
        slopes[others] -= shares @ linear[equations]
        low[others] = high[others] = low[others] - shares @ low[equations]
    spread = slopes**2 @ variance
    np.add.at(spread, system.row, system.weight**2 * variance[system.left] * variance[system.right])
    weight = 1 / spread[:plain].clip(min=1e-3)
    weight *= system.penalty / weight.min(initial=np.inf)

    width = -(-count // _LANES) * _LANES
    sign, change = np.ones(width, np.float32), np.zeros((len(linear), width), np.float32)
    sign[:count] -= 2 * truth
    change[:, :count] = (system.slopes(truth) + linear - system.linear) * sign[:count]
    total = system.totals(truth) + (linear - system.linear) @ truth
    start, order = group_by(np.append(system.left, system.right).astype(np.int32), count)
    other = np.append(system.right, system.left)[order]
    return _Walk(
        sign=sign,
        change=change,
        total=total.astype(np.float32),
        low=low.astype(np.float32),
        high=high.astype(np.float32),
        weight=weight.astype(np.float32),
        tables=system.tables.astype(np.float32),
        product_start=start,
        product_place=(np.tile(system.row, 2)[order] * width + other).astype(np.uint32),
        product_other=other.astype(np.uint32),
        product_weight=np.tile(system.weight, 2)[order].astype(np.float32),
        best=sign.copy(),
    )


@kernel(inner=True)
def _weigh_flips(w: _Walk, costs: np.ndarray) -> None:
    """The cost of the state after each flip."""
    for flip in range(len(costs)):
        costs[flip] = 0
    for row in range(len(w.low)):
        below, above, weight = w.low[row] - w.total[row], w.high[row] - w.total[row], w.weight[row]
        for flip in range(len(costs)):
            change = w.change[row, flip]
            miss = change - (below if change < below else above if change > above else change)
            costs[flip] += weight * miss * miss
    for table in range(len(w.tables)):
        row = len(w.low) + table
        for flip in range(len(costs)):
            costs[flip] += w.tables[table, np.uint32(np.int32(w.total[row] + w.change[row, flip]))]


@kernel(inner=True)
def _flip(w: _Walk, changes: np.ndarray, variable: int) -> None:
    """``changes`` is ``change`` as one line."""
    sign = w.sign[variable]
    for row in range(len(w.total)):
        w.total[row] += w.change[row, variable]
        w.change[row, variable] = -w.change[row, variable]
    for product in range(np.uint64(w.product_start[variable]), np.uint64(w.product_start[variable + 1])):
        changes[w.product_place[product]] += (
            w.product_weight[product] * sign * w.sign[w.product_other[product]]
        )
    w.sign[variable] = -sign


@kernel
def _search(w: _Walk, count: int, steps: int, budget: float, climb: bool, seed: int) -> float:
    """Leave the cheapest state in ``best``, and return its cost. Unless it climbs, it stops within the budget."""
    costs, rests = np.zeros(len(w.sign), np.float32), np.zeros(count, np.int64)
    changes, least = w.change.reshape(-1), np.inf
    stretch_least, gained_at, shaken_until, tenure = np.inf, 0, 0, 2 + int(count * _TENURES[1] / 2)
    for step in range(1, steps + 2):
        _weigh_flips(w, costs)
        random = random_bits(seed, step)
        if step - gained_at > _STALE * count:
            stretch_least, gained_at, shaken_until = np.inf, step, step + count // 2
            tenure = 2 + int(count * (_TENURES[0] + (_TENURES[1] - _TENURES[0]) * (random >> 38) / 1024))
        chosen, cheapest = random % count, np.inf
        for flip in range(count if step > shaken_until else 0):
            if costs[flip] < cheapest and (rests[flip] < step or costs[flip] < stretch_least):
                chosen, cheapest = flip, costs[flip]
        rests[chosen] = step + 1 + (random >> 20) % (2 * tenure)
        _flip(w, changes, wide(chosen))
        if cheapest < stretch_least:
            stretch_least, gained_at = cheapest, step
        if costs[chosen] < least:
            least = costs[chosen]
            for flip in range(count):
                w.best[flip] = w.sign[flip]
            if least <= (0 if climb else budget):
                break
    return least
