"""Which expressions are small enough to be terms, and their tables."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.evaluation import on_arrays
from streamline.importers.expressions import Expression, Node, Var
from streamline.options import options

# Sums are exact in 64 bits, and must have room to add terms up.
LARGEST = 2**60


def cells(e: Expression) -> float:
    """The number of combinations of its variables' values."""
    if not isinstance(e, Node):
        return 1
    return math.inf if e.scope is None else math.prod([variable.size for variable in e.scope])


def is_small(e: Expression) -> bool:
    """Whether it can be one term."""
    if not isinstance(e, Node) or isinstance(e, Var):
        return True
    return e.scope is not None and cells(e) <= (
        options.pair_cells if len(e.scope) <= 2 else options.term_cells
    )


class Tables:
    """Tabulates expressions. Those of one shape, which symmetric models have by the thousand, share a table."""

    def __init__(self) -> None:
        self._by_shape: dict[tuple[Any, ...], np.ndarray] = {}

    def of(self, e: Node) -> tuple[list[Var], np.ndarray]:
        """Its variables, and its value at each combination of theirs."""
        nodes = ex.nodes_under([e])
        scope = [node for node in nodes if isinstance(node, Var)]
        # An argument that is a node is named by a tuple, which no constant equals.
        places: dict[Expression, Any] = {node: (place,) for place, node in enumerate(nodes)}
        shape = tuple(
            node.domain
            if isinstance(node, Var)
            else (node.op, node.data, *map(places.get, node.args, node.args))
            for node in nodes
        )
        if shape not in self._by_shape:
            if any(max(-node.low, node.high) > LARGEST for node in [e, *scope]):
                raise InputError("its values can exceed 2^60, the limit of exact arithmetic here")
            axes = np.ix_(*(np.array(variable.domain) for variable in scope))
            self._by_shape[shape] = on_arrays(nodes, dict(zip(scope, axes, strict=True)))[e]
        return scope, self._by_shape[shape]


def rows_where(scope: list[Var], chosen: np.ndarray) -> np.ndarray:
    """The variables' values at each chosen cell of their table."""
    places = np.nonzero(chosen)
    return np.stack([np.array(v.domain)[place] for v, place in zip(scope, places, strict=True)], axis=1)


class LookUp:
    """A term's function, as a table. It holds no expression, so it is cheap to call and to pickle."""

    def __init__(self, numbers: list[int], domains: list[np.ndarray], table: np.ndarray) -> None:
        self.numbers, self.domains, self.table = numbers, domains, table

    def __call__(self, values: Mapping[int, Any]) -> Any:
        axes = zip(self.numbers, self.domains, strict=True)
        return self.table[tuple(domain.searchsorted(values[number]) for number, domain in axes)]
