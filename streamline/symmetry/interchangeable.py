"""Values that a variable's own constraints cannot tell apart, or of which they never prefer one (Freuder)."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from streamline.model.constraints import Constraint, Nogoods, Table
from streamline.model.problem import Model
from streamline.model.terms import Term
from streamline.options import options
from streamline.run.deadline import NEVER, Deadline
from streamline.symmetry.neighbourhoods import MAX_DOMAIN, Neighbourhoods, Total, row_keys

_ROUNDS = 10  # a removal can allow another, but a long chain of them is better left to the search


def interchangeable_values(model: Model) -> list[list[int]]:
    """Classes of two or more assignments that every constraint and the objective treat alike, term by term.

    Swapping two is a solution symmetry. This takes linear time, and can miss a pair that differs in some term
    of a sum but never enough to matter. ``enumeration/taxonomy.py`` follows the definition.
    """
    if model.lazy:
        return []
    parts = [_views(model, constraint) for constraint in model.constraints]
    if model.objective is not None:
        parts.append(_term_views(model, model.objective.terms))
    views: list[list[Hashable]] = [[] for _ in model.owner]
    for number, part in enumerate(parts):
        for assignment, view in part:
            views[assignment].append((number, view))
    classes = defaultdict(list)
    for assignment, seen in enumerate(views):
        classes[int(model.owner[assignment]), tuple(seen)].append(assignment)
    return [members for members in classes.values() if len(members) > 1]


def _views(model: Model, constraint: Constraint) -> Iterator[tuple[int, Hashable]]:
    """What is left of a constraint once an assignment is made."""
    if isinstance(constraint, Nogoods):
        return _row_views(model.assignment(constraint.variables, constraint.values))
    if isinstance(constraint, Table):
        return _row_views(model.assignment(constraint.variables, constraint.rows))
    return _term_views(model, constraint.terms)


def _row_views(rows: np.ndarray) -> Iterator[tuple[int, Hashable]]:
    rows = rows[(rows >= 0).all(axis=1)]
    order = np.argsort(rows.ravel(), kind="stable")
    made, starts = np.unique(rows.ravel()[order], return_index=True)
    for assignment, places in zip(made.tolist(), np.split(order, starts[1:]), strict=False):
        rests = rows[places // rows.shape[1]]
        rests = np.sort(np.where(rests == assignment, -1, rests), axis=1)
        yield assignment, np.unique(row_keys(rests)).tobytes()


def _term_views(model: Model, terms: Sequence[Term]) -> Iterator[tuple[int, Hashable]]:
    for term in terms:
        table = term.table(model.domains)
        for axis, variable in enumerate(term.scope):
            first_alike: dict[bytes, int] = {}
            for place, part in enumerate(np.moveaxis(table, axis, 0)):
                yield model.first[variable] + place, first_alike.setdefault(part.tobytes(), place)


def shrink(model: Model, deadline: Deadline = NEVER) -> np.ndarray:
    """A mask of the assignments that a search for one solution, or for a best one, needs to try.

    A value goes if another that stays can stand in for it in each constraint on its variable, and is never
    worse for the objective. Any solution can then be rewritten to avoid it. Solutions are lost, so the mask
    suits neither a count nor a search with a symmetry imposed. At the deadline it returns what it has.
    """
    allowed = np.ones(len(model.owner), bool)
    if model.lazy:
        return allowed
    neighbourhoods, domains = Neighbourhoods(model), list(model.domains)
    objective = Total(model.objective.terms if model.objective else ())
    maximising = model.objective is not None and model.objective.sign > 0
    for _ in range(_ROUNDS):
        before = allowed.sum()
        for variable, domain in enumerate(domains):
            if deadline.expired:
                return allowed
            if not 1 < len(domain) <= MAX_DOMAIN:
                continue
            never_more = objective.never_more(variable, domains, options.shrink_cells)
            relation = never_more.T if maximising else never_more
            if relation.sum() > len(domain):
                relation = relation & neighbourhoods.relation(variable, domains, options.shrink_cells)
            needed = _needed(relation)
            domains[variable] = domain[needed]
            own = np.arange(model.first[variable], model.first[variable + 1])
            allowed[own[allowed[own]]] = needed
        if allowed.sum() == before:
            break
    return allowed


def _needed(relation: np.ndarray) -> np.ndarray:
    """Drop values from the last to the first, each while another that stands in for it is still there."""
    needed = np.ones(len(relation), bool)
    for value in reversed(range(len(relation))):
        needed[value] = False
        needed[value] = not (relation[:, value] & needed).any()
    return needed
