"""The forms of condition that have a short encoding, and operations spelt out in simpler ones."""

from collections.abc import Sequence

from streamline.importers import expressions as ex
from streamline.importers.catalogue import pairs_of, values_of
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.translation.tables import cells
from streamline.options import options

Weighted = list[tuple[int, Node]]


def are_plain(args: Sequence[Expression]) -> bool:
    """Whether all are variables."""
    return all(isinstance(arg, Var) for arg in args)


def is_narrow(e: Expression) -> bool:
    """Whether one variable can hold its value."""
    low, high = ex.bounds(e)
    return bool(high - low < options.wide_values or cells(e) <= options.wide_values)


def excluded_by(condition: Expression) -> tuple[Var, int] | None:
    """The variable and the value, if the condition says just that the one does not take the other."""
    if isinstance(condition, Var):
        return condition, 0
    if not isinstance(condition, Node):
        return None
    inner = condition.args[0]
    if condition.op == "eq" and isinstance(inner, Var) and inner.size == 2:
        return inner, inner.low + inner.high - condition.data
    if condition.op == "not" and isinstance(inner, Var):
        return inner, 1
    if (
        condition.op == "not"
        and isinstance(inner, Node)
        and inner.op == "eq"
        and isinstance(inner.args[0], Var)
    ):
        return inner.args[0], inner.data
    return None


def corner_of(weighted: Weighted, limit: int, positive: bool) -> dict[Var, int]:
    """For a sum of two-valued variables that is a clause in disguise, the one combination that it forbids."""
    scope = [(weight, term) for weight, term in weighted if isinstance(term, Var) and term.size == 2]
    if len(scope) < len(weighted):
        return {}
    worst = {term: term.high if (weight > 0) == positive else term.low for weight, term in scope}
    total = sum(weight * worst[term] for weight, term in scope)
    excess = total - limit if positive else limit + 1 - total
    return worst if all(abs(weight) * (term.high - term.low) >= excess for weight, term in scope) else {}


def points_to(index: Expression, place: int, count: int) -> Expression:
    """That an index picks this one of ``count`` items, where an index out of range picks the nearer end."""
    low, high = ex.bounds(index)
    if place == 0 and low < 0:
        return ex.at_most(index, 0)
    if place == count - 1 and high > place:
        return ex.at_most(place, index)
    return ex.equal(index, place)


def definition(e: Node, result: Expression) -> Expression:
    """A condition, in simpler operations, which says that ``result`` is the value of ``e``."""
    args = e.args
    if e.op in ("or", "max", "abs"):
        options = [args[0], ex.minus(0, args[0])] if e.op == "abs" else args
        if e.op == "or":
            return ex.all_of([ex.implies(result, ex.any_of(args)), *(ex.implies(a, result) for a in args)])
        reached = ex.any_of(ex.at_most(result, option) for option in options)
        return ex.all_of([reached, *(ex.at_most(option, result) for option in options)])
    if e.op == "and":
        return ex.all_of([ex.implies(ex.all_of(args), result), *(ex.implies(result, a) for a in args)])
    if e.op == "min":
        reached = ex.any_of(ex.at_most(arg, result) for arg in args)
        return ex.all_of([reached, *(ex.at_most(result, arg) for arg in args)])
    a, b = args
    if e.op == "mod":
        left = ex.minus(a, ex.times(b, ex.quotient(a, b)))
        return ex.equal(result, ex.times(ex.unequal(b, 0), left))
    left = ex.minus(a, ex.times(b, result))
    exact = [
        ex.less(left, ex.absolute(b)),
        ex.less(ex.minus(0, left), ex.absolute(b)),
        ex.implies(ex.at_most(0, a), ex.at_most(0, left)),
        ex.implies(ex.at_most(a, 0), ex.at_most(left, 0)),
    ]
    by_zero = ex.equal(b, 0)
    return ex.all_of([ex.implies(by_zero, ex.equal(result, 0)), *(ex.any_of([by_zero, c]) for c in exact)])


def _all_equal(e: Node) -> Expression:
    """By value where that is short, since its negation is then a nogood for each value."""
    if e.args and all(high - low < options.equal_values for low, high in map(ex.bounds, e.args)):
        return ex.any_of(ex.all_of(ex.equal(arg, value) for arg in e.args) for value in values_of(e.args[:1]))
    return ex.all_of(ex.equal(a, b) for a, b in pairs_of(e.args))


EXPANSIONS = {
    "all_different": lambda e: ex.all_of(ex.unequal(a, b) for a, b in pairs_of(e.args)),
    "all_equal": _all_equal,
    "table": lambda e: ex.any_of(ex.all_of(map(ex.equal, e.args, row)) for row in sorted(e.data)),
}
