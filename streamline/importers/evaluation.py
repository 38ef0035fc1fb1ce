"""What each operation means: on integers, on arrays of them, and with other arguments put in."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from itertools import combinations
from typing import Any

import numpy as np

from streamline.importers import expressions as ex
from streamline.importers.expressions import Expression, Node, Var
from streamline.model.exact import LARGEST

# Each takes the node's data, then its arguments. Integers are expressions too, so these also evaluate.
_CONSTRUCTORS: dict[str, Callable[[Any, list[Expression]], Expression]] = {
    "sum": lambda data, args: ex.linear(zip(data[0], args, strict=True), data[1]),
    "eq": lambda value, args: ex.equal(args[0], value),
    "le": lambda limit, args: ex.at_most(args[0], limit),
    "in": lambda values, args: ex.member(args[0], values),
    "not": lambda _, args: ex.negation(args[0]),
    "and": lambda _, args: ex.all_of(args),
    "or": lambda _, args: ex.any_of(args),
    "mul": lambda _, args: ex.times(*args),
    "div": lambda _, args: ex.quotient(*args),
    "mod": lambda _, args: ex.remainder(*args),
    "abs": lambda _, args: ex.absolute(*args),
    "max": lambda _, args: ex.greatest(args),
    "min": lambda _, args: ex.least(args),
    "element": lambda _, args: ex.element(args[0], args[1:]),
    "all_different": lambda _, args: ex.all_different(args),
    "all_equal": lambda _, args: ex.all_equal(args),
    "table": lambda rows, args: ex.table(args, rows),
}


def rebuilt(node: Node, args: list[Expression]) -> Expression:
    """The node's operation on other arguments."""
    if tuple(args) == node.args:
        return node
    return _CONSTRUCTORS[node.op](node.data, args)


def substituted(roots: Iterable[Expression], replacing: Mapping[Any, Expression]) -> list[Expression]:
    """The expressions with variables replaced. With a value for every variable, these are their values."""
    roots = list(roots)
    if not replacing:
        return roots
    done: dict[Expression, Expression] = {}
    for node in ex.nodes_under(roots):
        if isinstance(node, Var):
            done[node] = replacing.get(node, node)
        else:
            done[node] = rebuilt(node, list(map(done.get, node.args, node.args)))
    return list(map(done.get, roots, roots))


def as_function(e: Expression, variables: Sequence[Var]) -> Callable[[Sequence[Expression]], Expression]:
    """For ``substituted`` with many values of a few variables. It visits only the nodes that depend on those."""
    changing: set[Expression] = set(variables)
    nodes = []
    for node in ex.nodes_under([e]):
        if not changing.isdisjoint(node.args):
            changing.add(node)
            nodes.append(node)

    def at(values: Sequence[Expression]) -> Expression:
        done: dict[Expression, Expression] = dict(zip(variables, values, strict=True))
        for node in nodes:
            done[node] = rebuilt(node, list(map(done.get, node.args, node.args)))
        return done.get(e, e)

    return at


def _quotient(a: Any, b: Any) -> Any:
    return abs(a) // np.maximum(abs(b), 1) * np.sign(a) * np.sign(b)


def _element(_: None, args: list[Any]) -> Any:
    index, items = np.clip(args[0], 0, len(args) - 2), args[1:]
    if all(isinstance(item, int) for item in items):
        return np.array(items, np.int64)[index]
    return sum(item * (index == place) for place, item in enumerate(items))


def _table(rows: frozenset[tuple[int, ...]], args: list[Any]) -> Any:
    return np.frompyfunc(lambda *row: row in rows, len(args), 1)(*args)


_ON_ARRAYS: dict[str, Callable[[Any, list[Any]], Any]] = {
    "sum": lambda data, args: sum(weight * arg for weight, arg in zip(data[0], args, strict=True)) + data[1],
    "eq": lambda value, args: args[0] == value,
    "le": lambda limit, args: args[0] <= limit,
    "in": lambda values, args: np.isin(args[0], np.array(list(values), np.int64)),
    "not": lambda _, args: 1 - args[0],
    "and": lambda _, args: reduce(np.minimum, args),
    "or": lambda _, args: reduce(np.maximum, args),
    "mul": lambda _, args: args[0] * args[1],
    "div": lambda _, args: _quotient(*args),
    "mod": lambda _, args: (args[0] - args[1] * _quotient(*args)) * (args[1] != 0),
    "abs": lambda _, args: abs(args[0]),
    "max": lambda _, args: reduce(np.maximum, args),
    "min": lambda _, args: reduce(np.minimum, args),
    "element": _element,
    "all_different": lambda _, args: reduce(np.logical_and, (a != b for a, b in combinations(args, 2))),
    "all_equal": lambda _, args: reduce(np.logical_and, (args[0] == arg for arg in args[1:])),
    "table": _table,
}


def on_arrays(nodes: list[Node], values: Mapping[Any, np.ndarray]) -> dict[Any, Any]:
    """The value of each of ``nodes_under`` some expressions, for arrays of values that broadcast together.

    The values of a node that 64 bits may not hold are Python's integers.
    """
    done: dict[Any, Any] = dict(values)
    for node in nodes:
        if not isinstance(node, Var):
            args = [done.get(arg, arg) for arg in node.args]
            if _reach(node) <= LARGEST:
                done[node] = np.asarray(_ON_ARRAYS[node.op](node.data, args), np.int64)
            else:
                exact = np.frompyfunc(partial(_on_integers, node), len(args), 1)(*map(_objects, args))
                done[node] = exact.astype(np.int64) if _size(node) <= LARGEST else exact
    return done


def _size(e: Expression) -> Any:
    return max(map(abs, ex.bounds(e)))


def _reach(node: Node) -> Any:
    """A bound on the size of every number that working out the node takes."""
    if node.op == "sum":
        weights, constant = node.data
        return abs(constant) + sum(
            abs(w) * max(_size(arg), 1) for w, arg in zip(weights, node.args, strict=True)
        )
    return max(map(_size, [node, *node.args]))


def _on_integers(node: Node, *args: int) -> Expression:
    return _CONSTRUCTORS[node.op](node.data, list(args))


def _objects(numbers: Any) -> np.ndarray:
    return np.asarray(numbers, object)
