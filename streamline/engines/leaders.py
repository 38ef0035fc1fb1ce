"""Breaking symmetries of a flat problem by lex-leader nogoods, so that a SAT solver can refute it sooner.

A solution must be at least its image under each map, as a vector of truth values (Crawford, Ginsberg, Luks and
Roy, "Symmetry-Breaking Predicates for Search Problems"). The greatest solution of each orbit passes, whichever
symmetries are used. A map is an array with the image of each literal.
"""

from collections.abc import Iterable

import numpy as np

from streamline.engines.flat import FREE, TRUE, Flat, as_lists, owners, reordered
from streamline.engines.substitute import substitute
from streamline.symmetry.hashing import scrambled

_LONGEST_COMPARISON = 100  # variables; later ones are seldom reached, since all before them must be tied


def on_literals(literals: np.ndarray, g: np.ndarray, variables: int) -> np.ndarray | None:
    """The map that a permutation of the assignments makes of their ``literals``, or None if it makes none."""
    points = np.arange(2 * variables, dtype=np.int32)
    image = points.copy()
    image[literals], image[literals ^ 1] = literals[g], literals[g] ^ 1
    is_map = image[TRUE] == TRUE and np.array_equal(image[points ^ 1], image ^ 1)
    return image if is_map and np.array_equal(np.sort(image), points) else None


class SymmetryTest:
    """Tells whether a map takes a problem's constraints onto themselves, by comparing them in full."""

    def __init__(self, flat: Flat) -> None:
        self._flat = flat
        self._own = self._constraints(np.arange(2 * flat.variables, dtype=np.int32))

    def passes(self, image: np.ndarray) -> bool:
        """True only for a symmetry. One that turns a row into another form of the same row may fail."""
        mapped = self._constraints(image)
        return bool(mapped) and len(mapped) == len(self._own) and all(map(np.array_equal, mapped, self._own))

    def _constraints(self, image: np.ndarray) -> list[np.ndarray]:
        """Their images, as arrays. Hashes give only their order."""
        flat = substitute(self._flat, image, np.full(self._flat.variables, FREE, np.int32))
        if flat is None:
            return []
        nogoods = np.argsort(_totals(flat.nogood_start, scrambled(flat.nogood_literals)))
        cell_keys = _totals(flat.cell_start, scrambled(flat.cell_literals)) + scrambled(~flat.weight)
        row_keys = _totals(flat.row_start, scrambled(cell_keys)) + scrambled(flat.low) + scrambled(~flat.high)
        rows = np.argsort(row_keys)
        cells = np.lexsort((cell_keys, np.argsort(rows)[owners(flat.row_start)]))
        return [
            *reordered(flat.nogood_start, flat.nogood_literals, nogoods),
            *(by_row[rows] for by_row in (flat.low, flat.high, np.diff(flat.row_start))),
            *reordered(flat.cell_start, flat.cell_literals, cells),
            flat.weight[cells],
        ]


def _totals(start: np.ndarray, hashes: np.ndarray) -> np.ndarray:
    """The sum over each list."""
    return np.diff(np.append(np.uint64(0), np.cumsum(hashes))[start])


def with_leaders(flat: Flat, symmetries: Iterable[np.ndarray]) -> Flat:
    """The problem with nogoods for these symmetries, and after its own variables those that they need."""
    count, units, triples = flat.variables, [], []
    positive = np.arange(0, 2 * flat.variables, 2)
    for image in symmetries:
        moved = positive[image[positive] != positive]
        is_second_of_a_swap = (image[image[moved]] == moved) & (image[moved] < moved)
        own = moved[~is_second_of_a_swap][:_LONGEST_COMPARISON]
        chain = 2 * (count + np.arange(len(own) + 1))  # each says that all earlier places are tied
        tied, still_tied = chain[:-1], chain[1:]
        count += len(chain)
        units.append(chain[:1, None] ^ 1)
        triples += [
            np.column_stack([tied, own ^ 1, image[own]]),
            np.column_stack([tied, own ^ 1, still_tied ^ 1]),
            np.column_stack([tied, image[own], still_tied ^ 1]),
        ]
    choice = np.append(flat.choice, np.full(count - flat.variables, FREE, np.int32))
    return flat.with_nogoods(*as_lists(units + triples))._replace(choice=choice)
