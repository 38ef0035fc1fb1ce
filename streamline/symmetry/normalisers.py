"""Subgroups that grow by normalisers, for a group with no interchangeable points, such as GL(8, 2).

Random elements of such a group generate all of it, and single ones are too small. So a draw takes a cyclic
group, finds members that map its generator to a power of itself, and goes on among those. A Singer cycle and
its normaliser arise in this way, as does every abelian or metacyclic subgroup.

Such members come from a backtrack search (Butler, "Computing in Permutation and Matrix Groups II"). Its base
follows the generator's cycles, so that one choice settles a whole cycle. The stabilisers along it are sampled,
and may be too small, which only loses some members.
"""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.group import Permutation, inverse, is_identity, orbit_labels, order_of, power
from streamline.symmetry.hashing import mix
from streamline.symmetry.subgroups import random_power

_POOL = 10  # random members that stand for each stabiliser; fewer often generate less than all of it
_MOST_LEVELS = 40  # of the base. A group that needs more has interchangeable points
_CHECKS = 3  # points of a cycle that are tested after those of the base, so that a wrong choice soon shows
_NODES = 40_000  # of all searches for one normaliser: a few milliseconds
_MOST_POWERS = 128  # of the generator, to which it is tried to be mapped
_MOST_STEPS = 5
_GOES_ON = 0.7  # the chance of a further step


class _Chain(NamedTuple):
    """Each step tests one point. It adds a level if the stabiliser of the earlier points moves that one."""

    point: np.ndarray  # by step
    depth: np.ndarray  # by step: the levels before it
    follows: np.ndarray  # by step: whether its point is the image of the last step's
    base: np.ndarray  # by level: its point
    inverses: np.ndarray  # by level: those of its random members
    via: np.ndarray  # by level and point: the member that first reached it from the base point, or -1


def grown(rng: Random, pool: np.ndarray) -> list[Permutation]:
    """Generators of a subgroup of what the rows of ``pool`` generate. Each normalises the groups of the earlier."""
    generators: list[Permutation] = []
    for _ in range(_MOST_STEPS):
        g = _random_product(rng, pool)
        generators.append(random_power(rng, g) if rng.random() < 0.5 else g)
        if len(generators) > 1 and rng.random() > _GOES_ON:
            break
        pool = normalising(rng, pool, generators[-1])
    return [g for g in generators if not is_identity(g)]


def normalising(rng: Random, pool: np.ndarray, g: Permutation) -> np.ndarray:
    """Some members of the pool's group that map ``g`` to its powers, a row each, with ``g`` among them."""
    g, order = g.astype(np.int32), order_of(g)
    cycle = orbit_labels([g], len(g))
    lengths = np.bincount(cycle)[cycle]
    shuffled = np.random.default_rng(rng.getrandbits(32)).permutation(len(g))
    starts = shuffled[np.argsort(-lengths[shuffled], kind="stable")]
    members = np.array([_random_product(rng, pool) for _ in range(_POOL)], np.int32)
    chain = _chain_along(members, g, starts, rng)
    exponents = [each for each in range(2, min(order, 8 * _MOST_POWERS)) if math.gcd(each, order) == 1]
    exponents = [1, 1, 1, *rng.sample(exponents, min(len(exponents), _MOST_POWERS))]
    found, leaders = [g], cycle == np.arange(len(g))
    for exponent in exponents:
        target, nodes = power(g, exponent).astype(np.int32), _NODES // min(len(exponents), 16)
        back = np.empty_like(g)
        if _conjugate(chain, g, target, lengths, leaders, nodes, rng.getrandbits(32), back):
            found.append(inverse(back))
        if len(found) == _POOL:
            break
    return np.array(found)


def _random_product(rng: Random, pool: np.ndarray) -> Permutation:
    g = pool[rng.randrange(len(pool))]
    for _ in range(rng.randint(len(pool), 2 * len(pool))):
        g = g.take(pool[rng.randrange(len(pool))])
    return np.asarray(g)


def _chain_along(members: np.ndarray, g: Permutation, starts: np.ndarray, rng: Random) -> _Chain:
    """Its steps run along cycles of ``g``, each from the first of ``starts`` that is still moved."""
    base: list[int] = []
    steps, inverses, vias = [], [], []
    moved = (members != np.arange(len(g))).any(axis=0)
    while moved.any() and len(base) < _MOST_LEVELS:
        point, follows, checks = int(starts[moved[starts].argmax()]), False, 0
        while checks < _CHECKS:
            steps.append((point, len(base), follows))
            checks = 0 if moved[point] else checks + 1
            if moved[point]:
                base.append(point)
                inverses.append(np.empty_like(members))
                vias.append(np.full(len(g), -1, np.int8))
                fixing, scratch = np.empty_like(members), np.empty_like(g)
                _stabilise(members, point, rng.getrandbits(32), inverses[-1], vias[-1], fixing, scratch)
                members, moved = fixing, (fixing != np.arange(len(g))).any(axis=0)
            point, follows = int(g[point]), True
    by_step = np.array([*steps, (0, len(base), False)], np.int64).T.copy()
    levels = (
        np.array(inverses, np.int32).reshape(-1, _POOL, len(g)),
        np.array(vias, np.int8).reshape(-1, len(g)),
    )
    return _Chain(by_step[0], by_step[1], by_step[2], np.array(base, np.int64), *levels)


@kernel(inner=True)
def _below(seed: int, number: int, bound: int) -> int:
    return int(np.int64(mix(seed, number) >> np.uint64(16)) % bound)


@kernel(in_place=True)
def _stabilise(
    members: np.ndarray,
    point: int,
    seed: int,
    inverses: np.ndarray,
    via: np.ndarray,
    fixing: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Fill in the members' ``inverses``, the tree of the point's orbit, and random members ``fixing`` the point."""
    count, degree = members.shape
    for g in range(count):
        for each in range(degree):
            inverses[g, members[g, each]] = each
    queue, reached, at = scratch, 1, 0
    queue[0], via[point] = point, 0
    while at < reached:
        for g in range(count):
            image = members[g, queue[at]]
            if via[image] < 0:
                queue[reached], via[image] = image, g
                reached += 1
        at += 1
    product = scratch
    for each in range(degree):
        product[each] = each
    for g in range(count):
        other = _below(seed, g, count)
        for each in range(degree):
            product[each] = fixing[g, each] = members[g, members[other, product[each]]]
        while fixing[g, point] != point:
            step = via[fixing[g, point]]
            for each in range(degree):
                fixing[g, each] = inverses[step, fixing[g, each]]


@kernel(inner=True)
def _undone(chain: _Chain, way: np.ndarray, levels: int, point: int) -> int:
    """A point under the inverse of the member whose factor on each level takes the base point to ``way[level]``."""
    for level in range(levels):
        at = way[level]
        while at != chain.base[level]:
            step = chain.via[level, at]
            at, point = chain.inverses[level, step, at], chain.inverses[level, step, point]
    return point


@kernel
def _conjugate(
    chain: _Chain,
    g: np.ndarray,
    target: np.ndarray,
    lengths: np.ndarray,
    leaders: np.ndarray,
    nodes: int,
    seed: int,
    back: np.ndarray,
) -> bool:
    """Whether so many nodes show a member h with h∘g = target∘h. Its inverse is then left in ``back``.

    ``lengths`` has the length of each point's cycle, and ``leaders`` marks one point of each cycle.
    """
    steps, degree = len(chain.point) - 1, len(g)
    image, tried, way = (
        np.zeros(steps + 1, np.int64),
        np.zeros(steps + 1, np.int64),
        np.zeros(steps, np.int64),
    )
    step = 0
    while step >= 0 and nodes > 0:
        level = chain.depth[step]
        if step == steps:
            point = 0
            while point < degree:
                back[point] = _undone(chain, way, level, point)
                if _undone(chain, way, level, int(np.int64(target[point]))) != g[back[point]]:
                    break
                point += 1
            if point == degree:
                return True
            step, nodes = step - 1, nodes - point
        elif tried[step] == (1 if chain.follows[step] else degree):
            step -= 1
        else:
            if chain.follows[step]:
                image[step] = target[image[step - 1]]
            else:
                image[step] = (image[step] + 1) % degree if tried[step] else _below(seed, nodes, degree)
            tried[step] += 1
            # Powers of g take any solution to one that begins with a leader.
            if lengths[image[step]] != lengths[chain.point[step]] or (step == 0 and not leaders[image[step]]):
                continue
            nodes -= 1
            point, is_choice = _undone(chain, way, level, image[step]), chain.depth[step + 1] > level
            if chain.via[level, point] >= 0 if is_choice else point == chain.point[step]:
                if is_choice:
                    way[level] = point
                step += 1
                tried[step] = 0
    return False


def warm_up() -> None:
    swap = np.array([1, 0], np.int32)
    normalising(Random(0), swap[None], swap)
