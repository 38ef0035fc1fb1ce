"""Groups that act on the vertices, drawn at random. These are the streamliners of a Ramsey colouring.

The vertices are the cosets of some subgroups of a group from the catalogue. One regular block gives a Cayley colouring,
which is a circulant if the group is cyclic. Automorphisms of the group, such as a circulant's multipliers,
then merge the orbits further.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from streamline.catalogue import families
from streamline.catalogue.sampling import random_small, tabled
from streamline.symmetry.abstract import MAX_ORDER, SmallGroup, divisors, powers_of

_SINGLES, _PAIRS = 4, 2  # actions with one automorphism and with two, each time that a group is used
_SUBGROUP_DRAWS = 40  # to find blocks that fill the vertices; the rest become fixed points
_GENERATOR_PENALTY = 2  # in the chance of a group: those with many generators are many, and much alike
_AUTOMORPHISMS = 2  # drawn each time that a group is used
_MOST_AUTOMORPHISMS = 200  # kept for a group; beyond, nearly all are conjugates
_FEW_VERTICES = 60  # with fewer there may be more blocks in proportion, for as many orbits on the edges
_MOST_FIXED = 4  # more fixed points have nearly the same neighbours, which a good colouring seldom allows


@dataclass(frozen=True, eq=False)
class Action:
    """Each row of ``generators`` is a permutation of the vertices."""

    name: str
    generators: np.ndarray


def trivial(n: int) -> Action:
    """No symmetry at all."""
    return Action("no symmetry", np.arange(n)[None])


def circulants(rng: Random, n: int) -> Iterator[Action]:
    """The cyclic group on n vertices, alone and with multipliers."""
    return _variants(rng, _cyclic(n), [np.arange(n) == 0])


def cayley(rng: Random, n: int) -> Iterator[Action]:
    """A group of order n acting on itself, alone and with automorphisms."""
    return _variants(rng, random_small(rng, n, _GENERATOR_PENALTY), [np.arange(n) == 0])


def several_orbits(rng: Random, n: int, most_blocks: int) -> Iterator[Action]:
    """A group acting on about ``most_blocks`` regular blocks at most and a few smaller ones, or on cosets alone."""
    most_blocks = max(most_blocks, most_blocks * _FEW_VERTICES // n)
    spare = rng.choice([0, 0, 0, 1, rng.randrange(n // 4 + 1)])
    orders = [order for order in divisors(n - spare) if 2 <= (n - spare) // order <= most_blocks]
    if not orders or rng.random() < 0.3:
        orders = [min((n - spare) * rng.choice([1, 2, 2, 3, 4]) // rng.choice([1, 1, 2, 3]), MAX_ORDER)]
    order = max(rng.choice(orders), 2)
    group = _cyclic(order) if rng.random() < 0.2 else random_small(rng, order, _GENERATOR_PENALTY)
    stabilisers = [np.arange(order) == 0] * ((n - spare) // order)
    left = n - order * len(stabilisers)
    for _ in range(_SUBGROUP_DRAWS):
        if left <= 1:
            break
        drawn = [group.closure([rng.randrange(order) for _ in range(rng.randint(1, 2))]) for _ in range(3)]
        fitting = [subgroup for subgroup in drawn if 1 < order // subgroup.sum() <= left]
        if fitting:
            stabilisers.append(min(fitting, key=np.sum))
            left -= order // int(stabilisers[-1].sum())
    if left <= _MOST_FIXED and stabilisers and _is_faithful(group, stabilisers):
        yield from _variants(rng, group, stabilisers + [np.ones(order, bool)] * left)


def proper_powers(permutation: np.ndarray) -> dict[int, np.ndarray]:
    """For each order above 1 that a power of the permutation has, one such power."""
    powers = powers_of(permutation)
    return {order: powers[len(powers) // order] for order in divisors(len(powers))[1:]}


def _cyclic(order: int) -> SmallGroup:
    return tabled(families.cyclic(order))


def _automorphisms(rng: Random, group: SmallGroup) -> list[tuple[int, np.ndarray]]:
    """Those found so far, each after its order, after a look for a few more."""
    known = group.derived.setdefault("automorphisms", {})
    for _ in range(_AUTOMORPHISMS if len(known) < _MOST_AUTOMORPHISMS else 0):
        for order, power in proper_powers(group.random_automorphism(rng)).items():
            known[power.tobytes()] = order, power
    return list(known.values())


def _is_faithful(group: SmallGroup, stabilisers: Sequence[np.ndarray]) -> bool:
    """Whether only the identity fixes every coset. Otherwise a smaller group gives the same action."""
    suspects = np.flatnonzero(np.all(stabilisers, axis=0))[1:]
    conjugates = group.table[group.table[:, suspects], group.inverses[:, None]]
    return not np.isin(conjugates, suspects).all(axis=0).any()


def _variants(rng: Random, group: SmallGroup, stabilisers: Sequence[np.ndarray]) -> Iterator[Action]:
    """The action on the cosets, with automorphisms that keep each stabiliser, and last with none."""
    blocks = [group.cosets(subgroup) for subgroup in stabilisers]
    sizes = [len(leaders) for leaders, _ in blocks]
    offsets = np.cumsum([0, *sizes])

    def on_vertices(maps: np.ndarray) -> np.ndarray:
        parts = [number[maps[:, leaders]] + offsets[i] for i, (leaders, number) in enumerate(blocks)]
        return np.concatenate(parts, axis=1)

    name = group.name if sizes == [group.order] else f"{group.name} on orbits of {_listed(sizes)} vertices"
    translations = on_vertices(group.table[group.generators])
    pool = _automorphisms(rng, group)
    proper = [subgroup for subgroup, size in zip(stabilisers, sizes, strict=True) if 1 < size < group.order]
    drawn = rng.sample(pool, min(len(pool), 2 * _SINGLES))
    usable = [each for each in drawn if all(subgroup[each[1][subgroup]].all() for subgroup in proper)]
    choices = [[single] for single in usable[:_SINGLES]]
    if len(usable) > 1:
        choices += [rng.sample(usable, 2) for _ in range(_PAIRS)]
    for choice in reversed(choices):
        orders = " and ".join(str(order) for order, _ in choice)
        extra = on_vertices(np.array([power for _, power in choice]))
        what = "an automorphism of order" if len(choice) == 1 else "automorphisms of orders"
        yield Action(f"{name}, with {what} {orders}", np.concatenate([translations, extra]))
    yield Action(name, translations)


def _listed(sizes: Sequence[int]) -> str:
    """Such as ``3 × 12 + 1``."""
    counts = sorted(Counter(sizes).items(), reverse=True)
    return " + ".join(f"{count} × {size}" if count > 1 else str(size) for size, count in counts)


def warm_up() -> None:
    """Compile the kernels that drawing a group needs."""
    assert list(cayley(Random(0), 2)) and tabled(families.dihedral(3))
