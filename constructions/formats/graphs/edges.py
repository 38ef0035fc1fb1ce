"""Edge lists: an edge on each line, perhaps with its row's number before it and its weight after it.

The reader in networkx takes a heading for an edge, and drops a line that is cut short.
"""

import re
import unicodedata
from collections.abc import Sequence

from constructions.formats.graphs.graph import Graph, check_size, in_natural_order
from constructions.formats.graphs.words import Line, integer, quoted, vertex_name
from streamline.errors import InputError
from streamline.spreadsheets import MISSING, is_number, is_numbering

_MOST_WARNINGS = 10
_NUMBERING = re.compile(r"|id|index|idx|no\.?|nr|row|edge(?:[ _]?id)?|unnamed: ?\d+", re.I)
_ATTRIBUTE = re.compile(r"weight|w|cost|length|distance|capacity|value", re.I)


def listed_graph(lines: Sequence[Line], title: str, notes: list[str]) -> Graph:
    """The graph of lines that hold only their two ends, or one vertex."""
    edges = _edges(lines)
    names = in_natural_order(vertex_name(word) for line in lines for word in line.words)
    alike: dict[str, str] = {}
    for name in names:
        first = alike.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name and len(notes) < _MOST_WARNINGS:
            notes.append(f"{quoted(first)} and {quoted(name)} were taken for different vertices")
    return Graph.from_edges(edges, vertices=names, title=title, notes=["read as an edge list", *notes])


def ends_only(
    lines: Sequence[Line], heading: Line | None, format: str | None, notes: list[str]
) -> list[Line]:
    """The lines without the columns that number the rows or describe the edges."""
    rows = [line for line in lines if len(line.words) > 1]
    if not rows:
        return list(lines)
    width = len(rows[len(rows) // 2].words)
    for line in rows:
        if len(line.words) != width:
            expected = "one edge a line" if width == 2 else f"{width} columns"
            raise line.refusal(
                f"expected {expected}, but found {len(line.words)} words; "
                "for a vertex and its neighbours, give the format 'adjacency'"
            )
    if format == "indexed" and width == 2:
        raise rows[0].refusal("expected the row's number and two ends, but found 2 words")
    first = int(format == "indexed") if format or width == 2 else _first_end(rows, heading)
    if first:
        notes.append("the first column was not taken for an end of the edges")
    if width > first + 2:
        notes.append("the columns after the two ends were taken for weights or attributes, and ignored")
    return [Line(line.number, line.words[first : first + 2] or line.words) for line in lines]


def _first_end(rows: Sequence[Line], heading: Line | None) -> int:
    """The column of an edge's first end, which is 0 or 1, in rows of three words or more."""
    columns = list(zip(*(line.words for line in rows), strict=True))
    names = (heading.cells or heading.words) if heading else []
    if len(names) == len(columns):
        if _NUMBERING.fullmatch(names[0]) or _ATTRIBUTE.fullmatch(names[0]):
            return 1
        if _ATTRIBUTE.fullmatch(names[2]):
            return 0
    numbered = is_numbering(list(map(vertex_name, columns[0])))
    # R and a printed pandas table give the numbering no name. A title would be neither quoted nor indented.
    unnamed = heading is not None and len(names) == len(columns) - 1 and heading.text.startswith((" ", '"'))
    if numbered and unnamed and _is_connected_and_simple(columns[1], columns[2]):
        return 1
    firsts = [0] if _are_attributes(columns) else []
    if numbered and len(rows) > 1 and _are_alike(columns[1], columns[2]):
        firsts.append(1)
    if 1 in firsts:
        firsts = [first for first in firsts if _is_connected_and_simple(columns[first], columns[first + 1])]
    if len(firsts) == 1:
        return firsts[0]
    raise rows[0].refusal(
        f"{rows[0].shown} could be an edge and its weight, a numbered edge, or a vertex and its neighbours; "
        "give the format 'edges', 'indexed' or 'adjacency'"
    )


def _are_attributes(columns: Sequence[Sequence[str]]) -> bool:
    """Whether each column after the second holds weights, or recurring words that name no vertex."""
    tails, heads, *others = columns
    if len(others) > 1 and all(integer(word) is not None for column in columns for word in column):
        return False  # so many whole numbers may as well be neighbours
    alike, vertices = _are_alike(tails, heads), {*tails, *heads}
    different = len(set(zip(tails, heads, strict=True))) == len(tails)
    for column in others:
        weights = alike and all(is_number(word) or word in MISSING for word in column)
        kinds = different and vertices.isdisjoint(column) and len(set(column)) < len(column)
        if not weights and not kinds:
            return False
    return True


def _are_alike(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether two columns can name the vertices of one graph: it is not 7 in one and 7.0 or x in the other."""
    return all(word.isdecimal() for word in one) == all(word.isdecimal() for word in other) or bool(
        set(one) & set(other)
    )


def _is_connected_and_simple(tails: Sequence[str], heads: Sequence[str]) -> bool:
    import networkx

    graph = networkx.Graph(zip(tails, heads, strict=True))
    simple = graph.size() == len(tails) and not networkx.number_of_selfloops(graph)
    return simple and bool(networkx.is_connected(graph))


def _edges(lines: Sequence[Line]) -> list[list[str]]:
    """A line with one word names a vertex."""
    edges = [list(map(vertex_name, line.words)) for line in lines if len(line.words) == 2]
    ends = {end for edge in edges for end in edge}
    numbered = all(integer(end) is not None for end in ends - MISSING)
    for line in lines:
        if len(line.words) == 1 and (not edges or vertex_name(line.words[0]) in ends):
            raise _cut_short(line)
        if numbered and not MISSING.isdisjoint(line.words):
            raise line.refusal(f"{line.shown} lacks a vertex")
    return edges


def _cut_short(line: Line) -> InputError:
    return line.refusal(
        f"{line.shown} is not an edge; is the line cut short or wrapped? "
        "For a vertex and its neighbours, give the format 'adjacency'"
    )


def is_counts(first: Line, rest: Sequence[Line]) -> bool:
    """Whether the first line gives the number of vertices, and perhaps of edges."""
    if not first.is_numeric or not all(Line(0, line.words[:2]).is_numeric for line in rest):
        return False
    if len(first.words) == 1:
        return True
    if len(first.words) > 2:  # Matrix Market's rows, columns and entries, without its banner
        n = _integers(first)[0]
        fitting = all(1 <= end <= n for line in rest for end in _integers(line))
        return fitting and first.words == [str(n), str(n), str(len(rest))]
    n, m = _integers(first)
    pairs = {frozenset(_integers(line)) for line in rest}
    used = set().union(*pairs)
    if not rest or _first_vertex(used, n) is None:
        return False
    every = used | {n, m}
    could_be_edge = n != m and {n, m} not in pairs and max(every) - min(every) < len(every)
    if m != len(rest):
        return m > max(n, len(rest)) + 1 and len(used) >= n - 1 and not could_be_edge  # a file cut short
    if could_be_edge and len(rest[0].words) == 2:
        raise first.refusal(f"'{n} {m}' could be an edge or the counts; give the format 'edges' or 'counted'")
    return True


def counted_graph(first: Line, rest: Sequence[Line], title: str, notes: list[str]) -> Graph:
    """The number of vertices, and perhaps of edges, above edges that are numbered from 0 or from 1."""
    counts = first.words[1:] if len(first.words) == 3 and first.words[0] == first.words[1] else first.words
    if not first.is_numeric or len(counts) > 2:
        raise first.refusal("expected the number of vertices, and perhaps of edges")
    n, *promised = _integers(Line(first.number, counts))
    check_size(n, 0)
    if rest and len(rest[0].words) == 1 and not promised:
        promised, rest = _integers(rest[0]), rest[1:]
    for line in rest:
        if len(line.words) == 1:
            raise _cut_short(line)
    # Under a count of the edges, a third column is their weight.
    rest = ends_only(rest, None, "edges" if promised else None, notes)
    if promised and promised[0] != len(rest):
        raise first.refusal(f"{promised[0]:,} edges are promised, but {len(rest):,} follow")
    edges = list(map(_integers, rest))
    start = _first_vertex({end for edge in edges for end in edge}, n)
    if start is None:
        raise first.refusal(f"{n} vertices are promised, but the edges fit neither 0 to {n - 1} nor 1 to {n}")
    notes = [f"read as an edge list under a count, with vertices from {start}", *notes]
    return Graph.from_edges(edges, vertices=range(start, start + n), title=title, notes=notes)


def _integers(line: Line) -> list[int]:
    numbers = [number for word in line.words[:2] if (number := integer(word)) is not None]
    if len(numbers) < len(line.words[:2]):
        raise line.refusal(f"expected vertex numbers, but found {line.shown}")
    return numbers


def _first_vertex(used: set[int], count: int) -> int | None:
    return next((start for start in (0, 1) if all(start <= v < start + count for v in used)), None)
