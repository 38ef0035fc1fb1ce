"""Strictly increasing lists of variables, read as the sets that they list.

A model may hold a block as x1 < x2 < x3 and say something of every two of these, such as ``met[x1, x2] = day``.
Its order hides the symmetry of the values, and a table with two variables as its index has a clause for every
cell. Where all that is said of a list is said alike of each of its members, or pairs, and so on, the list can
give way to a Boolean for each value. The solutions stay the same in number.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from math import comb

from streamline.importers import expressions as ex
from streamline.importers.catalogue import values_of
from streamline.importers.evaluation import as_function, substituted
from streamline.importers.expressions import Expression, Node, Var
from streamline.importers.statements import Statement
from streamline.importers.translation.reduction import Reduced, conjuncts, layers_of
from streamline.options import options

_FEWEST_CELLS = 20_000  # of the tables that lists index. Below this the model is quick to solve as it stands
_MOST_INSTANCES = 200_000  # conditions on values that take the place of those on the variables

Conditions = list[tuple[Expression, Statement | None]]


@dataclass(frozen=True, eq=False)
class _List:
    variables: list[Var]
    values: tuple[int, ...]


class SortedLists:
    """The model's lists, which are none unless each can be read as a set and that is worth it.

    ``orderings`` are the statements that put them in order.
    """

    def __init__(self, model: Reduced) -> None:
        self.model = model
        self.lists = _lists_in(model.conditions)
        self._place = {v: (each, place) for each in self.lists for place, v in enumerate(each.variables)}
        self.orderings: set[Statement | None] = set()
        self._others: Conditions = []
        self._different: Conditions = []
        # By list and condition on blanks: the places of the variables of which it is said, and who says it.
        self._said: dict[tuple[_List, Expression], dict[tuple[int, ...], Statement | None]] = defaultdict(
            dict
        )
        self._blanks: dict[tuple[tuple[int, ...], int], Var] = {}
        if not (self.lists and self._index_large_tables() and self._sort_conditions()):
            self.lists, self.orderings = [], set()

    def _index_large_tables(self) -> bool:
        nodes = ex.nodes_under(condition for condition, _ in self.model.conditions)
        tables = [node for node in nodes if node.op == "element"]
        indexed = [
            node for node in tables if sum(v in self._place for v in ex.variables_in(node.args[0])) > 1
        ]
        return sum(len(node.args) for node in indexed) >= _FEWEST_CELLS

    def _sort_conditions(self) -> bool:
        """File each condition by what it says of the lists, and tell whether sets can say all that."""
        if any(variable in self._place for variable in ex.variables_in(self.model.objective)):
            return False
        for condition, origin in self.model.conditions:
            listed = [self._place[v] for v in ex.variables_in(condition) if v in self._place]
            lists = {each for each, _ in listed}
            places = tuple(sorted(place for _, place in listed))
            if not listed:
                self._others.append((condition, origin))
            elif isinstance(condition, Node) and condition.op == "all_different":
                is_plain = all(isinstance(arg, Var | int) for arg in condition.args)
                if not is_plain or len(listed) < sum(len(each.variables) for each in lists):
                    return False
                self._different.append((condition, origin))
            elif len(lists) > 1:
                return False
            elif len(places) == 2 and condition is ex.less(*(listed[0][0].variables[p] for p in places)):
                self.orderings.add(origin)
            else:
                self._said[listed[0][0], self._on_blanks(condition, listed[0][0], places)][places] = origin
        sizes = [(each, len(next(iter(said))), len(said)) for (each, _), said in self._said.items()]
        if any(times < comb(len(each.variables), width) for each, width, times in sizes):
            return False
        return sum(comb(len(each.values), width) for each, width, _ in sizes) <= _MOST_INSTANCES

    def _blank(self, values: tuple[int, ...], number: int) -> Var:
        """A variable that stands for a condition's first, second or later variable of a list."""
        if (values, number) not in self._blanks:
            self._blanks[values, number] = Var("blank", values, helper=True)
        return self._blanks[values, number]

    def _on_blanks(self, condition: Expression, of: _List, places: tuple[int, ...]) -> Expression:
        blanks = {of.variables[place]: self._blank(of.values, n) for n, place in enumerate(places)}
        return substituted([condition], blanks)[0]

    def write_as_sets(self) -> None:
        """Change the model. Variables that nothing then mentions, such as half a table, get their least value."""
        model, conditions = self.model, self._others
        inside = {each: {value: _membership(each, value) for value in each.values} for each in self.lists}
        conditions += [
            (ex.equal(ex.total(inside[each].values()), len(each.variables)), None) for each in inside
        ]
        for condition, origin in self._different:
            conditions += [(part, origin) for part in self._taken_once(condition, inside)]
        conditions += self._said_of_values(inside)
        model.conditions = [(part, origin) for whole, origin in conditions for part in conjuncts(whole)]

        mentioned = {*ex.nodes_under([model.objective, *(condition for condition, _ in model.conditions)])}
        replacing: dict[Var, Expression] = {v: v.low for v in model.variables if v not in mentioned}
        for each in self.lists:
            replacing |= zip(each.variables, _members(inside[each], len(each.variables)), strict=True)
        model.meaning = dict(zip(model.meaning, substituted(model.meaning.values(), replacing), strict=True))
        model.variables = [variable for variable in model.variables if variable not in replacing]
        model.variables += [variable for each in self.lists for variable in inside[each].values()]

    def _said_of_values(self, inside: dict[_List, dict[int, Var]]) -> Conditions:
        """What is said of every so many variables of a list holds of every so many members of its set."""
        conditions: Conditions = []
        functions: dict[Expression, Callable[[tuple[int, ...]], Expression]] = {}
        for (each, condition), said in self._said.items():
            places, origin = next(iter(said.items()))
            if condition not in functions:
                blanks = [self._blank(each.values, number) for number in range(len(places))]
                functions[condition] = cache(as_function(condition, blanks))
            absent = {value: ex.negation(variable) for value, variable in inside[each].items()}
            for values in combinations(each.values, len(places)):
                options = [*(absent[value] for value in values), functions[condition](values)]
                conditions.append((ex.any_of(options), origin))
        return conditions

    def _taken_once(self, different: Expression, inside: dict[_List, dict[int, Var]]) -> Iterator[Expression]:
        """An all-different over whole lists and other variables, value by value."""
        assert isinstance(different, Node)
        lists = dict.fromkeys(self._place[arg][0] for arg in different.args if arg in self._place)
        others = [arg for arg in different.args if arg not in self._place]
        values = values_of(different.args)
        compare = ex.equal if len(values) == len(different.args) else ex.at_most
        for value in values:
            takers = [
                *(inside[each].get(value, 0) for each in lists),
                *(ex.equal(arg, value) for arg in others),
            ]
            yield compare(ex.total(takers), 1)


def _lists_in(conditions: Conditions) -> list[_List]:
    """Chains x1 < x2 < ... in which each variable can take every value that its place leaves it."""
    below: dict[Var, list[Var]] = defaultdict(list)
    for condition, _ in conditions:
        if isinstance(condition, Node) and condition.op in ("le", "not") and len(condition.scope or ()) == 2:
            pair = ex.variables_in(condition)
            for a, b in (pair, pair[::-1]):
                if max(a.size, b.size) <= options.wide_values and condition is ex.less(a, b):
                    below[b].append(a)
                    below.setdefault(a, [])
    ending: dict[Var, list[Var]] = {}  # each chain, by its last variable so far
    for layer in layers_of({variable: ex.total(lesser) for variable, lesser in below.items()}):
        for variable in layer:
            last = next((lesser for lesser in below[variable] if lesser in ending), None)
            ending[variable] = [*(ending.pop(last) if last else []), variable]
    lists = [_List(chain, tuple(values_of(chain))) for chain in ending.values() if len(chain) > 1]
    return [each for each in lists if _has_room(each)]


def _has_room(listed: _List) -> bool:
    spare = len(listed.values) - len(listed.variables)
    return spare >= 0 and all(
        value in (variable.domain or ())
        for place, variable in enumerate(listed.variables)
        for value in listed.values[place : place + spare + 1]
    )


def _membership(listed: _List, value: int) -> Var:
    return Var(f"({value} in {listed.variables[0].name}..{listed.variables[-1].name})", range(2), helper=True)


def _members(inside: dict[int, Var], count: int) -> list[Expression]:
    """The set's least member, its next, and so on. Each passes a value while too few members have come."""
    steps, so_far = [], ex.total([])
    for value, following in pairwise(inside):
        so_far = ex.total([so_far, inside[value]])
        steps.append((following - value, so_far))
    return [
        ex.linear([(gap, ex.at_most(come, place)) for gap, come in steps], min(inside))
        for place in range(count)
    ]
