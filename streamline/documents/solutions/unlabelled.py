"""The labels that a model leaves unsaid, when it has one bit for each block, word or permutation in turn.

The guess is that they stand in lexicographic order, as ``itertools`` lists them. It is taken only if the model then
has all the symmetries of that space, which a wrong order would scramble.
"""

from collections.abc import Iterator

import numpy as np

from streamline.model.problem import Model
from streamline.model.tables import tabulate
from streamline.spaces.recognising import spaces_of_size
from streamline.spaces.writing import on_members
from streamline.symmetry.microstructure import Sides


def unsaid_labels(model: Model) -> Iterator[list[tuple[int, ...]]]:
    """Each list of labels that the model's symmetries bear out."""
    (block, *others), total = model.blocks.values(), len(model.domains)
    if others or block.labels or model.lazy or block.numbers.ndim != 1 or block.domain.tolist() != [0, 1]:
        return
    sides = None
    for space in spaces_of_size(total):
        sides = sides or Sides(tabulate(model))
        slacks = np.arange(2 * total, sides.tables.degree)
        maps = ((2 * on_members(space, g)[:, None] + [0, 1]).ravel() for g in space.generators())
        if all(sides.is_symmetry(np.append(each, slacks)) for each in maps):
            yield list(map(tuple, space.listed().tolist()))
