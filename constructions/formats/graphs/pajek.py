"""Pajek's networks: ``*Vertices N``, perhaps their labels, and then sections of edges.

The reader in networkx fails if the vertices are not listed, takes one neighbour from each line of ``*Edgeslist``,
and drops a line that is cut short.
"""

import re
from collections.abc import Iterator

from constructions.formats.graphs.graph import Graph, check_size
from constructions.formats.graphs.words import Line, integer, lines_of, quoted
from streamline.errors import InputError
from streamline.spreadsheets import is_number

OPENING = re.compile(r"^[ \t\"]*\*vertices\b", re.I | re.M)
_SECTIONS = ("*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def parse_pajek(text: str, title: str) -> Graph:
    """Vertices take their labels as names, unless two are alike."""
    sections = _sections(text)
    if not sections:
        raise InputError("no line '*Vertices N' opens the Pajek network")
    (head, listed), *others = sections
    count = integer(head.words[1]) if len(head.words) > 1 else None
    if count is None:
        raise head.refusal(f"expected '*Vertices N', but found {head.shown}")
    check_size(count, 0)
    labels = {number: str(number) for number in range(1, count + 1)}
    for line in listed:
        if len(line.words) > 1:
            labels[_vertex(line, line.words[0], count)] = line.words[1]
    notes = ["read as Pajek"]
    if len(set(labels.values())) < count:
        labels = {number: str(number) for number in labels}
        notes.append("labels repeat, so vertices are named by number")
    edges = [(labels[u], labels[v]) for head, lines in others for u, v in _edges(head, lines, count)]
    return Graph.from_edges(edges, vertices=labels.values(), title=title, notes=notes)


def _sections(text: str) -> list[tuple[Line, list[Line]]]:
    """Each heading with its lines, from ``*Vertices`` on."""
    sections: list[tuple[Line, list[Line]]] = []
    for line in lines_of(text):
        kind = line.words[0].lower()
        if not sections and kind != "*vertices":
            continue
        if kind in ("*partition", "*vector"):  # a project file goes on with data on the vertices
            break
        if not kind.startswith("*"):
            sections[-1][1].append(line)
        elif sections and kind in ("*vertices", "*network"):
            raise line.refusal("a second network begins; give one a file")
        elif kind in _SECTIONS:
            sections.append((line, []))
        else:
            raise line.refusal(f"the Pajek section {quoted(line.words[0])} is not read")
    return sections


def _edges(head: Line, lines: list[Line], count: int) -> Iterator[tuple[int, int]]:
    kind = head.words[0].lower()
    if kind == "*matrix":
        entries = [word for line in lines for word in line.words]
        if len(entries) != count * count or not all(map(is_number, entries)):
            raise head.refusal(f"expected {count} rows of {count} numbers")
        for place, entry in enumerate(entries):
            if entry.strip("0.+-"):
                yield place // count + 1, place % count + 1
        return
    for line in lines:
        if len(line.words) < 2 and not kind.endswith("list"):
            raise line.refusal(f"{line.shown} is not an edge; is the line cut short?")
        words = line.words if kind.endswith("list") else line.words[:2]
        first, *near = (_vertex(line, word, count) for word in words)
        yield from ((first, vertex) for vertex in near)


def _vertex(line: Line, word: str, count: int) -> int:
    number = integer(word) or 0
    if not 1 <= number <= count:
        raise line.refusal(f"expected a vertex from 1 to {count}, but found {quoted(word)}")
    return number
