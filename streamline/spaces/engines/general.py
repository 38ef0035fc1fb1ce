"""Any quotient, in the flat form that the engines for models of variables take."""

from __future__ import annotations

import numpy as np

from streamline.engines.flat import FREE, Flat, as_lists
from streamline.model.tables import UNBOUNDED
from streamline.spaces.system import System

MAX_CLASHING_ORBITS = 3000  # their clashes are written out, a nogood for each pair


def flat_of(system: System, bound: int | None, forced: bool) -> Flat:
    """Orbit i is variable i + 1. The goal is met by a value of ``bound``. With ``forced``, orbit 0 is chosen."""
    question, lengths = system.setting.question, system.orbits.lengths
    chosen, direction = 2 * np.arange(1, len(system) + 1), question.direction
    wanted = question.lowest_value if bound is None else bound
    # A small set is a large set of orbits that are left out.
    goal = (chosen + 1, wanted + int(lengths.sum())) if direction < 0 else (chosen, wanted)
    used = slice(None if direction else 0)
    literals, weights = [goal[0][used], chosen], [lengths[used], lengths]
    sizes = [len(weights[0]), len(lengths)]
    low, high = [goal[1] if direction else 0, question.least], [UNBOUNDED, question.most]
    for count, matrix in zip(question.counts, system.matrices, strict=True):
        by_row = np.argsort(matrix.rows, kind="stable")
        literals.append(chosen[matrix.columns[by_row]])
        weights.append(matrix.entries[by_row])
        sizes += np.bincount(matrix.rows, minlength=matrix.height).tolist()
        low += [count.low] * matrix.height
        high += [count.high] * matrix.height
    nogoods = [chosen[:1, None] + 1] if forced else []
    if system.setting.has_pairs:
        nogoods.append(chosen[np.argwhere(np.triu(system.clashes))])
    cells = np.concatenate(literals).astype(np.int32)
    return Flat(
        np.full(len(system) + 1, FREE, np.int32),
        *as_lists(nogoods),
        np.append(0, np.cumsum(sizes)),
        np.array([min(each, UNBOUNDED) for each in low], np.int64),
        np.array([min(each, UNBOUNDED) for each in high], np.int64),
        np.concatenate(weights).astype(np.int64),
        np.arange(len(cells) + 1),
        cells,
    )
