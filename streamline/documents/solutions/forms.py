"""The forms in which people write down one unknown of a model: a set, a block of variables, or an array."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise
from typing import Any

import numpy as np

from streamline.model.labels import label_order
from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings

_BITS = range(2)


class Along(Enum):
    """Where a file has the entries of a form."""

    ROWS = "rows"
    COLUMNS = "columns"
    SEQUENCE = "sequence"  # each symbol is an entry
    GRID = "grid"  # the same, and the symbols may fill equal rows


@dataclass(frozen=True)
class Form:
    """Entries of ``width`` symbols from an ``alphabet``, of which there are ``count``. None is any number.

    ``meaning(index, row)`` is a member of a set, or else the values of some variables by their places in the block.
    ``fault(row)`` says why a row of the right width and alphabet means nothing. A ``listing`` names the variables that
    are 1. ``stacked`` rows of the file may make one entry.
    """

    noun: str
    width: int | None
    alphabet: Sequence[Any]
    meaning: Callable[[int, list[Any]], Any]
    fault: Callable[[list[Any]], str | None] = lambda row: None
    count: int | None = None
    along: Along = Along.ROWS
    stacked: int = 1
    listing: bool = False


def space_forms(space: Space) -> list[Form]:
    """Of a set of members."""
    if isinstance(space, Subsets):
        blocks = Form("blocks", space.k, range(space.n), lambda _, row: sorted(row), _repeated_point)
        return [blocks, *_incidences(blocks)]
    if isinstance(space, Subspaces):

        def basis(_: int, row: list[int]) -> list[list[int]]:
            return [row[start : start + space.n] for start in range(0, len(row), space.n)]

        def fault(row: list[int]) -> str | None:
            return space.fault(basis(0, row))

        bases = Form("bases", space.k * space.n, range(space.q), basis, fault, stacked=space.k)
        return [bases, _as_points(space)]
    assert isinstance(space, Strings)
    noun = "permutations" if isinstance(space, Permutations) else "words"
    return [Form(noun, space.n, range(space.q), lambda _, row: row, space.fault), _as_points(space)]


def _as_points(space: Space) -> Form:
    """Members as the sets of points that the space's group permutes, which is how GAP is given them."""

    def member(_: int, row: list[int]) -> Any:
        return space.from_points(np.array([sorted(row)], np.int16))[0].tolist()

    def fault(row: list[int]) -> str | None:
        own = member(0, row)
        is_member = not space.fault(own) and space.points(np.array([own]))[0].tolist() == sorted(row)
        return None if is_member else f"these are not the points of a member of {space}"

    return Form("point sets", space.weight, range(space.degree), member, fault)


def array_forms(shape: Sequence[int], domain: Sequence[int]) -> list[Form]:
    """Of variables with a shape: their values, and for bits also the places of the ones."""
    count, are_bits = math.prod(shape), list(domain[:3]) == [0, 1]
    along = Along.SEQUENCE if are_bits else Along.GRID  # equal rows of bits are more likely a code's words
    values = Form("values", 1, domain, lambda index, row: {index: row[0]}, count=count, along=along)
    if len(shape) < 2:
        return [values]
    width, height = shape[-1], count // max(shape[-1], 1)

    def in_row(index: int, row: list[int]) -> dict[int, int]:
        return dict(enumerate(row, index * width))

    def in_column(index: int, row: list[int]) -> dict[int, int]:
        return dict.fromkeys((point * width + index for point in row), 1)

    def in_line(index: int, row: list[int]) -> dict[int, int]:
        return dict.fromkeys((index * width + point for point in row), 1)

    rows = Form("rows", width, domain, in_row, count=height)
    forms = [rows, replace(rows, along=Along.COLUMNS), replace(values, along=Along.SEQUENCE)]
    if are_bits and len(shape) == 2:
        by_columns = Form("blocks", None, range(height), in_column, _repeated_point, width, listing=True)
        forms += [by_columns, replace(by_columns, alphabet=range(width), meaning=in_line, count=height)]
    return forms


def label_forms(labels: Sequence[Hashable]) -> list[Form]:
    """Of variables that are indexed by labels: a list of the labels whose variable is 1, or each so many times."""
    flat = [tuple(atoms_of(label)) for label in labels]
    places = {atoms: place for place, atoms in enumerate(flat)}
    if len(places) < len(labels) or not any(flat):
        return []
    are_sets = all(_ascends(atoms) for atoms in flat)
    alphabet = sorted({atom for atoms in flat for atom in atoms}, key=label_order)
    widths = set(map(len, flat))

    def key(row: list[Any]) -> tuple[Any, ...]:
        return tuple(sorted(row, key=label_order) if are_sets else row)

    def fault(row: list[Any]) -> str | None:
        if key(row) in places:
            return None
        return (are_sets and _repeated_point(row)) or "the model has no variable for it"

    width = widths.pop() if len(widths) == 1 else None
    listed = Form("members", width, alphabet, lambda _, row: {places[key(row)]: 1}, fault, listing=True)
    if width == 1:
        return [replace(listed, along=Along.SEQUENCE)]
    if are_sets:
        return [replace(listed, noun="blocks"), *_incidences(listed)]
    is_matrix = isinstance(labels[0], tuple) and all(isinstance(part, tuple) for part in labels[0])
    return [replace(listed, stacked=len(labels[0])) if is_matrix else listed]  # type: ignore[arg-type]


def atoms_of(label: Any) -> Iterator[Any]:
    """The numbers and texts in a label, in order."""
    if isinstance(label, tuple | frozenset):
        for part in sorted(label, key=label_order) if isinstance(label, frozenset) else label:
            yield from atoms_of(part)
    else:
        yield label


def _incidences(blocks: Form) -> list[Form]:
    """The same blocks as binary words, and as the columns of an incidence matrix."""

    def points(row: list[int]) -> list[Any]:
        return [point for point, bit in zip(blocks.alphabet, row, strict=True) if bit]

    def fault(row: list[int]) -> str | None:
        if blocks.width not in (None, sum(row)):
            return f"its weight is {sum(row)}, and must be {blocks.width}"
        return blocks.fault(points(row))

    def meaning(index: int, row: list[int]) -> Any:
        return blocks.meaning(index, points(row))

    words = Form("binary words", len(blocks.alphabet), _BITS, meaning, fault, listing=blocks.listing)
    return [words, replace(words, along=Along.COLUMNS)]


def _repeated_point(row: list[Any]) -> str | None:
    return "it repeats a point" if len(set(row)) < len(row) else None


def _ascends(atoms: Sequence[Any]) -> bool:
    return all(label_order(a) < label_order(b) for a, b in pairwise(atoms))
