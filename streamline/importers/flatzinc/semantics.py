"""What FlatZinc's predicates mean on plain integers, lists and sets.

Answers are checked here. It shares no code with the translation, and is written from the definitions.
"""

import operator
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from typing import Any


def _quotient(a: int, b: int) -> int | None:
    return None if b == 0 else abs(a) // abs(b) * (1 if a * b > 0 else -1)


def _remainder(a: int, b: int) -> int | None:
    return None if b == 0 else abs(a) % abs(b) * (1 if a > 0 else -1)


def _power(base: int, exponent: int) -> int | None:
    return base**exponent if exponent >= 0 else _quotient(1, base**-exponent)


def _item(index: int, items: list[Any]) -> Any:
    return items[index - 1] if 1 <= index <= len(items) else None


def _linear(compare: Callable[[int, int], bool], weights: list[int], values: list[int], bound: int) -> bool:
    return compare(sum(map(operator.mul, weights, values)), bound)


def _distinct(values: list[int]) -> bool:
    return len(set(values)) == len(values)


def _in_table(values: list[int], flat: list[int]) -> bool:
    width = len(values)
    return not values or any(flat[start : start + width] == values for start in range(0, len(flat), width))


def _regular(
    values: list[int], states: int, symbols: int, following: list[int], state: int, final: Any
) -> bool:
    for value in values:
        if state == 0 or not 1 <= value <= symbols:
            return False
        state = following[(state - 1) * symbols + value - 1]
    return state != 0 and state in final


def _one_cycle(first: int, successors: list[int], loops: bool) -> bool:
    following = dict(enumerate(successors, first))
    if sorted(successors) != list(following):
        return False
    needed = [place for place in following if not loops or following[place] != place]
    tour = needed[:1]
    while tour and following[tour[-1]] != tour[0]:
        tour.append(following[tour[-1]])
    return len(tour) == len(needed)


def _circuit(first: int, successors: list[int]) -> bool:
    return len(successors) != 1 and _one_cycle(first, successors, loops=False)


def _inverse(f: list[int], f_first: int, g: list[int], g_first: int) -> bool:
    """The indices of ``f`` start at ``f_first``, and those of ``g`` at ``g_first``."""
    return set(enumerate(f, f_first)) == {(value, place) for place, value in enumerate(g, g_first)}


def _cumulative(starts: list[int], lengths: list[int], heights: list[int], limit: int) -> bool:
    tasks = list(zip(starts, lengths, heights, strict=True))
    return all(max(0, sum(h for s, d, h in tasks if s <= t < s + d)) <= limit for t in starts)


def _apart(*axes: list[int]) -> bool:
    """The arguments are starts and lengths, for each axis in turn."""
    pairs = list(zip(axes[::2], axes[1::2], strict=True))
    return all(
        any(s[i] + d[i] <= s[j] or s[j] + d[j] <= s[i] for s, d in pairs)
        for i, j in combinations(range(len(axes[0])), 2)
    )


def _precedes(values: list[int], earlier: int, later: int) -> bool:
    return later not in values or earlier in values[: values.index(later)]


def _precedes_in_sets(sets: list[Any], earlier: int, later: int) -> bool:
    return next((earlier in each for each in sets if (earlier in each) != (later in each)), True)


def _counts(values: list[int], cover: list[int], lows: list[int], highs: list[int], closed: bool) -> bool:
    within = all(low <= values.count(v) <= high for v, low, high in zip(cover, lows, highs, strict=True))
    return within and (not closed or set(values) <= set(cover))


def _counts_within_length(values: list[int], cover: list[int], counts: list[int], closed: bool) -> bool:
    return _counts(values, cover, counts, counts, closed) and sum(counts) <= len(values)


def _joined(sets: list[Any]) -> list[int]:
    return sorted(member for each in sets for member in each)


_COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}

RELATIONS: dict[str, Callable[..., Any]] = {
    **_COMPARISONS,
    **{f"lin_{name}": partial(_linear, compare) for name, compare in _COMPARISONS.items()},
    "clause": lambda yes, no: any(yes) or not all(no),
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "all": all,
    "any": any,
    "odd": lambda values: sum(values) % 2,
    "set_in": lambda value, members: value in members,
    "set_subset": lambda a, b: set(a) <= set(b),
    "set_superset": lambda a, b: set(a) >= set(b),
    "set_eq": lambda a, b: set(a) == set(b),
    "set_ne": lambda a, b: set(a) != set(b),
    "set_le": lambda a, b: sorted(a) <= sorted(b),
    "set_lt": lambda a, b: sorted(a) < sorted(b),
    "disjoint": lambda a, b: set(a).isdisjoint(b),
    "all_disjoint": lambda sets: _distinct(_joined(sets)),
    "partition_set": lambda sets, universe: _joined(sets) == sorted(universe),
    "array_set_partition": lambda sets, universe: _joined(sets) == sorted(universe),
    "all_different": _distinct,
    "alldifferent_except_0": lambda values: _distinct([value for value in values if value]),
    "all_equal": lambda values: len(set(values)) <= 1,
    "table": _in_table,
    "regular": _regular,
    "circuit": _circuit,
    "circuit_or_loop": partial(_one_cycle, loops=False),
    "subcircuit": partial(_one_cycle, loops=True),
    "inverse_offsets": lambda f, f_least, g, g_least: _inverse(f, g_least, g, f_least),
    "inverse_from": _inverse,
    "cumulative": _cumulative,
    "schedule_unary": _apart,
    "nooverlap": _apart,
    "lex_less": operator.lt,
    "lex_lesseq": operator.le,
    "lex_less_set": lambda a, b: list(map(sorted, a)) < list(map(sorted, b)),
    "lex_lesseq_set": lambda a, b: list(map(sorted, a)) <= list(map(sorted, b)),
    "increasing": lambda values: values == sorted(values),
    "decreasing": lambda values: values == sorted(values, reverse=True),
    "precede": _precedes,
    "value_precede_chain": lambda chain, values: all(_precedes(values, *pair) for pair in pairwise(chain)),
    "value_precede_chain_set": lambda chain, sets: all(_precedes_in_sets(sets, *p) for p in pairwise(chain)),
    "member": lambda values, value: value in values,
    "at_least": lambda n, values, value: values.count(value) >= n,
    "at_most": lambda n, values, value: values.count(value) <= n,
    "global_cardinality": lambda values, cover, counts: _counts(values, cover, counts, counts, False),
    "global_cardinality_closed": lambda values, cover, counts: _counts(values, cover, counts, counts, True),
    "global_cardinality_within_length": partial(_counts_within_length, closed=False),
    "global_cardinality_closed_within_length": partial(_counts_within_length, closed=True),
    "global_cardinality_low_up": partial(_counts, closed=False),
    "global_cardinality_low_up_closed": partial(_counts, closed=True),
    "sort": lambda values, result: sorted(values) == result,
}

# Each gives None where it is undefined.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "same": int,
    "not": operator.not_,
    "abs": abs,
    "plus": operator.add,
    "times": operator.mul,
    "div": _quotient,
    "mod": _remainder,
    "pow": _power,
    "max": max,
    "min": min,
    "array_int_maximum": max,
    "array_int_minimum": min,
    "element": _item,
    "count_eq": list.count,
    "among": lambda values, members: sum(value in members for value in values),
    "nvalue": lambda values: len(set(values)),
    "set_card": len,
    "set_union": lambda a, b: set(a) | set(b),
    "set_intersect": lambda a, b: set(a) & set(b),
    "set_diff": lambda a, b: set(a) - set(b),
    "set_symdiff": lambda a, b: set(a) ^ set(b),
    "set_element": _item,
}


def gives(name: str, args: list[Any], result: Any) -> bool:
    """Whether the function has this result."""
    value = FUNCTIONS[name](*args)
    if value is None or isinstance(value, int):
        return bool(value == result)
    return set(value) == set(result)
