"""Small random models over spaces, each with a naive twin that knows only the definitions."""

import random
from dataclasses import dataclass
from itertools import combinations

import pytest

from streamline.model import Model, Permutations, Subsets, Subspaces, Words, meet

# Each has at most 16 members, so that all its sets can be tried. The second space is for counts.
TINY = [
    (Subsets(5, 2), Subsets(5, 1)),
    (Subsets(5, 3), Subsets(5, 2)),
    (Subsets(6, 2), Subsets(6, 3)),
    (Subsets(4, 4), Subsets(4, 0)),
    (Words(3, 2), Words(3, 2)),
    (Words(2, 3), Words(2, 3)),
    (Words(4, 2), Words(4, 2)),
    (Permutations(3), Permutations(3)),
    (Subspaces(3, 1, 2), Subspaces(3, 2, 2)),
    (Subspaces(3, 2, 3), Subspaces(3, 1, 3)),
    (Subspaces(2, 1, 4), Subspaces(2, 2, 4)),
]


@dataclass
class Case:
    """A model's numbers: the meets that pairs may have, and counts as (meets counted, totals allowed)."""

    space: object
    parts: object
    pair_meets: set
    counts: list
    least: int
    sign: int

    def model(self):
        m = Model()
        chosen = m.choose("x", self.space)
        m.for_pairs(chosen, lambda a, b: meet(a, b).among(self.pair_meets))
        for meets, totals in self.counts:
            m.for_all(
                self.parts, lambda p, s=meets, t=totals: chosen.count(lambda x: meet(x, p).among(s)).among(t)
            )
        m.sum(chosen, ">=", self.least)
        if self.sign:
            (m.maximise if self.sign > 0 else m.minimise)(chosen)
        return m

    def solutions(self):
        """Every solution, as a frozenset of members."""
        members, parts = list(self.space.members()), list(self.parts.members())
        clashes = [
            1 << i | 1 << j
            for (i, a), (j, b) in combinations(enumerate(members), 2)
            if self.space.meet(a, b) not in self.pair_meets
        ]
        rows = [
            (sum(1 << i for i, x in enumerate(members) if self.space.meet(x, part) in meets), totals)
            for meets, totals in self.counts
            for part in parts
        ]
        return {
            frozenset(x for i, x in enumerate(members) if ones >> i & 1)
            for ones in range(1 << len(members))
            if ones.bit_count() >= self.least
            and all((ones & row).bit_count() in totals for row, totals in rows)
            and not any(ones & pair == pair for pair in clashes)
        }


@pytest.fixture
def random_case():
    def draw(seed):
        rng = random.Random(seed)
        space, parts = TINY[seed % len(TINY)]
        meets = range(space.rank + 1)
        pair_meets = set(meets) - set(rng.sample(meets, rng.choice([0, 1])))
        counts = []
        for _ in range(rng.choice([0, 1, 1, 1, 2])):
            bound = rng.choice([1, 1, 2])
            totals = rng.choice([{bound}, set(range(bound, 17)), set(range(bound + 1)), {0, 2}, {1, 2}])
            counts.append((set(rng.sample(meets, rng.choice([1, 1, 2]))), totals))
        return Case(space, parts, pair_meets, counts, rng.choice([0, 0, 1, 3]), rng.choice([-1, 0, 1]))

    return draw
