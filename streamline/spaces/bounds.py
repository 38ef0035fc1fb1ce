"""Bounds on the size of a set, by counting in exact integers. They prove optima, and that no solution exists."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces, gaussian
from streamline.model.spaces.words import Permutations, Strings, Words


def parts_at(space: Space, parts: Space, meet: int) -> int:
    """How many of the parts have this meet with any one member of the space."""
    k, t = space.rank, parts.rank
    if meet > min(k, t):
        return 0
    match space:
        case Subsets(n):
            return math.comb(k, meet) * math.comb(n - k, t - meet)
        case Subspaces(n, _, q) if t - meet <= n - k:
            return int(q ** ((k - meet) * (t - meet))) * gaussian(k, meet, q) * gaussian(n - k, t - meet, q)
        case Words(n, q):
            return math.comb(n, meet) * int((q - 1) ** (n - meet))
        case Permutations(n):
            return math.comb(n, meet) * _derangements(n - meet)
    return 0


def is_containment(space: Space, parts: Space, meets: frozenset[int]) -> bool:
    """Whether a member counts for just those parts that lie in it."""
    possible = {meet for meet in meets if parts_at(space, parts, meet)}
    return not isinstance(space, Strings) and possible == {parts.rank}


def by_counts(space: Space, parts: Space, meets: frozenset[int], low: int, high: int) -> tuple[int, int]:
    """The least and the greatest size of a set of which from ``low`` to ``high`` members count for each part."""
    if is_containment(space, parts, meets):
        return _nested(space, space.rank, parts.rank, low, _up), _nested(
            space, space.rank, parts.rank, high, _down
        )
    each = sum(parts_at(space, parts, meet) for meet in meets)
    if each == 0:
        return (space.size + 1 if low else 0), space.size
    return _up(low * parts.size, each), _down(high * parts.size, each)


def by_pairs(space: Space, meets: frozenset[int]) -> int:
    """The greatest size of a set in which each two members have one of these meets."""
    closest = max((meet for meet in meets if parts_at(space, space, meet)), default=None)
    if closest is None:
        return 1
    if isinstance(space, Strings):
        return _of_code(space, space.n - closest)
    assert isinstance(space, Subsets | Subspaces)
    n, k = space.n, space.k
    # No closest + 1 points, or dimensions, lie in two members; and likewise for the complements.
    return min(
        _nested(space, k, closest + 1, 1, _down), _nested(space, n - k, n - 2 * k + closest + 1, 1, _down)
    )


def meets_in_design(space: Subsets, t: int, times: int) -> frozenset[int]:
    """The meets that two blocks of a t-design can have, for t from 2. In a symmetric design one is left.

    The meets of a block with the others have known moments, and (i - a)(i - a - 1) is never negative at an integer:
    Cameron and Soicher, "Block intersection polynomials".
    """
    n, k = space.n, space.k
    through = [Fraction(times * math.comb(n - s, t - s), math.comb(k - s, t - s)) for s in range(3)]
    others, points, pairs = (math.perm(k, s) * (through[s] - 1) for s in range(3))
    totals = [pairs - 2 * a * points + a * (a + 1) * others for a in range(k)]
    return frozenset(
        meet for meet in range(k) if all((meet - a) * (meet - a - 1) <= totals[a] for a in range(k))
    )


def _nested(space: Space, k: int, t: int, times: int, rounded: Callable[[int, int], int]) -> int:
    """Schönheim's bound if it is rounded up, and Johnson's if down: the members through a point are like the set."""
    assert isinstance(space, Subsets | Subspaces)
    for taken in reversed(range(t)):
        times = rounded(times * space.common_points(space.n - taken), space.common_points(k - taken))
    return times


def _of_code(space: Strings, distance: int) -> int:
    """The least of the bounds of Singleton, Hamming and Plotkin."""
    n, q = space.n, space.q
    ball = sum(map(partial(parts_at, space, space), range(n - (distance - 1) // 2, n + 1)))
    singleton = math.perm(n, n - distance + 1) if isinstance(space, Permutations) else q ** (n - distance + 1)
    bounds = [singleton, space.size // ball]
    if q * distance > (q - 1) * n:
        bounds.append(q * distance // (q * distance - (q - 1) * n))
    if isinstance(space, Words) and distance > 1:
        bounds.append(
            _of_code(Words(n - 1, q), distance - 1) if distance % 2 == 0 else space.size
        )  # punctured
    return int(min(bounds))


def _derangements(n: int) -> int:
    count = 1
    for size in range(1, n + 1):
        count = size * count + (-1) ** size
    return count


def _up(a: int, b: int) -> int:
    return -(-a // b)


def _down(a: int, b: int) -> int:
    return a // b
