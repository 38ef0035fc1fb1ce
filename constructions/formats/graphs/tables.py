"""Tell what a table of words holds: edges, an adjacency matrix or adjacency lists."""

import re
from collections.abc import Sequence

from constructions.formats.graphs import adjacency, edges, matrices
from constructions.formats.graphs.columns import edges_by_heading
from constructions.formats.graphs.graph import Graph
from constructions.formats.graphs.margins import MOST_LINES, without_margins, without_notes
from constructions.formats.graphs.rows import rows_of
from constructions.formats.graphs.words import Line, vertex_name, words_of
from streamline.errors import InputError
from streamline.spreadsheets import is_number, is_numbering

_VERTICES = re.compile(r"^ *+(?:v|nodes|vertices) *+[:=](.*)", re.I | re.M)
_TOP = 1 << 16  # characters in which a list of the vertices is looked for


def parse_table(text: str, title: str, format: str | None) -> Graph:
    """``format`` names the kind of table, or is None to tell from the rows."""
    graph = _graph(text, title, format)
    if format is None:
        _check_listed_vertices(text, graph)
    return graph


def _check_listed_vertices(text: str, graph: Graph) -> None:
    """A line such as `vertices: a, b, c` is passed over as a title, which must not lose a vertex."""
    listing = _VERTICES.search(text, 0, _TOP)
    if listing is None or "v" in graph.names:
        return
    listed = list(map(vertex_name, words_of(listing[1])))
    if len(listed) > 1 and "edges" not in listing[1].lower() and not set(listed) <= set(graph.names):
        raise InputError("a listed vertex is in no edge; for isolated vertices, save an adjacency list")


def _graph(text: str, title: str, format: str | None) -> Graph:
    notes: list[str] = []
    if format is None and (named := edges_by_heading(text, notes)):
        return edges.listed_graph(named, title, notes)
    rows = rows_of(text, notes)
    if format == "edges":  # every line counts
        return edges.listed_graph(edges.ends_only(rows, None, format, notes), title, notes)
    if format in (None, "matrix") and (graph := _matrix(rows, title, notes, sure=format == "matrix")):
        return graph
    if [word.lower() for word in rows[0].words[:2]] == ["id", "label"]:
        raise rows[0].refusal("this is a table of nodes, as Gephi exports it; give the table of edges")
    heading, lines = _heading_and_body(rows, notes)
    if format in (None, "matrix"):
        matrices.refuse_broken_matrix(lines)
    if format is None and heading and _names_the_rows(heading, lines):
        raise heading.refusal(
            "these names stand beside the rows too, but the matrix is not a square of numbers"
        )
    if format == "matrix":
        raise InputError("an adjacency matrix is a square of numbers, with or without names")
    if lists := _lists(lines, format):
        return adjacency.graph_of(lists, title, notes)
    if format == "counted" or (format is None and edges.is_counts(lines[0], lines[1:])):
        return edges.counted_graph(lines[0], lines[1:], title, notes)
    if format is None and heading is None:
        _refuse_symmetric_triples(lines)
    return edges.listed_graph(edges.ends_only(lines, heading, format, notes), title, notes)


def _matrix(rows: list[Line], title: str, notes: list[str], sure: bool) -> Graph | None:
    below: list[str] = []
    matrix = matrices.find_matrix(rows, sure)
    if matrix is None and len(kept := without_notes(rows, below)) < len(rows):
        matrix = matrices.find_matrix(kept, sure)
    if matrix is None:
        return None
    above = [f"line {row.number} was taken for a title" for row in rows if row.number < matrix.first_line]
    return matrices.graph_of(matrix, title, [*notes, *above, *below])


def _heading_and_body(rows: list[Line], notes: list[str]) -> tuple[Line | None, list[Line]]:
    """The last line of the title may name the columns."""
    for place, row in enumerate(rows[:-1]):
        if _is_default_heading(row, rows[place + 1 :]):
            notes.append(f"line {row.number} was taken for the names of the columns")
            return row, without_notes(rows[place + 1 :], notes)
        if is_number(row.words[0]) or place == MOST_LINES:
            break
    lines = without_margins(rows, notes)
    above = [row for row in rows if row.number < lines[0].number]
    return (above[-1] if above else None), lines


def _is_default_heading(row: Line, below: Sequence[Line]) -> bool:
    """pandas and R number the columns that have no name, and leave the corner above the row numbers empty."""
    if len(row.words) < 2:
        return False
    if len(row.words) > 2 and not is_number(row.words[0]) and is_numbering(row.words[1:]):
        return is_numbering([line.words[0] for line in below])  # the row numbers have a name, as in `id,0,1`
    if len(row.words) + 1 != len(below[0].words):
        named = not any(is_number(word) for line in below for word in line.words[:2])
        return named and (is_numbering(row.words) or row.words[:2] == ["V1", "V2"])
    if row.cells and below[0].cells:
        return row.cells[0] == "" and below[0].cells[0] != ""
    numbered = is_numbering([line.words[0] for line in below])
    return numbered and _are_even(below) and row.text.startswith((" ", '"'))


def _names_the_rows(heading: Line, lines: Sequence[Line]) -> bool:
    shared = {line.words[0] for line in lines} & set(heading.words)
    numbered = is_numbering(heading.words) or is_numbering(heading.words[1:])
    return heading.cells is not None and len(shared) > 1 and not numbered


def _are_even(lines: Sequence[Line]) -> bool:
    return len({len(line.words) for line in lines}) == 1


def _lists(lines: list[Line], format: str | None) -> adjacency.Lists | None:
    if format == "adjacency":
        return adjacency.multiline_lists(lines) or adjacency.headed_lists(lines)
    if format == "neighbours":
        if lists := adjacency.bare_lists(lines):
            return lists
        raise InputError("line i must list the neighbours of vertex i, by number, and each edge at both ends")
    if format is not None:
        return None
    if adjacency.is_marked(lines) or adjacency.is_closed(lines):
        for line in lines:
            if line.words[0].lower() in ("vertices", "nodes", "edges"):
                raise line.refusal("expected one edge a line, or edges in the form 1-2 or (1, 2)")
        return adjacency.headed_lists(lines)
    lists = adjacency.multiline_lists(lines) or adjacency.bare_lists(lines)
    if lists and all(len(line.words) == 2 for line in lines):
        if {frozenset(line.words) for line in lines} == {frozenset([u, v]) for u in lists for v in lists[u]}:
            return None
        raise InputError(
            "a line could be an edge or a vertex's neighbours; give the format 'edges' or 'neighbours'"
        )
    return lists


def _refuse_symmetric_triples(lines: Sequence[Line]) -> None:
    words = [line.words for line in lines]
    if len(words) == 3 and _are_even(lines) and words == [list(each) for each in zip(*words, strict=True)]:
        raise InputError(
            "it could be three edges with weights or a matrix; give the format 'edges' or 'matrix'"
        )
