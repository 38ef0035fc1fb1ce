"""Groups of matrices over a finite field: they act on subspaces, and on the checks of a linear code."""

from __future__ import annotations

import math
from functools import cache
from random import Random

import numpy as np

from streamline.model.fields import field, singer_cycle, singer_frobenius
from streamline.model.spaces.subspaces import Subspaces
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.groups.library import Orders, library_group
from streamline.spaces.groups.subgroups import random_subgroup


def matrix_of_order(rng: Random, n: int, q: int, order: int) -> np.ndarray:
    """A block-diagonal matrix whose order divides this one. Large blocks are likeliest, since they fix least."""
    choices, blocks = _blocks(n, q, order), []
    while n:
        fitting = [block for block in choices if len(block) <= n]
        blocks += rng.choices(fitting, [len(block) ** 2 for block in fitting])
        n -= len(blocks[-1])
    return _diagonal(blocks)


@cache
def _blocks(n: int, q: int, order: int) -> list[np.ndarray]:
    """Matrices of at most ``n`` rows whose order divides this one: irreducible ones, cycles, and Jordan blocks."""
    over, blocks = field(q), []
    for size in range(1, n + 1):
        shared = math.gcd(q**size - 1, order)
        if size == 1 or all((q**smaller - 1) % shared for smaller in range(1, size)):
            block = over.matrix_power(singer_cycle(q, size), (q**size - 1) // shared)
            blocks += [over.matrix_power(block, exponent) for exponent in range(1, min(shared, 6) + 1)]
        if size > 1 and order % size == 0:
            blocks.append(np.roll(np.eye(size, dtype=np.int32), 1, axis=1))
        if size > 1 and order % (size + 1) == 0:
            blocks.append(over.companion((1,) * (size + 1)))
        if size > 1 and math.gcd(order, over.p**size) >= size:
            blocks.append(np.eye(size, dtype=np.int32) + np.eye(size, k=1, dtype=np.int32))
    return blocks


def _diagonal(blocks: list[np.ndarray]) -> np.ndarray:
    size = sum(map(len, blocks))
    matrix, corner = np.zeros((size, size), np.int32), 0
    for block in blocks:
        matrix[corner : corner + len(block), corner : corner + len(block)] = block
        corner += len(block)
    return matrix


def singer_group(rng: Random, space: Subspaces, orders: Orders) -> PointGroup | None:
    """The normaliser of a Singer cycle, on the whole space or at once on the parts of a direct sum; or a subgroup."""
    sizes = [space.n] if rng.random() < 1 / 3 else []
    while (left := space.n - sum(sizes)) > 0:
        sizes.append(min(left, rng.choice([*sizes[:1], rng.randint(1, space.n)])))
    pairs = [_singer_pair(space.q, size) for size in sizes]
    generators = [space.permutation(_diagonal(list(blocks))) for blocks in zip(*pairs, strict=True)]
    origin = "the normaliser of a Singer cycle" + (
        f" on {'+'.join(map(str, sizes))} dimensions" if sizes[1:] else ""
    )
    group, target = generated(generators, orders.limit, origin), orders.target(rng)
    while group and (group.order > orders.most or (group.order > target and rng.random() < 2 / 3)):
        group = random_subgroup(group, rng)
    return group


@cache
def _singer_pair(q: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    return singer_cycle(q, n), singer_frobenius(q, n)


def monomial_group(rng: Random, space: Subspaces, orders: Orders) -> PointGroup | None:
    """A group that permutes a basis, perhaps with scalars; or that permutes n + 1 vectors whose sum is 0."""
    over, vectors = space.field, np.eye(space.n, dtype=np.int32)
    if rng.random() < 1 / 2:
        vectors = np.vstack([vectors, np.full(space.n, over.neg[1])])
    if not (group := library_group(rng, len(vectors), orders.from_smallest())):
        return None
    matrices = [vectors[g[: space.n]] for g in group.generators]
    if space.q > 2 and rng.random() < 1 / 2:
        matrices[0] = over.mul[
            matrices[0], [rng.choice((1, over.neg[1], over.primitive)) for _ in range(space.n)]
        ]
    return generated(list(map(space.permutation, matrices)), orders.most, f"{group.origin} on a basis")


def cyclic_group(rng: Random, space: Subspaces, orders: Orders) -> PointGroup | None:
    """The powers of one matrix."""
    units = space.q ** rng.randint(1, space.n) - 1
    order = rng.choice([each for each in range(1, units + 1) if units % each == 0])
    matrix = matrix_of_order(rng, space.n, space.q, order * space.field.p ** rng.choice((0, 0, 1, 2)))
    return generated([space.permutation(matrix)], orders.most, "a cyclic group of matrices")
