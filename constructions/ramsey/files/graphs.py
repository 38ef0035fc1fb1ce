"""A colouring with two colours as a graph, through the graph readers that all families share."""

from itertools import islice

import numpy as np

from constructions.formats.graphs.graph import Graph
from constructions.formats.graphs.graph6 import has_titles
from constructions.formats.graphs.reading import parse_graphs
from streamline.errors import InputError

from .reading import MOST_ALTERNATIVES, Reading, check_order

_WHOLE_FILE = "the file"


def graph_readings(text: str, format: str | None) -> list[Reading]:
    """Of the first graph. Where each has a title, they may be for different problems: all, the largest first."""
    count = MOST_ALTERNATIVES if format == "graph6" and has_titles(text) else 1
    graphs = islice(parse_graphs(text, _WHOLE_FILE, format), count)
    found = [_reading(graph, format, is_alone=count == 1) for graph in graphs]
    return sorted(found, key=lambda reading: -len(reading.classes))


def _reading(graph: Graph, format: str | None, is_alone: bool) -> Reading:
    n = len(graph.names)
    check_order(n)
    classes = np.ones((n, n), np.uint8)
    for u, v in graph.edges:
        if u == v:
            raise InputError(f"the vertex {graph.names[u]} has a loop")
        classes[u, v] = classes[v, u] = 0
    description = (
        f"{'graph6' if format == 'graph6' else graph.notes[0].removeprefix('read as ')} of {n} vertices"
    )
    if graph.title != _WHOLE_FILE:
        description += ", the first of several graphs" if is_alone else f", {graph.title}"
    return Reading(classes, ["the edges", "the other pairs"], description)
