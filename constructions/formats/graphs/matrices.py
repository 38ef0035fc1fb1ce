"""Adjacency matrices: bare, packed as ``0110``, or with names above and beside them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from constructions.formats.graphs.graph import Graph
from constructions.formats.graphs.margins import MOST_LINES
from constructions.formats.graphs.words import Line, check_words, quoted, vertex_name
from streamline.errors import InputError
from streamline.spreadsheets import MISSING, is_number, is_numbering

_WORDS = {"true": 1.0, "false": 0.0, "": 0.0, ".": 0.0, "-": 0.0}
_PACKED = re.compile(r"[01]{3,}")
_R_COLUMN = re.compile(r"[VX]([0-9]+)", re.I)  # R's names for columns that had none


class Matrix(NamedTuple):
    """``top`` and ``side`` are the names of the columns and of the rows, where the file has them."""

    entries: list[list[float]]
    top: list[str] | None
    side: list[str] | None
    first_line: int


def find_matrix(lines: Sequence[Line], sure: bool = False) -> Matrix | None:
    """The square of numbers in which the lines end. Unless ``sure``, it must look like a graph's."""
    if len(lines) > len(lines[-1].cells or lines[-1].words) + MOST_LINES + 2 and not _is_packed(lines[-1]):
        return None
    for rows in _cuttings(lines):
        for beside in True, False:
            matrix = _square(rows, [line.number for line in lines], beside)
            if matrix and (sure or _is_adjacency(matrix)):
                return matrix
    return None


def graph_of(matrix: Matrix, title: str, notes: list[str]) -> Graph:
    """Any entry but 0 is an edge."""
    names, columns = _names(matrix)
    entries = [[row[column] for column in columns] for row in matrix.entries]
    pairs = [(u, v) for u, row in enumerate(entries) for v, entry in enumerate(row) if entry]
    notes = ["read as an adjacency matrix", *notes]
    if not _is_binary(entries):
        notes.append("entries other than 0 and 1 were taken for the weights of edges")
    if not _is_symmetric(entries):
        notes.append("the matrix is not symmetric, and direction is ignored")
    edges = dict.fromkeys((min(pair), max(pair)) for pair in pairs)
    return Graph.from_edges(
        ((names[u], names[v]) for u, v in edges), vertices=names, title=title, notes=notes
    )


def refuse_broken_matrix(lines: Sequence[Line]) -> None:
    """Rows of zeros and ones that make no square are no edges with weights either."""
    wide = [line for line in lines if len(line.words) > 2 or _is_packed(line)]
    binary = [line for line in wide if _is_packed(line) or all(_value(word) in (0, 1) for word in line.words)]
    if len(binary) < 2 or 2 * len(binary) <= len(lines):
        return
    rows = [list(line.words[0]) if _is_packed(line) else line.words for line in lines]
    width = len(rows[lines.index(binary[len(binary) // 2])])
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            raise line.refusal(f"this row of the matrix has {len(row)} entries, not {width}")
        for word in row:
            if _value(word) is None:
                raise line.refusal(f"{quoted(word)} is not an entry of a matrix")
    if len(rows) != width:
        raise InputError(f"an adjacency matrix is square, but this has {len(rows)} rows of {width} entries")
    raise InputError("this may be an incidence matrix or another table; if not, give the format 'matrix'")


def _is_packed(line: Line) -> bool:
    return len(line.words) == 1 and bool(_PACKED.fullmatch(line.words[0]))


def _cuttings(lines: Sequence[Line]) -> list[list[list[str]]]:
    """The entries of each row: its words, and else its cells, where an empty one may stand for 0."""
    if _is_packed(lines[-1]):
        check_words(sum(len(line.words[0]) for line in lines))
        return [[list(line.words[0]) if _is_packed(line) else line.words for line in lines]]
    words = [line.words for line in lines]
    return [words, [line.cells or line.words for line in lines]] if lines[-1].cells else [words]


def _square(rows: list[list[str]], numbers: list[int], beside: bool) -> Matrix | None:
    """The last n rows, each of n entries and perhaps a name, under at most a heading and a title."""
    n = len(rows[-1]) - beside
    if not 2 <= n <= len(rows) <= n + MOST_LINES or any(len(row) != n + beside for row in rows[-n:]):
        return None
    above, body = rows[:-n], rows[-n:]
    entries = []
    for u, row in enumerate(body):
        cells = row[1:] if beside else row
        values = [0.0 if v == u and cell in MISSING else _value(cell) for v, cell in enumerate(cells)]
        if None in values:
            return None
        entries.append([value or 0.0 for value in values])
    side = [vertex_name(row[0]) for row in body] if beside else None
    top = _heading(above[-1], n, side) if above else None
    if top:
        above = above[:-1]
    if side and (len(set(side)) < n or not (top or is_numbering(side) or not any(map(is_number, side)))):
        return None
    if any(all(map(is_number, row)) and row not in ([str(n)], [str(n)] * 2) for row in above):
        return None
    if any(len(row) == n + beside and is_number(row[-1]) and is_number(row[-2]) and n > 2 for row in above):
        return None
    return Matrix(entries, top, side, numbers[len(above)])


def _heading(row: list[str], n: int, side: list[str] | None) -> list[str] | None:
    """The names of the columns. A word in the corner is passed over."""
    corner = not is_number(row[0]) or (row == ["0", *(side or [])] and n > 2)
    if len(row) != n and not (side and len(row) == n + 1 and corner):
        return None
    names = [vertex_name(word) for word in row[-n:]]
    if len(set(names)) < n or "" in names:
        return None
    if side and set(names) == set(side):
        return names
    return names if is_numbering(names) or not any(map(is_number, names)) else None


def _value(cell: str) -> float | None:
    if cell in ("0", "1"):
        return float(cell)
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    try:
        return float(cell.replace(",", ".")) if is_number(cell) else None
    except ValueError:  # 1.2.3
        return None


def _is_adjacency(matrix: Matrix) -> bool:
    """Three edges with weights, or two with their rows numbered, make a square as well."""
    entries, n = matrix.entries, len(matrix.entries)
    if matrix.top and matrix.side and set(matrix.top) == set(matrix.side) and not is_numbering(matrix.top):
        return True
    loops = any(entries[u][u] for u in range(n))
    if n == 2:
        return bool(matrix.top and matrix.side) and _is_symmetric(entries) and not loops
    if _is_binary(entries):
        incidence = loops and not _is_symmetric(entries)
        return not incidence
    return not loops and (_is_symmetric(entries) or n > 3)


def _is_binary(entries: list[list[float]]) -> bool:
    return all(entry in (0, 1) for row in entries for entry in row)


def _is_symmetric(entries: list[list[float]]) -> bool:
    return entries == [list(column) for column in zip(*entries, strict=True)]


def _respelt(name: str) -> str:
    """R writes the names of columns with dots for spaces, and a heading may be in capitals."""
    return re.sub(r"\W", ".", name).casefold()


def _names(matrix: Matrix) -> tuple[list[str], list[int]]:
    """Each row's name, and the column that belongs to it. Mere numbering gives way to names."""
    top, side = matrix.top, matrix.side
    in_order = list(range(len(matrix.entries)))
    if top and side and set(top) == set(side):
        column_of = {name: column for column, name in enumerate(top)}
        return side, [column_of[name] for name in side]
    if top and all(map(_R_COLUMN.fullmatch, top)) and side:
        return side, in_order
    if top and side and not is_numbering(top) and not is_numbering(side):
        if list(map(_respelt, side)) == list(map(_respelt, top)):
            return side, in_order
        stranger = next(name for name in side if name not in top)
        raise InputError(f"the matrix has a row {quoted(stranger)}, but no such column")
    named = [names for names in (side, top) if names and not is_numbering(names)]
    return next(iter(named), side or top or list(map(str, in_order))), in_order
