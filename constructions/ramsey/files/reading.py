"""One way to read a file, before it is known which colour avoids which graph; and what all parsers share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from streamline.errors import InputError
from streamline.verify.ramsey.colouring import MAX_VERTICES

MAX_CHARACTERS = 32 << 20  # the edge list of the largest colouring fits
MOST_ALTERNATIVES = 100  # colourings in one file

_COMMENT = re.compile(r"#|%|//")
_STATED_ORDER = re.compile(
    r"(?:\b(?:order|n|vertices|modulus|mod|p\s+(?:edge|col))\b[\s=:,;\"]*|\bZ_?)([0-9]{1,9})\b"
    r"|\b([0-9]{1,9})[ -]vert(?:ices|ex)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Reading:
    """``classes[u, v]`` is the place in ``names`` of the edge's colour. The diagonal means nothing."""

    classes: np.ndarray
    names: Sequence[str]
    description: str


class Line(NamedTuple):
    """A line's number in the file, and its text less any comment."""

    number: int
    text: str


def lines_of(text: str) -> list[Line]:
    """The lines that hold something besides a comment."""
    stripped = (_COMMENT.split(line, maxsplit=1)[0].strip() for line in text.split("\n"))
    return [Line(number, line) for number, line in enumerate(stripped, 1) if line.strip(',;"\t ')]


def stated_order(text: str) -> int | None:
    """The number of vertices, if the text gives it in words such as ``n = 41`` or ``41 vertices``."""
    match = _STATED_ORDER.search(text)
    return int(match[1] or match[2]) if match else None


def check_order(n: int) -> None:
    """Refuse a colouring before its matrix is built."""
    if not 2 <= n <= MAX_VERTICES:
        raise InputError(f"a colouring must have from 2 to {MAX_VERTICES:,} vertices, not {n:,}")


def by_symbol(symbols: np.ndarray, description: str) -> Reading:
    """The reading of a square array of integers. In one of 0 and 1, the ones come first: they are the graph."""
    values = np.unique(symbols[~np.eye(len(symbols), dtype=bool)]).tolist()
    if set(values) <= {0, 1}:
        return Reading(1 - symbols, ["the ones", "the zeros"], description)
    return Reading(np.searchsorted(values, symbols), [f"the {value}s" for value in values], description)
