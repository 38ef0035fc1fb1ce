"""DIMACS graphs: ``p edge VERTICES EDGES``, then ``e U V`` for each edge, with vertices from 1.

networkx has no reader for them.
"""

import re

from constructions.formats.graphs.graph import Graph, check_size
from constructions.formats.graphs.words import Line, integer, lines_of
from streamline.errors import InputError

HEADER = re.compile(r"^[ \t]*p[ \t]+([a-z]+)[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*$", re.I | re.M)


def parse_dimacs(text: str, title: str) -> Graph:
    header = HEADER.search(text)
    if header is None:
        raise InputError("no line 'p edge VERTICES EDGES'")
    start = Line(text.count("\n", 0, header.start()) + 1, [])
    if header[1].lower() in ("cnf", "wcnf"):
        raise start.refusal("this is a formula, not a graph")
    count, promised = int(header[2]), int(header[3])
    check_size(count, 0)
    edges = []
    for line in lines_of(text):
        kind = line.words[0].lower()
        if line.number <= start.number or kind in ("c", "n", "v"):  # titles, comments, vertex data
            continue
        ends = [integer(word) or 0 for word in (line.words[1:3] if kind in ("e", "a") else line.words)]
        if len(ends) != 2 or len(line.words) > 4 or not all(1 <= end <= count for end in ends):
            raise line.refusal(f"expected 'e U V' with vertices from 1 to {count}, but found {line.shown}")
        edges.append(ends)
    graph = Graph.from_edges(edges, vertices=range(1, count + 1), title=title, notes=["read as DIMACS"])
    # Published files count each edge once or twice, whichever way they list it.
    if promised not in (len(edges), len(graph.edges), 2 * len(edges)):
        raise start.refusal(f"{promised:,} edges are promised, but {len(edges):,} follow")
    return graph
