"""Files that are rows of numbers: matrices, lists of edges, and first rows."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamline.errors import InputError
from streamline.spreadsheets import MISSING, RULE, whole_number

from .reading import Reading, by_symbol, check_order, lines_of

BLANK = -1  # a mark on the diagonal

_MARKS = {*MISSING, "-", ".", "*", "x", "X", "–", "−", "-1"}
_WORDS = {"true": 1, "false": 0, "red": 1, "blue": 2, "green": 3, "yellow": 4}
_SEPARATORS = re.compile(r"[\s,;|&\"'()\[\]{}]+")
LONGEST_NUMBER = 30  # characters; numpy.savetxt writes 24
_RUN = re.compile(r"[0-9.*-]{2,}")
_SLIP = re.compile(r"n/a|-?inf\w*|(?:about |~)?\d.{0,9}", re.IGNORECASE)
_TITLE_LINES = 5  # within which a heading stands
_END_HEADING = re.compile(r"[ijuv]|source|target|from|to|(?:v|vertex|node)_?[12]", re.IGNORECASE)
_COLOUR_HEADING = re.compile(r"c|colou?r|weight|label", re.IGNORECASE)
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_NESTED = re.compile(r"[\[{]\s*[\[{]")


class Row(NamedTuple):
    """The words of a row, and how to point at it in a message."""

    place: str
    words: list[str]


def rows_of(text: str) -> list[Row]:
    """The rows of numbers: innermost brackets if brackets nest, or else lines. Titles are passed over."""
    lines = [line for line in lines_of(text) if not RULE.fullmatch(line.text)]
    joined = "\n".join(line.text for line in lines)
    if nested := _NESTED.search(joined):
        if "..." in joined:
            raise InputError("NumPy has shortened this matrix to '...'; save it with numpy.savetxt")
        if joined.count("[") != joined.count("]"):
            raise InputError("the brackets do not match; is the file cut short?")
        groups = _INNERMOST.findall(joined, nested.start())
        return [Row(f"row {number}", _words(group)) for number, group in enumerate(groups, 1)]
    rows = [Row(f"line {line.number}", _words(line.text.removeprefix("e "))) for line in lines]
    rows = _under_heading(rows)
    data = [place for place, row in enumerate(rows) if row.words and all(map(_is_data, row.words))]
    if not data:
        return []
    texts = {f"line {line.number}": line.text for line in lines}
    first, last = data[0], data[-1]
    if first and _is_damaged(texts[rows[first - 1].place], rows[first]):
        first -= 1
    if rows[last + 1 :] and _is_damaged(texts[rows[last + 1].place], rows[last]):
        last += 1
    return [row for row in rows[first : last + 1] if row.words]


def _is_damaged(line: str, neighbour: Row) -> bool:
    """Whether a line at the edge of a table is one of its rows with a slip in a cell, and no title or note."""
    cells = [cell.strip(' "') for cell in re.split(r"[,;\t]", line)]
    slips = [cell for cell in cells if not _is_data(cell)]
    return len(cells) == len(neighbour.words) > 1 == len(slips) and bool(_SLIP.fullmatch(slips[0]))


def _under_heading(rows: list[Row]) -> list[Row]:
    """The data alone, if a heading names the columns of a list of edges, or the vertices of a matrix."""
    for place, heading in enumerate(rows[:_TITLE_LINES]):
        body = rows[place + 1 :]
        names = [row.words[0] for row in body if row.words]
        if len(names) > 2 and heading.words[-len(names) :] == names and not any(map(_is_data, names[:3])):
            return [Row(row.place, row.words[1:]) for row in body]
        ends = [column for column, word in enumerate(heading.words) if _END_HEADING.fullmatch(word)]
        colour = [column for column, word in enumerate(heading.words) if _COLOUR_HEADING.fullmatch(word)]
        is_table = len(body) > len(heading.words) + _TITLE_LINES or len(heading.words) == 3  # and no matrix
        if (
            len(ends) == 2
            and len(colour) == 1
            and is_table
            and body
            and len(body[0].words) > max(ends + colour)
        ):
            columns = ends + colour
            return [Row(row.place, [row.words[i] for i in columns if i < len(row.words)]) for row in body]
    return rows


def _words(text: str) -> list[str]:
    return [word for word in _SEPARATORS.split(text) if word]


def _value(word: str) -> int | None:
    if word in _MARKS:
        return BLANK
    number = whole_number(word) if len(word) <= LONGEST_NUMBER else None
    if number is not None and 0 <= number < 2**31:
        return number
    return _WORDS.get(word.lower())


def _is_data(word: str) -> bool:
    return _value(word) is not None or bool(_RUN.fullmatch(word))


def values(row: Row, packed: bool = False) -> list[int]:
    """The numbers in a row. If it is ``packed``, each character is one."""
    words = list("".join(row.words)) if packed else row.words
    known = {}
    for word in dict.fromkeys(words):
        if (value := _value(word)) is None:
            raise InputError(f"{row.place}: {word[:20]!r} is not a colour or a vertex")
        known[word] = value
    return [known[word] for word in words]


def is_packed(rows: Sequence[Row]) -> bool:
    """Whether the digits stand side by side, with no spaces."""
    return all(len(row.words) == 1 for row in rows)


def read_matrix(rows: Sequence[Row]) -> Reading:
    """A symmetric matrix or one triangle of it, perhaps under its size or with numbered rows and columns."""
    if len(rows) > 2 and len(rows[0].words) <= 2 and rows[0].words[0] == str(len(rows) - 1):
        rows = rows[1:]
    packed = is_packed(rows)
    table = _without_numbering([values(row, packed) for row in rows])
    symbols = _square(table, rows[len(rows) - len(table) :])
    n = len(symbols)
    diagonal = symbols.diagonal()
    if (diagonal != diagonal[0]).any():
        vertex = int((diagonal != diagonal[0]).argmax())
        raise InputError(
            f"the diagonal has {diagonal[vertex]} in row {vertex + 1}, but {diagonal[0]} in row 1"
        )
    upper = np.triu(np.ones((n, n), bool), 1)
    description = f"a matrix of {n} rows"
    for half in (upper, upper.T):
        if (symbols[half] == diagonal[0]).all() and (symbols != symbols.T).any():
            symbols, description = np.where(half, symbols.T, symbols), f"one triangle of {description}"
    for u, v in np.argwhere(upper & (symbols != symbols.T))[:1] + 1:
        raise InputError(f"the matrix is not symmetric: row {u}, column {v} differs from row {v}, column {u}")
    for u, v in np.argwhere(upper & (symbols == BLANK))[:1] + 1:
        raise InputError(f"row {u}, column {v} has no colour")
    return by_symbol(symbols, description)


def _without_numbering(table: list[list[int]]) -> list[list[int]]:
    """A spreadsheet may number the columns, the rows or both."""

    def counts(numbers: list[int]) -> bool:
        return (
            len(numbers) > 3
            and numbers[0] in (0, 1)
            and numbers == [*range(numbers[0], numbers[0] + len(numbers))]
        )

    if len(table) == len(table[0]) + 1 and counts(table[0]):
        table = table[1:]
    if all(len(row) == len(table) + 1 for row in table) and counts([row[0] for row in table]):
        table = [row[1:] for row in table]
    return table


def _square(table: list[list[int]], rows: Sequence[Row]) -> np.ndarray:
    lengths = [len(row) for row in table]
    entries = [entry for row in table for entry in row]
    n = math.isqrt(len(entries))
    if n * n == len(entries) and set(range(n, n * n, n)) <= set(np.cumsum(lengths).tolist()):
        check_order(n)  # each row ends a line, though it may take several
        return np.array(entries, np.int32).reshape(n, n)
    if len(table) > 2 and sorted(lengths) == [*range(1, len(table) + 1)] and 1 in (lengths[0], lengths[-1]):
        return _from_triangle(table)
    usual = max(set(lengths), key=lengths.count)
    if lengths.count(usual) < len(table):
        row, length = next((row, k) for row, k in zip(rows, lengths, strict=True) if k != usual)
        raise InputError(f"{row.place} has {length} entries, but most rows of the matrix have {usual}")
    raise InputError(f"the matrix has {len(table)} rows of {usual} entries; is the file cut short?")


def _from_triangle(table: list[list[int]]) -> np.ndarray:
    """Rows that grow or shrink by one. They include the diagonal if that would be all 0 or all marks."""
    lower = len(table[0]) == 1
    has_diagonal = {row[-1 if lower else 0] for row in table} in ({0}, {BLANK})
    gap = 0 if has_diagonal else 1
    n = len(table) + gap
    check_order(n)
    symbols = np.zeros((n, n), np.int32)
    places = np.tril_indices(n, -gap) if lower else np.triu_indices(n, gap)
    symbols[places] = symbols.T[places] = [entry for row in table for entry in row]
    return symbols


def read_edges(rows: Sequence[Row], colours: int, stated: int | None) -> Reading:
    """Lines ``i j colour``, or ``i j`` for one colour. Pairs that are left out share one more colour."""
    width = len(rows[-1].words)
    if len(rows[0].words) < width or (width == 2 and _is_header(rows)):
        stated, heading, rows = values(rows[0])[0], rows[0], rows[1:]
        if width == 2 and stated < len({word for row in rows for word in row.words}):
            raise InputError(f"{heading.place}: {stated} is neither an edge nor the number of vertices")
    for row in rows:
        if len(row.words) != width or width not in (2, 3) or BLANK in values(row):
            raise InputError(f"{row.place}: expected an edge as 'i j colour' or 'i j', like the others")
    table = np.array([values(row) for row in rows])
    ends = table[:, :2] - min(table[:, :2].min(), 1)
    n = int(ends.max()) + 1
    if width == 2 and stated and stated > n:
        n = stated  # vertices with no edge
    check_order(n)
    given = table[:, 2] if width == 3 else np.ones(len(table), int)
    symbols = np.full((n, n), BLANK, np.int32)
    symbols[ends.min(axis=1), ends.max(axis=1)] = given
    clashes = symbols[ends.min(axis=1), ends.max(axis=1)] != given
    for place in np.flatnonzero(clashes | (ends[:, 0] == ends[:, 1]))[:1]:
        fault = "is listed again with another colour" if clashes[place] else "is a loop"
        raise InputError(f"{rows[place].place}: the edge {table[place, 0]} {table[place, 1]} {fault}")
    symbols = np.maximum(symbols, symbols.T)
    description = f"a list of edges on {n} vertices"
    missing = np.argwhere(np.triu(symbols == BLANK, 1)) + min(table[:, :2].min(), 1)
    listed = np.unique(given).tolist()
    if len(missing) == 0:
        return by_symbol(symbols, description)
    if len(listed) >= colours:
        raise InputError(f"the edge {missing[0, 0]} {missing[0, 1]} has no colour; is the file cut short?")
    names = [f"the {value}s" for value in listed] if width == 3 else ["the listed edges"]
    classes = np.where(symbols == BLANK, len(listed), np.searchsorted(listed, symbols))
    return Reading(classes, [*names, "the other pairs"], description)


def _is_header(rows: Sequence[Row]) -> bool:
    """Whether the first pair counts the vertices and the edges below it."""
    first = values(rows[0])
    return (
        len(first) == 2
        and first[1] == len(rows) - 1 > 0
        and all(max(values(row)) <= first[0] for row in rows[1:])
    )


def read_first_row(rows: Sequence[Row], colours: int, stated: int | None, cyclic: bool) -> list[Reading]:
    """The colour of an edge by the difference of its ends. The row may start with the diagonal.

    If it is ``cyclic``, or the stated order says so, it may stop half way round. Likelier readings come first.
    """
    packed = is_packed(rows)
    row = [entry for each in rows for entry in values(each, packed)]
    spare_zero = row[0] == 0 and (row[1:] == row[:0:-1] or (0 not in row[1:] and len(set(row)) > colours))
    if row[0] == BLANK or (spare_zero and row != row[::-1]):
        starts = [row[1:]]
    else:
        starts = [row, row[1:]] if row[0] == 0 else [row]
    if BLANK in row[1:]:
        raise InputError(f"the difference {row.index(BLANK, 1)} has no colour")
    halves = [start + start[::-1][skip:] for start in starts for skip in (0, 1)]
    options = [option for option in starts + halves if len(option) + 1 == stated]
    if not options:
        options = [start for start in starts if start == start[::-1]] + halves if cyclic else starts
    return [_by_differences(option, "half of the" if option in halves else "the") for option in options]


def _by_differences(colours: list[int], part: str) -> Reading:
    n = len(colours) + 1
    check_order(n)
    kind = "cyclic" if colours == colours[::-1] else "linear"
    symbols = np.array([0, *colours], np.int32)[np.abs(np.subtract.outer(range(n), range(n)))]
    return by_symbol(symbols, f"{part} first row of a {kind} colouring of {n} vertices")
