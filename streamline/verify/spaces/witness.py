"""From a certificate's witness to all of its members."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.model.spaces.bits import as_bits, as_points, from_keys, keys
from streamline.model.spaces.sets import Sets
from streamline.model.spaces.space import Space

MAX_WORDS = 20_000_000  # in the bits of one set's members; sorting and merging them then takes about 1 GB


class Invalid(Exception):
    """The witness is well formed, and is no solution. The message says why.

    ``violation`` holds what the message names: some ``members`` of a ``set``, or a ``part``.
    """

    def __init__(self, message: str, **violation: Any) -> None:
        super().__init__(message)
        self.violation = violation


@dataclass(frozen=True, eq=False)
class Expanded:
    """All ``members`` of a set, and at least one of each orbit as ``representatives``. Both are bits."""

    space: Space
    members: np.ndarray
    representatives: np.ndarray

    def listed(self) -> np.ndarray:
        """The members as ``values`` has them."""
        return self.space.from_points(as_points(self.members, self.space.weight))


def expanded(certificate: Certificate, sets: Sets) -> dict[str, Expanded]:
    """Each set of the model, as the witness gives it."""
    witness = certificate.witness
    has_group = witness.get("kind") == "orbits"
    given = witness.get("representatives" if has_group else "values")
    if witness.get("kind") not in ("orbits", "explicit") or not isinstance(given, dict):
        raise InputError(
            'the witness must be "explicit", with an object of "values", or "orbits", with "generators" and '
            'an object of "representatives"'
        )
    if given.keys() != sets.chosen.keys():
        raise InputError(f"the witness must give members for exactly these sets: {', '.join(sets.chosen)}")
    result = {}
    for name, chosen in sets.chosen.items():
        space = chosen.space
        generators = _generators(witness.get("generators"), space) if has_group else []
        listed = _listed(given[name], space, name)
        result[name] = Expanded(space, _closure(listed, generators) if generators else listed, listed)
    return result


def shown(space: Space, bits: np.ndarray) -> Any:
    """One member as a list, for a message."""
    return space.from_points(as_points(bits[None], space.weight))[0].tolist()


def _generators(given: Any, space: Space) -> list[np.ndarray]:
    if not isinstance(given, list):
        raise InputError('the witness\'s "generators" must be a list of permutations')
    for number, images in enumerate(given, 1):
        if not _has_shape(images, (space.degree,)) or sorted(images) != list(range(space.degree)):
            raise InputError(f"generator {number} is not a permutation of the points 0 to {space.degree - 1}")
        if not space.keeps(np.array(images)):
            raise Invalid(f"generator {number} is not a symmetry of {space}")
    return [np.array(images) for images in given]


def _listed(given: Any, space: Space, name: str) -> np.ndarray:
    if not isinstance(given, list):
        raise InputError(f"the members of {name} must be a list")
    for member in given:
        if not _has_shape(member, space.shape):
            shape = " lists of ".join(map(str, space.shape))
            raise Invalid(
                f"{str(member)[:200]} is no member of {space}: it is not a list of {shape} integers"
            )
        if fault := space.fault(member):
            raise Invalid(f"{member} is no member of {space}: {fault}")
    bits = as_bits(space.points(np.array(given, np.int16).reshape(len(given), *space.shape)), space.degree)
    _, first, repeats = np.unique(keys(bits), return_index=True, return_counts=True)
    if (repeats > 1).any():
        repeated = given[first[repeats.argmax()]]
        raise Invalid(f"{repeated} is listed more than once", set=name, members=[repeated])
    return bits


def _has_shape(nested: Any, shape: tuple[int, ...]) -> bool:
    if not shape:
        return type(nested) is int
    return (
        isinstance(nested, list) and len(nested) == shape[0] and all(_has_shape(x, shape[1:]) for x in nested)
    )


def _closure(bits: np.ndarray, generators: list[np.ndarray]) -> np.ndarray:
    """The least set that holds these members and that the generators map into itself, breadth first."""
    tables = [_byte_tables(generator) for generator in generators]
    seen = frontier = np.sort(keys(bits))
    while len(frontier):
        fresh = []
        for table in tables:
            images = np.sort(keys(_images(from_keys(frontier), table)))
            places = np.searchsorted(seen, images)
            is_new = seen.take(places, mode="clip") != images
            fresh.append(images[is_new])
            seen = np.insert(seen, places[is_new], fresh[-1])
            if len(seen) * bits.shape[1] > MAX_WORDS:
                most = MAX_WORDS // bits.shape[1]
                raise InputError(f"the orbits have more than {most:,} members, which is the limit")
        frontier = np.concatenate(fresh)
    return from_keys(seen)


def _byte_tables(generator: np.ndarray) -> np.ndarray:
    """For each byte of a member and each value of it, the bits of the images of those eight points."""
    singles = as_bits(generator[:, None], len(generator))
    tables = np.zeros((-(-len(generator) // 8), 256, singles.shape[1]), np.uint64)
    for point, single in enumerate(singles):
        tables[point // 8, np.arange(256) >> point % 8 & 1 == 1] |= single
    return tables


def _images(bits: np.ndarray, tables: np.ndarray) -> np.ndarray:
    images, octets = np.zeros_like(bits), np.ascontiguousarray(bits, "<u8").view(np.uint8)
    for place, table in enumerate(tables):
        images |= table.take(octets[:, place], axis=0)
    return images
