"""Mapping a solution, by a symmetry, onto one that satisfies the symmetry breaking that was set aside.

Nearly all such constraints say that a solution is no greater, in some lexicographic order, than its images
under a few small symmetries, such as the swaps of two rows. So we apply small symmetries for as long as
they make the solution less, in each of the usual orders, and see whether the constraints then hold.
"""

import random
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, product

import numpy as np

from streamline.discovery.imported.relaxing import Relaxation, ruled_out
from streamline.importers import expressions as ex
from streamline.importers.evaluation import on_arrays
from streamline.run.deadline import Deadline
from streamline.symmetry.group import Group, Permutation, inverse

# The most cells in a table of group elements. It bounds the memory, and the time of each step.
_CELLS = 20_000_000
_WHOLE_GROUP = 5000  # up to this order every element is tried, which cannot miss
_RANDOM_IMAGES = 500  # for constraints that follow no order, but which many images satisfy
_STARTS = 3  # a descent can end at a local least that the constraints exclude
_SAMPLES_A_LEVEL = 4  # more would find small elements that are rare, at the cost of a sift each
_GENERATING = 8  # so many random elements all but surely generate the groups that models have
# So many of a small element's conjugates stand for them all. If they generate less, later ones are tried in vain.
_SAMPLED_CONJUGATES = 200
_MOST_CONJUGATES = 5000  # enough for the swaps of 100 points


class Restorer:
    """Finds, for a solution of the relaxed model, an image that satisfies the dropped constraints."""

    def __init__(self, relaxation: Relaxation, deadline: Deadline) -> None:
        self.relaxation, self.deadline = relaxation, deadline
        self.model, self.group = relaxation.translation.model, relaxation.group
        self._nodes = ex.nodes_under(relaxation.conditions)

    def restored(self, solution: np.ndarray) -> np.ndarray | None:
        """Such an image, or None if we find none. May raise ``OutOfTime``."""
        model = self.model
        for made in self._images(model.assignments_of(solution)):
            solutions = model.value[np.sort(made, axis=1)]
            for image in solutions[self._satisfied(solutions)]:
                if model.objective is None or model.objective.value(image) == model.objective.value(solution):
                    return image
        return None

    def is_restored(self, solution: np.ndarray) -> bool:
        """Whether the solution satisfies the dropped constraints as it is."""
        return bool(self._satisfied(solution[None])[0])

    def _satisfied(self, solutions: np.ndarray) -> np.ndarray:
        values = on_arrays(
            self._nodes, dict(zip(self.relaxation.translation.numbers, solutions.T, strict=True))
        )
        holds = np.ones(len(solutions), bool)
        for condition in self.relaxation.conditions:
            holds &= values.get(condition, condition) == 1
        return holds

    def _images(self, made: np.ndarray) -> Iterator[np.ndarray]:
        """Batches of images of the solution's assignments, a row each."""
        group, rows = self.group, max(1, _CELLS // self.group.degree)
        yield made[None]
        if group.order <= min(_WHOLE_GROUP, rows):
            yield group.elements()[:, made]
            return
        elements = group.random_elements()
        for _ in range(_STARTS):
            for rank in self._ranks:
                yield self._descended(made, rank)[None]
            made = next(elements)[made]
        yield np.array([g[made] for g in islice(elements, min(_RANDOM_IMAGES, rows))])

    @cached_property
    def _ranks(self) -> list[np.ndarray]:
        """Orders of the assignments: by rows or columns, small or large values first, pins first or in place."""
        model, translation = self.model, self.relaxation.translation
        unwanted = np.zeros(len(model.owner), bool)
        unwanted[ruled_out(translation, self.relaxation.conditions)] = True
        pinned = np.isin(model.owner, model.owner[unwanted])
        mentioned = np.isin(
            model.owner, [translation.numbers[n] for n in self._nodes if n in translation.numbers]
        )
        ranks = {}
        for by_columns, urgent, direction in product((False, True), (mentioned, pinned), (1, -1)):
            blocks = [block.numbers.T if by_columns else block.numbers for block in model.blocks.values()]
            variables = np.concatenate(blocks, axis=None)
            keys = (direction * model.value, unwanted, inverse(variables)[model.owner], ~mentioned, ~urgent)
            rank = inverse(np.lexsort(keys))
            ranks[rank.tobytes()] = rank
        return list(ranks.values())

    def _descended(self, made: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """An image that none of the small symmetries makes less."""
        while True:
            self.deadline.check()
            made = np.sort(made)
            gains = self._gains(self._small[:, made], made, rank)
            helpful = np.flatnonzero(gains < len(rank))
            if not len(helpful):
                return made
            for g in self._small[helpful[np.argsort(gains[helpful])]]:
                if self._gains(g[made][None], made, rank)[0] < len(rank):
                    made = np.sort(g[made])

    def _gains(self, images: np.ndarray, made: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """For each image that is less than ``made``, the rank at which it first differs; else the degree."""
        present = rank[made][self.model.owner]  # by assignment: the rank of its variable's present one
        first = np.where(rank == present, len(rank), rank)[images].min(axis=1)
        is_better = np.zeros(len(rank) + 1, bool)
        is_better[rank] = rank < present
        return np.where(is_better[first], first, len(rank))

    @cached_property
    def _small(self) -> np.ndarray:
        """Elements that move few assignments, with their conjugates."""
        group, rows = self.group, max(1, _CELLS // self.group.degree)
        identity, value = np.arange(group.degree), self.model.value
        seeds = [*group.generators, *_sparse(group, self.deadline)]
        seeds.sort(key=lambda g: ((g != identity).sum(), (value[g] != value).sum()))
        anywhere = list(islice(group.random_elements(1), _GENERATING))
        keeping_values = Group([g for g in seeds if (value[g] == value).all()], group.degree)
        pool: dict[bytes, Permutation] = {}
        reached, rng = Group([], group.degree), random.Random(0)
        for seed in seeds:
            self.deadline.check()
            if len(pool) < rows and seed.astype(np.int32).tobytes() not in pool and seed not in reached:
                most = min(_MOST_CONJUGATES, rows - len(pool))
                found = _conjugates(seed, anywhere, most)
                if len(found) >= most:  # such as swaps of two rows, each with any renaming of their values
                    found = _conjugates(
                        seed, list(islice(keeping_values.random_elements(), _GENERATING)), most
                    )
                pool |= found
                sample = rng.sample(list(found.values()), min(len(found), _SAMPLED_CONJUGATES))
                reached = Group([seed, *sample, *reached.generators], group.degree)
        return np.array(list(pool.values()))


def _sparse(group: Group, deadline: Deadline) -> Iterator[Permutation]:
    """From each level of the stabiliser chain, elements that fix as many of the later base points as can be."""
    rng = np.random.default_rng(0)
    for depth, level in enumerate(group.levels):
        deadline.check()
        others = level.orbit[level.orbit != level.point]
        for point in rng.permutation(others)[:_SAMPLES_A_LEVEL].tolist():
            g = level.towards(np.arange(group.degree), point)
            for later in group.levels[depth + 1 :]:
                back = inverse(g)
                # Fix the base point if that is possible, or else swap it with its preimage.
                targets = [t for t in (back[later.point], back[back[later.point]]) if t in later.orbit]
                if targets:
                    g = later.towards(g, int(targets[0]))
            yield g


def _conjugates(seed: Permutation, by: list[Permutation], most: int) -> dict[bytes, Permutation]:
    conjugators = [(h.astype(np.int32), inverse(h)) for h in by]
    queue = [seed.astype(np.int32), inverse(seed).astype(np.int32)]
    found = {g.tobytes(): g for g in queue}
    for g in queue:
        for h, back in conjugators:
            conjugate = h[g[back]]
            if len(found) < most and found.setdefault(conjugate.tobytes(), conjugate) is conjugate:
                queue.append(conjugate)
    return found
