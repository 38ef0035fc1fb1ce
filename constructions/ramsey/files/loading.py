"""Read anyone's colouring, and settle which of its colours avoids which graph."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import permutations

import numpy as np

from constructions.ramsey.certificates import certificate_of
from streamline.errors import InputError
from streamline.family.formats import Loaded, Source
from streamline.verify.ramsey.automorphisms import automorphisms
from streamline.verify.ramsey.colouring import coloured_graph
from streamline.verify.ramsey.graphs import Forbidden, forbidden_graphs
from streamline.verify.ramsey.subgraphs import find_copy

from .reading import Reading
from .recognition import json_readings, readings

Assignment = tuple[int, ...]  # for each graph, the class of the edges that are to avoid it


def read(
    source: Source, avoid: str | Iterable[str | int] | None = None, cyclic: bool = False
) -> Loaded | None:
    """The claim that the file's colouring avoids these graphs, under a reading that holds if any does."""
    if avoid is None:
        return None
    graphs = forbidden_graphs(avoid)
    options = _readings(source, len(graphs), cyclic)
    fitting = [reading for reading in options if len(reading.names) <= len(graphs)]
    if not fitting:
        first = options[0]
        raise InputError(
            f"as {first.description} it has {len(first.names)} colours, but only {len(graphs)} graphs are named"
        )
    tried = []
    for reading in fitting:
        assignment, refuted = _assign(reading, graphs, thorough=len(fitting) > 1)
        tried.append((reading, assignment))
        if not refuted:
            break
    reading, assignment = tried[0] if refuted else tried[-1]

    matrix = np.zeros(reading.classes.shape, np.uint8)
    roles = []
    for colour, (graph, own) in enumerate(zip(graphs, assignment, strict=True), 1):
        matrix[reading.classes == own] = colour
        roles.append(
            f"colour {colour} ({graph}) is {reading.names[own] if own < len(reading.names) else 'unused'}"
        )
    return Loaded(certificate_of(graphs, matrix, {}), f"{reading.description}, where {', '.join(roles)}")


def _readings(source: Source, colours: int, cyclic: bool) -> list[Reading]:
    if source.certificate:
        if source.certificate.problem.get("name") != "ramsey":
            raise InputError("it is a certificate, but not of a Ramsey colouring")
        if cyclic or source.format not in (None, "json"):
            raise InputError("it is a certificate, so neither --cyclic nor --format applies")
        graphs, matrix = coloured_graph(source.certificate)
        names = [f"its colour {colour}" for colour in range(1, len(graphs) + 1)]
        return [Reading(matrix.astype(int) - 1, names, "a certificate")]
    if source.document is not None and source.format in (None, "json"):
        return json_readings(source.document, colours, cyclic)
    return readings(source.text, colours, source.format, cyclic)


def _assign(reading: Reading, graphs: Sequence[Forbidden], thorough: bool) -> tuple[Assignment, bool]:
    """An assignment, and whether all were refuted. The file's own order is preferred.

    Small graphs go first, and unless it is ``thorough`` the last assignment standing is left to the checker.
    """
    classes = np.where(np.eye(len(reading.classes), dtype=bool), -1, reading.classes.astype(int))
    symmetries = cache(lambda: automorphisms(classes + 1))
    avoids = cache(lambda own, graph: find_copy(classes == own, graph, symmetries()) is None)
    sizes = [len(graph.edges()) for graph in graphs]
    # Exchanging the classes of two equal graphs changes nothing.
    twins = [(a, b) for b in range(len(graphs)) for a in range(b) if graphs[a] == graphs[b]]
    standing = [each for each in permutations(range(len(graphs))) if all(each[a] < each[b] for a, b in twins)]
    for colour in sorted(range(len(graphs)), key=sizes.__getitem__):
        if len(standing) == 1 and not thorough:
            break
        passed = [each for each in standing if avoids(each[colour], graphs[colour])]
        if not passed:
            # What was meant is most likely that the larger classes avoid the larger graphs.
            counts = [np.count_nonzero(classes == own) for own in range(len(graphs))]
            return max(standing, key=lambda each: np.dot([counts[own] for own in each], sizes)), True
        standing = passed
    return standing[0], False
