"""An edge list under a heading that names its two ends, as pandas, R and Gephi write it."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from constructions.formats.graphs.margins import MOST_LINES
from constructions.formats.graphs.rows import DELIMITERS, cells_of, without_decoration
from constructions.formats.graphs.words import Line, check_words, integer, quoted, words_of
from streamline.errors import InputError
from streamline.spreadsheets import MISSING, is_number, refuse_error_cells

_SHORT_NAME = re.compile(r"[a-vx-z][0-9]*", re.I)  # w is for weight
_NOUN = "node|vertex|id|name|point"
_ENDS = [
    re.compile(
        rf"(?:(?:{_NOUN})[ _.]?)?(?:{words})(?:[ _.]?(?:{_NOUN}|nodeid))?|(?:{_NOUN}|end)[ _.]?{which}", re.I
    )
    for words, which in [
        ("source|from|src|start|origin|tail|parent|u|i|v1", "[1a]"),
        ("target|to|dst|dest|destination|end|head|child|v|j|v2", "[2b]"),
    ]
]


def edges_by_heading(text: str, notes: list[str]) -> list[Line] | None:
    """The two ends on each line, or None if no heading names them. The other columns are ignored."""
    lines = [
        (number, line) for number, line in enumerate(without_decoration(text).split("\n"), 1) if line.strip()
    ]
    cutters: list[Callable[[str], list[str]]] = [partial(cells_of, delimiter=each) for each in DELIMITERS]
    for place, (number, line) in enumerate(lines[:MOST_LINES]):
        for cut in [*cutters, words_of]:
            heading = cut(line)
            if columns := _end_columns(heading):
                rows = [Line(number, cut(line), text=line) for number, line in lines[place + 1 :]]
                check_words(sum(len(row.words) for row in rows))
                rows = [row for row in rows if any(row.words)]
                if not _is_heading(heading, columns, rows):
                    continue
                refuse_error_cells(text)
                names = " and ".join(quoted(heading[column]) for column in columns)
                notes.append(f"the ends are the columns {names}, as line {number} names them")
                return _ends(heading, columns, rows, notes)
    return None


def _end_columns(heading: Sequence[str]) -> list[int] | None:
    found = [[i for i, cell in enumerate(heading) if end.fullmatch(cell)] for end in _ENDS]
    return [columns[0] for columns in found] if all(found) else None


def _is_heading(heading: list[str], columns: list[int], rows: list[Line]) -> bool:
    """It is no sentence, and no edge between vertices that are called, say, `start` and `end`."""
    # V1, V2, V3 or h, i, j head the columns of a matrix.
    if any(map(is_number, heading)) or sum(bool(_SHORT_NAME.fullmatch(cell)) for cell in heading) > 2:
        return False
    if not rows:
        return all(len(heading[column]) > 2 for column in columns)
    if len(heading) == 2 and len(heading[0]) <= 2 and not rows[-1].is_numeric:  # `u v` above other letters
        return False
    if len(rows[len(rows) // 2].words) - len(heading) not in (0, 1):
        return False
    names = {heading[column] for column in columns}
    return not all(any(name in row.words for row in rows) for name in names) and not any(
        names & set(row.words) and not names <= set(row.words) for row in rows
    )


def _ends(heading: list[str], columns: list[int], rows: list[Line], notes: list[str]) -> list[Line]:
    if not rows:
        raise InputError("the file has a heading, but no edges")
    # R and a printed pandas table number the rows, and give that column no place in the heading.
    width = len(rows[len(rows) // 2].words)
    shift = width - len(heading)
    rows = _above_notes(rows, notes)
    edges = []
    for row in rows:
        if (
            len(row.words) <= max(columns) + shift
            or (shift and len(row.words) < width)
            or any(row.words[width:])
        ):
            raise row.refusal(f"expected {width} columns, but found {len(row.words)}")
        ends = [row.words[column + shift] for column in columns]
        for column, end in zip(columns, ends, strict=True):
            if not end or end in MISSING:
                raise row.refusal(f"the column {quoted(heading[column])} has no vertex")
        edges.append(Line(row.number, ends))
    first, *others = edges
    if others and all(edge.is_numeric for edge in others) and not any(map(is_number, first.words)):
        raise first.refusal(f"{first.shown} could be a second heading or an edge; put # before a heading")
    return edges


def _above_notes(rows: list[Line], notes: list[str]) -> list[Line]:
    """A last line that fills one cell with several words, where the rows fill more, is a note."""
    while len(rows) > 1:
        filled = [cell for cell in rows[-1].words if cell]
        if len(filled) > 1 or len(words := words_of(filled[0])) < 2 or integer(words[0]) is not None:
            break
        if any(words[0] in row.words for row in rows[:-1]):
            break
        notes.append(f"line {rows.pop().number} was taken for a note")
    return rows
