"""FlatZinc's predicates as expressions, under the plain names that ``plain_name`` gives them.

A set variable is a dictionary from each possible member to the condition that it is one.
"""

import re
from collections.abc import Callable, Collection
from functools import cache, partial
from itertools import pairwise
from typing import Any

from streamline.errors import InputError
from streamline.importers import catalogue
from streamline.importers import expressions as ex
from streamline.importers.catalogue import MAX_VALUES
from streamline.importers.expressions import Expression
from streamline.importers.statements import LEX, ORDER, PRECEDENCE, SetVar

Set = SetVar | Collection[int]
Defined = tuple[Any, Expression]  # a function's value, and the condition that it has one

# These mean something else than the same name does with another prefix, or with none.
_SPECIAL = {
    "gecode_circuit": "circuit_or_loop",
    "fzn_global_cardinality": "global_cardinality_within_length",
    "fzn_global_cardinality_closed": "global_cardinality_closed_within_length",
    "streamline_inverse_offsets": "inverse_from",
}
_ALIASES = {
    "bool2int": "same",
    "array_bool_and": "all",
    "array_bool_or": "any",
    "array_bool_xor": "odd",
    "pow_fixed": "pow",
    "count": "count_eq",
    "cumulatives": "cumulative",
    "alldifferent": "all_different",
    **dict.fromkeys(["array_int_lq", "array_bool_lq"], "lex_lesseq"),
    **dict.fromkeys(["array_int_lt", "array_bool_lt"], "lex_less"),
    **dict.fromkeys(["array_set_element", "array_var_set_element"], "set_element"),
    **{f"array_{kind}_element": "element" for kind in ("int", "bool", "var_int", "var_bool")},
}

KINDS = {
    **dict.fromkeys(["lex_less", "lex_lesseq", "lex_less_set", "lex_lesseq_set", "set_le", "set_lt"], LEX),
    **dict.fromkeys(["precede", "value_precede_chain", "value_precede_chain_set"], PRECEDENCE),
    **dict.fromkeys(["increasing", "decreasing"], ORDER),
}


@cache
def plain_name(name: str) -> tuple[str, str]:
    """The name without its solver's prefix or its type, and its suffix: ``reif``, ``imp`` or nothing."""
    stem, _, suffix = name.rpartition("_")
    if suffix not in ("reif", "imp"):
        stem, suffix = name, ""
    stem = _SPECIAL.get(stem) or re.sub(r"^(fzn|gecode|streamline)_", "", stem)
    untyped = re.sub(r"^(int|bool)_|_(int|bool)$", "", stem)
    return _ALIASES.get(stem) or _ALIASES.get(untyped, untyped), suffix


def members(given: Set) -> SetVar:
    """A set, constant or not, in the form of a set variable."""
    if isinstance(given, dict):
        return given
    if isinstance(given, range) and given[MAX_VALUES:]:
        raise InputError(f"a set has more than {MAX_VALUES:,} possible members")
    return dict.fromkeys(sorted(given), 1)


def memberwise(operation: Callable[[Expression, Expression], Expression], a: Set, b: Set) -> SetVar:
    """The operation on the two sets' conditions for each member of either."""
    left, right = members(a), members(b)
    return {each: operation(left.get(each, 0), right.get(each, 0)) for each in sorted(left | right)}


def _subset(a: Set, b: Set) -> Expression:
    return ex.all_of(memberwise(ex.implies, a, b).values())


def _same_set(a: Set, b: Set) -> Expression:
    return ex.all_of(memberwise(ex.equal, a, b).values())


def _in_set(e: Expression, given: Set) -> Expression:
    if not isinstance(given, dict):
        return ex.member(e, given)
    return ex.any_of(ex.all_of([ex.equal(e, member), inside]) for member, inside in given.items())


def _set_less(a: Set, b: Set, strictly: bool) -> Expression:
    """Sets compare as the ascending lists of their members."""
    left, right = members(a), members(b)
    rest: Expression = int(not strictly)
    more_left: Expression = 0
    more_right: Expression = 0
    for member in sorted(left | right, reverse=True):
        x, y = left.get(member, 0), right.get(member, 0)
        rest = ex.any_of(
            [
                ex.all_of([ex.equal(x, y), rest]),
                ex.all_of([x, ex.negation(y), more_right]),
                ex.all_of([ex.negation(x), y, ex.negation(more_left)]),
            ]
        )
        more_left, more_right = ex.any_of([x, more_left]), ex.any_of([y, more_right])
    return rest


def _lex_of_sets(left: list[Set], right: list[Set], strictly: bool) -> Expression:
    rest: Expression = int(len(left) < len(right) if strictly else len(left) <= len(right))
    for a, b in reversed(list(zip(left, right, strict=False))):
        rest = ex.any_of([_set_less(a, b, strictly=True), ex.all_of([_same_set(a, b), rest])])
    return rest


def _precedence_in_sets(values: list[int], sets: list[Set]) -> Expression:
    conditions = []
    for earlier, later in pairwise(values):
        first, second = ([members(each).get(value, 0) for each in sets] for value in (earlier, later))
        conditions.append(catalogue.lex_less(second, first, strictly=False))
    return ex.all_of(conditions)


def _disjoint(sets: list[Set]) -> Expression:
    listed = list(map(members, sets))
    universe = sorted(set().union(*listed))
    return ex.all_of(ex.at_most(ex.total(each.get(member, 0) for each in listed), 1) for member in universe)


def _partition(sets: list[Set], universe: Set) -> Expression:
    listed, whole = list(map(members, sets)), members(universe)
    return ex.all_of(
        ex.equal(ex.total(each.get(member, 0) for each in listed), whole.get(member, 0))
        for member in sorted(set(whole).union(*listed))
    )


def _set_element(index: Expression, sets: list[Set]) -> Defined:
    listed, place = list(map(members, sets)), ex.minus(index, 1)
    universe = sorted(set().union(*listed))
    chosen = {member: ex.element(place, [each.get(member, 0) for each in listed]) for member in universe}
    return chosen, ex.member(place, range(len(sets)))


def _regular(args: list[Any], states: int, symbols: int, following: list[int], start: int, final: Any) -> Any:
    arcs = [(place // symbols + 1, place % symbols + 1, to) for place, to in enumerate(following) if to]
    return catalogue.automaton(args, arcs, start, final)


def _from(offset: int, args: list[Expression]) -> list[Expression]:
    return [ex.minus(arg, offset) for arg in args]


def _table(args: list[Expression], flat: list[int]) -> Expression:
    return ex.table(args, zip(*[iter(flat)] * len(args), strict=True)) if args else 1


def _counts(
    args: list[Any], values: list[int], lows: list[Any], highs: list[Any], closed: bool
) -> Expression:
    conditions = [ex.member(arg, values) for arg in args if closed]
    for count, low, high in zip(catalogue.counts(args, values), lows, highs, strict=True):
        conditions += (
            [ex.equal(count, low)] if low == high else [ex.at_most(low, count), ex.at_most(count, high)]
        )
    return ex.all_of(conditions)


def _counts_within_length(args: list[Any], values: list[int], counts: list[Any], closed: bool) -> Expression:
    """MiniZinc's library also bounds the total of the counts, which says more only if a value is repeated."""
    total_fits = ex.at_most(ex.total(counts), len(args)) if len(set(values)) < len(values) else 1
    return ex.all_of([_counts(args, values, counts, counts, closed), total_fits])


def _circuit(first: int, args: list[Expression]) -> Expression:
    return catalogue.circuit(_from(first, args))


def _sorted(args: list[Expression], result: list[Expression]) -> Expression:
    values = catalogue.values_of([*args, *result])
    alike = map(ex.equal, catalogue.counts(args, values), catalogue.counts(result, values))
    return ex.all_of([catalogue.increasing(result, strictly=False), *alike])


def _power(base: Expression, exponent: Expression) -> Defined:
    """With a negative exponent it is ``1 div pow(base, -exponent)``."""
    power, is_negative = catalogue.raised(base, ex.absolute(exponent)), ex.less(exponent, 0)
    return ex.choice(is_negative, ex.quotient(1, power), power), ex.implies(is_negative, ex.unequal(base, 0))


def _linear(
    compare: Callable[..., Expression], weights: list[int], args: list[Any], bound: Any
) -> Expression:
    return compare(ex.linear(zip(weights, args, strict=True)), bound)


_COMPARISONS: dict[str, Callable[..., Expression]] = {
    "eq": ex.equal,
    "ne": ex.unequal,
    "le": ex.at_most,
    "lt": ex.less,
    "ge": lambda a, b: ex.at_most(b, a),
    "gt": lambda a, b: ex.less(b, a),
}

RELATIONS: dict[str, Callable[..., Expression]] = {
    **_COMPARISONS,
    **{f"lin_{name}": partial(_linear, compare) for name, compare in _COMPARISONS.items()},
    "clause": lambda yes, no: ex.any_of([*yes, *map(ex.negation, no)]),
    "and": lambda a, b: ex.all_of([a, b]),
    "or": lambda a, b: ex.any_of([a, b]),
    "xor": ex.unequal,
    "all": ex.all_of,
    "any": ex.any_of,
    "odd": ex.odd,
    "set_in": _in_set,
    "set_subset": _subset,
    "set_superset": lambda a, b: _subset(b, a),
    "set_eq": _same_set,
    "set_ne": lambda a, b: ex.negation(_same_set(a, b)),
    "set_le": partial(_set_less, strictly=False),
    "set_lt": partial(_set_less, strictly=True),
    "disjoint": lambda a, b: _disjoint([a, b]),
    "all_disjoint": _disjoint,
    "partition_set": _partition,
    "array_set_partition": _partition,
    "all_different": ex.all_different,
    "alldifferent_except_0": lambda args: catalogue.all_different_except(args, [0]),
    "all_equal": ex.all_equal,
    "table": _table,
    "regular": _regular,
    "circuit": _circuit,
    "circuit_or_loop": lambda first, args: (
        ex.equal(args[0], first) if len(args) == 1 else _circuit(first, args)
    ),
    "subcircuit": lambda first, args: catalogue.subcircuit(_from(first, args)),
    # Gecode gives with each array where its values start, and our library where its indices do.
    "inverse_offsets": lambda f, f_least, g, g_least: catalogue.inverse(_from(f_least, f), _from(g_least, g)),
    "inverse_from": lambda f, f_first, g, g_first: catalogue.inverse(_from(g_first, f), _from(f_first, g)),
    "cumulative": lambda starts, *rest: catalogue.cumulative(starts, *rest) if starts else 1,
    "schedule_unary": lambda starts, lengths: catalogue.no_overlap(list(zip(starts)), list(zip(lengths))),
    "nooverlap": lambda x, w, y, h: catalogue.no_overlap(
        list(zip(x, y, strict=True)), list(zip(w, h, strict=True))
    ),
    "lex_less": partial(catalogue.lex_less, strictly=True),
    "lex_lesseq": partial(catalogue.lex_less, strictly=False),
    "lex_less_set": partial(_lex_of_sets, strictly=True),
    "lex_lesseq_set": partial(_lex_of_sets, strictly=False),
    "increasing": partial(catalogue.increasing, strictly=False),
    "decreasing": lambda args: catalogue.increasing(args[::-1], strictly=False),
    "precede": lambda args, earlier, later: catalogue.precedence(args, [earlier, later]),
    "value_precede_chain": lambda values, args: catalogue.precedence(args, values),
    "value_precede_chain_set": _precedence_in_sets,
    "member": lambda args, value: ex.any_of(ex.equal(arg, value) for arg in args),
    "at_least": lambda n, args, value: ex.at_most(n, catalogue.count(args, value)),
    "at_most": lambda n, args, value: ex.at_most(catalogue.count(args, value), n),
    "global_cardinality": lambda args, values, counts: _counts(args, values, counts, counts, False),
    "global_cardinality_closed": lambda args, values, counts: _counts(args, values, counts, counts, True),
    "global_cardinality_within_length": partial(_counts_within_length, closed=False),
    "global_cardinality_closed_within_length": partial(_counts_within_length, closed=True),
    "global_cardinality_low_up": partial(_counts, closed=False),
    "global_cardinality_low_up_closed": partial(_counts, closed=True),
    "sort": _sorted,
}

# The last argument is the result, but for those in RESULT_FIRST.
FUNCTIONS: dict[str, Callable[..., Defined]] = {
    "same": lambda a: (a, 1),
    "not": lambda a: (ex.negation(a), 1),
    "abs": lambda a: (ex.absolute(a), 1),
    "plus": lambda a, b: (ex.total([a, b]), 1),
    "times": lambda a, b: (ex.times(a, b), 1),
    "div": lambda a, b: (ex.quotient(a, b), ex.unequal(b, 0)),
    "mod": lambda a, b: (ex.remainder(a, b), ex.unequal(b, 0)),
    "pow": _power,
    "max": lambda a, b: (ex.greatest([a, b]), 1),
    "min": lambda a, b: (ex.least([a, b]), 1),
    "array_int_maximum": lambda args: (ex.greatest(args), 1),
    "array_int_minimum": lambda args: (ex.least(args), 1),
    "element": lambda index, items: catalogue.cell([ex.minus(index, 1)], [len(items)], items),
    "count_eq": lambda args, value: (catalogue.count(args, value), 1),
    "among": lambda args, values: (catalogue.among(args, values), 1),
    "nvalue": lambda args: (catalogue.distinct_values(args), 1),
    "set_card": lambda a: (ex.total(members(a).values()), 1),
    "set_union": lambda a, b: (memberwise(lambda x, y: ex.any_of([x, y]), a, b), 1),
    "set_intersect": lambda a, b: (memberwise(lambda x, y: ex.all_of([x, y]), a, b), 1),
    "set_diff": lambda a, b: (memberwise(lambda x, y: ex.all_of([x, ex.negation(y)]), a, b), 1),
    "set_symdiff": lambda a, b: (memberwise(ex.unequal, a, b), 1),
    "set_element": _set_element,
}
RESULT_FIRST = ("array_int_maximum", "array_int_minimum", "among", "nvalue")

# These are reified by one more argument, with no suffix to say so. The number is of their own arguments.
CONNECTIVES = {"and": 2, "or": 2, "xor": 2, "all": 1, "any": 1, "odd": 1}
