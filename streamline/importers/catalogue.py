"""Global constraints as conditions. None has a variable of its own, so each can be negated or counted."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product
from math import comb, prod
from typing import TypeVar

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.expressions import Expression, Var

Expressions = Sequence[Expression]
T = TypeVar("T")

MAX_VALUES = 100_000
MAX_PARTS = 1_000_000  # of one constraint, once it is spelt out. Each takes about 2 KB
_LONGEST_TIMETABLE = 400  # beyond this horizon, a resource is checked at each start and not at each time
_MOST_ROWS_UNSTARRED = 20_000


def check_parts(count: int) -> None:
    """Refuse a constraint that would be spelt out in this many conditions, before any is made."""
    if count > MAX_PARTS:
        raise InputError(
            f"it is too large: it would be spelt out in {count:,} parts, and the limit is {MAX_PARTS:,}"
        )


def pairs_of(items: Sequence[T], parts: int = 1) -> Iterator[tuple[T, T]]:
    """Every two of the items, each pair to be spelt out in so many ``parts``."""
    check_parts(comb(len(items), 2) * parts)
    return combinations(items, 2)


def values_of(args: Iterable[Expression]) -> list[int]:
    """Ascending values that include all those that the expressions can take."""
    domains: set[Collection[int]] = set()
    for arg in args:
        low, high = ex.bounds(arg)
        if isinstance(arg, Var) and isinstance(arg.domain, tuple):
            domains.add(arg.domain)
        elif high - low < MAX_VALUES:
            domains.add(range(low, high + 1))
        else:
            raise InputError(f"its terms take more than {MAX_VALUES:,} values, too many to list")
    return sorted(set().union(*domains))


def counts(args: Expressions, values: Expressions) -> list[Expression]:
    """For each value, how many of them equal it."""
    check_parts(len(args) * len(values))
    return [count(args, value) for value in values]


def count(args: Expressions, value: Expression) -> Expression:
    """How many of them equal the value."""
    return ex.total(ex.equal(arg, value) for arg in args)


def among(args: Expressions, values: Collection[int]) -> Expression:
    """How many of them take one of the values."""
    return ex.total(ex.member(arg, values) for arg in args)


def distinct_values(args: Expressions, ignoring: Collection[int] = ()) -> Expression:
    """How many different values they take."""
    values = [value for value in values_of(args) if value not in ignoring]
    check_parts(len(args) * len(values))
    return ex.total(ex.any_of(ex.equal(arg, value) for arg in args) for value in values)


def all_different_except(args: Expressions, ignoring: Collection[int]) -> Expression:
    """No value but those ignored is taken twice."""
    values = [value for value in values_of(args) if value not in ignoring]
    return ex.all_of(ex.at_most(times, 1) for times in counts(args, values))


def all_equal_except(args: Expressions, ignoring: Collection[int]) -> Expression:
    """Those that do not take an ignored value are equal."""
    return ex.all_of(
        ex.any_of([ex.equal(a, b), ex.member(a, ignoring), ex.member(b, ignoring)]) for a, b in pairs_of(args)
    )


def increasing(args: Expressions, strictly: bool) -> Expression:
    """Each is at most the next, or below it."""
    return ex.all_of(ex.less(a, b) if strictly else ex.at_most(a, b) for a, b in pairwise(args))


def lex_less(left: Expressions, right: Expressions, strictly: bool) -> Expression:
    """The left list comes before the right one, as in a dictionary."""
    rest: Expression = int(len(left) < len(right) if strictly else len(left) <= len(right))
    for a, b in reversed(list(zip(left, right, strict=False))):
        rest = ex.all_of([ex.at_most(a, b), ex.any_of([ex.less(a, b), rest])])
    return rest


def lex_chain(rows: Sequence[Expressions], strictly: bool) -> Expression:
    """Each row comes before the next."""
    return ex.all_of(lex_less(a, b, strictly) for a, b in pairwise(rows))


def precedence(args: Expressions, values: Sequence[int]) -> Expression:
    """Each value is first taken after the one before it is."""
    check_parts(len(args) * len(values))
    conditions = []
    for earlier, later in pairwise(values):
        seen: Expression = 0
        for arg in args:
            conditions.append(ex.implies(ex.equal(arg, later), seen))
            seen = ex.any_of([seen, ex.equal(arg, earlier)])
    return ex.all_of(conditions)


def starred_table(args: Expressions, rows: Sequence[Sequence[int | None]]) -> Expression:
    """A table in which None stands for any value."""
    sizes = [high - low + 1 for low, high in map(ex.bounds, args)]
    starred = [row for row in rows if None in row]
    unstarred = sum(
        prod(size for size, cell in zip(sizes, row, strict=True) if cell is None) for row in starred
    )
    if unstarred > _MOST_ROWS_UNSTARRED:
        return ex.any_of(
            ex.all_of(ex.equal(arg, cell) for arg, cell in zip(args, row, strict=True) if cell is not None)
            for row in rows
        )
    listed: list[tuple[int, ...]] = []
    for row in rows:
        choices = [values_of([arg]) if cell is None else [cell] for arg, cell in zip(args, row, strict=True)]
        listed += product(*choices)
    return ex.table(args, listed)


def automaton(
    args: Expressions,
    transitions: Iterable[tuple[Hashable, int, Hashable]],
    start: Hashable,
    accepting: Collection[Hashable],
) -> Expression:
    """Some path from the start to an accepting state spells their values."""
    leaving = defaultdict(list)
    for source, value, target in transitions:
        leaving[source].append((value, target))
    if all(len(dict(arcs)) == len(arcs) for arcs in leaving.values()):
        return _deterministic(args, leaving, start, accepting)
    reached: dict[Hashable, Expression] = {start: 1}
    for arg in args:
        ways = defaultdict(list)
        for state, there in reached.items():
            for value, target in leaving[state]:
                ways[target].append(ex.all_of([there, ex.equal(arg, value)]))
        reached = {state: ex.any_of(conditions) for state, conditions in ways.items()}
    return ex.any_of(there for state, there in reached.items() if state in accepting)


def _deterministic(
    args: Expressions,
    leaving: dict[Hashable, list[tuple[int, Hashable]]],
    start: Hashable,
    accepting: Collection[Hashable],
) -> Expression:
    """The state after each step is looked up. States are numbered afresh at each step, and 0 is failure."""
    numbers = {start: 1}
    state: Expression = 1
    conditions = []
    for arg in args:
        low, high = ex.bounds(arg)
        arcs = [(n, v, to) for source, n in numbers.items() for v, to in leaving[source] if low <= v <= high]
        if not arcs:
            return 0
        low, high = min(value for _, value, _ in arcs), max(value for _, value, _ in arcs)
        width = high - low + 1
        check_parts(width * len(numbers))
        following = [0] * (width * (len(numbers) + 1))
        numbers = {}
        for number, value, target in arcs:
            following[number * width + value - low] = numbers.setdefault(target, len(numbers) + 1)
        state = ex.element(ex.linear([(width, state), (1, arg)], -low), following)
        conditions += [ex.member(arg, range(low, high + 1)), ex.unequal(state, 0)]
    return ex.all_of([*conditions, ex.member(state, [n for name, n in numbers.items() if name in accepting])])


def inverse(forward: Expressions, backward: Expressions) -> Expression:
    """``forward[i] = j`` exactly when ``backward[j] = i``, counting from 0."""
    check_parts(len(forward) * len(backward))
    conditions = [ex.member(arg, range(len(backward))) for arg in forward]
    conditions += [ex.member(arg, range(len(forward))) for arg in backward]
    conditions += [ex.all_different(forward), ex.all_different(backward)]
    for (i, a), (j, b) in product(enumerate(forward), enumerate(backward)):
        conditions.append(ex.equal(ex.equal(a, j), ex.equal(b, i)))
    return ex.all_of(conditions)


def circuit(successors: Expressions) -> Expression:
    """The successors, counted from 0, make one cycle through all the places. A loop is no cycle."""
    moved = [ex.unequal(successor, place) for place, successor in enumerate(successors)]
    return ex.all_of([_permutation(successors), *moved, ex.all_different(_walk(successors, 0))])


def subcircuit(successors: Expressions) -> Expression:
    """The places that are not their own successors make one cycle, or there are none."""
    moved = [ex.unequal(successor, place) for place, successor in enumerate(successors)]
    last_moved = ex.greatest([0, *(ex.times(place, is_moved) for place, is_moved in enumerate(moved))])
    walk = _walk(successors, last_moved)
    visited = [ex.any_of(ex.equal(step, place) for step in walk) for place in range(len(successors))]
    return ex.all_of([_permutation(successors), *map(ex.implies, moved, visited)])


def _permutation(args: Expressions) -> Expression:
    return ex.all_of([ex.all_different(args), *(ex.member(arg, range(len(args))) for arg in args)])


def _walk(successors: Expressions, start: Expression) -> list[Expression]:
    check_parts(len(successors) ** 2)
    walk = [start]
    while len(walk) < len(successors):
        walk.append(ex.element(walk[-1], successors))
    return walk


def apart(start: Expression, length: Expression, other: Expression, other_length: Expression) -> Expression:
    """One of two intervals ends before the other starts."""
    return ex.any_of(
        [ex.at_most(ex.total([start, length]), other), ex.at_most(ex.total([other, other_length]), start)]
    )


def load_levels(starts: Expressions, lengths: Expressions, heights: Expressions) -> list[Expression]:
    """A resource's load at enough moments to include its peak, if no height is negative."""
    ends = [ex.total(task) for task in zip(starts, lengths, strict=True)]
    first = min((ex.bounds(start)[0] for start in starts), default=0)
    last = max((ex.bounds(end)[1] for end in ends), default=0)
    moments = range(first, last) if last - first <= _LONGEST_TIMETABLE else starts
    check_parts(len(moments) * len(starts))
    levels: list[Expression] = [0]
    for moment in moments:
        running = [
            ex.all_of([ex.at_most(s, moment), ex.less(moment, e)]) for s, e in zip(starts, ends, strict=True)
        ]
        levels.append(ex.total(map(ex.times, running, heights)))
    return levels


def cumulative(
    starts: Expressions, lengths: Expressions, heights: Expressions, limit: Expression
) -> Expression:
    """At no time do the heights of the running tasks add up to more than the limit."""
    return ex.all_of(ex.at_most(level, limit) for level in load_levels(starts, lengths, heights))


def cell(indices: Expressions, shape: Sequence[int], items: Expressions) -> tuple[Expression, Expression]:
    """An item of an array that is listed row by row, and the condition that the indices are in range."""
    inside = ex.all_of(ex.member(index, range(side)) for index, side in zip(indices, shape, strict=True))
    if not items:
        return 0, 0
    place = ex.linear((prod(shape[axis + 1 :]), index) for axis, index in enumerate(indices))
    return ex.element(place, items), inside


def raised(base: Expression, exponent: Expression) -> Expression:
    """A power whose exponent may be a variable."""
    lowest, highest = ex.bounds(exponent)
    if lowest < 0 or highest > 64:
        raise InputError("an exponent that can be negative or above 64 is not supported")
    return ex.element(ex.minus(exponent, lowest), [ex.power(base, n) for n in range(lowest, highest + 1)])


def first_place(args: Expressions, value: Expression) -> Expression:
    """The place, from 0, of the first of them that equals the value, or else their number."""
    places = (ex.choice(ex.equal(arg, value), place, len(args)) for place, arg in enumerate(args))
    return ex.least(places)


def no_overlap(corners: Sequence[Expressions], sizes: Sequence[Expressions]) -> Expression:
    """Every two boxes are apart along some axis."""
    return ex.all_of(
        ex.any_of(map(apart, corner, size, other, other_size))
        for (corner, size), (other, other_size) in pairs_of(list(zip(corners, sizes, strict=True)))
    )
