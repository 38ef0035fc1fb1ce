"""What passes between the driver and its workers: how a try is to be made, and what it showed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from hashlib import blake2b
from typing import Any, Protocol

import numpy as np

# The engine of a new streamliner's try, which is whatever takes a few milliseconds. Certificates store the word.
PROBE = "first look"
POLISH = "polish"  # the source that weakens a good streamliner, and starts from its best state
_MOST_SEEN = 2_000_000  # keys, 16 MB. Then half are forgotten, which costs only a few repeated probes


class State(StrEnum):
    """What became of a streamliner in one try."""

    OPEN = "open"  # undecided, and worth another try
    REFUTED = "refuted"  # proved: nothing under it reaches the bound
    SPENT = "spent"  # not worth another try, though nothing is proved
    REPEAT = "repeat"  # its ``kind`` has been seen before
    UNSUITED = "unsuited"  # this engine cannot take it


class Exhausted(Exception):
    """A source raises this when it has no more streamliners, and is then not asked again."""


class Candidate(Protocol):
    """A streamliner of any kind of problem, as data that pickles. Two with one ``key`` impose the same."""

    @property
    def name(self) -> str: ...

    @property
    def key(self) -> int: ...


@dataclass(frozen=True)
class Trial:
    """How one try is to be made.

    ``effort`` is counted work, scaled to take about that many seconds, so that a try can be repeated. With a
    ``bound``, only a solution of that value or more counts. Higher values are better.
    """

    engine: str
    effort: float
    seed: int
    bound: int | None = None
    start: Any = None  # another try's ``near``
    seen: Container[int] = ()  # the keys and kinds that have had a try


Trail = tuple[tuple[Any, Trial], ...]  # tries to repeat in turn, each from the best state of the one before


@dataclass
class Report:
    """What one try showed. The portfolio favours high values, narrow misses and small sizes."""

    state: State
    size: int = 0  # the choices that the streamliner leaves
    solution: Any = None  # that reaches the bound; the streamliner stays open
    value: int | None = None  # the best that was reached, even short of the bound
    miss: float = math.inf  # the fewest constraints that were left broken
    near: Any = None  # the best state, from which a weaker streamliner may start
    set_up: float = 0  # the seconds that an engine may need before it searches
    kind: int | None = None  # shared with streamliners that differ only by a symmetry
    further: Sequence[Candidate] = ()  # problems to try next, such as the expansions of orbit matrices


@dataclass(frozen=True)
class Tried:
    """A finished try. ``trial`` lacks its ``start`` and ``seen``, and only an open ``candidate`` is sent back."""

    name: str
    key: int
    candidate: Any
    trial: Trial
    report: Report
    seconds: float


@dataclass(frozen=True)
class Find:
    """A solution that no one has verified yet. ``trail`` ends with the try that found it, if it can be repeated."""

    solution: Any
    value: int | None
    size: int = 0
    trail: Trail = ()
    source: str = ""  # of its streamliner; the portfolio fills it in


@dataclass
class Seen:
    """Keys, as a sorted array, which is quick to send; and those that were added since."""

    keys: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    added: set[int] = field(default_factory=set)

    def __contains__(self, key: object) -> bool:
        place = int(np.searchsorted(self.keys, key))  # type: ignore[call-overload]
        return key in self.added or (place < len(self.keys) and int(self.keys[place]) == key)

    def packed(self) -> Seen:
        """A copy for a worker."""
        added = np.sort(np.fromiter(self.added, np.int64, len(self.added)))
        self.keys, self.added = np.insert(self.keys, np.searchsorted(self.keys, added), added), set()
        if len(self.keys) > _MOST_SEEN:
            self.keys = self.keys[::2].copy()
        return Seen(self.keys)


@dataclass(frozen=True)
class Slice:
    """A worker's turn on one source: draw streamliners for ``duration`` seconds, and make the ``trial`` on each."""

    source: str
    seed: int
    duration: float
    trial: Trial
    seen: Seen
    knowledge: Any
    parent: Any = None  # for POLISH: the streamliner to weaken


@dataclass
class Batch:
    """What a worker did in one task.

    A problem that keeps its own standings leaves ``tried`` empty. It gives its ``finds``, its ``counts`` of
    streamliners "tried", "refuted" and any others, and how ``useful`` the time was, from 0 to 1.
    """

    tried: list[Tried] = field(default_factory=list)
    finds: list[Find] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    useful: float | None = None
    exhausted: bool = False  # the source has no more
    seconds: float = 0  # of processor time, with the draws that gave nothing new. The task sets it


def key_of(*parts: bytes) -> int:
    """A key of 63 bits that is the same in every process."""
    return int.from_bytes(blake2b(b"|".join(parts), digest_size=8).digest()) >> 1
