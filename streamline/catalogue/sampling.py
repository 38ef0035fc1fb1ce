"""Groups of the catalogue at random, for the searches.

Printed recipes rest on these draws. A change to one needs a new name for its source, and the old draw is kept.
"""

from __future__ import annotations

import math
import re
from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np

from streamline.catalogue import families
from streamline.catalogue.constituents import side_by_side
from streamline.catalogue.library import (
    MOST_PRIMITIVE_DEGREE,
    MOST_SMALL_ORDER,
    Listing,
    primitive,
    small,
    transitive,
)
from streamline.catalogue.linear import linear_group, singer
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.recognition import familiar_name, library_name
from streamline.catalogue.tables import table_of
from streamline.model.conway import prime_power
from streamline.symmetry.abstract import SmallGroup, divisors
from streamline.symmetry.group import Permutation, orbit_labels
from streamline.symmetry.subgroups import as_small_group, random_power

_MOST_TABLE_BYTES = 30_000_000  # of the tables that are kept, since a group is drawn many times
_DERIVED_BYTES = 600  # for each element of a group: its subgroups, cosets and automorphisms, roughly
_STABILISERS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 18, 21, 24)  # orders, of a point's stabiliser
_GENERATOR_PENALTY = 3  # most groups of an order need many generators, and few groups of known objects do
_PRIMITIVE_SHARE = 0.6  # against the transitive groups, which are far more and mostly fix nothing of interest
_LARGEST_GIANT = 8  # the degree up to which An and Sn are drawn; past it they leave only trivial objects
_MOST_FAMILY_DEGREE = 1024
_AFFINE_SHARE = (
    0.5  # of the large groups on the points of a vector space, those that have all its translations
)
_SUBGROUP_SHARE = 0.3  # of the others, those that give way to a subgroup, which may be intransitive
_MOST_NAMED = 30  # the order up to which a drawn subgroup is looked up, in under a millisecond
_WORD_LENGTH = 30  # in the generators, for a random member
_USUAL_TITLE = re.compile(r"[PA][SGΓΣ]L\(\d+,\d+\)|PSp\(\d+,\d+\)|[MAS]\d+|HS|J2")

_tables: OrderedDict[str, SmallGroup] = OrderedDict()  # the last used stands last
_table_bytes = [0]


def random_small(rng: Random, order: int, penalty: float = 1) -> SmallGroup:
    """A group of this order, as a table. Each generator that a group needs divides its chance by ``penalty``.

    Where the library lacks the order, the group is metacyclic or a direct product.
    """
    if not small(order):
        return tabled(_composite(rng, order, penalty))
    return tabled(_from_library(rng, order, penalty))


def random_fitting(rng: Random, points: int) -> SmallGroup | None:
    """A small group whose order is a few times the length of an orbit, which divides ``points``."""
    lengths = [length for length in divisors(points) if 1 < length <= MOST_SMALL_ORDER]
    if not lengths:
        return None
    length = rng.choices(lengths, [each**0.6 for each in lengths])[0]
    # The multipliers of a field of this size are the likeliest further symmetries.
    stabilisers = [
        each for each in (*_STABILISERS, *divisors(length - 1)) if length * each <= MOST_SMALL_ORDER
    ]
    stabiliser = rng.choices(stabilisers, [each**-0.8 for each in stabilisers])[0]
    return random_small(rng, length * stabiliser, _GENERATOR_PENALTY)


def tabled(group: NamedGroup) -> SmallGroup:
    """The group's table, under its familiar name if it has one."""
    if group.name in _tables:
        _tables.move_to_end(group.name)
        return _tables[group.name]
    table = table_of(group)
    _tables[group.name] = table = replace(table, name=familiar_name(table) or group.name)
    _table_bytes[0] += _bytes_of(table)
    while _table_bytes[0] > _MOST_TABLE_BYTES:
        _table_bytes[0] -= _bytes_of(_tables.popitem(last=False)[1])
    return table


def _bytes_of(table: SmallGroup) -> int:
    return table.table.nbytes + _DERIVED_BYTES * table.order


def _from_library(rng: Random, order: int, penalty: float) -> NamedGroup:
    listing = small(order)
    return listing[rng.choices(range(len(listing)), cum_weights=_chances(order, penalty))[0]]


@cache
def _chances(order: int, penalty: float) -> list[float]:
    return list(accumulate(float(penalty) ** -int(count) for count in small(order).generator_counts))


def _composite(rng: Random, order: int, penalty: float) -> NamedGroup:
    splits = [d for d in divisors(order) if 1 < d <= order // d and small(d) and small(order // d)]
    if splits and rng.random() < 0.5:
        part = rng.choice(splits)
        return families.direct_product(*(_from_library(rng, each, penalty) for each in (order // part, part)))
    top = rng.choice([d for d in divisors(order) if d <= order // d])
    if top == 1:
        return families.cyclic(order)
    residues = order // top
    return families.metacyclic(
        residues, top, rng.choice([r for r in range(residues) if pow(r, top, residues) == 1])
    )


def random_transitive(rng: Random, degree: int) -> NamedGroup | None:
    """A transitive group, and mostly a primitive one, in its own action. None if the draw comes to nothing."""
    if degree > MOST_PRIMITIVE_DEGREE:
        return _from_a_family(rng, degree) if degree <= _MOST_FAMILY_DEGREE else None
    listing = primitive(degree) if rng.random() < _PRIMITIVE_SHARE else transitive(degree)
    if not (by_order := _by_order(listing, degree) or _by_order(listing := primitive(degree), degree)):
        return None
    place = rng.choice(rng.choice(by_order))  # each order alike, since a few orders have most of the groups
    title = re.sub(r"\((\d+)\)", r"\1", listing.titles[place].replace(" ", ""))
    title = title.replace("Gamma", "Γ").replace("Sigma", "Σ")
    return listing[place].renamed(title) if _USUAL_TITLE.fullmatch(title) else listing[place]


@cache
def _by_order(listing: Listing, degree: int) -> list[list[int]]:
    places: dict[float, list[int]] = {}
    for place, order in enumerate(listing.orders.tolist()):
        if degree <= _LARGEST_GIANT or math.log(3 * order) < math.lgamma(degree + 1):
            places.setdefault(order, []).append(place)
    return list(places.values())


def _from_a_family(rng: Random, degree: int) -> NamedGroup | None:
    """The affine and projective groups that have so many points."""
    spaces = [
        (n, q) for q in range(2, degree) if (degree - 1) % q == 0 and prime_power(q) for n in range(2, 11)
    ]
    spaces = [(n, q) for n, q in spaces if q**n - 1 == degree * (q - 1)]
    if (factored := prime_power(degree)) and (not spaces or rng.random() < 0.5):
        p, m = factored
        if rng.random() < 0.5:
            return families.field_frobenius(p, m, rng.choice(divisors(degree - 1)))
        return rng.choice([linear_group("A", "ΓL", 1, degree), linear_group("A", "GL", m, p)])
    if not spaces:
        return None
    n, q = rng.choice(spaces)
    kind = rng.choice(["SL", "GL", "ΓL", "Singer"])
    return singer(n, q, normaliser=True) if kind == "Singer" else linear_group("P", kind, n, q)


@dataclass(frozen=True)
class LargeAction:
    """How a group's generators move the points asked for, and how they move its ``own`` points."""

    name: str
    moves: np.ndarray
    own: np.ndarray


def random_large(rng: Random, size: int, fixed: int) -> LargeAction | None:
    """A transitive group or a subgroup of one, on a few copies of its points, that fill all but ``fixed`` points.

    A cyclic factor may rotate the copies, or the points that are left.
    """
    if size - fixed < 3:
        return None
    copies = rng.choice([1, 1, *divisors(size - fixed)[:3]])
    degree = (size - fixed) // copies
    if degree < 3 or (drawn := _transitive_or_subgroup(rng, degree)) is None:
        return None
    name, own = drawn
    moves = side_by_side([own] * copies + [np.zeros((len(own), 1), np.int32)] * fixed)
    stretches = [(0, size - fixed, degree), (size - fixed, size, 1)]
    rotated = [(start, end, step) for start, end, step in stretches if end - start > step]
    if rotated and rng.random() < 0.4:
        start, end, step = rng.choice(rotated)
        rotation = np.arange(size, dtype=np.int32)
        rotation[start:end] = np.roll(rotation[start:end], -step)
        name += f" x Z{(end - start) // step}"
        moves, own = np.vstack([moves, rotation]), np.vstack([own, np.arange(degree, dtype=np.int32)])
    return LargeAction(name, moves, own)


def _transitive_or_subgroup(rng: Random, degree: int) -> tuple[str, np.ndarray] | None:
    if rng.random() < _AFFINE_SHARE and (affine := random_affine(rng, degree)):
        name, generators = affine
        listed = as_small_group(list(generators), degree, _MOST_NAMED)
        own_name = listed and (familiar_name(listed[0]) or library_name(listed[0]))
        return own_name or f"a subgroup of {name}", generators
    if (group := random_transitive(rng, degree)) is None:
        return None
    if rng.random() > _SUBGROUP_SHARE:
        return group.name, group.generators
    generators = np.array([random_member(rng, group.generators) for _ in range(2)])
    is_small = as_small_group(list(generators), degree, _MOST_NAMED)  # and so drawn from the library anyway
    return None if is_small else (f"a subgroup of {group.name}", generators)


def random_member(rng: Random, generators: np.ndarray) -> Permutation:
    """A power of a random word in the generators, so that members of small order come up too."""
    member = generators[0]
    for factor in rng.choices(generators, k=_WORD_LENGTH + rng.randrange(2)):
        member = member[factor]
    return random_power(rng, member)


def random_affine(rng: Random, degree: int) -> tuple[str, np.ndarray] | None:
    """All translations of a vector space and a few linear maps, with the name of the group that holds them.

    Random members of an affine group seldom generate the translations, and good codes mostly have them all.
    """
    if degree > _MOST_FAMILY_DEGREE or (factored := prime_power(degree)) is None or factored[1] == 1:
        return None
    *wholes, translations = _affine_groups(*factored)
    whole = rng.choice(wholes)
    linear = whole.generators[whole.generators[:, 0] == 0]
    chosen = [random_member(rng, linear) for _ in range(rng.randint(1, 2))]
    return whole.name, np.array([*translations.generators, *chosen], np.int32)


@cache
def _affine_groups(p: int, m: int) -> tuple[NamedGroup, ...]:
    return linear_group("A", "GL", m, p), linear_group("A", "ΓL", 1, p**m), families.field_frobenius(p, m, 1)


def random_union(rng: Random, generators: np.ndarray, size: int, draws: int) -> np.ndarray:
    """An action on ``size`` points, for a group that is too large for a table.

    The orbits are those of the points and of some sets of points. A set with a short orbit is a union of orbits
    of a subgroup, so that is how the sets are drawn.
    """
    orbits = [generators] if generators.shape[1] <= size else []
    for _ in range(draws):
        labels = orbit_labels(
            [random_member(rng, generators) for _ in range(rng.randint(1, 2))], generators.shape[1]
        )
        chosen = rng.choices(labels.tolist(), k=rng.randint(1, 3))
        if (orbit := _orbit_of_set(generators, np.isin(labels, chosen), size)) is not None and orbit.shape[
            1
        ] > 1:
            orbits.append(orbit)
    union, left = [], size
    while fitting := [each for each in orbits if each.shape[1] <= left]:
        union.append(rng.choices(fitting, [each.shape[1] ** 2 for each in fitting])[0])
        left -= union[-1].shape[1]
    union += [np.zeros((len(generators), 1), np.int32)] * left
    return side_by_side(union)


def _orbit_of_set(generators: np.ndarray, mask: np.ndarray, most: int) -> np.ndarray | None:
    """How the generators move the images of a set, unless there are more than ``most``."""
    masks, numbers, moves = [mask], {mask.tobytes(): 0}, []
    inverses = np.argsort(generators, axis=1)
    for known in masks:
        for image in known[inverses]:
            moves.append(numbers.setdefault(image.tobytes(), len(masks)))
            if moves[-1] == len(masks):
                masks.append(image)
        if len(masks) > most:
            return None
    return np.array(moves, np.int32).reshape(len(masks), -1).T
