"""Tell a file's rows from its titles, headings and settings.

A dropped row can turn an invalid object into a valid one. So each line that is passed over gets a note, and a line
in doubt is kept as a row, for the caller to refuse.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from streamline.errors import InputError
from streamline.files import PathLike, read_text
from streamline.pastes import unwrapped
from streamline.rows.brackets import Bracket, Break, Item, Label, Text, items_of
from streamline.rows.notations import plain
from streamline.spreadsheets import is_numbering

MAX_BYTES = 16 << 20  # half a million words of 30 bits, which take some seconds to read

_WORD = re.compile(r"""[^\s,;|&/"'“”‘’`]+""")
_NUMERIC = re.compile(r"[-+.]?\d[\w.+-]*|[-+][-+0-9]*|∞\w*|(?i:inf|infty|infinity|oo|true|false)")
_SYMBOL = re.compile(rf"{_NUMERIC.pattern}|\w[_\d]*|\.")
_CONTAINERS = {"", "array", "np.array", "c", "frozenset", "list", "set", "tuple", "vector", "matrix"}
_OF_A_GROUP = re.compile(r"group|gens|generator|automorphism", re.I)
# What programs and people call the list itself, where a file has other lists too.
_USUAL_NAMES = ("members", "blocks", "words", "codewords", "code", "matrix", "rows", "solution")


class Row(NamedTuple):
    """The ``symbols`` of one row, as the file spells them, and the ``line`` on which it starts.

    ``name`` is the label that it stands under. Rows have the same ``part`` if they stand in one paragraph or list.
    """

    line: int
    symbols: list[str]
    name: str = ""
    part: int = 0


@dataclass(frozen=True)
class Rows:
    """All the rows of a file, and the lines of title or notes that were ``passed_over``."""

    rows: list[Row]
    passed_over: list[int]

    def named(self, name: str) -> list[Row]:
        """The rows under this label, in any letter case."""
        exact = [row for row in self.rows if row.name == name]
        return exact or [row for row in self.rows if row.name.casefold() == name.casefold()]

    def main(self, name: str = "") -> Rows:
        """The one list that the file is about: that of this name, or else all but settings such as ``v = 7``."""
        lists = (self.named(each) for each in (name, *_USUAL_NAMES) if each)
        kept = next((rows for rows in lists if not _is_setting(rows) and self._is_most(rows)), None)
        kept = _without_heading(kept or _without_settings(self.rows))
        others = {row.line for row in self.rows} - {row.line for row in kept}
        return Rows(kept, sorted({*self.passed_over, *others}))

    def _is_most(self, rows: list[Row]) -> bool:
        """Whether no row that has no name could be one of these."""
        return not any(not _stem(row.name) and len(row.symbols) == len(rows[0].symbols) for row in self.rows)

    @property
    def note(self) -> str:
        """What was passed over, for the line that says how a file was read."""
        lines = self.passed_over
        if len(lines) > 4:
            return f"passing over {len(lines)} lines of text, from line {lines[0]}"
        return f"passing over line{'s' if lines[1:] else ''} {', '.join(map(str, lines))}" if lines else ""


def read_rows(path: PathLike) -> Rows:
    """The rows in a file, which may be compressed. Messages give the line, and not the file's name."""
    return parse_rows(unwrapped(read_text(path, MAX_BYTES)))


def parse_rows(text: str) -> Rows:
    """The rows in a text: its innermost brackets where it has lists, and otherwise its lines."""
    if len(text) > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 20} MiB")
    collector = _Collector()
    collector.walk(items_of(plain(text)), "")
    rows, prose = collector.rows, collector.prose
    for promoted in _rows_of_words, _rows_in_doubt:
        lines = {row.line for row in promoted(rows, prose)}
        rows = sorted(rows + [row for row in prose if row.line in lines], key=lambda row: row.line)
        prose = [row for row in prose if row.line not in lines]
        if not rows:
            raise InputError("it holds no rows of symbols")
    return Rows(rows, sorted({row.line for row in prose}))


class _Collector:
    """Sorts each statement, which is a line or what follows a label, into ``rows`` or ``prose``."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.prose: list[Row] = []
        self._parts = count()

    def walk(self, items: Sequence[Item], section: str) -> None:
        """A label names the rest of its line. If nothing follows it there, it names the lines below."""
        label, part = "", next(self._parts)
        statement: list[Text | Bracket] = []
        for item in [*items, Break()]:
            if isinstance(item, Text | Bracket):
                if isinstance(item, Bracket) or _WORD.search(item.text) or statement:
                    statement.append(item)
                continue
            if statement:
                if not self._take(statement, label or section, part):
                    part = next(self._parts)
                label, statement = "", []
            elif isinstance(item, Break):
                section, label, part = label or section, "", next(self._parts)
            if isinstance(item, Label):
                label = label or item.name

    def _take(self, statement: list[Text | Bracket], name: str, part: int) -> bool:
        """Whether the statement was plain rows, which the next line continues."""
        line = statement[0].line
        brackets = [item for item in statement if isinstance(item, Bracket)]
        text = " ".join(item.text for item in statement if isinstance(item, Text))
        words = _WORD.findall(text)
        if not brackets and (_are_symbols(words) or _are_mostly_numbers(text)):
            pieces = _pieces(text, ";|/,")
            part = next(self._parts) if pieces[1:] else part
            self.rows += [Row(line, symbols, name, part) for symbols in pieces]
            return True
        if any(bracket.is_record for bracket in brackets):
            for bracket in brackets:
                self.walk(bracket.items, name)
            return False
        if brackets and _is_list(brackets, words, statement) and not _OF_A_GROUP.fullmatch(name):
            part = next(self._parts) if brackets[1:] else part
            self.rows += [row for bracket in brackets for row in self._leaves(bracket, name, part)]
            return True
        self.prose.append(Row(line, [] if brackets else words, name, part))
        return False

    def _leaves(self, bracket: Bracket, name: str, part: int) -> Iterator[Row]:
        children = bracket.children
        text = " ".join(item.text for item in bracket.items if isinstance(item, Text))
        if not children:
            pieces = _pieces(text, ";|", fewest=1)
            if len(pieces) == 1 and "," not in text:
                pieces = _matlab_rows(bracket) or pieces
            yield from (Row(bracket.line, symbols, name, part) for symbols in pieces)
            return
        if bracket.caller:  # as in `BlockDesign(7, [...])`, the list is the longest argument
            children = [max(children, key=lambda child: child.weight)]
        elif stray := _WORD.search(text):
            raise InputError(f"line {bracket.line}: {stray[0][:20]!r} stands between the rows of this list")
        part = part if bracket.caller else next(self._parts)
        for child in children:
            yield from self._leaves(child, name, part)


def _is_list(brackets: list[Bracket], words: list[str], statement: list[Text | Bracket]) -> bool:
    """A title such as ``2-(7,3,1) design`` has brackets too, but they do not nest."""
    if any(_OF_A_GROUP.search(bracket.caller) for bracket in brackets):
        return False
    if any(bracket.children for bracket in brackets):
        return True
    is_numbered = len(words) == 1 and words[0].isdecimal() and isinstance(statement[0], Text)
    if (words and words != ["."] and not is_numbered) or any(
        bracket.caller.lower() not in _CONTAINERS for bracket in brackets
    ):
        return False
    inner = " ".join(item.text for item in brackets[0].items if isinstance(item, Text))
    return _are_symbols(_WORD.findall(inner)) or "," in inner or len(brackets) > 1


def _matlab_rows(bracket: Bracket) -> list[list[str]]:
    """One pair of brackets round several equal lines. NumPy wraps a long row too, but leaves its last line short."""
    lines = [_WORD.findall(item.text) for item in bracket.items if isinstance(item, Text)]
    return lines if len(lines) > 2 and len(set(map(len, lines))) == 1 else []


def _pieces(text: str, separators: str, fewest: int = 2) -> list[list[str]]:
    """The rows on one line, as in ``0 1 3; 1 2 4``. In ``0;1;3`` the same mark only parts the symbols."""
    for separator in separators:
        if separator in text:
            pieces = [words for piece in text.split(separator) if (words := _WORD.findall(piece))]
            if len(pieces) > 1 and min(map(len, pieces)) >= fewest and max(map(len, pieces)) > 1:
                return pieces
    return [_WORD.findall(text)]


def _are_symbols(words: list[str]) -> bool:
    """A row with a slip in it is still a row, and ``7 points, 7 blocks`` is not."""
    if all(map(str.isdecimal, words)):
        return True
    return bool(_SYMBOL.fullmatch(words[0])) and 2 * sum(bool(_SYMBOL.fullmatch(w)) for w in words) > len(
        words
    )


def _are_mostly_numbers(text: str) -> bool:
    """Whether this is a row of a spreadsheet, though its first cell may be damaged."""
    cells = [cell.strip(' "') for cell in re.split(r"[,;\t]", text) if cell.strip()]
    return 2 * sum(map(str.isdecimal, cells)) > len(cells)


def _rows_of_words(rows: list[Row], prose: list[Row]) -> list[Row]:
    """Lines such as ``ACGT`` or ``Ann Bob Cy`` are rows if they are most of the file, and their symbols recur."""
    worded = [row for row in prose if row.symbols]
    if len(worded) <= max(len(rows), 2):
        return []
    usual = Counter(map(_shape, worded)).most_common(1)[0][0]
    seen = Counter(letter for row in rows + worded for letter in _letters(row))
    alike = [row for row in worded if _shape(row) == usual and any(seen[each] > 1 for each in _letters(row))]
    return alike if 2 * len(alike) > len(worded) else []


def _rows_in_doubt(rows: list[Row], prose: list[Row]) -> list[Row]:
    """The lines of prose that may be rows, perhaps damaged ones. ``Class 2`` between rows is not."""
    middle, letters = rows[len(rows) // 2], set().union(*map(_letters, rows))

    def is_in_doubt(row: Row) -> bool:
        is_alike, numbers = _shape(row) == _shape(middle), sum(map(str.isdecimal, row.symbols))
        slips = 1 if numbers > 1 else 0
        if is_alike and len(_letters(row) - letters) <= slips:
            return True
        is_inside = rows[0].line < row.line < rows[-1].line and row.name == middle.name
        return is_inside and (numbers > 1 or (is_alike and not numbers))

    return [row for row in prose if row.symbols and is_in_doubt(row)]


def _shape(row: Row) -> tuple[int, int]:
    """How many words a row has, and how long its one word is."""
    return len(row.symbols), len(row.symbols[0]) if len(row.symbols) == 1 else 0


def _letters(row: Row) -> set[str]:
    """The symbols of a row, or the characters of its one word."""
    return set(row.symbols[0] if len(row.symbols) == 1 else row.symbols)


def _stem(name: str) -> str:
    """One name for ``Block 1``, ``Block 2`` and so on."""
    return re.sub(r"[\W\d_]+", "", name).casefold()


def _is_setting(rows: list[Row]) -> bool:
    return len(rows) <= 1 and all(len(row.symbols) <= 1 for row in rows)


def _without_settings(rows: list[Row]) -> list[Row]:
    """A name with one row is a setting if other rows are many, or if its value is one word and theirs are not."""
    rows = [row for row in rows if not _OF_A_GROUP.search(row.name)] or rows
    sizes = Counter(_stem(row.name) for row in rows)
    lone = {stem for stem, size in sizes.items() if stem and size == 1}
    if max(sizes.values()) > 1 or "" in sizes:
        return [row for row in rows if _stem(row.name) not in lone]
    return [row for row in rows if len(row.symbols) > 1] or rows


def _without_heading(rows: list[Row]) -> list[Row]:
    """The rows without the names or numbers that a table has above its columns."""
    first, *body = rows
    if len(body) < 2 or not first.symbols:
        return rows
    is_numeric = _NUMERIC.fullmatch
    below = Counter(symbol for row in body for symbol in row.symbols)
    is_of_numbers = 2 * sum(times for symbol, times in below.items() if is_numeric(symbol)) > below.total()
    if is_of_numbers and not any(is_numeric(symbol) or symbol in below for symbol in first.symbols):
        return body
    corner = len(body[0].symbols) - len(first.symbols)
    top = first.symbols if corner else first.symbols[1:]
    is_indexed = is_numbering([row.symbols[0] for row in body if row.symbols]) and is_numbering(top)
    if is_indexed and (corner == 1 or (corner == 0 and not is_numeric(first.symbols[0]))):
        return [row._replace(symbols=row.symbols[1:]) for row in body]
    return rows
