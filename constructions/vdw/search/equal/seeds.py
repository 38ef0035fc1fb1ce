"""Seeds with one length, in which a few residues may be left to a spare colour.

A residue that many maps fix is the hardest to colour: it lies midway between the two of each pair that a
reflection swaps. If the shortest orbits may stay without a colour, as *holes*, far longer periods have a
solution. On the interval the spare colour takes most of the holes, and local search places the rest.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from constructions.vdw.search.equal.groups import Group
from constructions.vdw.search.mixed.cycles import Cycle, Seed, saturated
from constructions.vdw.search.mixed.problems import colouring_problem, merged
from streamline.engines.answers import Request
from streamline.engines.backtrack import backtrack

_MOST_HOLES = 0.04  # of the residues; the best seeds seen left up to 2.6%, and more use up the spare colour


@dataclass(frozen=True)
class SeedSearch:
    """The problem of colouring the orbits of a group, for a cell with so many ``colours``."""

    group: Group
    colours: int
    length: int

    @cached_property
    def sizes(self) -> np.ndarray:
        """The size of each orbit, in the order of their least residues."""
        counts = np.bincount(self.group.residues)
        return counts[counts > 0]

    @cached_property
    def optional(self) -> np.ndarray:
        """By orbit, whether it may be a hole."""
        most = _MOST_HOLES * self.group.period if self.colours > self.group.colours else 0
        no_longer = self.sizes <= self.sizes[:, None]
        return no_longer @ self.sizes <= most

    @cached_property
    def allowed(self) -> np.ndarray:
        """By colour and orbit, whether its least residue may take the colour. Of colours that go together,
        because the maps that fix the residue permute them, the first stands for all."""
        least = np.unique(self.group.residues)
        first = self._options[:, least] == np.arange(self.group.colours)[:, None]
        return first & self._usable[:, least]

    @property
    def hopeful(self) -> bool:
        """Whether each orbit that needs a colour could take one, were it alone."""
        coloured = self._usable[:, np.unique(self.group.residues)].any(axis=0)
        return bool((coloured | self.optional).all())

    def find_seed(self, request: Request) -> tuple[Seed | None, bool]:
        """A seed with as few holes as are found greedily, and whether the group is refuted."""
        needed = ~self.optional
        colours, refuted = self._solve(needed, request)
        if colours is None:
            return None, refuted
        for orbit in sorted(np.flatnonzero(self.optional), key=lambda orbit: -self.sizes[orbit]):
            needed[orbit] = True
            fuller, _ = self._solve(needed, request)
            if fuller is None:
                needed[orbit] = False
            else:
                colours = fuller
        return saturated(colours, [self.length] * self.colours, request.seed), False

    @cached_property
    def _usable(self) -> np.ndarray:
        return self.group.usable(self.length)

    @cached_property
    def _options(self) -> np.ndarray:
        """By colour and residue, the first colour of its orbit's least residue that implies it."""
        group = self.group
        first = np.zeros(group.assignments.size, np.int64)
        for colour in reversed(range(group.colours)):
            first[group.assignments[colour, group.residues]] = colour
        return first[group.assignments]

    def _solve(self, needed: np.ndarray, request: Request) -> tuple[np.ndarray | None, bool]:
        """The colour of each residue, with the last in the holes, and whether there is no solution."""
        group, m = self.group, self.group.period
        if not self.allowed[:, needed].any(axis=0).all():
            return None, True
        orbits = np.unique(group.residues, return_inverse=True)[1]
        steps = Cycle(m, tuple(each.multiplier for each in group.maps)).steps()
        line = np.arange(m + self.length * steps.max()) % m
        lengths, allowed = [self.length] * group.colours, self.allowed & needed
        problem = merged(colouring_problem(lengths, allowed, orbits[line], steps, m, self._options[:, line]))
        if problem is None:
            return None, True
        reply = backtrack(problem.flat, request)
        if not reply.solved or reply.truth is None:
            return None, reply.refuted
        colours = (self._options == problem.colours(reply.truth)[orbits]).argmax(axis=0)
        return np.where(needed[orbits], colours, self.colours - 1).astype(np.uint8), False
