"""The labels that a model leaves unsaid, when it has one bit for each block, word or permutation in turn.

The guess is that they stand in lexicographic order, as ``itertools`` lists them. It is taken only if the model then
has all the symmetries of that space, which a wrong order would scramble.
"""

import math
from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from streamline.model.problem import Model
from streamline.model.spaces.space import MAX_POINTS, Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.words import Permutations, Words
from streamline.model.tables import tabulate
from streamline.symmetry.microstructure import Sides


def unsaid_labels(model: Model) -> Iterator[list[tuple[int, ...]]]:
    """Each list of labels that the model's symmetries bear out."""
    (block, *others), total = model.blocks.values(), len(model.domains)
    if others or block.labels or model.lazy or block.numbers.ndim != 1 or block.domain.tolist() != [0, 1]:
        return
    sides = None
    for space in _spaces_of_size(total):
        sides = sides or Sides(tabulate(model))
        slacks = np.arange(2 * total, sides.tables.degree)
        maps = ((2 * image[:, None] + [0, 1]).ravel() for image in _generators_on_members(space))
        if all(sides.is_symmetry(np.append(each, slacks)) for each in maps):
            yield list(map(tuple, space.listed().tolist()))


def _spaces_of_size(size: int) -> Iterator[Space]:
    for n in takewhile(lambda n: math.comb(n, 2) <= size and n <= MAX_POINTS, count(4)):
        for k in takewhile(lambda k: 2 * k <= n and math.comb(n, k) <= size, count(2)):  # noqa: B023
            if math.comb(n, k) == size:
                yield from (Subsets(n, each) for each in sorted({k, n - k}))
    for n in range(2, size.bit_length()):
        if (q := round(size ** (1 / n))) ** n == size and q * n <= MAX_POINTS:
            yield Words(n, q)
    yield from (Permutations(n) for n in range(3, size.bit_length() + 1) if math.factorial(n) == size)


def _generators_on_members(space: Space) -> Iterator[np.ndarray]:
    points = space.points(space.listed())
    order = np.lexsort(points.T)
    for generator in space.generators():
        image = np.empty(len(points), np.int64)
        image[np.lexsort(np.sort(generator[points], axis=1).T)] = order
        yield image
