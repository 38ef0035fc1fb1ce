"""The search from cycles with one length, against the definitions."""

from itertools import product
from random import Random

import numpy as np
import pytest

from constructions.vdw.model import progressions
from constructions.vdw.search.equal.groups import Affine, Group, random_group
from constructions.vdw.search.equal.problem import EqualProblem, Orbits
from constructions.vdw.search.equal.seeds import SeedSearch
from constructions.vdw.search.equal.triples import walk
from streamline.engines.answers import Request
from streamline.portfolio.tries import PROBE, Trial


def broken(colours, length):
    terms = colours[progressions(len(colours), length)]
    return int((terms == terms[:, :1]).all(axis=1).sum())


def holds_cyclic_progression(holds, length):
    """``holds`` is by colour and residue."""
    m = holds.shape[1]
    terms = np.arange(m)[:, None, None] + np.arange(1, m)[:, None] * np.arange(length)
    return holds[:, terms % m].all(axis=3).any()


def orbit_of(group, colour, residue):
    holds, waiting = np.zeros((group.colours, group.period), bool), [(colour, residue)]
    while waiting:
        c, x = waiting.pop()
        if not holds[c, x]:
            holds[c, x] = True
            waiting += [(colours[c], (a * x + b) % group.period) for a, b, colours in group.maps]
    return holds


def small_groups(colours, count):
    rng = Random(colours)
    return [random_group(rng.randint(3, 40), colours, rng) for _ in range(count)]


@pytest.mark.parametrize(("colours", "length"), [(2, 4), (4, 3), (6, 3)])
def test_an_assignment_is_usable_just_when_its_orbit_holds_no_progression(colours, length):
    for group in small_groups(colours, 20):
        assert all(sorted(each.colours) == list(range(colours)) for each in group.maps)
        for (colour, residue), usable in np.ndenumerate(group.usable(length)):
            assert usable != holds_cyclic_progression(orbit_of(group, colour, residue), length)


@pytest.mark.parametrize(("used", "colours", "length"), [(2, 2, 4), (3, 3, 3), (4, 4, 3), (3, 4, 4)])
def test_a_group_has_a_seed_just_when_its_orbits_can_be_coloured(used, colours, length):
    outcomes = set()
    for group in small_groups(used, 200):
        quotient = SeedSearch(group, colours, length)
        needed = np.unique(group.residues)[~quotient.optional]
        if used ** len(needed) > 256:
            continue
        options = [[orbit_of(group, colour, residue) for colour in range(used)] for residue in needed]
        exists = any(not holds_cyclic_progression(np.any(each, axis=0), length) for each in product(*options))
        seed, refuted = quotient.find_seed(Request(1.0))
        assert (seed is not None, refuted) == (exists, not exists)
        if seed:
            assert quotient.hopeful and (seed.colours[needed] < used).all()
            assert not holds_cyclic_progression(seed.colours == np.arange(used)[:, None], length)
        outcomes.add(exists)
    assert outcomes == {True, False}


def test_the_walk_counts_what_it_leaves_broken():
    rng, misses = np.random.default_rng(0), []
    for seed in range(60):
        count = int(rng.integers(2, 6))
        colours = rng.integers(count, size=rng.integers(1, 5 * count**2), dtype=np.uint8)
        misses.append(walk(colours, count, 30_000, seed))
        assert colours.max() < count and misses[-1] == broken(colours, 3)
    assert min(misses) == 0 < max(misses)


def test_holes_let_a_long_cycle_grow_with_a_spare_colour():
    maps = Affine(83, 0, (0, 6, 5, 4, 3, 2, 1)), Affine(1, 39, (1, 2, 3, 4, 5, 6, 0))
    candidate, order = Orbits(Group(273, 7, maps), 0), Trial(PROBE, 0.01, 0, 547)
    assert EqualProblem([3] * 7, 1, None).attempt(candidate, order).value is None
    made = EqualProblem([3] * 8, 1, None).attempt(candidate, order).solution
    assert made.n >= 547 and broken(np.array(list(map(int, made.witness["colouring"]))), 3) == 0
