"""The usual families of groups for any parameter, each on its usual points, and their products."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from streamline.catalogue.library import primitive
from streamline.catalogue.named import MAX_DEGREE, NamedGroup, check_degree
from streamline.errors import InputError
from streamline.model.conway import prime_power
from streamline.model.fields import field

# By n: the degree of the Mathieu group Mn, and its order, which singles it out among the primitive groups.
MATHIEU = {11: 7920, 12: 95040, 22: 443520, 23: 10200960, 24: 244823040}


def group_of(
    name: str, order: int, generators: Iterable[Sequence[int] | np.ndarray], degree: int
) -> NamedGroup:
    """The named group of these generators, less the identity and repeats."""
    rows = {tuple(np.asarray(g).tolist()): None for g in generators}
    rows.pop(tuple(range(degree)), None)
    return NamedGroup(name, order, np.array(list(rows), np.int32).reshape(-1, degree))


def cyclic(n: int) -> NamedGroup:
    """Zn, as the rotations of n points."""
    check_degree(f"Z{n}", n)
    return group_of(f"Z{n}", n, [_rotation(n)], n)


def dihedral(n: int) -> NamedGroup:
    """Dn, the 2n symmetries of a polygon with n corners."""
    check_degree(f"D{n}", n)
    if n < 3:
        return power(cyclic(2), n).renamed(f"D{n}")
    return group_of(f"D{n}", 2 * n, [_rotation(n), -np.arange(n) % n], n)


def dicyclic(order: int) -> NamedGroup:
    """The generalised quaternion group of an order that 4 divides, acting on itself."""
    check_degree(f"Q{order}", order)
    if order % 4:
        raise InputError(f"Q{order} is no group, since the order of a quaternion group is a multiple of 4")
    half = order // 2
    exponents = np.arange(half)
    rotation = np.concatenate([(exponents + 1) % half, half + (exponents + 1) % half])
    flip = np.concatenate([half + -exponents % half, (half // 2 - exponents) % half])
    return group_of(f"Q{order}", order, [rotation, flip], order)


def symmetric(n: int) -> NamedGroup:
    """Sn, all permutations of n points."""
    check_degree(f"S{n}", n)
    swap = [1, 0, *range(2, n)] if n > 1 else [0]
    return group_of(f"S{n}", math.factorial(n), [_rotation(n), swap], n)


def alternating(n: int) -> NamedGroup:
    """An, the even permutations of n points."""
    check_degree(f"A{n}", n)
    if n < 3:
        return group_of(f"A{n}", 1, [], n)
    odd_cycle = _rotation(n) if n % 2 else np.append(0, 1 + _rotation(n - 1))
    return group_of(f"A{n}", math.factorial(n) // 2, [odd_cycle, [1, 2, 0, *range(3, n)]], n)


def mathieu(n: int) -> NamedGroup:
    """Mn on n points, for n = 11, 12, 22, 23 and 24."""
    return next(group for group in primitive(n) if group.order == MATHIEU[n]).renamed(f"M{n}")


def metacyclic(n: int, k: int, multiplier: int | None = None) -> NamedGroup:
    """n:k, the residues modulo n extended by an element of order k that multiplies them.

    With no multiplier given, the units must have just one cyclic subgroup of order k, or just one whose
    members fix no residue but 0.
    """
    name = f"{n}:{k}" if multiplier is None else f"{n}:{k}({multiplier})"
    check_degree(name, min(n, k))
    check_degree(name, max(n, k))
    if multiplier is None:
        multiplier = _only_multiplier(n, k)
    if pow(multiplier, k, n) != 1 % n:
        raise InputError(f"{name} is no group, since {multiplier}^{k} is not 1 modulo {n}")
    rotation, scaling = _rotation(n), np.arange(n) * (multiplier % n) % n
    if len(_powers(multiplier, n)) < k:  # the multiplier alone would not be faithful
        rotation, scaling = np.append(rotation, n + np.arange(k)), np.append(scaling, n + _rotation(k))
    return group_of(name, n * k, [rotation, scaling], len(rotation))


def _only_multiplier(n: int, k: int) -> int:
    subgroups: dict[frozenset[int], int] = {}
    for r in range(1, n + 1):
        if pow(r, k, n) == 1 % n and len(powers := _powers(r, n)) == k:
            subgroups.setdefault(powers, r)
    frobenius = [r for powers, r in subgroups.items() if all(math.gcd(x - 1, n) == 1 for x in powers - {1})]
    for choices in (list(subgroups.values()), frobenius):
        if len(choices) == 1:
            return choices[0]
    if subgroups:
        names = ", ".join(f"{n}:{k}({r})" for r in list(subgroups.values())[:6])
        raise InputError(f"{n}:{k} could be several groups; give the multiplier, as in {names}")
    raise InputError(
        f"no multiplier has order {k} modulo {n}; for one of lower order, such as 2, write {n}:{k}(2)"
    )


def _powers(r: int, n: int) -> frozenset[int]:
    powers, value = {1 % n}, r % n
    while value not in powers:
        powers.add(value)
        value = value * r % n
    return frozenset(powers)


def field_frobenius(p: int, m: int, k: int) -> NamedGroup:
    """p^m:k, the maps x ↦ ax + b of GF(p^m) in which a^k = 1."""
    name = f"{p}^{m}:{k}"
    check_degree(name, p ** min(m, MAX_DEGREE.bit_length()))
    if prime_power(p) != (p, 1) or not m or not k or (p**m - 1) % k:
        raise InputError(
            f"{name} is no group of a field, where {p} would be prime and {k} divide {p}^{m} - 1"
        )
    tables = field(p**m)
    scaling = tables.mul[tables.powers[(p**m - 1) // k % (p**m - 1)]]
    return group_of(name, p**m * k, [*tables.add[p ** np.arange(m)], scaling], p**m)


def direct_product(*factors: NamedGroup) -> NamedGroup:
    """Each factor acts on points of its own, and those of the first come first."""
    name = " x ".join(_bracketed(factor.name, " wr ") for factor in factors)
    check_degree(name, degree := sum(factor.degree for factor in factors))
    generators, start = [], 0
    for factor in factors:
        for g in factor.generators:
            generators.append(
                np.concatenate([np.arange(start), start + g, np.arange(start + len(g), degree)])
            )
        start += factor.degree
    return group_of(name, math.prod(factor.order for factor in factors), generators, degree)


def power(group: NamedGroup, exponent: int) -> NamedGroup:
    """The direct product of so many copies."""
    name = f"{_bracketed(group.name, ' ', ':', '^')}^{exponent}"
    check_degree(name, group.degree * exponent)
    return direct_product(*[group] * exponent).renamed(name) if exponent > 1 else group


def wreath_product(base: NamedGroup, top: NamedGroup) -> NamedGroup:
    """A copy of ``base`` for each point of ``top``, which permutes the copies."""
    name = f"{_bracketed(base.name, ' ')} wr {_bracketed(top.name, ' ')}"
    check_degree(name, base.degree * top.degree)
    points = np.arange(base.degree * top.degree).reshape(top.degree, base.degree)
    generators = [points[g].ravel() for g in top.generators]
    for copy in (orbit[0] for orbit in top.orbits()):
        for g in base.generators:
            moved = points.copy()
            moved[copy] = points[copy, g]
            generators.append(moved.ravel())
    return group_of(name, base.order**top.degree * top.order, generators, points.size)


def _rotation(n: int) -> np.ndarray:
    return np.roll(np.arange(n), -1)


def _bracketed(name: str, *signs: str) -> str:
    return f"({name})" if any(sign in name for sign in signs) else name
