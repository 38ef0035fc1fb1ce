"""Groups of words and of permutations. The translations by a linear code are the strongest of them.

With those imposed, a solution is a union of cosets (Blokhuis and Lam, "More coverings by rook domains"). The
columns of the code's matrix are whole orbits of one matrix, which then permutes the places too (Braun, Kohnert
and Wassermann, "Optimal linear codes from matrix groups").
"""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.model.fields import Field, field
from streamline.model.spaces.subspaces import echelon_form, point_by_code, projective_points
from streamline.model.spaces.words import Permutations, Strings, Words
from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.groups.library import Orders, library_group
from streamline.spaces.groups.matrices import matrix_of_order
from streamline.spaces.groups.subgroups import random_subgroup
from streamline.spaces.machine import below, random_state
from streamline.symmetry.orbits import components

_MOST_SYNDROMES = 1 << 14  # each column that is tried takes a pass over them
_ALONE_SHARE = 0.6  # of the draws, which look for a code that beats the best by itself. Most end at once
_STEPS_A_SECOND = 5e8  # of those passes
# Times the try's effort, for one code. Little gives variety, and much the best single codes.
_CLIMBS = 0, 0.1, 1, 3


class Balls(NamedTuple):
    """What a linear code should do: keep this ``distance``, and cover much within ``radius`` if that is not 0."""

    distance: int
    radius: int


def places_and_symbols(rng: Random, space: Strings, orders: Orders) -> PointGroup | None:
    """A group on the places times a group on the symbols, or a subgroup of that, which ties the two together."""
    places, symbols = np.arange(space.n), np.arange(space.q)
    first = library_group(rng, space.n, orders.from_smallest())
    if first is None:
        return None
    if isinstance(space, Permutations) and rng.random() < 1 / 5:
        return generated(
            [_map(g, g) for g in first.generators], orders.most, f"{first.origin} by conjugation"
        )
    maps, origin = [_map(g, symbols) for g in first.generators], f"{first.origin} on the places"
    room = max(2, 4 * orders.most // first.order)
    if rng.random() < 2 / 3 and (second := library_group(rng, space.q, Orders(2, room, orders.limit))):
        maps += [_map(places, g) for g in second.generators]
        origin += f" with {second.origin} on the symbols"
    group = generated(maps, min(4 * orders.most, orders.limit), origin)
    while group and (group.order > orders.most or rng.random() < 1 / 3):
        group = random_subgroup(group, rng)
    return group


def _map(places: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """The map of the points that takes place i to ``places[i]``, and its symbol s to ``symbols[i, s]``."""
    return np.ravel(places[:, None] * symbols.shape[-1] + symbols)


def translation_group(
    rng: Random, space: Words, orders: Orders, balls: Balls, effort: float
) -> PointGroup | None:
    """The translations by a linear code, perhaps with a map that keeps the code, and with the scalars.

    ``effort`` is that of the group's try. The more that costs, the more it pays to improve the code first.
    """
    n, q, over = space.n, space.q, field(space.q)
    dimension = round(math.log(orders.target(rng), q))
    is_alone = orders.size > 0 and rng.random() < _ALONE_SHARE
    if is_alone:
        dimension = (
            math.ceil(math.log(orders.size - 0.5, q)) - 1
            if balls.radius
            else int(math.log(orders.size + 0.5, q)) + 1
        )
    dimension = min(max(1, dimension), n - 1)
    by_checks = q ** (n - dimension) <= _MOST_SYNDROMES  # or else the columns are those of a generator matrix
    rows = n - dimension if by_checks else dimension
    if q**rows > _MOST_SYNDROMES or rows < 1:
        return None
    order = max(1, (n - rng.choice((0, 0, 1, 1, 2, 3, 4))) // rng.choice((1, 1, 2, 2, 3, 4, 5, 6, n)))
    matrix = matrix_of_order(rng, rows, q, order * rng.choice((1, q - 1)))
    work = int(_STEPS_A_SECOND * effort * (1 if is_alone else rng.choice(_CLIMBS))) if by_checks else 0
    columns, places, scalars, merit = _columns(rng, matrix, n, over, balls, work)
    if merit is not None and merit < (q**rows if is_alone and balls.radius else 0):
        return None
    reduced = echelon_form(over, columns.T)
    basis = _null_space(over, reduced) if by_checks else reduced
    same, symbols = np.arange(n), np.arange(q)
    maps = [_map(same, over.add[over.mul[over.p**j, word]]) for word in basis for j in range(over.m)]
    origin = f"the translations by a linear [{n},{len(basis)}] code"
    further = [_map(places, over.mul[scalars if by_checks else over.inv[scalars]])] * rng.randrange(2)
    further += [_map(same, over.mul[over.primitive, symbols])] * (rng.random() < 1 / 3)
    if further and (group := generated(further + maps, orders.most, f"{origin} with a monomial map")):
        return group
    return generated(maps, orders.most, origin) if maps else None


def _null_space(over: Field, reduced: np.ndarray) -> np.ndarray:
    pivots = (reduced != 0).argmax(axis=1)
    free = np.setdiff1d(np.arange(reduced.shape[1]), pivots)
    basis = np.eye(reduced.shape[1], dtype=np.int32)[free]
    basis[:, pivots] = over.neg[reduced[:, free].T]
    return basis


class _Columns(NamedTuple):
    """The points that may be columns. The last is the zero vector."""

    image: np.ndarray  # of each under the matrix
    length: np.ndarray  # of each one's orbit
    multiples: np.ndarray  # of each, as numbers whose digits in base p are added without carries
    p: int


def _columns(
    rng: Random, matrix: np.ndarray, n: int, over: Field, balls: Balls, work: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int | None]:
    """``n`` columns that the matrix permutes up to scalars; the place to which each goes; and its scalar.

    The last is their merit, if there was work enough to judge them.
    """
    rows, q = len(matrix), over.q
    vectors = np.vstack([projective_points(rows, q), np.zeros(rows, np.int16)])
    images, digits = over.matmul(vectors, matrix), q ** np.arange(rows - 1, -1, -1)
    image = point_by_code(rows, q)[images @ digits].astype(np.int64) % len(vectors)
    orbit_of = components(len(image), np.arange(len(image)), image)
    multiples = over.mul[np.arange(1, q)[:, None], vectors[:, None]] @ digits
    choices = _Columns(image, np.bincount(orbit_of)[orbit_of], multiples, over.p)
    leaders = np.flatnonzero((orbit_of == np.arange(len(image))) & (choices.length <= n))
    tries = work // (n * q ** (rows + 1) // 2)
    chosen, syndromes = np.zeros((2, n), np.int64), np.empty((3, q**rows if tries else 0), np.int32)
    merit = _climb(choices, leaders, *balls, tries, chosen, syndromes, random_state(rng.getrandbits(64)))
    points, places, start = chosen[0], np.arange(1, n + 1), 0
    while start < n:
        length = choices.length[points[start]]
        places[start + length - 1], start = start, start + length
    leading = images[points, (images[points] != 0).argmax(axis=1)]
    return vectors[points], places, np.maximum(leading, 1), merit if tries else None


@kernel(in_place=True)
def _climb(
    choices: _Columns,
    leaders: np.ndarray,
    distance: int,
    radius: int,
    tries: int,
    chosen: np.ndarray,
    syndromes: np.ndarray,
    rng: np.ndarray,
) -> int:
    """Fill ``chosen[0]`` with orbits, and exchange one or two at a time while that makes the code no worse."""
    best, trial, n, record = chosen[0], chosen[1], chosen.shape[1], -(1 << 62)
    for attempt in range(tries + 1):
        filled, start = 0, 0
        first, second = below(rng, n), below(rng, 2 * n)
        while attempt and start < n:
            end = start + choices.length[best[start]]
            for place in range(start, start if start <= first < end or start <= second < end else end):
                trial[filled] = best[place]
                filled += 1
            start = end
        while filled < n:
            point = leaders[below(rng, len(leaders))]
            for _ in range(choices.length[point] if filled + choices.length[point] <= n else 0):
                trial[filled], point = point, choices.image[point]
                filled += 1
        merit = _merit(choices, trial, distance, radius, syndromes) if tries else 0
        if merit >= record:
            record = merit
            for place in range(n):
                best[place] = trial[place]
    return record


@kernel(inner=True)
def _merit(choices: _Columns, columns: np.ndarray, distance: int, radius: int, syndromes: np.ndarray) -> int:
    """The syndromes within the radius, or else those at the distance; less much for each word that is too light."""
    weight, before, shifted = syndromes[0], syndromes[1], syndromes[2]  # the least weight that gives each
    for syndrome in range(len(weight)):
        weight[syndrome] = 1 << 20 if syndrome else 0
    merit = 0
    for column in columns:
        merit -= len(weight) * max(0, distance - 1 - weight[choices.multiples[column, 0]])
        for syndrome in range(len(weight)):
            before[syndrome] = weight[syndrome]
        for multiple in choices.multiples[column]:
            _shift(shifted, multiple, choices.p)
            for syndrome in range(len(weight)):
                weight[syndrome] = min(weight[syndrome], before[np.uint32(shifted[syndrome])] + 1)
    for syndrome in range(len(weight)):
        merit += weight[syndrome] <= radius if radius else weight[syndrome] >= distance
    return merit


@kernel(inner=True)
def _shift(shifted: np.ndarray, vector: int, p: int) -> None:
    """Add a vector to each syndrome, digit by digit."""
    shifted[0], size = 0, 1
    while size < len(shifted):
        for digit in range(p - 1, -1, -1):
            block, summand = shifted[digit * size : (digit + 1) * size], (digit + vector) % p * size
            for place in range(size):
                block[place] = shifted[place] + summand
        vector, size = vector // p, size * p
