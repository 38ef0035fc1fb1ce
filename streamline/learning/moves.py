"""Maps of one line of places, be they the indices along an axis or the ranks of a domain.

The places are labelled with residues, and a move adds to the labels, multiplies them or reverses the line.
A move means something at every length, so one that is fitted at a small size can be made at a large one.
"""

from __future__ import annotations

import math
from enum import StrEnum
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from streamline.learning.backtrack import NOWHERE

Size = tuple[int, ...]


class Parameter(NamedTuple):
    """One of the numbers in a size, plus a constant."""

    place: int
    plus: int


class Labels(NamedTuple):
    """Place i has the label ``i + first``, modulo the length plus ``spare``.

    With a ``spare`` of -1, one end of the line has no label and stays where it is, like a point at infinity.
    With several ``parts``, the modulus is that part of the length, and the labels repeat.
    """

    spare: int = 0
    first: int = 0
    parts: int | Parameter = 1

    def modulus(self, length: int, size: Size) -> int:
        parts = self.parts if isinstance(self.parts, int) else size[self.parts.place] + self.parts.plus
        return (length + self.spare) // parts if parts > 0 else 0


class Kind(StrEnum):
    STAY = "stay"
    SHIFT = "shift"  # add the constant, and do not wrap round
    ADD = "add"
    TIMES = "times"
    REVERSE = "reverse"
    REPEAT = "repeat"  # on to the next place with the same label
    DIGITS = "digits"  # add to each digit apart; the constant has the same digits


class Move(NamedTuple):
    """A constant is an integer, or the name of one that is free. ``digits`` is their number."""

    kind: Kind = Kind.STAY
    constant: int | str = 0
    labels: Labels = Labels()
    digits: int = 0

    def modulus(self, length: int, size: Size) -> int:
        """That of the labels, or the base of the digits. It is 0 where the move makes no sense."""
        if self.kind is Kind.DIGITS:
            base = round(length ** (1 / self.digits))
            return base if base**self.digits == length else 0
        return self.labels.modulus(length, size)


STAY, REVERSE = Move(), Move(Kind.REVERSE)

# Adding makes no difference between labels that start from 0 and from 1, and multiplying does.
ADDING = (Labels(), Labels(-1, 0), Labels(-1, -1), Labels(1, 1))
MULTIPLYING = (*ADDING, Labels(0, 1), Labels(2, 2), Labels(2, 1))


@lru_cache(1024)
def _residues(labels: Labels, length: int, modulus: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places that have a label, their labels, and by label its place."""
    places = np.arange(length)
    if labels.parts != 1:
        # Periodic solutions differ at the multiples of the period, so those are left free.
        places = places[:modulus][(places[:modulus] + labels.first) % modulus != 0]
    elif labels.spare < 0:
        places = places[-labels.first :][:modulus]
    residues = (places + labels.first) % modulus
    place_of = np.full(modulus, NOWHERE)
    place_of[residues] = places
    return places, residues, place_of


def images(move: Move, constant: int, length: int, size: Size) -> np.ndarray:
    """Where each place goes, or ``NOWHERE``. The move's modulus must be positive."""
    places, modulus = np.arange(length), move.modulus(length, size)
    match move.kind:
        case Kind.STAY:
            return places
        case Kind.REVERSE:
            return places[::-1]
        case Kind.SHIFT:
            return np.where(
                (places + constant >= 0) & (places + constant < length), places + constant, NOWHERE
            )
        case Kind.REPEAT:
            goes_on = (places + modulus < length) & ((places + move.labels.first) % modulus != 0)
            return np.where(goes_on, places + modulus, NOWHERE)
        case Kind.DIGITS:
            units = modulus ** np.arange(move.digits)
            return np.asarray((places[:, None] // units + constant // units) % modulus @ units)
    labelled, residues, place_of = _residues(move.labels, length, modulus)
    moved = places if move.labels.parts == 1 else np.full(length, NOWHERE)
    moved[labelled] = place_of[
        (residues + constant if move.kind is Kind.ADD else residues * constant) % modulus
    ]
    return moved


def constants(move: Move, length: int, size: Size) -> list[int]:
    """All that the move can have. The first changes nothing."""
    modulus = move.modulus(length, size)
    if move.kind is Kind.TIMES:
        return [unit for unit in range(1, modulus + 1) if math.gcd(unit, modulus) == 1]
    return list(range({Kind.ADD: modulus, Kind.DIGITS: length}.get(move.kind, 1)))


def generators(move: Move, length: int, size: Size) -> list[int]:
    """One constant for each cyclic group that the move can generate, from the largest group down."""
    modulus = move.modulus(length, size)
    if move.kind is Kind.TIMES:
        return _multipliers(modulus)
    return [step for step in range(1, modulus // 2 + 1) if modulus % step == 0]


@lru_cache(256)
def _multipliers(modulus: int) -> list[int]:
    orders, covered = {}, {1}
    for unit in range(2, modulus):
        if unit not in covered and math.gcd(unit, modulus) == 1:
            powers = [unit]
            while powers[-1] != 1:
                powers.append(powers[-1] * unit % modulus)
            orders[unit] = order = len(powers)
            covered.update(power for k, power in enumerate(powers, 1) if math.gcd(k, order) == 1)
    return sorted(orders, key=lambda unit: -orders[unit])


def value_forms(length: int) -> list[Move]:
    """The moves of a domain with their constants left open, the simplest first."""
    forms = [STAY, Move(Kind.ADD, 0, ADDING[0]), REVERSE]
    forms += [Move(Kind.TIMES, 1, labels) for labels in MULTIPLYING[:1]]
    forms += [Move(Kind.DIGITS, digits=digits) for digits in (2, 3)]
    forms += [Move(Kind.ADD, 0, labels) for labels in ADDING[1:]]
    forms += [Move(Kind.TIMES, 1, labels) for labels in MULTIPLYING[1:]]
    return [form for form in forms if form is STAY or form.modulus(length, ()) > 1]


@lru_cache(64)
def value_moves(length: int) -> tuple[list[Move], np.ndarray]:
    """The different moves of a domain, the simplest first, and a row of images for each."""
    found: dict[bytes, tuple[Move, np.ndarray]] = {}
    for form in value_forms(length):
        for constant in constants(form, length, ()):
            table = images(form, constant, length, ())
            found.setdefault(table.tobytes(), (form._replace(constant=constant), table))
    return [move for move, _ in found.values()], np.array([table for _, table in found.values()])


_MOST_PARTS = 8
_SHORTEST_PERIOD = 3


def index_moves(shape: tuple[int, ...], size: Size, elementary: bool) -> list[tuple[Move, ...]]:
    """Maps of an array's indices, as a move for each axis, the simplest first.

    The first axis that moves has a generator of its group, and each later one any constant with the same
    labels. In an ``elementary`` map the axes that move all do the same, by the least step.
    """
    maps = []
    for axis, length in enumerate(shape):
        is_line = length * length > 2 * math.prod(shape)
        for leading in _leading_moves(length, size, is_line, elementary):
            later = [_following_moves(leading, each, size, elementary) for each in shape[axis + 1 :]]
            maps += [(*[STAY] * axis, leading, *rest) for rest in product(*later)]
    return sorted(maps, key=lambda moves: sum(map(intricacy, moves)))


def _leading_moves(length: int, size: Size, is_line: bool, elementary: bool) -> list[Move]:
    moves = [Move(Kind.SHIFT, 1), Move(Kind.SHIFT, 2), REVERSE]
    forms = [Move(Kind.ADD, 0, labels) for labels in ADDING[:3]]
    forms += [Move(Kind.TIMES, 0, labels) for labels in MULTIPLYING[:5]]
    for parts in range(2, min(_MOST_PARTS, length // _SHORTEST_PERIOD) + 1) if is_line else ():
        for labels in Labels(0, 0, parts), Labels(0, 1, parts):
            moves.append(Move(Kind.REPEAT, 0, labels))
            forms += [] if elementary else [Move(Kind.TIMES, 0, labels), Move(Kind.ADD, 0, labels)]
    for form in forms:
        steps = generators(form, length, size) if form.modulus(length, size) > 1 else []
        moves += [form._replace(constant=step) for step in steps[: 1 if elementary else None]]
    return moves


def _following_moves(leading: Move, length: int, size: Size, elementary: bool) -> list[Move]:
    if leading.labels.parts != 1 or leading.modulus(length, size) < 2:
        return [STAY]
    if leading.kind is Kind.SHIFT and leading.constant != 1:
        return [STAY]
    if elementary or leading.kind in (Kind.SHIFT, Kind.REVERSE):
        is_valid = leading.kind is not Kind.TIMES or leading.constant in constants(leading, length, size)
        return [STAY, leading] if is_valid else [STAY]
    forms = [leading]
    if leading.labels == Labels():  # a shift of one index with a multiplier of the other
        forms.append(Move(Kind.TIMES, 0, Labels(1, 1)))
    return [
        STAY,
        *(form._replace(constant=each) for form in forms for each in constants(form, length, size)[1:]),
    ]


def intricacy(move: Move) -> float:
    """How much it takes to state a move, where a step of 1 takes 1."""
    if move.kind is Kind.STAY:
        return 0
    is_plain = move.kind in (Kind.REVERSE, Kind.REPEAT) or move.constant == 1
    is_odd = (move.labels.spare, move.labels.first) != (0, 0)
    return 1 + 0.5 * (not is_plain) + 0.5 * is_odd + 0.1 * (move.kind is not Kind.SHIFT)
