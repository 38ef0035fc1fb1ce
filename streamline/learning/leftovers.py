"""Rules that leave too much free for plain backtracking, as maps on assignments for the engines that tabulate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

import numpy as np

from streamline.learning.backtrack import NOWHERE
from streamline.learning.conjectures import best_racers, of_laws, of_survivor
from streamline.learning.laws import Imposition
from streamline.learning.learner import Learner
from streamline.learning.stretching import stretched
from streamline.model.problem import Model
from streamline.symmetry.maps import OUTSIDE, UNMAPPED

_CHOICES = 3  # of a rule's constants, from the largest group down
_SURVIVORS = 2
_TRIMS = (1, 2, 3)  # variables that are left free at each end of a run


def assignment_maps(learner: Learner, names: Sequence[str]) -> Iterator[tuple[str, list[np.ndarray]]]:
    """For the best rules at the target: a title, and for each map the image of every assignment."""
    target, growth = learner.target, learner.growth
    assert target
    for racer in best_racers(learner):
        imposition = Imposition(racer.rule, target, learner.race.sheets(target), 0)
        title = of_laws(learner, racer, names, sharpen=False).text
        for choice in imposition.choices[:_CHOICES]:
            constants = racer.hints[-1] | choice.constants
            if (tables := imposition.tables(constants)) is not None:
                yield (
                    with_constants(title, constants),
                    on_assignments(target.model, *imposition.links(constants), tables),
                )
    for survivor in islice(growth.survivors(), _SURVIVORS) if growth else ():
        assert growth
        parent, (stride, slope), runs = survivor
        tracks = growth.tracks(parent, stride), growth.tracks(target, stride)
        if stretch := stretched(runs, parent, target, *tracks, slope, Random(learner.seed)):
            title = of_survivor(learner, survivor).text
            for trim in _TRIMS:
                yield (
                    f"{title}, but {trim} at each end",
                    on_assignments(target.model, *stretch.inner_links(trim)),
                )


def with_constants(text: str, constants: dict[str, int]) -> str:
    """A rule's text, and the values that its free constants have been given."""
    values = ", ".join(f"{name} = {value}" for name, value in sorted(constants.items()))
    return f"{text}, here {values}" if values else text


def on_assignments(
    model: Model, images: np.ndarray, numbers: np.ndarray, tables: np.ndarray
) -> list[np.ndarray]:
    """The maps on assignments for links in the form of ``pieces_of``, with their tables."""
    first, owner = model.first, model.owner
    ranks, maps = np.arange(len(owner)) - first[owner], []
    for onward, table in zip(images[:, owner], numbers[:, owner], strict=True):
        rank = tables[2 * table, ranks]
        inside = (rank >= 0) & (rank < np.diff(first)[onward])
        maps.append(np.where(onward == NOWHERE, UNMAPPED, np.where(inside, first[onward] + rank, OUTSIDE)))
    return maps
