"""Laws: internal symmetries of the form x[φ(i)] = ψ(x[i]), with φ and ψ made of moves.

φ has a move for each axis that grows with the size. It acts alike on every *sheet*: a block, or a slice of it
along the axes that do not grow. ψ may differ from sheet to sheet, and after a shift by 2 between even and
odd places, so a law has a ψ for each of these *parts*. A place that φ fixes is an exception to the law.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.learning import moves
from streamline.learning.backtrack import LOOK_AHEAD, NOWHERE, Pieces, pieces_of
from streamline.learning.instances import WORK_A_CALL, Instance, Size
from streamline.learning.moves import Kind, Move
from streamline.model.problem import Model

Constants = dict[str, int]

_MOST_INDEX_CHOICES = 400
_MOST_FREE = 250  # values; more are for the engines that tabulate, and not for plain backtracking
_MANY_FREE, _LARGEST_SHARE = 48, 0.2  # so are this many, if they are such a share of all
_TRIES_A_CHOICE = 16  # values for the constants of ψ in a row, which share the work of linking the pieces
_EVALUATIONS = 6  # of the whole model, as the first budget of a try; most tries end far sooner
_WORK_AN_OPTION = 40
_HINT_ROUNDS = 3  # doublings of that budget for constants that have served at another size


class Sheet(NamedTuple):
    """``at`` has an index for each axis of the block that does not grow, and None for the others."""

    block: str
    at: tuple[int | None, ...]
    numbers: np.ndarray
    width: int  # of the domain


def sheets_of(model: Model, axes: Mapping[str, tuple[int, ...]]) -> list[Sheet]:
    """Those of the largest block, first, and of all blocks with as many growing axes."""
    blocks = sorted(model.blocks.values(), key=lambda block: -len(axes[block.name]))
    sheets = []
    for block in blocks:
        growing = axes[block.name]
        if growing and len(growing) == len(axes[blocks[0].name]):
            indices = [[None] if axis in growing else range(n) for axis, n in enumerate(block.numbers.shape)]
            for at in product(*indices):
                numbers = block.numbers[tuple(slice(None) if index is None else index for index in at)]
                sheets.append(Sheet(block.name, at, numbers, len(block.domain)))
    return sheets


class IndexMap(NamedTuple):
    """φ. If it is ``transposed``, the axes change places after their moves.

    An ``inner`` map of a square leaves out the diagonal, and a row and column that have no label.
    """

    moves: tuple[Move, ...]
    transposed: bool = False
    inner: bool = False

    @property
    def classes(self) -> tuple[int, int]:
        """The axis and the modulus by which a sheet falls into parts."""
        for axis, move in enumerate(self.moves):
            if move.kind is Kind.SHIFT and move.constant == 2:
                return axis, 2
        return 0, 1

    def widths(self, sheets: Sequence[Sheet]) -> list[int]:
        """The size of each part's domain."""
        return [sheet.width for sheet in sheets for _ in range(self.classes[1])]

    def fits(self, sheets: Sequence[Sheet], size: Size, constants: Constants) -> bool:
        """Whether it is a one-to-one map at this size."""
        for sheet in sheets:
            if (self.transposed or self.inner) and sheet.numbers.shape != sheet.numbers.shape[::-1]:
                return False
            for move, length in zip(self.moves, sheet.numbers.shape, strict=True):
                if not _is_one_to_one(move, length, size, constants):
                    return False
        return True

    def pairs(self, sheets: Sequence[Sheet], size: Size, constants: Constants) -> list[np.ndarray]:
        """For each part, a row of variables and a row of their images."""
        axis, classes = self.classes
        parts = []
        for sheet in sheets:
            numbers = sheet.numbers
            to = [
                moves.images(move, _value(move, constants), length, size)
                for move, length in zip(self.moves, numbers.shape, strict=True)
            ]
            for residue in range(classes):
                kept = [np.flatnonzero(each != NOWHERE) for each in to]
                kept[axis] = kept[axis][kept[axis] % classes == residue]
                goals = np.ix_(*(each[places] for each, places in zip(to, kept, strict=True)))
                sources = numbers[np.ix_(*kept)].ravel()
                targets = (numbers.T if self.transposed else numbers)[goals].ravel()
                pairs = np.stack([sources, targets])[:, sources != targets]
                parts.append(
                    pairs[:, ~np.isin(pairs, self._rim(numbers)).any(axis=0)] if self.inner else pairs
                )
        return parts

    def _rim(self, numbers: np.ndarray) -> np.ndarray:
        """The variables of a square that an inner map leaves out."""
        ends = [0 if move.labels.first else -1 for move in self.moves if move.labels.spare < 0]
        return np.concatenate([numbers.diagonal(), *numbers[ends], *numbers.T[ends]])


class Law(NamedTuple):
    places: IndexMap
    values: tuple[Move, ...]  # by part


LawRule = tuple[Law, ...]


def _value(move: Move, constants: Constants) -> int:
    return constants[move.constant] if isinstance(move.constant, str) else move.constant


def _is_one_to_one(move: Move, length: int, size: Size, constants: Constants) -> bool:
    modulus = move.modulus(length, size)
    return modulus > 0 and (move.kind is not Kind.TIMES or math.gcd(_value(move, constants), modulus) == 1)


def intricacy(rule: LawRule) -> float:
    """How much it takes to state a rule."""
    total = 0.0
    for index, values in rule:
        total += sum(map(moves.intricacy, index.moves)) + index.transposed + index.inner
        total += max(map(moves.intricacy, values))
    return total


def links(count: int, laws: Iterable[list[np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """The arguments of ``pieces_of``, from the pairs of each law. The parts' tables are numbered in turn."""
    listed = list(laws)
    images, tables = np.full((2, len(listed), count), NOWHERE)
    number = 0
    for row, parts in enumerate(listed):
        for sources, targets in parts:
            images[row, sources], tables[row, sources] = targets, number
            number += 1
    return images, tables


class Success(NamedTuple):
    """Solutions under a rule, the constants that gave them, and how many values the rule left free."""

    solutions: np.ndarray
    constants: Constants
    free: int


@dataclass(eq=False)
class _Choice:
    """Values for the constants of the index maps, and how far the search under them has got."""

    constants: Constants
    tried: int = 0
    is_closed: bool = False  # as too large to search
    refuted: set[int] = field(default_factory=set)


class Imposition:
    """The search for a rule's free constants at one size. ``hints`` are values to try first."""

    def __init__(
        self,
        rule: LawRule,
        instance: Instance,
        sheets: Sequence[Sheet],
        seed: int,
        hints: Iterable[Constants] = (),
    ) -> None:
        self.rule, self.instance, self.sheets, self.rng = rule, instance, sheets, Random(seed)
        self.widths = [law.places.widths(sheets) for law in self.rule]
        self.choices: list[_Choice] = []
        self.open: dict[str, list[int]] = {}  # the constants of ψ
        if all(len(widths) == len(law.values) for law, widths in zip(rule, self.widths, strict=True)):
            self.choices = list(map(_Choice, islice(self._index_choices(), _MOST_INDEX_CHOICES)))
        for move, width in self._value_moves() if self.choices else ():
            if isinstance(move.constant, str) and move.constant not in self.choices[0].constants:
                self.open.setdefault(move.constant, moves.constants(move, width, instance.size))
        self.combinations = math.prod(map(len, self.open.values()))
        if not self.combinations:
            self.choices = []
        self.hints = [{name: hint[name] for name in self.open} for hint in hints if self.open]
        # Stepping by a unit visits every combination once in a round, in a scattered order.
        self.stride = self.rng.randrange(self.combinations + 1)
        while math.gcd(self.stride, self.combinations) != 1 and self.combinations:
            self.stride += 1
        self.debt = 0
        instance.meter.count(2 * WORK_A_CALL)

    @property
    def is_exhausted(self) -> bool:
        """Whether nothing is left to try. That proves nothing, since some constants never are."""
        return not self.choices

    def advance(self, work: int, limit: int = 1) -> Success | None:
        """Go on for so much work, or until there are solutions. What a try overspends is made up later."""
        meter = self.instance.meter
        end = meter.work + work - self.debt
        while self.choices and meter.work < end:
            # The larger groups, which come first, are the quicker to search.
            odds = [1 / ((1 + place) ** 2 * (1 + choice.tried)) for place, choice in enumerate(self.choices)]
            choice = self.choices[odds.index(max(odds))]
            if success := self._try(choice, end, limit):
                return success
            if choice.is_closed or len(choice.refuted) == self.combinations:
                self.choices.remove(choice)
        self.debt = max(meter.work - end, 0)
        return None

    def pieces(self, constants: Constants) -> Pieces:
        self.instance.meter.count(
            len(self.rule) * (WORK_A_CALL * len(self.sheets) + 10 * self.instance.count)
        )
        return pieces_of(*self.links(constants))

    def links(self, constants: Constants) -> tuple[np.ndarray, np.ndarray]:
        pairs = (law.places.pairs(self.sheets, self.instance.size, constants) for law in self.rule)
        return links(self.instance.count, pairs)

    def tables(self, constants: Constants) -> np.ndarray | None:
        """Each part's ψ and its inverse, unless one has none."""
        listed, size = list(self._value_moves()), self.instance.size
        tables = np.full((2 * len(listed), self.instance.widest), NOWHERE)
        self.instance.meter.count(tables.size + len(listed) * WORK_A_CALL // 8)
        for number, (move, width) in enumerate(listed):
            if not _is_one_to_one(move, width, size, constants):
                return None
            tables[2 * number, :width] = forth = moves.images(move, _value(move, constants), width, size)
            mapped = np.flatnonzero(forth != NOWHERE)
            tables[2 * number + 1, forth[mapped]] = mapped
        return tables

    def _try(self, choice: _Choice, end: int, limit: int) -> Success | None:
        instance, pieces = self.instance, self.pieces(choice.constants)
        free = len(pieces.first) - 1
        if free > _MOST_FREE or (free > _MANY_FREE and free > _LARGEST_SHARE * instance.count):
            choice.is_closed = True
            return None
        first_budget = _EVALUATIONS * instance.weight + free * (
            LOOK_AHEAD + _WORK_AN_OPTION * instance.widest
        )
        for _ in range(_TRIES_A_CHOICE):
            if self.hints:
                number, rounds, values = None, _HINT_ROUNDS, self.hints.pop()
            else:
                rounds, number = divmod(choice.tried, self.combinations)
                choice.tried += 1
                if number in choice.refuted:
                    continue
                values = self._combination(number)
            constants = choice.constants | values
            tables = self.tables(constants)
            is_refuted = tables is None
            if tables is not None:
                budget, seed = (
                    first_budget * limit << min(rounds, 30),
                    self.rng.getrandbits(30) * (rounds != 1),
                )
                solutions, is_refuted = instance.solve(
                    pieces, tables, budget=budget, seed=seed, limit=limit, improving=instance.is_improving
                )
                if len(solutions):
                    return Success(solutions, constants, free)
            if is_refuted and number is not None:
                choice.refuted.add(number)
            if instance.meter.work >= end or len(choice.refuted) == self.combinations:
                break
        return None

    def _combination(self, number: int) -> Constants:
        number, constants = (number + 1) * self.stride % self.combinations, {}
        for name, values in self.open.items():
            number, place = divmod(number, len(values))
            constants[name] = values[place]
        return constants

    def _value_moves(self) -> Iterator[tuple[Move, int]]:
        for law, widths in zip(self.rule, self.widths, strict=True):
            yield from zip(law.values, widths, strict=True)

    def _index_choices(self) -> Iterator[Constants]:
        size, options = self.instance.size, dict[str, list[int]]()
        for law in self.rule:
            listed = moves.generators
            for move, length in zip(law.places.moves, self.sheets[0].numbers.shape, strict=True):
                if isinstance(move.constant, str):
                    options.setdefault(move.constant, listed(move, length, size))
                listed = listed if move == moves.STAY else moves.constants
        for values in product(*options.values()):
            constants = dict(zip(options, values, strict=True))
            if all(law.places.fits(self.sheets, size, constants) for law in self.rule):
                yield constants
