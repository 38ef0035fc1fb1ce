"""Frozen: the projective and affine groups that recipes such as ``classical:8512`` draw."""

from functools import lru_cache
from random import Random

import numpy as np

from streamline.symmetry.abstract import divisors, factorised
from streamline.symmetry.group import Permutation, order_of, power


def classical_group(rng: Random, points: int) -> tuple[str, list[Permutation]] | None:
    """A name and generators: on the projective line or the affine space that has so many points, if any."""
    makers = [make for make, q in ((_projective, points - 1), (_affine, points)) if len(factorised(q)) == 1]
    return rng.choice(makers)(rng, points) if makers and points > 3 else None


def _projective(rng: Random, points: int) -> tuple[str, list[Permutation]]:
    q = points - 1
    plus_one, powers = _field(q)
    invert = np.zeros(points, np.int64)  # x → -1/x, where the point q is infinity
    invert[powers] = powers[((q - 1) // 2 * (q % 2) - np.arange(q - 1)) % (q - 1)]
    invert[[0, q]] = q, 0
    step = rng.choice([1, 2, 2])
    generators = [np.append(plus_one, q), np.append(_times(powers, step), q), invert]
    name = f"P{'G' if step == 1 else 'S'}L(2,{q})"
    if rng.random() < 0.5:
        return name, generators
    return f"a subgroup of {name}", [_random_power(rng, generators) for _ in range(2)]


def _affine(rng: Random, points: int) -> tuple[str, list[Permutation]]:
    ((prime, exponent),) = factorised(points).items()
    places = prime ** np.arange(exponent)
    vectors = np.arange(points)[:, None] // places % prime
    translations = [(vectors + vectors[place]) % prime @ places for place in places]
    if exponent == 1 or rng.random() < 0.5:
        powers, step = _field(points)[1], rng.choice(divisors(points - 1))
        frobenius = np.zeros(points, np.int64)
        frobenius[powers] = powers[np.arange(points - 1) * prime ** rng.randrange(exponent) % (points - 1)]
        return f"a subgroup of AΓL(1,{points})", [*translations, _times(powers, step), frobenius]
    linear: list[Permutation] = []
    while len(linear) < 3:
        matrix = np.array([[rng.randrange(prime) for _ in places] for _ in places])
        if np.count_nonzero(image := vectors @ matrix % prime @ places) == points - 1:
            linear.append(image)
    chosen = [_random_power(rng, linear) for _ in range(rng.randint(1, 2))]
    return f"a subgroup of AGL({exponent},{prime})", translations + chosen


def _random_power(rng: Random, generators: list[Permutation]) -> Permutation:
    g = generators[0]
    for factor in rng.choices(generators, k=30):
        g = g[factor]
    return power(g, rng.choice(divisors(order_of(g))[:-1] or [1]))


def _times(powers: np.ndarray, step: int) -> Permutation:
    """Multiplication by a power of the primitive element."""
    image = np.zeros(len(powers) + 1, np.int64)
    image[powers] = np.roll(powers, -step)
    return image


@lru_cache(16)
def _field(q: int) -> tuple[Permutation, np.ndarray]:
    """The map x → x + 1, and the powers of a primitive element. An element's digits are its coefficients."""
    ((prime, exponent),) = factorised(q).items()
    places = prime ** np.arange(exponent)
    vectors = np.arange(q)[:, None] // places % prime
    for reduction in vectors[1:]:  # what the highest power of x becomes
        shifted = np.column_stack([np.zeros(q, np.int64), vectors[:, :-1]])
        times_x = (shifted + vectors[:, -1:] * reduction) % prime @ places
        powers = [1]
        while len(powers) < q and times_x[powers[-1]] != 1:
            powers.append(int(times_x[powers[-1]]))
        if len(powers) == q - 1:
            return (vectors + vectors[1]) % prime @ places, np.array(powers)
    raise AssertionError("every finite field has a primitive element")
