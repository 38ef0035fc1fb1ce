"""Finite fields as tables.

An element of GF(p^m) is the integer whose digits in base p are its coefficients, modulo the Conway polynomial.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np

from streamline.errors import InputError
from streamline.model.conway import conway_polynomial, prime_factors, prime_power

MAX_ORDER = 2048  # the two square tables then take 32 MB


@dataclass(frozen=True, eq=False)
class Field:
    """GF(p^m). ``powers[i]`` is the i-th power of ``primitive``, ``inv[0]`` is 0, and ``frobenius[x]`` is x^p."""

    p: int
    m: int
    primitive: int
    add: np.ndarray
    mul: np.ndarray
    neg: np.ndarray
    inv: np.ndarray
    powers: np.ndarray
    frobenius: np.ndarray

    @property
    def q(self) -> int:
        return self.p**self.m

    def matmul(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The product of two matrices over the field."""
        total = np.zeros((len(a), b.shape[1]), np.int32)
        for k in range(len(b)):
            total = self.add[total, self.mul[a[:, k, None], b[k]]]
        return total

    def matrix_power(self, matrix: np.ndarray, exponent: int) -> np.ndarray:
        """A square matrix to a power, by repeated squaring."""
        result = np.eye(len(matrix), dtype=np.int32)
        for bit in f"{exponent:b}":
            result = self.matmul(result, result)
            if bit == "1":
                result = self.matmul(result, matrix)
        return result

    def companion(self, polynomial: tuple[int, ...]) -> np.ndarray:
        """The matrix M with which a row of coefficients v becomes vM, on multiplying by x modulo a monic polynomial."""
        matrix = np.eye(len(polynomial) - 1, k=1, dtype=np.int32)
        matrix[-1] = self.neg[list(polynomial[:-1])]
        return matrix


@lru_cache(maxsize=32)
def field(q: int) -> Field:
    """The field with ``q`` elements."""
    if q > MAX_ORDER:
        raise InputError(f"a field may have at most {MAX_ORDER:,} elements, not {q:,}")
    if (factored := prime_power(q)) is None:
        raise InputError(f"no field has {q} elements, since that is not a power of a prime")
    p, m = factored
    weights = p ** np.arange(m, dtype=np.int32)
    digits = np.arange(q, dtype=np.int32)[:, None] // weights % p
    add = np.zeros((q, q), np.int32)
    for column, weight in zip(digits.T, weights, strict=True):
        add += (column[:, None] + column) % p * weight

    shifted = np.hstack([np.zeros((q, 1), np.int32), digits])
    times_x = (shifted - digits[:, -1:] * np.array(conway_polynomial(p, m)))[:, :m] % p @ weights
    powers = np.ones(q - 1, np.int32)
    for exponent in range(1, q - 1):
        powers[exponent] = times_x[powers[exponent - 1]]
    logarithm = np.zeros(q, np.int32)
    logarithm[powers] = np.arange(q - 1)

    mul = powers[(logarithm[:, None] + logarithm) % (q - 1)]
    inv, frobenius = powers[-logarithm % (q - 1)], powers[logarithm * p % (q - 1)]
    mul[0] = mul[:, 0] = inv[0] = frobenius[0] = 0
    neg = (-digits % p @ weights).astype(np.int32)
    return Field(p, m, int(times_x[1]), add, mul, neg, inv, powers, frobenius)


@cache
def primitive_polynomial(q: int, n: int) -> tuple[int, ...]:
    """The first monic primitive polynomial of degree ``n`` over GF(q), with the lowest coefficient first."""
    base, units = field(q), q**n - 1
    identity = np.eye(n, dtype=np.int32)
    for high_first in product(*[range(q)] * (n - 1), range(1, q)):
        polynomial = (*reversed(high_first), 1)
        matrix = base.companion(polynomial)
        if (base.matrix_power(matrix, units) == identity).all() and not any(
            (base.matrix_power(matrix, units // prime) == identity).all() for prime in prime_factors(units)
        ):
            return polynomial
    raise AssertionError("every degree has a primitive polynomial")


def singer_cycle(q: int, n: int) -> np.ndarray:
    """A matrix of order q^n - 1, which acts on rows."""
    return field(q).companion(primitive_polynomial(q, n))


def singer_frobenius(q: int, n: int) -> np.ndarray:
    """The matrix of x ↦ x^q on GF(q^n), which acts on rows and normalises ``singer_cycle``."""
    base, cycle = field(q), singer_cycle(q, n)
    return np.array([base.matrix_power(cycle, i * q)[0] for i in range(n)])
