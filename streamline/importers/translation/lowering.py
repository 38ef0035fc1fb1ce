"""From conditions to the four kinds of constraint, over terms that are small enough to tabulate.

Where an expression is too large for one term, a part of it gets a helper variable. Each helper is a
function of the other variables and rules nothing out, so the solutions stay the same in number.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.catalogue import values_of
from streamline.importers.evaluation import rebuilt
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.translation.forms import (
    EXPANSIONS,
    Weighted,
    are_plain,
    corner_of,
    definition,
    excluded_by,
    is_narrow,
    points_to,
)
from streamline.importers.translation.reduction import conjuncts, disjuncts, in_digits
from streamline.importers.translation.tables import LARGEST, Tables, cells, is_small, rows_where
from streamline.options import options

_FORBIDDEN_A_VALUE = 2  # a constraint that forbids no more cells than this for each value is listed
# An element constraint has a clause for each index and value, which propagates best, up to this many.
_MOST_ELEMENT_CLAUSES = 20_000

Rows = Sequence[Sequence[int]]


class Lowering:
    """Collects the constraints that say what the posted conditions do."""

    def __init__(self) -> None:
        self.tables = Tables()
        self.helpers: list[Var] = []
        self.sums: list[tuple[Weighted, str, int | list[int]]] = []
        self.different: list[list[Expression]] = []
        self.allowed: list[tuple[list[Var], np.ndarray]] = []
        # By the number of variables: these, and rows of their values.
        self.forbidden: dict[int, list[tuple[list[Var], Rows]]] = defaultdict(list)
        self.refuted = False
        self._posted: set[Node] = set()
        self._small: dict[Node, Expression] = {}
        self._in_digits: dict[Var, Expression] = {}
        self._named: dict[Node, Expression] = {}
        self._zeros: dict[int, Rows | None] = {}  # by a table's id: where it is 0, unless that is too often

    def require(self, condition: Expression) -> None:
        """Post a condition of any depth."""
        self._shorten(condition)
        self._post(condition)

    def terms(self, e: Expression) -> tuple[Weighted, int]:
        """An expression of any depth as a weighted sum of small terms and a constant."""
        self._shorten(e)
        return self._terms(e)

    def _shorten(self, e: Expression) -> None:
        if isinstance(e, Node) and e.depth > options.expression_depth and e not in self._small:
            for node in ex.nodes_under([e]):
                if node.depth % options.expression_depth == 0 and node.op != "sum":
                    self._shrunk(node)

    def _terms(self, e: Expression) -> tuple[Weighted, int]:
        weighted, constant = ex.parts(e)
        flat = ex.linear([(weight, self._shrunk(term)) for weight, term in weighted], constant)
        if max(map(abs, ex.bounds(flat))) > LARGEST:
            raise InputError("its values can exceed 2^60, the limit of exact arithmetic here")
        return ex.parts(flat)

    # Conditions that must hold.

    def _post(self, condition: Expression) -> None:
        for part in conjuncts(condition):
            if not isinstance(part, Node):
                self.refuted = True
            elif part not in self._posted:
                self._posted.add(part)
                self._post_part(part)

    def _post_part(self, condition: Node) -> None:
        positive = condition.op != "not"
        core = condition if positive else condition.args[0]
        assert isinstance(core, Node)
        if core.op in ("and", "or"):  # a conjunction here is a negated one
            self._clause(condition)
        elif core.op in ("eq", "le", "in"):
            self._comparison(core, positive)
        elif core.op == "table" and all(map(is_narrow, core.args)):
            self._table(core, positive)
        elif core.op == "all_different" and positive and all(map(is_narrow, core.args)):
            self.different.append([self._one_term(arg) for arg in core.args])
        elif core.op == "all_equal" and not positive and are_plain(core.args):
            scope = ex.variables_in(core)
            shared = set.intersection(*(set(variable.domain or ()) for variable in scope))
            self._forbid(scope, [[value] * len(scope) for value in sorted(shared)])
        elif core.op in EXPANSIONS:
            expansion = EXPANSIONS[core.op](core)
            self._post(expansion if positive else ex.negation(expansion))
        elif isinstance(core, Var):
            self._forbid([core], [[int(not positive)]])
        else:
            self._sum(core, "==", int(positive))

    def _clause(self, condition: Node) -> None:
        options = list(disjuncts(condition))
        excluded = [found for option in options if (found := excluded_by(option))]
        if len(excluded) == len(options):
            values = dict(excluded)
            if len(values) == len(set(excluded)):
                self._forbid(list(values), [list(values.values())])
        elif not self._listed(condition):
            self._sum(ex.total(options), ">=", 1)

    def _listed(self, condition: Expression) -> bool:
        """Post it as the combinations that it forbids, if these are few. That form hides no symmetry."""
        if not isinstance(condition, Node) or cells(condition) > options.constraint_cells:
            return False
        scope, table = self.tables.of(condition)
        if id(table) not in self._zeros:
            are_few = table.size - np.count_nonzero(table) <= _FORBIDDEN_A_VALUE * sum(table.shape)
            self._zeros[id(table)] = rows_where(scope, table == 0).tolist() if are_few else None
        rows = self._zeros[id(table)]
        if rows is not None:
            self._forbid(scope, rows)
        return rows is not None

    def _forbid(self, scope: list[Var], rows: Rows) -> None:
        if rows:
            self.forbidden[len(scope)].append((scope, rows))

    def _comparison(self, comparison: Node, positive: bool) -> None:
        left, data = comparison.args[0], comparison.data
        weighted, constant = ex.parts(left)
        plain = are_plain([term for _, term in weighted])
        short = len(weighted) <= 2
        if short and not plain and self._listed(comparison if positive else ex.negation(comparison)):
            return
        if comparison.op == "le" and plain and (corner := corner_of(weighted, data - constant, positive)):
            self._forbid(list(corner), [list(corner.values())])
        elif comparison.op == "le":
            self._sum(left, "<=" if positive else ">=", data if positive else data + 1)
        elif comparison.op == "in" and positive:
            self._sum(left, "in", sorted(data))
        elif comparison.op == "in":
            self._post(ex.all_of(ex.unequal(left, value) for value in data))
        elif not positive and len(weighted) == 2 and plain:
            self.different.append(
                [ex.linear(weighted[:1], constant), ex.minus(data, ex.linear(weighted[1:]))]
            )
        elif not (positive and short and self._defined_in_place(weighted, data - constant)):
            self._sum(left, "==" if positive else "!=", data)

    def _defined_in_place(self, weighted: Weighted, total: int) -> bool:
        """In ``f(...) = y`` the right side can stand for a large f, which then needs no helper."""
        large = [(weight, term) for weight, term in weighted if not is_small(term)]
        if len(large) != 1 or abs(large[0][0]) != 1 or large[0][1].op != "element":
            return False
        weight, term = large[0]
        result = ex.linear(
            [(-weight * w, other) for w, other in weighted if other is not term], weight * total
        )
        self._define_element(term, self._atom(result))
        return True

    def _sum(self, e: Expression, relation: str, bound: int | list[int]) -> None:
        weighted, constant = self._terms(e)
        whole = ex.linear(weighted, constant) if len(weighted) == 2 else 0
        if isinstance(whole, Node) and len(whole.scope or ()) == 2 and cells(whole) > options.listed_cells:
            weighted, constant = ex.parts(ex.linear(self._digits(whole)))
        shifted = [value - constant for value in bound] if isinstance(bound, list) else bound - constant
        self.sums.append((weighted, relation, shifted))

    def _table(self, table: Node, positive: bool) -> None:
        atoms = [self._atom(arg) for arg in table.args]
        scope = [atom for atom in atoms if isinstance(atom, Var)]
        if len(set(scope)) < len(atoms):
            simpler = ex.table(atoms, table.data)
            self._post(simpler if positive else ex.negation(simpler))
            return
        rows = sorted(
            row
            for row in table.data
            if all(value in (variable.domain or ()) for variable, value in zip(scope, row, strict=True))
        )
        if not positive:
            self._forbid(scope, rows)
        elif rows:
            self.allowed.append((scope, np.array(rows)))
        else:
            self.refuted = True

    # Expressions made smaller.

    def _shrunk(self, e: Expression) -> Expression:
        """The same value, as a small term or a weighted sum of small terms."""
        if not isinstance(e, Node) or is_small(e):
            return e
        if e not in self._small:
            self._small[e] = self._shrink(e)
        return self._small[e]

    def _shrink(self, e: Node) -> Expression:
        if e.op in ("sum", "not"):
            return ex.linear(*self._terms(e))
        if e.op in EXPANSIONS:
            return self._shrunk(EXPANSIONS[e.op](e))
        if e.op in ("eq", "le", "in"):
            return self._reified(e)
        if e.op == "mul" and not all(map(is_narrow, e.args)):
            return self._multiplied(*e.args)
        if e.op == "element" and not all(isinstance(item, int) for item in e.args[1:]):
            return self._helper_for(e)
        if e.op == "element" and cells(e.args[0]) <= options.constraint_cells:
            return self._tabulated(e)
        simpler = rebuilt(e, [self._shrunk(arg) for arg in e.args])
        if (not is_small(simpler) and len(e.args) <= 2) or e.op == "element":
            simpler = rebuilt(e, [self._atom(arg) for arg in e.args])
        if not isinstance(simpler, Node) or is_small(simpler) or simpler.op != e.op:
            return self._shrunk(simpler)
        return self._multiplied(*simpler.args) if e.op == "mul" else self._helper_for(simpler)

    def _one_term(self, e: Expression) -> Expression:
        smaller = self._shrunk(e)
        return smaller if is_small(smaller) else self._atom(smaller)

    def _atom(self, e: Expression) -> Expression:
        """The same value as a constant or a variable, or as a weighted sum of variables if it is wide."""
        e = self._shrunk(e)
        if not isinstance(e, Node) or isinstance(e, Var):
            return e
        if e not in self._named:
            if is_small(e) and e.op != "sum":
                self._named[e] = self._tabulated(e)
            elif not is_narrow(e):
                weighted, constant = ex.parts(e)
                self._named[e] = ex.linear(
                    [(weight, self._atom(term)) for weight, term in weighted], constant
                )
            elif cells(e) <= options.constraint_cells and (
                len(e.args) <= 2 or e.high - e.low >= options.wide_values
            ):
                self._named[e] = self._tabulated(e)
            else:
                self._named[e] = self._helper(e.low, e.high)
                self._sum(ex.minus(e, self._named[e]), "==", 0)
        return self._named[e]

    def _helper(self, low: int, high: int) -> Expression:
        helper = (
            Var("helper", range(low, high + 1), True)
            if high - low < options.wide_values
            else in_digits("helper", low, high)
        )
        self.helpers += ex.variables_in(helper)
        return helper

    def _tabulated(self, e: Node) -> Expression:
        scope, table = self.tables.of(e)
        values = np.unique(table).tolist()
        if len(values) == 1:
            return values[0]
        if len(values) > options.wide_values:
            digits = self._helper(values[0], values[-1])
            self._sum(ex.minus(e, digits), "==", 0)
            return digits
        helper = Var("helper", tuple(values), True)
        self.helpers.append(helper)
        rows = np.column_stack([rows_where(scope, np.ones(table.shape, bool)), table.ravel()])
        self.allowed.append(([*scope, helper], rows))
        return helper

    def _reified(self, comparison: Node) -> Expression:
        left = self._shrunk(comparison.args[0])
        simpler = rebuilt(comparison, [left])
        if is_small(simpler):
            return simpler
        low, high = ex.bounds(left)
        if comparison.op == "le":
            limit, holds = comparison.data, self._helper(0, 1)
            self._sum(ex.linear([(1, left), (high - limit, holds)]), "<=", high)
            self._sum(ex.linear([(1, left), (limit + 1 - low, holds)]), ">=", limit + 1)
            return holds
        if high - low < (options.narrow_sum if comparison.op == "eq" else options.wide_values):
            return rebuilt(comparison, [self._atom(left)])
        values = comparison.data if comparison.op == "in" else [comparison.data]
        return self._shrunk(ex.any_of(ex.all_of([ex.at_most(left, v), ex.at_most(v, left)]) for v in values))

    def _multiplied(self, a: Expression, b: Expression) -> Expression:
        """A product too large for one table, as the sum of the products of digits."""
        left, right = self._digits(self._atom(a)), self._digits(self._atom(b))
        return ex.linear((v * w, ex.times(x, y)) for v, x in left for w, y in right)

    def _digits(self, e: Expression) -> list[tuple[int, Expression]]:
        """A weighted sum of terms as one of variables with few values, and of the constant 1."""
        weighted, constant = ex.parts(e)
        spelt = ex.linear([(weight, self._spelt(self._atom(term))) for weight, term in weighted], constant)
        digits, constant = ex.parts(spelt)
        return [(constant, 1), *digits]

    def _spelt(self, atom: Expression) -> Expression:
        if not isinstance(atom, Var) or atom.size <= options.narrow_sum:
            return atom
        if atom not in self._in_digits:
            self._in_digits[atom] = digits = in_digits("helper", atom.low, atom.high)
            self.helpers += ex.variables_in(digits)
            self._sum(ex.minus(atom, digits), "==", 0)
        return self._in_digits[atom]

    def _helper_for(self, e: Node) -> Expression:
        """A new variable, and the constraints that make it equal to the expression."""
        result = self._helper(e.low, e.high)
        if e.op == "element":
            self._define_element(e, result)
        else:
            self._post(definition(e, result))
        return result

    def _define_element(self, e: Node, result: Expression) -> None:
        index, items = self._atom(e.args[0]), e.args[1:]
        places = defaultdict(list)
        for value in values_of([index]) if is_narrow(index) else range(len(items)):
            places[min(max(value, 0), len(items) - 1)].append(value)
        by_value = isinstance(result, Var) and len(places) * result.size <= _MOST_ELEMENT_CLAUSES
        for place in places:
            here = points_to(index, place, len(items))
            item = self._atom(items[place]) if by_value else items[place]
            if by_value and isinstance(item, Var):
                for value in item.domain or ():
                    options = [ex.negation(here), ex.unequal(item, value), ex.equal(result, value)]
                    self._sum(ex.total(options), ">=", 1)
            else:
                self._post(ex.implies(here, ex.equal(item, result)))
