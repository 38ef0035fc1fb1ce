"""The orbits of a group on the edges of a complete graph. The search gives each orbit one colour."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from streamline.run.jit import kernel

_ROUNDS = 3  # of refining the labels in a fingerprint; a round costs less than finding the orbits did


class EdgeOrbits(NamedTuple):
    """Orbit o has the edges ``ends[starts[o]:starts[o + 1]]``, of which the first represents it."""

    orbit: np.ndarray  # [u, v]; -1 on the diagonal
    ends: np.ndarray  # [edge, 2]
    starts: np.ndarray

    @property
    def orbits(self) -> int:
        """How many there are."""
        return len(self.starts) - 1

    def lift(self, colours: np.ndarray) -> np.ndarray:
        """The matrix, with colours from 1, of a colouring of the orbits, with colours from 0."""
        return np.append(colours + 1, 0).astype(np.uint8)[self.orbit]

    def project(self, matrix: np.ndarray) -> np.ndarray:
        """The colours, from 0, of the orbits' representatives; -1 where the matrix has none."""
        u, v = self.ends[self.starts[:-1]].T
        return matrix[u, v].astype(np.int64) - 1


def quotient(generators: np.ndarray) -> EdgeOrbits:
    """The quotient by the group that these rows generate. Orbits are numbered by their least edges."""
    n = generators.shape[1]
    edges = n * (n - 1) // 2
    orbit = np.full((n, n), -1, np.int32)
    ends, starts = np.empty((edges, 2), np.int32), np.empty(edges + 1, np.int32)
    count = _flood(np.ascontiguousarray(generators, np.int64), orbit, ends, starts)
    return EdgeOrbits(orbit, ends, starts[: count + 1])


@kernel
def _flood(generators: np.ndarray, orbit: np.ndarray, ends: np.ndarray, starts: np.ndarray) -> int:
    count = reached = 0
    for u in range(len(orbit)):
        for v in range(u + 1, len(orbit)):
            if orbit[u, v] >= 0:
                continue
            starts[count] = edge = reached
            orbit[u, v] = orbit[v, u] = count
            ends[reached, 0], ends[reached, 1] = u, v
            reached += 1
            while edge < reached:
                for each in range(len(generators)):
                    x, y = generators[each, ends[edge, 0]], generators[each, ends[edge, 1]]
                    if orbit[x, y] < 0:
                        orbit[x, y] = orbit[y, x] = count
                        ends[reached, 0], ends[reached, 1] = x, y
                        reached += 1
                edge += 1
            count += 1
    starts[count] = reached
    return count


def fingerprint(quotient: EdgeOrbits) -> int:
    """A hash that ignores how vertices and orbits are numbered, to spot a quotient that was met before.

    Unlike quotients now and then share one. So it may steer a search, but can prove nothing.
    """
    return int(_fingerprint(quotient.orbit, quotient.ends, quotient.starts))


@register_jitable
def mixed(value: Any) -> Any:
    """A hash of an unsigned word."""
    value = (value ^ value >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9) + np.uint64(1)
    return value ^ value >> np.uint64(29)


@kernel
def _fingerprint(orbit: np.ndarray, ends: np.ndarray, starts: np.ndarray) -> np.uint64:
    """Label each orbit by its size, and then by the triangles on its edge and how often each kind repeats."""
    count, n = len(starts) - 1, len(orbit)
    labels = np.zeros((_ROUNDS + 1, count), np.uint64)
    repeats = np.zeros((count, count), np.uint64)
    for own in range(count):
        labels[0, own] = mixed(np.uint64(starts[own + 1] - starts[own]))
    for turn in range(_ROUNDS):
        for own in range(count):
            u, v = ends[starts[own], 0], ends[starts[own], 1]
            label = labels[turn, own]
            for w in range(n):
                a, b = min(orbit[u, w], orbit[v, w]), max(orbit[u, w], orbit[v, w])
                if a >= 0:
                    repeats[a, b] += np.uint64(8)
                    alike = np.uint64((a == own) + (b == own) + 3 * (a == b))
                    label += mixed(mixed(labels[turn, a] + labels[turn, b]) + repeats[a, b] + alike)
            for w in range(n):
                repeats[min(orbit[u, w], orbit[v, w]), max(orbit[u, w], orbit[v, w])] = 0
            labels[turn + 1, own] = mixed(label)
    total = np.uint64(n)
    for own in range(count):
        total += labels[_ROUNDS, own]
    return total
