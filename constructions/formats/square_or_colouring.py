"""Tell a square of numbers from a colouring, which may be laid out in rows too.

A square's entries mostly differ, and a colouring's mostly repeat. A text with no claim always passes as a
colouring, so a damaged square must be refused here and not handed on.
"""

import re

from constructions.formats.square_cells import MAX_LINES, rows_of
from constructions.formats.squares import SeveralSquares, read_square
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.formats import Loaded, Source
from streamline.spreadsheets import is_numbering

_SAMPLE = 1 << 18  # characters that show what kind of numbers a text holds
_SMALL_ORDER = 12  # a longer colouring fills a square only by the chance of its line width
_FEWEST_NUMBERS = 7  # a square of order 3 with two cells damaged
_NUMBER = re.compile(r"([0-9]++)(?:\.([0-9]*+)(?:[eE][-+]?[0-9]++)?)?")
_CLASS = re.compile(r"^ *+(?!row|r\d)[a-z][\w ]{0,20}+ *+[:=] *+[\[{]?\d++[ ,]++\d++[ ,\]}]", re.I | re.M)
_COLOURING_KEY = re.compile(r"colou?r|class|partition", re.I)


def read(source: Source) -> Loaded | None:
    """The square in a file, or None if it should be read as a colouring."""
    if source.format == "square":
        return Loaded(read_square(source.text, source.name), "a square")
    if isinstance(source.document, dict) and any(map(_COLOURING_KEY.search, source.document)):
        return None
    square = square_in(source.text, source.name)
    return Loaded(square, "a square") if square else None


def square_in(text: str, name: str) -> Certificate | None:
    """The square that the text holds, or None if it should be read as a colouring."""
    numbers = [whole + decimals.rstrip("0") for whole, decimals in _NUMBER.findall(text[:_SAMPLE])]
    if len(numbers) < _FEWEST_NUMBERS or text.count("\n", 0, 1 << 24) > MAX_LINES:
        return None
    if len(_CLASS.findall(text[:_SAMPLE])) > 1:
        return None
    varied = 3 * len(set(numbers)) > 2 * len(numbers)
    like_colours = not varied and all(len(number) <= 2 for number in numbers)
    if like_colours and len(numbers) > _SMALL_ORDER**2 and len(set(numbers)) < 9:
        return None
    if len(text) > _SAMPLE and len(set(numbers)) <= 255:
        return None
    try:
        square = read_square(text, name)
    except SeveralSquares:
        raise
    except InputError:
        if _is_a_damaged_square(text, name):
            raise
        return None
    rows = square.witness["square"]
    entries = {entry for row in rows for entry in row}
    if len(rows) < 3:
        return None
    if 2 * len(entries) <= len(rows) ** 2 and 0 <= min(entries) <= max(entries) <= max(9, len(entries)):
        if len(rows) > _SMALL_ORDER or not _has_rows(text, name):
            return None
        raise InputError("it can be read as a square or as a colouring; give --format square or integers")
    return square


def _rows_of_numbers(text: str, name: str) -> list[list[str]]:
    """The rows of three cells or more, of which at least half begin as numbers."""
    try:
        filled = [[cell for cell in row.cells if cell] for row in rows_of(text, name)]
    except InputError:
        return []
    return [
        cells
        for cells in filled
        if 2 * sum(bool(_NUMBER.search(cell)) for cell in cells) >= max(3, len(cells))
    ]


def _has_rows(text: str, name: str) -> bool:
    """Whether the square's shape is the file's own, and not folded from one row or column."""
    return len(_rows_of_numbers(text, name)) > 1


def _is_a_damaged_square(text: str, name: str) -> bool:
    """About as many rows of numbers as there are numbers in a middle row, and few of them alike."""
    rows = _rows_of_numbers(text, name)
    if len(rows) < 2:
        return False
    width = sorted(map(len, rows))[len(rows) // 2]
    cells = [cell for row in rows if not is_numbering(row) for cell in row]
    return width >= 3 and -1 <= len(rows) - width <= 3 and 3 * len(set(cells)) > 2 * len(cells)
