"""Runs: values that rise or fall in even steps along a line of variables, as under the paper's σ+2.

A *line* follows the one axis of a block that grows with the size. A *track* takes every s-th variable of a
line, where s is the *stride*. A solution cuts each track into runs, of which some are single variables. If
the runs can be lengthened, and moved, by the same amounts again and again, they solve a whole progression of
sizes: that is a ``RunRule``.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from streamline.learning.detection import STEEPEST
from streamline.learning.instances import Instance, Size
from streamline.model.problem import Model


class Tracks(NamedTuple):
    """All variables, track by track. A variable on no line is a track by itself."""

    order: np.ndarray
    lengths: np.ndarray
    joined: np.ndarray  # by place in the order: whether the next place is on the same track
    indices: np.ndarray  # by place in the order: its index along its line


def tracks_of(model: Model, axes: Mapping[str, tuple[int, ...]], stride: int) -> Tracks:
    """``axes`` gives the growing axes of each block."""
    tracks, indices = [], []
    for name, block in model.blocks.items():
        for line in _lines(block.numbers, axes[name]):
            for first in range(stride if len(axes[name]) == 1 else 1):
                tracks.append(line[first::stride])
                indices.append(np.arange(first, len(line), stride))
    lengths = np.array([len(track) for track in tracks])
    joined = np.diff(np.repeat(np.arange(len(tracks)), lengths)) == 0
    return Tracks(np.concatenate(tracks), lengths, joined, np.concatenate(indices))


def _lines(numbers: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
    if len(axes) != 1:
        return numbers.reshape(-1, 1)
    return np.moveaxis(numbers, axes[0], -1).reshape(-1, numbers.shape[axes[0]])


def neighbour_distance(instance: Instance, axes: Mapping[str, tuple[int, ...]]) -> int:
    """How far apart on a line the two variables of a term lie, if that is the same for most variables.

    It is 2 where two cycles take turns in the numbering, and otherwise mostly 1.
    """
    tracks, circuit = tracks_of(instance.model, axes, 1), instance.circuit
    place, line = np.argsort(tracks.order), np.cumsum(np.append(0, ~tracks.joined))
    one = place[np.repeat(np.arange(instance.count), np.diff(circuit.first_user))]
    other = place[circuit.users[:, 1]]
    counts = np.bincount((other - one)[(other > one) & (line[one] == line[other])], minlength=2)
    return int(counts.argmax()) if 2 * counts.max() > instance.count else 1


class Runs(NamedTuple):
    """The runs of a solution in the order of the tracks. Each field has one number for each run."""

    track: np.ndarray
    length: np.ndarray
    first: np.ndarray  # rank
    slope: np.ndarray

    @classmethod
    def of(cls, tracks: Tracks, ranks: np.ndarray, links: np.ndarray) -> Runs:
        """``links`` says of each place in the order whether its run goes on to the next place."""
        along = ranks[tracks.order]
        starts = np.flatnonzero(np.append(True, ~links))
        slopes = np.append(np.diff(along) * links, 0)[starts]
        track = np.searchsorted(np.cumsum(tracks.lengths), starts, side="right")
        return cls(track, np.diff(starts, append=len(along)), along[starts], slopes)

    @property
    def starts(self) -> np.ndarray:
        """The first place of each in the order of the tracks."""
        return np.cumsum(self.length) - self.length

    def ranks(self, tracks: Tracks) -> np.ndarray:
        """The solution that the runs spell."""
        within = np.arange(len(tracks.order)) - np.repeat(self.starts, self.length)
        ranks = np.empty(len(within), np.int64)
        ranks[tracks.order] = np.repeat(self.first, self.length) + within * np.repeat(self.slope, self.length)
        return ranks


@lru_cache(64)
def slope_tables(width: int) -> np.ndarray:
    """For each slope from the steepest fall, the table that adds it to a rank, and the way back."""
    slopes = np.arange(-STEEPEST, STEEPEST + 1)
    return np.arange(width) + np.stack([slopes, -slopes], axis=1).reshape(-1, 1)


@dataclass(frozen=True, eq=False)
class RunRule:
    """At the size ``base + t * step``, each run is t times ``longer`` and starts t times ``higher``."""

    axes: Mapping[str, tuple[int, ...]]
    stride: int
    base: Size
    step: Size
    runs: Runs
    longer: np.ndarray
    higher: np.ndarray

    def size(self, times: int) -> Size:
        return tuple(a + times * b for a, b in zip(self.base, self.step, strict=True))

    def times(self, size: Size) -> int | None:
        """The number of steps from the base to a size, if the size lies in the progression."""
        axis = int(np.flatnonzero(self.step)[0])
        times = (size[axis] - self.base[axis]) // self.step[axis]
        return times if self.size(times) == size else None

    def runs_at(self, times: int) -> Runs:
        runs = self.runs
        return runs._replace(length=runs.length + times * self.longer, first=runs.first + times * self.higher)

    def solution(self, instance: Instance) -> np.ndarray | None:
        """The ranks that the rule gives for an instance, if they solve it."""
        times = self.times(instance.size)
        if times is None:
            return None
        runs, tracks = self.runs_at(times), tracks_of(instance.model, self.axes, self.stride)
        if runs.length.min() < 0 or runs.length.sum() != instance.count:
            return None
        ranks = runs.ranks(tracks)
        return ranks if instance.accepts(ranks) else None
