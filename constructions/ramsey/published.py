"""The table of published lower bounds, for comparison only. No search reads it.

A row of published.csv says that a good colouring of n vertices exists. docs/records.md explains the columns.
"""

import csv
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from streamline.family.published import Published, Table
from streamline.verify.ramsey.graphs import forbidden_graphs

Cell = tuple[str, ...]

# Small graphs that have several names.
_SYNONYMS = {"C3": "K3", "B1": "K3", "W4": "K4", "B2": "K4-e", "K2x2": "C4", "K1x1": "K2", "K1x2": "K3-e"}


def cell_of(names: str | Iterable[str]) -> Cell:
    """One name for a problem, whatever the order of its colours and the names of its graphs."""
    graphs = forbidden_graphs([_SYNONYMS.get(str(graph), str(graph)) for graph in forbidden_graphs(names)])
    return tuple(str(graph) for graph in sorted(graphs, key=lambda graph: (len(graph.edges()), str(graph))))


@cache
def published() -> dict[Cell, Published]:
    """The best published value of each cell."""
    text = files("constructions.ramsey").joinpath("published.csv").read_text("utf-8")
    return {
        cell_of(row["graphs"]): Published(int(row["n"]), row["standing"], row["source"], row["as_of"])
        for row in csv.DictReader(text.splitlines())
    }


TABLE = Table(
    key="ramsey",
    title="Ramsey numbers",
    cell=lambda verified: cell_of(verified["graphs"]) if "graphs" in verified else None,
    columns=lambda cell: {"graphs": list(cell)},
    rows=published,
)
