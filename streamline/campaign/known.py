"""Reading the table of known values, as a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from streamline.campaign.cells import Cell
from streamline.campaign.subject import Subject
from streamline.errors import InputError
from streamline.files import PathLike, display_name, read_text
from streamline.pastes import unwrapped
from streamline.spreadsheets import MISSING, RULE, is_number, whole_number

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30  # that may stand above the heading
_LONGEST_NUMBER = 18  # characters, so that a value fits in the page's and the engines' numbers
_NO_VALUE = MISSING | {"", "-", "–", "—", "?", "n/a", "inf", "∞"}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([, '’\u00a0\u202f.])\d{3}(?:\1\d{3})*")

Row = tuple[int, list[str]]  # the line on which it begins, and its texts


@dataclass(frozen=True)
class Known:
    """A table as it was read. ``naming`` holds the places of the columns that name a cell."""

    source: str
    headings: list[str]
    naming: list[int]
    best: int
    cells: list[Cell]

    @property
    def other_columns(self) -> list[int]:
        """The places of the user's own columns, such as a source or a note."""
        return [place for place in range(len(self.headings)) if place not in (*self.naming, self.best)]


def read_known(path: PathLike, subject: Subject) -> Known:
    """Raises ``InputError`` at the first bad row. The subject is told of the cells, and says which way is better."""
    source, text = display_name(path), unwrapped(read_text(path))
    try:
        layout, rows = _from_heading(text, subject)
        entries = [layout.entry(line, texts) for line, texts in rows if layout.is_entry(texts)]
        if not entries:
            raise InputError("there is no row below the heading")
    except InputError as problem:
        raise InputError(f"{source}: {problem}") from None
    subject.meet({entry.name: entry.best for entry in entries})
    try:
        cells = _cells(entries, subject)
    except InputError as problem:
        raise InputError(f"{source}: {problem}") from None
    return Known(source, layout.headings, layout.naming, layout.best, cells)


@dataclass(frozen=True)
class _Entry:
    line: int
    name: str
    best: int | None
    bounds: dict[int, int | None]  # by sense: upper for 1, and lower for -1
    is_exact: bool
    texts: list[str]


class _Layout:
    """Which column holds what. It raises ``InputError`` if a row of texts is no heading."""

    def __init__(self, headings: list[str], subject: Subject, delimiter: str) -> None:
        while headings and not headings[-1]:
            headings = headings[:-1]
        self.headings, self.subject, self.delimiter = headings, subject, delimiter
        naming = subject.columns([_plain(each) for each in headings])
        wanted = [*((name,) for name in naming), subject.value_columns]
        found = [self._place(*names) for names in wanted]
        missing = [names[0] for names, place in zip(wanted, found, strict=True) if place is None]
        self.found = [place for place in found if place is not None]
        self.complaint = missing and subject.about_missing(missing, [names[0] for names in wanted])
        self.naming, self.best = self.found[:-1], self.found[-1] if self.found else 0

    def _place(self, *names: str) -> int | None:
        """A model may have the arguments n and N, so the exact spelling goes first."""
        for name in names:
            places = [place for place, each in enumerate(self.headings) if each == name] or [
                place for place, each in enumerate(self.headings) if _plain(each) == _plain(name)
            ]
            if len(places) > 1:
                raise InputError(f"the heading has the column {name} twice")
            if places:
                return places[0]
        return None

    def is_entry(self, texts: list[str]) -> bool:
        """A sheet also has empty rows, comments, its heading again, and a line of notes below."""
        filled = [text for text in texts if text]
        if not filled or texts[: len(self.headings)] == self.headings or RULE.fullmatch("|".join(filled)):
            return False
        if re.match(r"#(?:\s|$)|# ?[a-z]|//", filled[0]) or (filled[0][0] == "#" and len(filled) == 1):
            return False
        return len(filled) > 1 or not re.match(r"[^\W\d]{3,}\W+\w", filled[0])

    def entry(self, line: int, texts: list[str]) -> _Entry:
        width = len(self.headings)
        try:
            if any(texts[width:]):
                raise InputError(f"it has {len(texts)} values, and the heading has {width} columns")
            if len(texts) <= max(self.found):
                raise InputError(f"it has no value in the column {self.headings[max(self.found)]}")
            texts = (texts + [""] * width)[:width]
            name = self.subject.cell_name([self._part(texts, place) for place in self.naming])
            bounds = {
                1: self._value(texts, self._other("upper")),
                -1: self._value(texts, self._other("lower")),
            }
            marks = [texts[place].casefold() for place in map(self._other, ("exact", "standing")) if place]
            is_exact = not {"yes", "true", "exact"}.isdisjoint(marks)
            return _Entry(line, name, self._value(texts, self.best), bounds, is_exact, texts)
        except InputError as problem:
            raise InputError(f"line {line}: {problem}") from None

    def _other(self, name: str) -> int | None:
        place = self._place(name)
        return None if place in self.found else place

    def _part(self, texts: list[str], place: int) -> str:
        """A column that names the cell. An integer is given in its plain spelling."""
        if not texts[place]:
            raise InputError(f"{self.headings[place]} is empty")
        is_text = _plain(self.headings[place]) in self.subject.text_columns
        return texts[place] if is_text else str(self._integer(texts, place))

    def _value(self, texts: list[str], place: int | None) -> int | None:
        return None if place is None or texts[place] in _NO_VALUE else self._integer(texts, place)

    def _integer(self, texts: list[str], place: int) -> int:
        text, heading = texts[place].replace("−", "-").removeprefix("'"), self.headings[place]
        if grouped := _GROUPED.fullmatch(text):
            # A point may be a decimal one, and so may a comma where commas do not part the columns.
            may_be_decimal = grouped[1] == "." or (grouped[1] == "," and self.delimiter == ";")
            if may_be_decimal and text.count(grouped[1]) == 1:
                raise InputError(
                    f"{heading} is {text!r}, which may be a fraction; write it with no separator"
                )
            text = text.replace(grouped[1], "")
        number = whole_number(text) if len(text) <= 2 * _LONGEST_NUMBER else None
        if number is None or abs(number) >= 10**_LONGEST_NUMBER:
            hint = "; a spreadsheet has rounded it" if is_number(text) and "e" in text.lower() else ""
            raise InputError(f"{heading} is {text[:40]!r}, which is no whole number of up to 18 digits{hint}")
        return number


def _plain(heading: str) -> str:
    return heading.casefold().strip("#_ ")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for texts in reader:
            if any("\n" in each for each in texts) and _is_unclosed(text, line, reader.line_num, delimiter):
                raise csv.Error("a quotation mark is not closed")
            yield line, [each.strip() for each in texts]
            line = reader.line_num + 1
    except csv.Error as problem:
        raise InputError(f"line {line}: {problem}") from None


def _is_unclosed(text: str, first: int, last: int, delimiter: str) -> bool:
    """A stray quotation mark would swallow the rows below it, unseen."""
    lines = islice(io.StringIO(text), first - 1, last)
    try:
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def _from_heading(text: str, subject: Subject) -> tuple[_Layout, Iterator[Row]]:
    """The first row that has all the columns, under any delimiter, and the rows below it."""
    nearest: _Layout | None = None
    for delimiter in sorted(_DELIMITERS, key=lambda each: -text.count(each)):
        rows = _rows(text, delimiter)
        for _, texts in islice((row for row in rows if any(row[1])), _TITLE_ROWS):
            layout = _Layout(texts, subject, delimiter)
            if not layout.complaint:
                return layout, rows
            if nearest is None or len(layout.found) > len(nearest.found):
                nearest = layout
    raise InputError(nearest.complaint if nearest else "the file is empty")


def _cells(entries: Sequence[_Entry], subject: Subject) -> list[Cell]:
    sense, kept = subject.sense, dict[str, _Entry]()
    for entry in entries:
        best, bound = entry.best, entry.bounds[sense]
        if best is not None and bound is not None and sense * best > sense * bound:
            beyond = "above upper" if sense > 0 else "below lower"
            raise InputError(f"line {entry.line}: best is {best}, which is {beyond}, {bound}")
        if best is not None and (complaint := subject.about_value(best)):
            raise InputError(f"line {entry.line}: {complaint}")
        first = kept.setdefault(entry.name, entry)
        if first.best != best and not subject.lists_older_values:
            raise InputError(
                f"line {entry.line}: the cell {entry.name} has another value on line {first.line}"
            )
        if best is not None and (first.best is None or sense * best > sense * first.best):
            kept[entry.name] = entry
    return [
        Cell(name, each.best, each.best if each.is_exact else each.bounds[sense], sense, each.texts)
        for name, each in kept.items()
    ]
