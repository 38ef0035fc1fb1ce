"""Adjacency lists: on each line a vertex and its neighbours, or only the neighbours, as METIS has it.

The reader in networkx takes ``a:`` and ``a`` for different vertices, and does not know the second form.
"""

import re
from collections.abc import Sequence

from constructions.formats.graphs.graph import Graph, in_natural_order
from constructions.formats.graphs.words import Line, integer, quoted, vertex_name

Lists = dict[str, list[str]]

# `a: b c`, or an arrow that points at several, as in `a -> b, c`.
_MARKED = re.compile(r"""\s*+\{?\s*+(?:"[^"]*"|'[^']*'|[^\s:"']++)\s*+(?::|[-=]>\s*+(?:\[|[^\s,]++,|$))""")


def is_marked(lines: Sequence[Line]) -> bool:
    """Whether punctuation sets each line's first word apart from a list of others."""
    marked = [bool(_MARKED.match(line.text)) or len(line.words) <= 2 for line in lines]
    if not all(marked) or not any(_MARKED.match(line.text) and len(line.words) != 2 for line in lines):
        return False
    if all(len(line.words) == 3 for line in lines):  # `e1: a b` names an edge
        heads = {line.words[0] for line in lines}
        apart = heads.isdisjoint(word for line in lines for word in line.words[1:])
        if apart or any(line.words[0] in line.words[1:] for line in lines):
            raise lines[0].refusal(
                "a line could be a vertex with two neighbours or a named edge; "
                "give the format 'adjacency' or 'indexed'"
            )
    return True


def is_closed(lines: Sequence[Line]) -> bool:
    """Whether each vertex heads one line, and the lines are too uneven or too symmetric to be edges."""
    if all(len(line.words) <= 2 for line in lines):
        return False
    lists = {vertex_name(line.words[0]): list(map(vertex_name, line.words[1:])) for line in lines}
    if len(lists) < len(lines):
        return False
    for head, near in lists.items():
        if head in near or len(set(near)) < len(near) or any(vertex not in lists for vertex in near):
            return False
    return len({len(near) for near in lists.values()}) > 1 or _is_symmetric(lists)


def headed_lists(lines: Sequence[Line]) -> Lists:
    """Each line's first word is a vertex, and the rest are its neighbours."""
    lists: Lists = {}
    for line in lines:
        head, *near = map(vertex_name, line.words)
        if head in lists:
            raise line.refusal(f"the vertex {quoted(head)} has a second list; give one graph a file")
        lists[head] = near
    return lists


def multiline_lists(lines: Sequence[Line]) -> Lists | None:
    """networkx's other form: a vertex and its degree, and then a line for each neighbour."""
    lists: Lists = {}
    place = 0
    while place < len(lines):
        words = lines[place].words
        degree = integer(words[1]) if len(words) == 2 else None
        below = lines[place + 1 : place + 1 + (degree or 0)]
        if degree != len(below) or any(len(line.words) != 1 for line in below):
            return None
        if vertex_name(words[0]) in lists:
            return None
        lists[vertex_name(words[0])] = [vertex_name(line.words[0]) for line in below]
        place += 1 + len(below)
    closed = all(vertex in lists for near in lists.values() for vertex in near)
    return lists if closed and any(lists.values()) else None


def bare_lists(lines: Sequence[Line]) -> Lists | None:
    """Line i holds the neighbours of vertex i, perhaps under the counts. Each edge must stand twice."""
    if not all(line.is_numeric for line in lines):
        return None
    rows = [list(map(vertex_name, line.words)) for line in lines]
    counts = [str(len(rows) - 1), str(sum(map(len, rows[1:])) // 2)]
    if rows[0] in (counts[:1], counts, [*counts, "0"]) and (lists := _numbered(rows[1:])):
        return lists
    return _numbered(rows)


def graph_of(lists: Lists, title: str, notes: list[str]) -> Graph:
    """An edge may be listed at one end or at both."""
    edges: dict[frozenset[str], tuple[str, str]] = {}
    for head, near in lists.items():
        for vertex in near:
            edges.setdefault(frozenset([head, vertex]), (head, vertex))
    names = in_natural_order([*lists, *(vertex for near in lists.values() for vertex in near)])
    notes = ["read as an adjacency list", *notes]
    return Graph.from_edges(edges.values(), vertices=names, title=title, notes=notes)


def _numbered(rows: list[list[str]]) -> Lists | None:
    first = 0 if any("0" in row for row in rows) else 1
    lists = {str(vertex): near for vertex, near in enumerate(rows, first)}
    simple = not any(head in near for head, near in lists.items())
    return lists if lists and simple and _is_symmetric(lists) else None


def _is_symmetric(lists: Lists) -> bool:
    arcs = {(head, vertex) for head, near in lists.items() for vertex in near}
    return all((vertex, head) in arcs for head, vertex in arcs)
