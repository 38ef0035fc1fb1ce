"""What a model leaves to be found, whichever way it was stated, and which rows of a file are meant for each."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from streamline.documents.solutions.fitting import Reading, readings
from streamline.documents.solutions.forms import Form, array_forms, label_forms, space_forms
from streamline.errors import InputError
from streamline.importers.expressions import Var
from streamline.model.problem import Block, Model
from streamline.rows import Row, Rows

if TYPE_CHECKING:
    from streamline.importers.source import Source
    from streamline.importers.statements import Array


@dataclass(frozen=True, eq=False)
class Unknown:
    """A set, or variables of one ``shape``. ``labels`` index those, if the model has them."""

    name: str
    forms: Sequence[Form]
    shape: tuple[int, ...] | None = None
    labels: Sequence[Hashable] | None = None

    def values(self, reading: Reading) -> Any:
        """As a certificate holds them."""
        if self.shape is None:
            return reading.meanings
        flat = [0] * math.prod(self.shape)
        for meaning in reading.meanings:
            for place, value in meaning.items():
                flat[place] += value
        return np.array(flat, object).reshape(self.shape).tolist()


def unknowns_of(stated: Model | Source) -> list[Unknown]:
    """In the order in which the model states them."""
    if not isinstance(stated, Model):
        return [_of_array(name, array) for name, array in stated.arrays.items()]
    sets = [Unknown(name, space_forms(chosen.space)) for name, chosen in stated.sets.chosen.items()]
    return sets or [_of_block(block) for block in stated.blocks.values()]


def read_unknowns(
    rows: Rows, unknowns: Sequence[Unknown], size: Collection[int], format: str | None
) -> tuple[dict[Unknown, list[Reading]], str]:
    """The readings of each unknown that the file gives, and a note on the lines that were passed over."""
    named = {unknown: rows.named(unknown.name) for unknown in unknowns} if unknowns[1:] else {}
    if any(named.values()):
        used = {row.line for each in named.values() for row in each}
        others = {row.line for row in rows.rows} - used
        found = {each: _named_readings(each, own, size, format) for each, own in named.items() if own}
        return found, Rows([], sorted({*rows.passed_over, *others})).note
    if len(unknowns) == 1:
        main = rows.main(unknowns[0].name)
        return {unknowns[0]: readings(main.rows, unknowns[0].forms, size, format)}, main.note
    main, found = rows.main(), {}
    for unknown in unknowns:
        with suppress(InputError):
            found[unknown] = readings(main.rows, unknown.forms, size, format)
    found = {unknown: own for unknown, own in found.items() if not own[0].fault} or found
    if len(found) != 1:
        names = ", ".join(unknown.name for unknown in list(found or unknowns)[:10])
        cause = "could be any of" if found else "has the shape of none of"
        raise InputError(f"it {cause} the model's {names}; put each list under its name, as in `x = [...]`")
    return found, main.note


def read_unlabelled(
    rows: Rows, model: Model, size: Collection[int], format: str | None, refusal: InputError
) -> tuple[dict[Unknown, list[Reading]], str]:
    """The same, once the ``refusal`` has shown that the file is not the values of a model's variables."""
    from streamline.documents.solutions.unlabelled import unsaid_labels

    block, refusals = next(iter(model.blocks.values())), []
    for labels in unsaid_labels(model):
        unknown = _of_block(replace(block, labels=tuple(labels)))
        try:
            found, note = read_unknowns(rows, [unknown], size, format)
        except InputError as problem:
            refusals.append(problem)
        else:
            return found, ", ".join(filter(None, [note, f"taking {block.name} to be in lexicographic order"]))
    if not refusals and block.labels is None and block.numbers.ndim == 1 and block.domain.tolist() == [0, 1]:
        raise InputError(f"{refusal}; to read a list of members, index {block.name} by them as its labels")
    raise (refusals or [refusal])[0]


def _named_readings(
    unknown: Unknown, rows: list[Row], size: Collection[int], format: str | None
) -> list[Reading]:
    try:
        return readings(rows, unknown.forms, size, format)
    except InputError as problem:
        raise InputError(f"{unknown.name}: {problem}") from None


def _of_block(block: Block) -> Unknown:
    domain, shape = block.domain.tolist(), block.numbers.shape
    values = array_forms(shape, domain)
    if block.labels is None or domain[:2] != [0, 1]:
        return Unknown(block.name, values, shape)
    listings = label_forms(block.labels)
    # A row of as many bits as there are labels is their values, since a list names no label twice.
    is_of_single_labels = bool(listings) and listings[0].width == 1
    return Unknown(
        block.name, values + listings if is_of_single_labels else listings + values, shape, block.labels
    )


def _of_array(name: str, array: Array) -> Unknown:
    shape = tuple(len(axis) for axis in array.axes)
    if len(shape) == 1 and array.cells and isinstance(array.cells[0], dict):  # an array of sets
        points = sorted({point for cell in array.cells if isinstance(cell, dict) for point in cell})
        return Unknown(name, [Form("sets", None, points, lambda _, row: sorted(row), count=shape[0])])
    ends = [end for cell in array.cells for end in _ends(cell)]
    return Unknown(name, array_forms(shape, range(min(ends, default=0), max(ends, default=0) + 1)), shape)


def _ends(cell: Any) -> tuple[int, ...]:
    """The least and the greatest value of a cell. The verifier checks its exact domain."""
    if isinstance(cell, Var):
        return (cell.domain[0], cell.domain[-1]) if cell.domain else (-(2**61), 2**61)
    return (cell,) if isinstance(cell, int) else ()
