"""Bring a colouring's text to the plain form that the readers take. Every line keeps its number.

A text may hold a hundred million colours, so each step first looks at a sample to see whether it is needed.
"""

import re

import numpy as np

from streamline.errors import InputError
from streamline.spreadsheets import refuse_error_cells, whole_number, with_columns

SAMPLE = 1 << 16  # characters that stand for a long text
POSITION_HEADING = re.compile(r"n|i|position|pos|index|integer|number", re.I)
COLOUR_HEADING = re.compile(r"colou?r", re.I)

_LONGEST_GRID = 1 << 21  # characters; its cells are cut in Python, at 0.1 s for this many
_PUNCTUATION = {"“": '"', "”": '"', "‘": "'", "’": "'", "→": ":", "│": "|", "\u200b": ""}
_COMMENT = re.compile(rb"(?:#|%|//)[^\n]*")
# The rule under a table's heading, Excel's line that names the separator, and the line below a pandas Series.
_DECORATION = re.compile(rb"(?m)^(?:[ |+:]*+[-=]{2}[-=+:| ]*+|\"?sep=.\"?|(?:name: [^\n]*)?dtype: \w+)$")
_PROGRAM = re.compile(
    rb"(?m)^ *+[a-z_][\w.]*+ *+(?:=|<-) *+(?=(?:[\w.]*+\()?\[|c\(|\"[0-9a-z]*+\"\s*+$)"  # colouring = [
    rb"|(?:np\.)?array\((?=\[)|(?<=\])(?:,\s*+dtype=[\w.]++)?\)"  # array([0, 1], dtype=uint8)
)
_CALL = re.compile(rb"(?:np\.\w++|(?<!\w)c|(?<![^\n ]))\(([0-9.]++(?:,\s*+[0-9.]++)*+)\)(?!\^)")
_R_INDEX = re.compile(rb"(?m)^ *+\[[0-9]++\](?= )")
_DECIMAL = re.compile(rb"(?<![\w.])[0-9]{1,9}+(?:(?:\.[0-9]{0,30}+)?e[-+][0-9]{2}|\.0*+)(?![\w.])")
_DECIMAL_COMMAS = re.compile(rb"(?m)^(?:[0-9]++,0++[;\t] *+)++[0-9]++,0++[;\t]*+$")
_EMPTY_CELL = re.compile(rb"[0-9a-z]\"? *+([,;]) *+(?:\"\")?\1[ ,;]*+\"?[0-9a-z]")


def cleaned(text: str) -> bytes:
    """ASCII in lower case, with no comments and none of what a program prints round a list."""
    refuse_error_cells(text)
    body = _COMMENT.sub(b"", _ascii(with_columns(text, POSITION_HEADING, COLOUR_HEADING)))
    if _DECORATION.search(body[:SAMPLE]) or _DECORATION.search(body[-SAMPLE:]):
        body = _DECORATION.sub(b"", body)
    if _PROGRAM.search(body[:SAMPLE]):
        body = _PROGRAM.sub(b"", body)
    if b"^" not in body and _CALL.search(body[:SAMPLE]):
        body = _CALL.sub(rb"[\1]", body)
    if re.search(rb"(?m)^ *+\[1\] ", body[:SAMPLE]):  # R begins each line with the index of its first element
        body = _R_INDEX.sub(b"", body)
    if _DECIMAL.search(body[:SAMPLE]):
        body = _DECIMAL.sub(_as_integer, body)
    if _DECIMAL_COMMAS.search(body[:SAMPLE]):
        body = re.sub(rb",0++(?![0-9])", b"", body)
    return body


def refuse_empty_cells(body: bytes, has_corner: bool) -> None:
    """Skipping an empty cell would move every later colour. A table of positions may have an empty corner."""
    line = _gap_in_grid(body, has_corner)
    has_pairs = any(pair in body for pair in (b",,", b";;", b", ,", b"; ;", b'""'))
    if not line and has_pairs and (cell := _EMPTY_CELL.search(body)):
        line = body.count(b"\n", 0, cell.start()) + 1
    if line:
        raise InputError(f"line {line}: a cell is empty, so an integer has no colour")


def _gap_in_grid(body: bytes, has_corner: bool) -> int | None:
    """If the lines have equally many cells, the first line with an empty one before a colour.

    A column with no colour at all is a margin, or the comma that ends each line of a list.
    """
    delimiter = next((each for each in (b"\t", b";", b",") if each in body[:SAMPLE]), None)
    if delimiter is None or len(body) > _LONGEST_GRID:
        return None
    lines = {n: line for n, line in enumerate(body.split(b"\n"), 1) if line.strip(b' "' + delimiter)}
    if len({line.count(delimiter) for line in lines.values()}) != 1 or b"[" in body:
        return None
    filled = np.array(
        [[bool(cell.strip(b' "')) for cell in line.split(delimiter)] for line in lines.values()]
    )
    used = np.flatnonzero(filled.any(axis=0))
    if len(lines) == 1 and 1 in np.diff(used):  # in one row, only the columns beyond its ends are margins
        used = np.arange(used[0], used[-1] + 1)
    places = np.flatnonzero(filled[:, used])
    expected = np.arange(len(places)) + (places[0] if has_corner else 0)
    gaps = expected[places != expected]
    return list(lines)[gaps[0] // len(used)] if len(gaps) else None


def empty_ends(body: bytes) -> list[str]:
    """Which of ``first`` and ``last`` are empty cells of a lone row. They may be margins, or lost colours."""
    row = body.strip(b"\n ")
    ends = {"first": row[:3].lstrip(b'"')[:1], "last": row[-3:].rstrip(b'"')[-1:]}
    return [] if b"\n" in row else [name for name, end in ends.items() if end in (b",", b";", b"\t")]


def _ascii(text: str) -> bytes:
    if not text.isascii():
        text = re.sub(r"[^\0-\x7f]", _plain_character, text)
    return text.encode().lower()


def _plain_character(odd: re.Match[str]) -> str:
    """DEL stands for a character that has no twin in ASCII."""
    if odd[0].isdecimal():
        return str(int(odd[0]))
    return " " if odd[0].isspace() else _PUNCTUATION.get(odd[0], "\x7f")


def _as_integer(decimal: re.Match[bytes]) -> bytes:
    if b"e" not in decimal[0]:
        return decimal[0].partition(b".")[0]
    number = whole_number(decimal[0].decode())
    return decimal[0] if number is None else b"%d" % number
