"""Many solutions of one model at once, such as the classes of a classification."""

import numpy as np

from streamline.model.constraints import AllDifferent, Constraint, Sum, Table
from streamline.model.exact import magnitude
from streamline.model.problem import Model
from streamline.model.terms import Term, Variable
from streamline.verify.model import violation

_SUMMED_BELOW = 2**31  # no sum of smaller numbers wraps round in 64 bits


def violation_among(model: Model, solutions: np.ndarray) -> str | None:
    """Something that is wrong with one of these rows of values, or None if all are solutions."""
    columns = np.ascontiguousarray(solutions.T)
    wrong = np.zeros(len(solutions), bool)
    for block in model.blocks.values():
        wrong |= ~np.isin(columns[block.numbers.ravel()], block.domain).all(axis=0)
    if not wrong.any():
        for constraint in model.constraints:
            wrong |= _breaks(constraint, columns)
        wrong |= [bool(model.broken_lazily(solution)) for solution in solutions]
    if not wrong.any():
        return None
    return violation(model, solutions[wrong.argmax()].tolist()) or "a constraint fails"


def _breaks(constraint: Constraint, columns: np.ndarray) -> np.ndarray:
    """By solution. ``columns`` has a row for each variable."""
    if isinstance(constraint, Sum):
        totals = _values(constraint.terms, columns).sum(axis=0).astype(object)
        if constraint.relation == "<=":
            return np.asarray(totals > constraint.bounds[0])
        if constraint.relation == ">=":
            return np.asarray(totals < constraint.bounds[0])
        return np.array([(total in constraint.bounds) == (constraint.relation == "!=") for total in totals])
    if isinstance(constraint, AllDifferent):
        ordered = np.sort(_values(constraint.terms, columns), axis=0)
        return np.asarray((ordered[1:] == ordered[:-1]).any(axis=0))
    taken = (solution[constraint.variables] for solution in columns.T)
    if isinstance(constraint, Table):
        return np.array([not (constraint.rows == values).all(axis=1).any() for values in taken])
    return np.array([(constraint.values == values).all(axis=1).any() for values in taken])


def _values(terms: tuple[Term, ...], columns: np.ndarray) -> np.ndarray:
    """A row for each term, in no particular order. Large numbers are Python's integers."""
    rows = [columns[[term.number for term in terms if isinstance(term, Variable)]]]
    for term in terms:
        if not isinstance(term, Variable):
            own = term.on_arrays({variable: columns[variable] for variable in term.scope})
            rows.append(np.broadcast_to(own, (1, columns.shape[1])))
    values = np.concatenate(rows)
    return values.astype(object) if magnitude(values) >= _SUMMED_BELOW else values
