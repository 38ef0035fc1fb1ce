"""Cutting the lines of a hand-made or spreadsheet file into words."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from streamline.errors import InputError
from streamline.spreadsheets import whole_number

# A 0/1 matrix of 1,000 vertices has this many words, and they take some seconds to cut.
MAX_WORDS = 1_000_000
_MAX_NUMBER_WIDTH = 40  # NumPy writes an integer in 24 characters

_SEPARATORS = r"\s,;:=|()\[\]{}→↔—–"
_COMMENT = r"[#%].*|//.*"
_ARROW = r"<?-+>|--+"
_BARE = rf"(?:(?!--|<?->)[^{_SEPARATORS}])+"
_WORD = re.compile(rf"""{_COMMENT}|"([^"]*)"|'([^']*)'|{_ARROW}|({_BARE})""")
_THOUSANDS = re.compile(r"[0-9]+\.000")


class Line(NamedTuple):
    """The ``words`` of one row. In a delimited table, ``cells`` has its empty ones too."""

    number: int
    words: list[str]
    cells: list[str] | None = None
    text: str = ""

    @property
    def is_numeric(self) -> bool:
        return all(integer(word) is not None for word in self.words)

    @property
    def shown(self) -> str:
        return quoted(" ".join(self.words))

    def refusal(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")


def lines_of(text: str) -> Iterator[Line]:
    """The lines that hold words."""
    total = 0
    for number, line in enumerate(text.split("\n"), 1):
        words = words_of(line) if line else []
        total += len(words)
        check_words(total)
        if words:
            yield Line(number, words, text=line)


def words_of(line: str) -> list[str]:
    """Punctuation and arrows separate words, and quotes join them."""
    words = []
    for match in _WORD.finditer(line.replace("\u2212", "-")):
        word = match[match.lastindex].strip() if match.lastindex else ""
        if word not in ("", "-"):
            words.append(word)
            check_words(len(words))
    return words


def check_words(count: int) -> None:
    if count > MAX_WORDS:
        raise InputError(f"the file passes the limit of {MAX_WORDS:,} words")


def integer(word: str) -> int | None:
    """Spreadsheets write 3 as 3.0 at times, and NumPy as 3.000e+00."""
    if len(word) > _MAX_NUMBER_WIDTH:
        return None
    if word.isdecimal():
        return int(word)
    if _THOUSANDS.fullmatch(word):  # a vertex is far more often printed to three places
        return int(word[:-4])
    return whole_number(word)


def vertex_name(word: str) -> str:
    """One name for 7, 07 and 7.0, and for both spellings of an accent."""
    number = None if "," in word else integer(word)  # the quoted name "1,0" is a pair of coordinates
    return unicodedata.normalize("NFC", word) if number is None else str(number)


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    return repr(text if len(text) <= 30 else f"{text[:27]}...")
