"""What the released recipes ``runs:N`` stand for. No search draws them, and they must never change.

Each number below COUNT is one pattern of values that rise in even steps along a line of variables.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.symmetry.maps import OUTSIDE, UNMAPPED

_EXTENTS = ("to the end", "nearly to the end", "halfway")
_PATTERNS = list(
    product(("highest", "lowest", None), (1, 2, 3), (1, 2, 3), range(3), _EXTENTS, (True, False))
)
COUNT = len(_PATTERNS)
_FEWEST_VALUES = 6  # with fewer, no run gets far
_SHORTEST = 3  # line


@dataclass(frozen=True)
class Layout:
    """Lines of variables, longest first, and the ``hubs`` that many variables share a term with."""

    lines: list[list[int]]
    hubs: list[int]


def layout_of(problem: TabulatedModel) -> Layout:
    """The paths and cycles that terms of two variables leave without the hubs; or else the declared rows."""
    model, tables = problem.model, problem.tables
    pairs = [each.firsts for each in tables.terms] + [each.assignments for each in tables.cells]
    ends = model.owner[
        np.concatenate([np.zeros((0, 2), int), *(each for each in pairs if each.shape[1] == 2)])
    ]
    count = len(model.domains)
    neighbours: dict[int, set[int]] = {}
    for a, b in zip(*np.divmod(np.unique(ends @ [count, 1]), count), strict=True):
        neighbours.setdefault(int(a), set()).add(int(b))
        neighbours.setdefault(int(b), set()).add(int(a))
    usual = np.median([len(each) for each in neighbours.values()] or [0])
    hubs = [variable for variable, around in neighbours.items() if len(around) >= max(2 * usual, 3)]
    lines = _chains({v: around.difference(hubs) for v, around in neighbours.items() if v not in hubs})
    if not lines and model.blocks:
        block = max(model.blocks.values(), key=lambda each: each.numbers.size).numbers
        lines = block.reshape(-1, block.shape[-1]).tolist() if block.ndim and block.size else []
    long = [
        line for line in lines if len(line) >= _SHORTEST and len(model.domains[line[0]]) >= _FEWEST_VALUES
    ]
    return Layout(sorted(long, key=len, reverse=True), hubs)


def _chains(neighbours: dict[int, set[int]]) -> list[list[int]]:
    """The components in walking order, if all are paths or cycles."""
    if any(len(around) > 2 for around in neighbours.values()):
        return []
    lines, left = [], set(neighbours)
    for start in sorted(neighbours, key=lambda variable: (len(neighbours[variable]), variable)):
        line, following = [], {start} & left
        while following:
            line.append(min(following))
            left.remove(line[-1])
            following = neighbours[line[-1]] & left
        lines.append(line)
    return [line for line in lines if line]


def run(problem: TabulatedModel, layout: Layout, number: int) -> Streamliner | None:
    """The lines' first variables get the lowest values but for a few, and a partial map leads on from them."""
    anchor, stride, step, start, extent, all_lines = _PATTERNS[number % COUNT]
    model, lines = problem.model, layout.lines if all_lines else layout.lines[:1]
    if not 0 < len(lines) <= step or (all_lines and len(lines) == 1) or (anchor and not layout.hubs):
        return None
    onward, given = np.full(problem.assignments, UNMAPPED), {}
    for place, line in enumerate(lines):
        whole = len(line[::stride])
        terms = line[::stride][
            : dict(zip(_EXTENTS, (whole, whole - 1, (whole + 1) // 2), strict=True))[extent]
        ]
        values = model.domains[line[0]][start + place :: step][: len(terms)]
        if len(terms) < 2 or len(values) < len(terms) or (made := model.assignment(terms, values)).min() < 0:
            return None
        onward[made[:-1]] = made[1:]
        given[line[0]] = made[0]
    where = " in each line" if all_lines else ""
    title = f"places +{stride}, values +{step} from lowest +{start}{where}, {extent}"
    if anchor:
        hub = layout.hubs[0]
        given[hub] = model.first[hub + 1] - 1 if anchor == "highest" else model.first[hub]
        title = f"{model.name_of(hub)} {anchor}; {title}"
    pinned = np.where(np.isin(model.owner, list(given)), OUTSIDE, UNMAPPED)
    pinned[list(given.values())] = UNMAPPED
    return Streamliner.of([onward, pinned], title)
