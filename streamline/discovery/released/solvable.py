"""Frozen: the solvable groups that recipes such as ``cosets1:8512`` draw, each a tower of cyclic extensions."""

import math
from random import Random

import numpy as np

from streamline.symmetry.abstract import SmallGroup, abelian_name, divisors, factorised, powers_of

_LARGEST = 400  # order of a drawn group; larger ones seldom fix anything, and are slow to build
_TOPS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 18, 21, 24)  # the index of the subgroup that fits the points
_VARIANTS = 40  # at most, of one order. The first few come up most, so that their tables are reused
_TWIST_DRAWS = 4  # of these the one of highest order is kept, since many powers are trivial


def fitting_group(rng: Random, points: int) -> SmallGroup | None:
    """A group with a normal subgroup that can cut so many points into a few equal orbits."""
    lengths = [length for length in divisors(points) if 1 < length <= _LARGEST]
    if not lengths:
        return None
    length = rng.choices(lengths, [each**0.6 for each in lengths])[0]
    # The multipliers of a field of this size are the likeliest further symmetries.
    tops = [top for top in (*_TOPS, *divisors(length - 1)) if length * top <= _LARGEST]
    top = rng.choices(tops, [each**-0.8 for each in tops])[0]
    return _library(length, top, int(rng.paretovariate(1.1)) % _VARIANTS if length * top > 3 else 0)


def _library(length: int, top: int, variant: int) -> SmallGroup:
    rng = Random(f"{length} {top} {variant}")
    if rng.random() < 0.15:  # with no such normal subgroup
        return random_group(rng, length * top)
    last = rng.choice(divisors(top)) if rng.random() < 0.4 else 1
    return random_extension(rng, random_extension(rng, random_group(rng, length), top // last), last)


def cyclic(order: int) -> SmallGroup:
    elements = np.arange(order, dtype=np.int32)
    return SmallGroup(f"Z{order}", (elements[:, None] + elements) % np.int32(order))


def random_group(rng: Random, order: int) -> SmallGroup:
    """A solvable group of this order, most often one with few layers."""
    splits = [d for d in divisors(order) if 1 < d < order]
    if not splits or rng.random() < 0.55:
        return random_abelian(rng, order)
    top = rng.choice(splits[: 1 + len(splits) // 2])
    return random_extension(rng, random_group(rng, order // top), top)


def random_abelian(rng: Random, order: int) -> SmallGroup:
    """Cyclic, elementary and mixed groups are about as likely, where the order allows them."""
    splitting = rng.choice([0, 0.5, 1])
    sides: list[int] = []
    for prime, exponent in factorised(order).items():
        powers = [prime]
        for _ in range(exponent - 1):
            if rng.random() < splitting:
                powers.append(prime)
            else:
                powers[0] *= prime
        sides += [1] * (len(powers) - len(sides))
        for place, power in enumerate(powers):
            sides[place] *= power
    group = cyclic(1)
    for side in sides:
        group = extension(group, side, np.arange(group.order))
    return SmallGroup(abelian_name(sides), group.table)


def random_extension(rng: Random, base: SmallGroup, top: int) -> SmallGroup:
    """A group in which ``base`` is normal, with a cyclic quotient of order ``top``."""
    twists = [
        _power_dividing(base.random_automorphism(rng), top) for _ in range(rng.randint(1, _TWIST_DRAWS))
    ]
    twist = max(twists, key=lambda each: len(powers_of(each)))
    central = (base.table == base.table.T).all(axis=1) & (twist == np.arange(base.order))
    # A central element as the top's power gives the groups that do not split, such as the quaternions.
    carry = rng.choice(np.flatnonzero(central).tolist()) if rng.random() < 0.2 else 0
    return extension(base, top, twist, carry)


def extension(base: SmallGroup, top: int, twist: np.ndarray, carry: int = 0) -> SmallGroup:
    """The group ⟨base, t⟩ in which t x t⁻¹ = twist(x) and t^top = carry.

    The twist's order divides ``top``, and ``carry`` is central and fixed by it. The element x tⁱ has the
    number x + i·|base|.
    """
    if top == 1:
        return base
    n, powers, exponents = base.order, powers_of(twist), np.arange(top, dtype=np.int32)
    # The axes are those of x tⁱ · y tʲ, in the order i, x, j, y.
    products = base.table[:, np.array(powers)[exponents % len(powers)]].transpose(1, 0, 2)[:, :, None]
    sums = (exponents[:, None] + exponents)[:, None, :, None]
    if carry:
        products = np.where(sums < top, products, base.table[products, carry])
    table = np.add(products, n * (sums % top), order="C")
    inner = f"({base.name})" if " " in base.name else base.name
    sign = "." if carry else "⋊" if len(powers) > 1 else "×"
    return SmallGroup(f"{inner} {sign} Z{top}", table.reshape(n * top, n * top))


def _power_dividing(permutation: np.ndarray, top: int) -> np.ndarray:
    """The least power whose order divides ``top``."""
    powers = powers_of(permutation)
    return powers[len(powers) // math.gcd(len(powers), top) % len(powers)]
