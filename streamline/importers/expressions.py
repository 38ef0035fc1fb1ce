"""The expressions that every reader produces, whichever language it reads.

An expression is an integer or a ``Node``. A condition is an expression whose values are 0 and 1. Every
operation is total, so a reader states for itself that a divisor is not zero or that an index is in range.
The constructors simplify, and equal expressions are one object, so that symmetric constraints come out alike.
"""

from __future__ import annotations

import itertools
import math
import weakref
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

Bound = Any  # an integer, or an infinity
Domain = range | tuple[int, ...]

_WIDEST_SCOPE = 12  # a table over more variables than this is never worth making
_LONGEST_MERGED = 32  # longer conjunctions stay nested, lest a chain of them take quadratic space

_serials = itertools.count()
_made: dict[tuple[Any, ...], weakref.ref[Node]] = {}  # a WeakValueDictionary takes twice as long
_node_serial = attrgetter("serial")


class Node:
    """``op`` applied to ``args``, with the constants in ``data``. Its values lie from ``low`` to ``high``.

    ``scope`` is the set of its variables, or None if they are many. A node's ``serial`` exceeds its arguments'.
    """

    __slots__ = ("__weakref__", "args", "data", "depth", "high", "low", "op", "scope", "serial")

    def __init__(self, op: str, args: tuple[Expression, ...], data: Any, low: Bound, high: Bound) -> None:
        self.op, self.args, self.data, self.low, self.high = op, args, data, low, high
        self.serial = next(_serials)
        depth = 0
        scope: frozenset[Var] | None = frozenset()
        for arg in args:
            if isinstance(arg, Node):
                if arg.depth >= depth:
                    depth = arg.depth + 1
                if scope is None or arg.scope is None or len(scope) > _WIDEST_SCOPE:
                    scope = None
                else:
                    scope = scope | arg.scope if scope else arg.scope
        self.depth: int = depth
        self.scope: frozenset[Var] | None = None if scope is None or len(scope) > _WIDEST_SCOPE else scope


class Var(Node):
    """A variable. Its ``domain`` of ``size`` values is ascending, or None if it is unbounded.

    A ``helper`` is not the user's.
    """

    __slots__ = ("domain", "helper", "name", "size")

    def __init__(self, name: str, domain: Domain | None, helper: bool = False) -> None:
        if isinstance(domain, tuple) and domain and domain[-1] - domain[0] + 1 == len(domain):
            domain = range(domain[0], domain[-1] + 1)
        low, high = (domain[0], domain[-1]) if domain else (-math.inf, math.inf)
        super().__init__("var", (), None, low, high)
        self.name, self.domain, self.helper = name, domain, helper
        self.scope = frozenset([self])
        self.size: Bound = len(domain) if isinstance(domain, tuple) else high - low + 1


Expression = Node | int


def bounds(e: Expression) -> tuple[Bound, Bound]:
    """A least and a greatest value, which need not be reached."""
    return (e.low, e.high) if isinstance(e, Node) else (e, e)


def is_condition(e: Expression) -> bool:
    """Whether its only values are 0 and 1."""
    return bool(e.low >= 0 and e.high <= 1) if isinstance(e, Node) else e in (0, 1)


def node(op: str, args: Iterable[Expression], data: Any = None, low: Bound = 0, high: Bound = 1) -> Node:
    """The one node with this content."""
    key = (op, tuple(args), data)
    known = _made.get(key)
    made = known() if known else None
    if made is None:
        made = Node(op, key[1], data, low, high)
        _made[key] = weakref.ref(made, partial(_made.pop, key))
    return made


def nodes_under(roots: Iterable[Expression]) -> list[Node]:
    """Every node of the expressions, each after its arguments."""
    seen = {root for root in roots if isinstance(root, Node)}
    waiting = list(seen)
    while waiting:
        for arg in waiting.pop().args:
            if arg not in seen and isinstance(arg, Node):
                seen.add(arg)
                waiting.append(arg)
    return sorted(seen, key=_node_serial)


def variables_in(e: Expression) -> list[Var]:
    """Its variables, oldest first."""
    if isinstance(e, Node) and e.scope is not None:
        return sorted(e.scope, key=_node_serial)
    return [each for each in nodes_under([e]) if isinstance(each, Var)]


def serial(e: Expression) -> int:
    """The key that puts arguments in their standard order."""
    return e.serial if isinstance(e, Node) else -1


def parts(e: Expression) -> tuple[list[tuple[int, Node]], int]:
    """The expression as weighted terms and a constant."""
    if not isinstance(e, Node):
        return [], e
    if e.op == "sum":
        return list(zip(e.data[0], e.args, strict=True)), e.data[1]  # type: ignore[arg-type]
    if e.op == "not":
        return [(-1, e.args[0])], 1  # type: ignore[list-item]
    return [(1, e)], 0


def linear(weighted: Iterable[tuple[int, Expression]], constant: int = 0) -> Expression:
    """The sum of each weight times its expression, and the constant."""
    weights: dict[Node, int] = {}
    for weight, e in weighted:
        if not isinstance(e, Node):
            constant += weight * e
        elif e.op in ("sum", "not"):
            terms, offset = parts(e)
            constant += weight * offset
            for inner, term in terms:
                weights[term] = weights.get(term, 0) + weight * inner
        else:
            weights[e] = weights.get(e, 0) + weight
    args = sorted(filter(weights.get, weights), key=_node_serial)
    if not args:
        return constant
    if len(args) == 1 and (weights[args[0]], constant) == (1, 0):
        return args[0]
    if len(args) == 1 and (weights[args[0]], constant) == (-1, 1) and is_condition(args[0]):
        return node("not", args)
    low = high = constant
    for term in args:
        weight = weights[term]
        low += weight * (term.low if weight > 0 else term.high)
        high += weight * (term.high if weight > 0 else term.low)
    return node("sum", args, (tuple(map(weights.get, args)), constant), low, high)


def total(terms: Iterable[Expression]) -> Expression:
    """Their sum."""
    return linear((1, term) for term in terms)


def minus(a: Expression, b: Expression) -> Expression:
    """a − b."""
    return linear([(1, a), (-1, b)])


def _factored(e: Node) -> tuple[int, Expression, int]:
    """``e`` as factor × core + constant, where the core's weights are coprime and the first is positive."""
    if e.op != "sum":
        return (-1, e.args[0], 1) if e.op == "not" else (1, e, 0)
    weights, constant = e.data
    if len(weights) == 1:
        return weights[0], e.args[0], constant
    factor = math.gcd(*weights) * (1 if weights[0] > 0 else -1)
    if (factor, constant) == (1, 0):
        return 1, e, 0
    return factor, linear(zip([weight // factor for weight in weights], e.args, strict=True)), constant


def equal(a: Expression, b: Expression) -> Expression:
    """The condition a = b."""
    if isinstance(b, Node):
        a, b = minus(a, b), 0
    if not isinstance(a, Node):
        return int(a == b)
    factor, core, constant = _factored(a)
    return 0 if (b - constant) % factor else _has_value(core, (b - constant) // factor)


def _has_value(e: Expression, value: int) -> Expression:
    low, high = bounds(e)
    if not low <= value <= high or (isinstance(e, Var) and e.domain and value not in e.domain):
        return 0
    if low == high:
        return 1
    if (low, high) == (0, 1):
        return e if value else negation(e)
    return node("eq", [e], value)


def unequal(a: Expression, b: Expression) -> Expression:
    """The condition a ≠ b."""
    return negation(equal(a, b))


def at_most(a: Expression, b: Expression) -> Expression:
    """The condition a ≤ b."""
    if isinstance(b, Node):
        a, b = minus(a, b), 0
    if not isinstance(a, Node):
        return int(a <= b)
    if a.high <= b or a.low > b:
        return int(a.high <= b)
    factor, core, constant = _factored(a)
    if factor > 0:
        return _up_to(core, (b - constant) // factor)
    return negation(_up_to(core, (constant - b - 1) // -factor))


def _up_to(e: Expression, limit: int) -> Expression:
    return negation(e) if bounds(e) == (0, 1) else node("le", [e], limit)


def less(a: Expression, b: Expression) -> Expression:
    """The condition a < b."""
    return negation(at_most(b, a))


def member(e: Expression, values: Collection[int]) -> Expression:
    """The condition that ``e`` is one of the values."""
    if not isinstance(e, Node):
        return int(e in values)
    if isinstance(values, range) and values.step == 1:
        if values.start <= e.low and e.high < values.stop:
            return 1
        if values.stop - values.start == 1:
            return equal(e, values.start)
        return all_of([at_most(values.start, e), less(e, values.stop)])
    possible = frozenset(value for value in values if e.low <= value <= e.high)
    if len(possible) <= 1:
        return any_of(equal(e, value) for value in possible)
    if len(possible) == max(possible) - min(possible) + 1:
        return member(e, range(min(possible), max(possible) + 1))
    return node("in", [e], possible)


def negation(condition: Expression) -> Expression:
    """The condition that this one fails."""
    if not isinstance(condition, Node):
        return 1 - condition
    if condition.op == "sum":
        return minus(1, condition)
    return condition.args[0] if condition.op == "not" else node("not", [condition])


def all_of(conditions: Iterable[Expression]) -> Expression:
    """Their conjunction."""
    return _connected("and", conditions, decisive=0)


def any_of(conditions: Iterable[Expression]) -> Expression:
    """Their disjunction."""
    return _connected("or", conditions, decisive=1)


def _connected(op: str, conditions: Iterable[Expression], decisive: int) -> Expression:
    args: set[Expression] = set()
    for condition in conditions:
        if not isinstance(condition, Node):
            if condition == decisive:
                return decisive
        elif condition.op == op and len(condition.args) <= _LONGEST_MERGED:
            args.update(condition.args)
        else:
            args.add(condition)
    if len(args) <= 1:
        return args.pop() if args else 1 - decisive
    return node(op, sorted(args, key=_node_serial))


def implies(a: Expression, b: Expression) -> Expression:
    """The condition that b holds if a does."""
    return any_of([negation(a), b])


def odd(conditions: Sequence[Expression]) -> Expression:
    """The condition that an odd number of them hold."""
    if len(conditions) == 2:
        return unequal(*conditions)
    return member(total(conditions), range(1, len(conditions) + 1, 2))


def times(a: Expression, b: Expression) -> Expression:
    """a × b."""
    if serial(b) < serial(a):
        a, b = b, a
    if not isinstance(a, Node):
        return linear([(a, b)])
    if is_condition(a) and is_condition(b):
        return all_of([a, b])
    corners = [x * y if x and y else 0 for x in bounds(a) for y in bounds(b)]
    return node("mul", [a, b], None, max(0, min(corners)) if a is b else min(corners), max(corners))


def power(base: Expression, exponent: int) -> Expression:
    """The base to a constant power, which is not negative."""
    if exponent < 2:
        return base if exponent else 1
    root = power(base, exponent // 2)
    return times(times(root, root), power(base, exponent % 2))


def quotient(a: Expression, b: Expression) -> Expression:
    """a / b rounded towards zero, or 0 if b is 0."""
    if isinstance(a, int) and isinstance(b, int):
        return truncated(a, b)
    low, high = bounds(a)
    if isinstance(b, int) and math.isfinite(high - low):
        least, most = sorted([truncated(low, b), truncated(high, b)])
        return least if least == most else node("div", [a, b], None, least, most)
    reach = max(-low, high)
    return node("div", [a, b], None, 0 if low >= 0 and bounds(b)[0] >= 0 else -reach, reach)


def remainder(a: Expression, b: Expression) -> Expression:
    """What ``quotient`` leaves, with the sign of a, or 0 if b is 0."""
    if isinstance(a, int) and isinstance(b, int):
        return a - b * truncated(a, b) if b else 0
    low, high = bounds(a)
    reach = max(0, bounds(absolute(b))[1] - 1)
    least, most = max(min(low, 0), -reach), min(max(high, 0), reach)
    return least if least == most else node("mod", [a, b], None, least, most)


def truncated(a: int, b: int) -> int:
    """``quotient`` for integers."""
    if b == 0:
        return 0
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def absolute(e: Expression) -> Expression:
    """|e|."""
    low, high = bounds(e)
    if low >= 0 or high <= 0:
        return e if low >= 0 else minus(0, e)
    if parts(e)[0][0][0] < 0:
        e = minus(0, e)
    return node("abs", [e], None, 0, max(-low, high))


def greatest(args: Iterable[Expression]) -> Expression:
    """Their maximum."""
    distinct = sorted(set(args), key=serial)
    low = max(bounds(arg)[0] for arg in distinct)
    high = max(bounds(arg)[1] for arg in distinct)
    if low == high or len(distinct) == 1:
        return high if low == high else distinct[0]
    return any_of(distinct) if all(map(is_condition, distinct)) else node("max", distinct, None, low, high)


def least(args: Iterable[Expression]) -> Expression:
    """Their minimum."""
    distinct = sorted(set(args), key=serial)
    low = min(bounds(arg)[0] for arg in distinct)
    high = min(bounds(arg)[1] for arg in distinct)
    if low == high or len(distinct) == 1:
        return high if low == high else distinct[0]
    return all_of(distinct) if all(map(is_condition, distinct)) else node("min", distinct, None, low, high)


def element(index: Expression, items: Sequence[Expression]) -> Expression:
    """``items[index]``, counted from 0. An index out of range gives the nearer end."""
    first, last = (min(max(end, 0), len(items) - 1) for end in bounds(index))
    reachable = items[first : last + 1]
    lows, highs = zip(*map(bounds, reachable), strict=True)
    low, high = min(lows), max(highs)
    if low == high or len(set(reachable)) == 1:
        return high if low == high else reachable[0]
    return node("element", [index, *items], None, low, high)


def choice(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    """If, then and else."""
    return element(condition, [otherwise, then])


def all_different(args: Sequence[Expression]) -> Expression:
    """The condition that no two are equal."""
    if len(set(args)) < len(args):
        return 0
    return node("all_different", args) if len(args) > 1 and any(isinstance(a, Node) for a in args) else 1


def all_equal(args: Sequence[Expression]) -> Expression:
    """The condition that they have one value."""
    distinct = sorted(set(args), key=serial)
    if len(distinct) <= 2 or isinstance(distinct[0], int):
        return all_of(equal(arg, distinct[0]) for arg in distinct[1:])
    return node("all_equal", distinct)


def table(args: Sequence[Expression], rows: Iterable[tuple[int, ...]]) -> Expression:
    """The condition that they take the values of one of the rows."""
    fitting = frozenset(rows)
    places = [args.index(arg) for arg in args]
    kept = [i for i, arg in enumerate(args) if isinstance(arg, Node) and places[i] == i]
    if len(kept) < len(args):
        fitting = frozenset(
            tuple(row[i] for i in kept)
            for row in fitting
            if all(row[i] == (row[places[i]] if isinstance(a, Node) else a) for i, a in enumerate(args))
        )
    if not fitting or not kept:
        return int(bool(fitting))
    if len(kept) == 1:
        return member(args[kept[0]], {row[0] for row in fitting})
    return node("table", [args[i] for i in kept], fitting)
