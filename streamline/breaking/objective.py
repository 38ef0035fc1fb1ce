"""Whether a solution symmetry keeps the objective, as it must if breaking it is to keep an optimum."""

from collections import Counter

import numpy as np

from streamline.model.problem import Model


class Weights:
    """A model's objective, as a weight for each set of assignments that one of its terms looks at.

    A solution's value is the total weight of the sets that it makes, so a symmetry that keeps the weights
    keeps the value. The converse can fail, and then a symmetry is left unbroken, which is safe.
    """

    def __init__(self, model: Model) -> None:
        assert model.objective is not None
        weights: Counter[tuple[int, ...]] = Counter()
        for term in model.objective.terms:
            table = term.table(model.domains)
            if term.scope:
                cells = np.argwhere(table != 0) + model.first[list(term.scope)]
                weights.update(dict(zip(map(tuple, cells.tolist()), table[table != 0].tolist(), strict=True)))
        # Only the equality of weights matters, and their numbers fit in 64 bits where they may not.
        number = {weight: place for place, weight in enumerate(set(weights.values()))}
        self._by_size: list[np.ndarray] = []  # rows of a set, ascending, and then its weight's number
        for size in set(map(len, weights)):
            rows = [
                (*cell, number[weight]) for cell, weight in weights.items() if len(cell) == size and weight
            ]
            self._by_size.append(_sorted(np.array(rows, np.int64).reshape(-1, size + 1)))

    def kept_by(self, image: np.ndarray) -> bool:
        """Whether this permutation of the assignments maps each set to one of the same weight."""
        for rows in self._by_size:
            moved = np.column_stack([np.sort(image[rows[:, :-1]], axis=1), rows[:, -1]])
            if not np.array_equal(_sorted(moved), rows):
                return False
        return True


def _sorted(rows: np.ndarray) -> np.ndarray:
    return rows[np.lexsort(rows.T)]
