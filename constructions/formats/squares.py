"""Squares of integers as people save them: from an editor, a spreadsheet, a paper or a program.

The text is cut into rows of cells. The rows that hold only numbers, and all between them, are the
square; words above and below are a title and notes. Whatever is then not a square is refused by row.
"""

import math
import re
from collections import Counter
from collections.abc import Set
from typing import Any

from constructions.formats.square_cells import Row, rows_of
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.spreadsheets import MISSING, is_number, is_numbering, whole_number
from streamline.verify.magic import MAX_DIGITS, MAX_ORDER

_BLANKS = MISSING | {"n/a", ".", "-", "--", "_", "__", "?", "*", "x", "X", "·"}
_NO_BLANKS: Set[str] = frozenset()


class SeveralSquares(InputError):
    """The text holds more than one square."""


def square_certificate(rows: list[list[int]], *kinds: str, **provenance: Any) -> Certificate:
    """The unverified claim that ``rows`` is a magic square, and of these kinds, such as "normal"."""
    claim = dict.fromkeys(["magic", *kinds], True)
    witness = {"kind": "explicit", "square": rows}
    return Certificate({"name": "magic", "order": len(rows)}, claim, witness, provenance)


def read_square(text: str, name: str) -> Certificate:
    """The claim that the square in ``text`` is magic. ``name`` is for messages."""
    rows = _square(_filled(rows_of(text, name)), name, _NO_BLANKS)
    return square_certificate([_integers(row, number, name) for number, row in enumerate(rows, 1)])


def read_partial_square(text: str, name: str) -> list[list[int]]:
    """The rows of a partly filled square, with 0 in each open cell. Reads CSPLib's list of cells too."""
    try:
        return _partial_square(rows_of(text, name), name)
    except InputError as refusal:
        try:  # what looked like a rule may be a row of open cells
            return _partial_square(rows_of(text, name, dashes_are_cells=True), name)
        except InputError:
            raise refusal from None


def _partial_square(every: list[Row], name: str) -> list[list[int]]:
    blanks = _BLANKS | {""}
    has_open_cells = any(_is_plain(row.cells, blanks) and _has_gap(row.cells) for row in every)
    if not has_open_cells and (listed := _listed_cells(_filled(every), name)):
        return listed
    rows = _spreadsheet(every, blanks, name) or _square(_filled(every), name, blanks)
    opened = [row.with_cells(["0" if cell in blanks else cell for cell in row.cells]) for row in rows]
    return [_integers(row, number, name) for number, row in enumerate(opened, 1)]


def _has_gap(cells: list[str]) -> bool:
    """Whether a cell is marked as open, or is empty between two that are not."""
    filled = [place for place, cell in enumerate(cells) if cell]
    return bool(_BLANKS.intersection(cells)) or (bool(filled) and filled[-1] - filled[0] >= len(filled))


def _filled(rows: list[Row]) -> list[Row]:
    """The rows without their empty cells, and with no empty row."""
    return [row.with_cells([cell for cell in row.cells if cell]) for row in rows if any(row.cells)]


def _is_plain(cells: list[str], blanks: Set[str]) -> bool:
    return all(cell.isdecimal() or cell in blanks or is_number(cell) for cell in cells)


def _span(rows: list[Row], blanks: Set[str]) -> slice:
    """From the first row that holds no word to the last."""
    plain = [i for i, row in enumerate(rows) if _is_plain(row.cells, blanks)]
    return slice(plain[0], plain[-1] + 1) if plain else slice(0, 0)


def _square(every: list[Row], name: str, blanks: Set[str]) -> list[Row]:
    every = _without_row_names(every, blanks)
    _refuse_several(every, name, blanks)
    span = _span(every, blanks)
    rows = _without_totals(_without_numbering(_folded(every[span])))
    if not rows:
        raise InputError(f"{name}: holds no row of integers{_first_word(every)}")
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda width: (widths[width], width == len(rows), width))
    if len(rows) < width:  # a first or last row with a slip in it looks like a title
        rows = _like_rows(every[: span.start], width) + rows + _like_rows(every[span.stop :], width)
    if width > MAX_ORDER:
        raise InputError(f"{name}: rows of {width:,} entries are too long; the largest order is {MAX_ORDER}")
    for number, row in enumerate(rows, 1):
        if len(row.cells) != width or len(rows) != width:  # a cell that is no integer is the likelier cause
            _integers(row.with_cells([cell for cell in row.cells if cell not in blanks]), number, name)
        if len(row.cells) < width and (stray := row.stray()):
            raise InputError(f"{_place(name, number, row)}: {stray[:20]!r} is not an integer")
        if len(row.cells) != width:
            raise InputError(f"{_place(name, number, row)} has {_entries(len(row.cells))}, not {width}")
    if len(rows) != width:
        fault = f"row {len(rows) + 1} is missing" if len(rows) < width else f"row {width + 1} is one too many"
        raise InputError(f"{name}: not a square: each row has {_entries(width)}, so {fault}")
    return rows


def _refuse_several(every: list[Row], name: str, blanks: Set[str]) -> None:
    """Squares may follow each other, with their orders or titles between them, or each may fill a line."""
    rows = [row for row in every if len(row.cells) > 2 and _is_plain(row.cells, blanks)]
    starts = []
    place = 0
    while place < len(rows):
        order = len(rows[place].cells)
        block = rows[place : place + order]
        if len(block) < order or any(len(row.cells) != order for row in block):
            break
        entries = [cell for row in block for cell in row.cells if cell not in blanks and cell != "0"]
        if 5 * len(set(entries)) < 4 * max(len(entries), 1):  # the rows of a colouring
            break
        starts.append(block[0].line)
        place += order
    if 2 * place <= len(rows):  # a table of another kind, whose first rows happen to differ
        starts = []
    # As many flat squares as each has entries would be one square, of a larger order.
    if (
        all(_is_flat_square(row.cells) and len(row.cells) != len(rows) for row in rows)
        and len({frozenset(row.cells) for row in rows}) == 1
    ):
        starts = [row.line for row in rows]
    if len(starts) > 1:
        raise SeveralSquares(
            f"{name}: holds several squares, the second on line {starts[1]}; give one a file"
        )


def _is_flat_square(cells: list[str]) -> bool:
    return len(cells) >= 9 and math.isqrt(len(cells)) ** 2 == len(set(cells)) == len(cells)


def _folded(rows: list[Row]) -> list[Row]:
    """A square's n² entries may stand in one row or in one column, row after row."""
    if len(rows) > 1 and any(len(row.cells) > 1 for row in rows):
        return rows
    cells = [(row.line, cell) for row in rows for cell in row.cells]
    order = math.isqrt(len(cells))
    if order < 3 or order * order != len(cells):
        return rows
    return [Row(cells[i][0], [cell for _, cell in cells[i : i + order]]) for i in range(0, len(cells), order)]


def _first_word(rows: list[Row]) -> str:
    """Where a text without one clean row goes wrong, if it has a line that starts like a row."""
    for row in rows:
        if is_number(row.cells[0]):
            word = next(cell for cell in row.cells if not is_number(cell))
            return f" (row 1, line {row.line}: {word[:20]!r} is not an integer)"
    return ""


def _like_rows(rows: list[Row], width: int) -> list[Row]:
    return [row for row in rows if len(row.cells) == width and 2 * sum(map(is_number, row.cells)) >= width]


def _without_row_names(rows: list[Row], blanks: Set[str]) -> list[Row]:
    """Drop a name such as `r1` or `row 1:` from the front of each row, if every row has one."""
    names = {}
    for place, row in enumerate(rows):
        words = [i for i, cell in enumerate(row.cells) if not _is_plain([cell], blanks)]
        if words and words[-1] < 2 and len(row.cells) - words[-1] > 3:
            names[place] = words[-1] + 1
    widths = {len(rows[place].cells) - count for place, count in names.items()}
    if widths != {len(names)}:
        return rows
    return [row.with_cells(row.cells[names.get(place, 0) :]) for place, row in enumerate(rows)]


def _without_numbering(rows: list[Row]) -> list[Row]:
    """Drop a first line that gives the order, and a table's numbering of its columns and rows."""
    order = len(rows) - 1
    if order > 1 and len(rows[-1].cells) >= order:
        first = [cell for cell in rows[0].cells if cell]
        beside = [row.cells[0] for row in rows[1:]]
        gives_order = first in ([str(order)], [str(order)] * 2) and len(rows[0].cells) <= 2
        numbers_columns = order > 2 and len(first) == order and is_numbering(first)
        corner = order > 2 and first == ["0", *beside] and is_numbering(beside)
        if gives_order or numbers_columns or corner:
            rows = rows[1:]
    one_too_wide = all(len(row.cells) == len(rows) + 1 for row in rows)
    if len(rows) > 2 and one_too_wide and is_numbering([row.cells[0] for row in rows]):
        rows = [row.with_cells(row.cells[1:]) for row in rows]
    return rows


def _without_totals(rows: list[Row]) -> list[Row]:
    """Drop the sums that a spreadsheet shows beside the rows and below the columns."""
    if len(rows) < 3 or not all(cell.isdecimal() and len(cell) < 19 for row in rows for cell in row.cells):
        return rows
    table = [list(map(int, row.cells)) for row in rows]
    order = len(table[0]) - 1
    beside = order > 2 and all(
        len(row) == order + 1 and 0 < row[-1] == sum(row[:-1]) for row in table[:order]
    )
    order += 0 if beside else 1
    if len(table) not in (order, order + 1) or any(len(row) < order for row in table):
        return rows
    sums = [sum(row[column] for row in table[:order]) for column in range(order)]
    if len(table) > order and table[-1][:order] != sums:
        return rows
    return [row.with_cells(row.cells[:order]) if beside else row for row in rows[:order]]


def _spreadsheet(every: list[Row], blanks: Set[str], name: str) -> list[Row] | None:
    """The square with its empty cells kept, if they make it one, or do once empty margins are cut off."""
    every = _without_row_names(every, blanks)
    rows = _between_words(every, blanks)
    if len({len(row.cells) for row in rows}) != 1:
        return None
    if len(unnumbered := _without_numbering(rows)) == len(unnumbered[0].cells):
        return unnumbered
    while len(rows[0].cells) > len(rows) and not any(row.cells[-1] for row in rows):
        rows = [row.with_cells(row.cells[:-1]) for row in rows]
    spare = len(rows) - len(rows[0].cells)
    if spare <= 0:
        return rows if spare == 0 else None
    empty_above, empty_below = not _filled(rows[:spare]), not _filled(rows[-spare:])
    if empty_above and empty_below:
        if every[0].line < rows[0].line and every[-1].line == rows[-1].line:
            return rows[spare:]  # a gap under the title. A spreadsheet saves no gap at the end
        raise InputError(
            f"{name}: there are empty rows above and below, so it is not clear which are in the square; "
            "put a 0 into each of its empty rows"
        )
    if not empty_above and not empty_below:
        return None
    return rows[spare:] if empty_above else rows[:-spare]


def _between_words(rows: list[Row], blanks: Set[str]) -> list[Row]:
    """The rows from the first clue to the last, and the empty ones round them up to a title or a note."""
    plain = [_is_plain(row.cells, blanks) for row in rows]
    clues = [i for i, row in enumerate(rows) if plain[i] and any(row.cells)]
    if not clues:
        return rows[_span(rows, blanks)]
    start, stop = clues[0], clues[-1] + 1
    while start > 0 and plain[start - 1]:
        start -= 1
    while stop < len(rows) and plain[stop]:
        stop += 1
    return rows[start:stop]


def _listed_cells(rows: list[Row], name: str) -> list[list[int]] | None:
    """CSPLib's form: the order and the number of cells, then a row, a column and a value on each line."""
    rows = rows[_span(rows, _NO_BLANKS)]
    if not rows or len(rows[0].cells) != 2 or any(len(row.cells) != 3 for row in rows[1:]):
        return None
    (order, count), *cells = (_integers(row, number, name) for number, row in enumerate(rows, 1))
    if len(rows) == 3 and count != 2:  # a square of order 3 with a short first row
        return None
    if count != len(cells) or not 1 <= order <= MAX_ORDER:
        fault = f"{len(cells)} follow" if count != len(cells) else f"an order is 1 to {MAX_ORDER}"
        raise InputError(
            f"{name}: line {rows[0].line} announces order {order} and {count} cells, but {fault}"
        )
    square = [[0] * order for _ in range(order)]
    for listed, (row, column, value) in zip(rows[1:], cells, strict=True):
        place = f"{name}: line {listed.line}: row {row}, column {column}"
        if not (1 <= row <= order and 1 <= column <= order):
            raise InputError(f"{place} is outside a square of order {order}")
        if square[row - 1][column - 1] not in (0, value):
            raise InputError(f"{place} is given two values")
        square[row - 1][column - 1] = value
    return square


def _integers(row: Row, number: int, name: str) -> list[int]:
    values = []
    for cell in row.cells:
        if len(cell) > MAX_DIGITS:
            raise InputError(f"{_place(name, number, row)} has an entry of more than {MAX_DIGITS} characters")
        value = int(cell) if cell.isdecimal() else whole_number(cell)
        if value is None:
            grouped = re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", cell)
            advice = "; write it without a separator for thousands" if grouped else ""
            raise InputError(f"{_place(name, number, row)}: {cell[:20]!r} is not an integer{advice}")
        values.append(value)
    return values


def _place(name: str, number: int, row: Row) -> str:
    return f"{name}: row {number}" + (f" (line {row.line})" if row.line != number else "")


def _entries(count: int) -> str:
    return f"{count} {'entry' if count == 1 else 'entries'}"
