"""Matrix Market, the format of the SuiteSparse collection and of ``scipy.io.mmwrite``.

networkx leaves it to SciPy, which is too large to require for this.
"""

import re
from collections.abc import Iterator

from constructions.formats.graphs.graph import Graph, check_size
from constructions.formats.graphs.words import Line, integer, lines_of
from streamline.errors import InputError

BANNER = re.compile(r"^[ \t\"]*%+ ?MatrixMarket\b(.*)", re.I | re.M)


def parse_market(text: str, title: str) -> Graph:
    """Each entry but 0 is an edge, and the vertices count from 1."""
    banner = BANNER.search(text)
    kinds = re.findall(r"[a-z]+", banner[1].lower()) if banner else []
    above = text.count("\n", 0, banner.start()) if banner else 0
    lines = [line for line in lines_of(text) if line.number > above]
    if not lines:
        raise InputError("the file holds no graph")
    dense = "array" in kinds
    size = [integer(word) for word in lines[0].words]
    if None in size or len(size) != (2 if dense else 3):
        raise lines[0].refusal(f"expected Matrix Market's line of sizes, but found {lines[0].shown}")
    n, columns, *promised = (number or 0 for number in size)
    if n != columns:
        raise lines[0].refusal(f"an adjacency matrix is square, but this has {n} rows and {columns} columns")
    check_size(n, 0)
    if dense:
        # A symmetric matrix stores its lower triangle, and a skew one leaves out the diagonal as well.
        skip = None if "general" in kinds else int("skew" in kinds)
        promised = [n * n if skip is None else (n - skip) * (n - skip + 1) // 2]
    if promised[0] != len(lines) - 1:
        raise lines[0].refusal(f"{promised[0]:,} entries are promised, but {len(lines) - 1:,} follow")
    pairs = _dense(lines[1:], n, skip) if dense else _sparse(lines[1:], n)
    edges = dict.fromkeys((min(pair), max(pair)) for pair in pairs)
    return Graph.from_edges(edges, vertices=range(1, n + 1), title=title, notes=["read as Matrix Market"])


def _sparse(lines: list[Line], n: int) -> Iterator[tuple[int, int]]:
    for line in lines:
        ends = [integer(word) or 0 for word in line.words[:2]]
        if not 2 <= len(line.words) <= 4 or not all(1 <= end <= n for end in ends):
            raise line.refusal(f"expected a row and a column from 1 to {n}, but found {line.shown}")
        if len(line.words) == 2 or _is_edge(line, line.words[2:]):
            yield ends[0], ends[1]


def _dense(lines: list[Line], n: int, skip: int | None) -> Iterator[tuple[int, int]]:
    """The entries go down each column in turn."""
    places = ((row, column) for column in range(n) for row in range(0 if skip is None else column + skip, n))
    for line, (row, column) in zip(lines, places, strict=True):
        if _is_edge(line, line.words):
            yield row + 1, column + 1


def _is_edge(line: Line, value: list[str]) -> bool:
    try:
        return set(map(float, value)) != {0}
    except ValueError:
        raise line.refusal(f"expected a number, but found {line.shown}") from None
