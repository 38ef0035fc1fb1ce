"""Conway polynomials, which fix the integer that stands for each element of a finite field.

They are computed from their definition, so no table is needed. A polynomial is a tuple of coefficients, the
lowest first.
"""

from __future__ import annotations

from functools import cache
from itertools import product

from streamline.errors import InputError

Polynomial = tuple[int, ...]

MAX_ORDER = 2**16  # of a field; the search may try most polynomials, and then takes about a second


def prime_factors(n: int) -> list[int]:
    """The primes that divide ``n``, ascending. These numbers are small, and sympy is slow to import."""
    primes, candidate = [], 2
    while candidate * candidate <= n:
        if n % candidate == 0:
            primes.append(candidate)
            while n % candidate == 0:
                n //= candidate
        candidate += 1
    return [*primes, n] if n > 1 else primes


def prime_power(q: int) -> tuple[int, int] | None:
    """The prime p and the exponent m with q = p^m, if there are any."""
    primes = prime_factors(q)
    if len(primes) != 1:
        return None
    return primes[0], next(m for m in range(1, q) if primes[0] ** m == q)


@cache
def conway_polynomial(p: int, m: int) -> Polynomial:
    """The Conway polynomial of GF(p^m), with its leading 1.

    It is the first primitive polynomial, in the order of its coefficients with alternating signs, whose root
    has a root of the Conway polynomial of each subfield as its norm.
    """
    if not (1 <= m <= MAX_ORDER.bit_length() and p**m <= MAX_ORDER and prime_factors(p) == [p]):
        raise InputError(
            f"a field has a prime power up to {MAX_ORDER:,} as its order, and {p}^{m} is not one"
        )
    # The norm down to the prime field settles the constant term.
    norms = range(1, p) if m == 1 else [-conway_polynomial(p, 1)[0] % p]
    for digits in product(*[range(p)] * (m - 1), norms):
        signed = [(-1) ** place * digit % p for place, digit in enumerate(digits, 1)]
        candidate = (*reversed(signed), 1)
        if _fits_subfields(candidate, p) and _is_primitive(candidate, p):
            return candidate
    raise AssertionError("every finite field has a Conway polynomial")


def _is_primitive(modulus: Polynomial, p: int) -> bool:
    units = p ** (len(modulus) - 1) - 1
    one = _power_of_x(0, modulus, p)
    return _power_of_x(units, modulus, p) == one and all(
        _power_of_x(units // prime, modulus, p) != one for prime in prime_factors(units)
    )


def _fits_subfields(modulus: Polynomial, p: int) -> bool:
    m = len(modulus) - 1
    for subfield in (m // prime for prime in prime_factors(m) if prime < m):
        norm = _power_of_x((p**m - 1) // (p**subfield - 1), modulus, p)
        value: Polynomial = (0,) * m
        for coefficient in reversed(conway_polynomial(p, subfield)):
            value = _times(value, norm, modulus, p)
            value = ((value[0] + coefficient) % p, *value[1:])
        if any(value):
            return False
    return True


def _power_of_x(exponent: int, modulus: Polynomial, p: int) -> Polynomial:
    result = _times((1,), (1,), modulus, p)
    for bit in f"{exponent:b}":
        result = _times(result, (0, *result) if bit == "1" else result, modulus, p)
    return result


def _times(a: Polynomial, b: Polynomial, modulus: Polynomial, p: int) -> Polynomial:
    m = len(modulus) - 1
    terms = [0] * (len(a) + len(b) + m)
    for i, x in enumerate(a):
        if x:
            for j, y in enumerate(b):
                terms[i + j] += x * y
    for top in range(len(terms) - 1, m - 1, -1):
        if leading := terms[top] % p:
            for j in range(m):
                terms[top - m + j] -= leading * modulus[j]
    return tuple(term % p for term in terms[:m])
