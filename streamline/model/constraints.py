"""The four kinds of constraint, as plain data. The encoder and the verifier each give them meaning."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamline.model.exact import LARGEST
from streamline.model.terms import Term

RELATIONS = ("==", "!=", "<=", ">=", "in")


@dataclass(frozen=True, eq=False)
class AllDifferent:
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Sum:
    """The terms' total stands in ``relation`` to ``bounds[0]``; for ``in``, it is one of ``bounds``."""

    terms: tuple[Term, ...]
    relation: str
    bounds: tuple[int, ...]

    def violated_by(self, totals: np.ndarray) -> np.ndarray:
        if self.relation == "<=":
            return np.asarray(totals > self.bounds[0])
        if self.relation == ">=":
            return np.asarray(totals < self.bounds[0])
        # Left to choose a common type, numpy would compare large integers as floats.
        if totals.dtype == np.int64:
            bounds = np.array([bound for bound in self.bounds if -LARGEST - 1 <= bound <= LARGEST], np.int64)
        else:
            totals, bounds = totals.astype(object), np.array(self.bounds, object)
        return np.isin(totals, bounds, invert=self.relation != "!=")


@dataclass(frozen=True, eq=False)
class Table:
    """The variables take the values of one of the rows."""

    variables: np.ndarray
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class Nogoods:
    """Clauses in bulk: in no row do all the variables take the values in the same row of ``values``."""

    variables: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Objective:
    """The total of the terms, to be made as large as possible (``sign`` 1) or as small (-1)."""

    terms: tuple[Term, ...]
    sign: int

    def value(self, solution: Sequence[int] | np.ndarray) -> int:
        values = [int(value) for value in solution]
        return sum(int(term.evaluate(values)) for term in self.terms)


Constraint = AllDifferent | Sum | Table | Nogoods
