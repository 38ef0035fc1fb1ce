"""The formats ``members`` and ``dreadnaut``."""

import json
import re
from typing import Any

import numpy as np

from streamline.documents.objects import Solved
from streamline.errors import InputError
from streamline.model.labels import plain_label
from streamline.symmetry.graphs import have_igraph

_PLAIN_WORD = re.compile(r"[\w.+-]+", re.ASCII)


def members(solved: Solved) -> str:
    """A line for each member, or for each row of values, as ``verify --model`` reads them."""
    lines = [f"# {solved.title!a}"]
    if solved.sets is None and (blocks := _blocks(solved)) is not None:
        return "\n".join([*lines, *(" ".join(map(_word, block)) for block in blocks)]) + "\n"
    for name, values in solved.values.items():
        if len(solved.values) > 1:
            lines.append(f"{_word(name)}:")
        rows = values.reshape(len(values), -1) if solved.sets and len(values) else _rows(values)
        lines += (" ".join(map(str, row)) for row in rows.tolist())
    return "\n".join(lines) + "\n"


def _blocks(solved: Solved) -> list[list[Any]] | None:
    """The labels of the variables that are 1, or the points of a design's blocks."""
    model, solution = solved.variables
    if len(model.blocks) != 1 or next(iter(model.blocks.values())).domain.tolist() != [0, 1]:
        return None
    (block,) = model.blocks.values()
    if block.labels is not None:
        chosen = (plain_label(label) for label, value in zip(block.labels, solution, strict=True) if value)
        return [label if isinstance(label, list) else [label] for label in chosen]
    if not have_igraph() or not (incidence := solved.incidence).is_design:
        return None
    return [
        [plain_label(incidence.labels[p]) for p in incidence.points_of(each)]
        for each in range(len(incidence.members))
    ]


def _rows(values: np.ndarray) -> np.ndarray:
    return values.reshape(-1, values.shape[-1] if values.ndim else 1) if values.size else np.zeros((0, 0))


def _word(label: Any) -> str:
    if isinstance(label, list):
        return f"({','.join(map(_word, label))})"
    return str(label) if _PLAIN_WORD.fullmatch(str(label)) else json.dumps(label)


def dreadnaut(solved: Solved) -> str:
    """A coloured graph with the solution's group, and the command that finds that group."""
    if solved.graph is None:
        raise InputError(
            "the model declares a group that no graph was found for; --format gap gives generators"
        )
    colours, edges, kernel = solved.graph
    edges = np.sort(edges, axis=1)
    edges = edges[np.lexsort(edges.T[::-1])]
    neighbours = np.split(edges[:, 1], np.searchsorted(edges[:, 0], np.arange(1, len(colours))))
    cells = np.split(
        np.argsort(colours, kind="stable"), np.unique(colours, return_counts=True)[1].cumsum()[:-1]
    )
    order = f"{solved.incidence.order}" + (f" times {kernel}, which change no solution" if kernel > 1 else "")
    lines = [
        f"! A solution of {solved.title!a} as a coloured graph, whose group has the order {order}.",
        f"As n={len(colours)} $=0 g",
        ";\n".join(f"{vertex}: {_numbers(own)}" for vertex, own in enumerate(neighbours) if len(own)) + ".",
        f"f=[{' | '.join(map(_numbers, cells))}]",
        "x",
    ]
    return "\n".join(lines) + "\n"


def _numbers(vertices: np.ndarray) -> str:
    return " ".join(map(str, vertices.tolist()))
