"""The ways to cut a file's rows into the members of a list or the rows of a matrix."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from streamline.rows import Row
from streamline.spreadsheets import is_numbering

_MOST_COUNTS = 5  # a design's v, b, r, k and λ
_DASHED = re.compile(r"\w+(?:-\w+)+")


class Entry(NamedTuple):
    """The symbols of one member or row, and its ``place`` in the file, such as ``line 3``."""

    place: str
    symbols: list[str]

    def __str__(self) -> str:
        shown = " ".join(self.symbols)
        return f"{{{shown if len(shown) <= 100 else shown[:96] + ' ...'}}} ({self.place})"


class Layout(NamedTuple):
    """Entries, and the ``remarks`` that a user needs to see how the file was cut."""

    entries: list[Entry]
    remarks: tuple[str, ...] = ()


def layouts(rows: Sequence[Row], size: Collection[int], stacked: int = 1) -> Iterator[Layout]:
    """The plainest first. ``size`` is the model's, and ``stacked`` rows together may make one entry."""
    yield from _cuttings(rows, stacked)
    if is_heading(rows, size):
        for entries, remarks in _cuttings(rows[1:], stacked):
            yield Layout(entries, (*remarks, f"under the heading on line {rows[0].line}"))


def is_heading(rows: Sequence[Row], size: Collection[int]) -> bool:
    """Whether the first row could give the counts, as ``7 3 1`` does, or could number the columns."""
    first = rows[0].symbols
    if len(rows) < 2 or not first:
        return False
    known = [symbol in map(str, [*size, len(rows) - 1, len(rows[1].symbols)]) for symbol in first]
    are_counts = len(first) <= _MOST_COUNTS and known[0] and 2 * sum(known) > len(first)
    are_counts &= not {str(len(rows) - 1), str(max(size, default=0))}.isdisjoint(
        first
    )  # or it is a damaged row
    return are_counts or (len(first) > 2 and is_numbering(first))


def transposed(layout: Layout) -> Layout | None:
    """An entry for each column, if the rows are equally long."""
    if len({len(entry.symbols) for entry in layout.entries}) > 1:
        return None
    columns = zip(*(entry.symbols for entry in layout.entries), strict=True)
    entries = [Entry(f"column {number}", list(column)) for number, column in enumerate(columns, 1)]
    return Layout(entries, (*layout.remarks, "one in each column"))


def flattened(layout: Layout, grid_too: bool) -> Layout | None:
    """An entry for each symbol, if the rows are one sequence: a row, a column, a wrapped line, or perhaps a grid."""
    widths = [len(entry.symbols) for entry in layout.entries]
    if len(widths) > 1 and widths[-1] == widths[0] > 1 and not grid_too:
        return None
    entries = [Entry(entry.place, [symbol]) for entry in layout.entries for symbol in entry.symbols]
    return Layout(entries, layout.remarks)


def _cuttings(rows: Sequence[Row], stacked: int) -> Iterator[Layout]:
    variants: list[tuple[Sequence[Row], tuple[str, ...]]] = [(rows, ())]
    if len(rows) > 1 and is_numbering([row.symbols[0] if row.symbols[1:] else "" for row in rows]):
        unnumbered = [row._replace(symbols=row.symbols[1:]) for row in rows]
        variants.append((unnumbered, ("after each row's number",)))
    for variant, remarks in variants:
        for spelt in _spellings(variant):
            yield Layout([Entry(f"line {row.line}", row.symbols) for row in spelt], remarks)
            if stacked > 1 and (stacks := _stacks(spelt, stacked)):
                yield Layout(stacks, remarks)


def _spellings(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    """As they are; then with words such as ``013`` or ``0-1-3`` taken apart."""
    yield rows
    words = [word for row in rows for word in row.symbols]
    if words and all(map(_DASHED.fullmatch, words)):
        yield [row._replace(symbols=word.split("-")) for row in rows for word in row.symbols]
    # Among separated numbers such as 3 and 12, the digits of a number are no symbols.
    if 2 * sum(len(word) > 1 for word in words) > len(words) and len(words) > len(rows):
        widths = [{len(word) for word in row.symbols[:-1]} for row in rows]
        if any(len(each) > 1 for each in widths):
            return
        yield [row._replace(symbols=list(word)) for row in rows for word in row.symbols]
    elif len(words) != len(rows):
        return
    yield [row._replace(symbols=list("".join(row.symbols))) for row in rows]


def _stacks(rows: Sequence[Row], height: int) -> list[Entry] | None:
    """Each ``height`` rows as one entry. Where the file sets its matrices apart, no stack crosses a gap."""
    parts = [list(part) for _, part in groupby(rows, lambda row: row.part)]
    if len(parts) == len(rows):
        parts = [list(rows)]
    stacks = [part[start : start + height] for part in parts for start in range(0, len(part), height)]
    if len({len(row.symbols) for row in rows}) > 1:
        stacks = [[row] for row in rows]  # so that the refusal names the row
    return [
        Entry(f"line {stack[0].line}", [each for row in stack for each in row.symbols]) for stack in stacks
    ]
