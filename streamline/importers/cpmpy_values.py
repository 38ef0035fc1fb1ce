"""The value of a CPMpy expression by CPMpy's own evaluation, mended where that is inexact or missing.

CPMpy divides in floats and takes weighted sums in 64 bits, and a user's own global often has a decomposition
and no ``value``. Such a node gets another ``value`` while the expression around it is evaluated.
"""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions.core import Expression as Tree
from cpmpy.expressions.utils import argval, argvals

from streamline.errors import InputError
from streamline.importers import expressions as ex
from streamline.importers.statements import shortened

_EXACT_BELOW = 2**24  # floats and 64 bits suffice for operands of this size, even for a long sum of products


class Evaluator:
    """Evaluates expressions on the values that their variables hold."""

    def __init__(self) -> None:
        self._mended: dict[int, Callable[[], Any]] = {}  # by the id of a node, which the caller keeps alive

    def make_exact(self, tree: Any, operands: list[Any]) -> None:
        """Take note of a ``div``, ``mod`` or ``wsum``. ``operands`` are its arguments as we have read them."""
        flat = [*operands[0], *operands[1]] if tree.name == "wsum" else operands
        if any(abs(end) >= _EXACT_BELOW for operand in flat for end in ex.bounds(operand)):
            self._mended[id(tree)] = partial(_exact_value, tree)

    def make_true(self, tree: Any) -> None:
        """Take note of a global on an empty list, which CPMpy's solvers take for true and its ``value`` does not."""
        self._mended[id(tree)] = lambda: True

    def use_decomposition(self, tree: Any, parts: list[Any], defining: list[Any]) -> None:
        """Take note of a global that was read as the ``parts``, with helpers that ``defining`` defines."""
        self._mended[id(tree)] = partial(self._value_of_global, tree, parts, defining)

    def value(self, tree: Any) -> Any:
        """A Boolean or an integer."""
        nodes = [node for node in _nodes(tree) if id(node) in self._mended] if self._mended else []
        nodes = [node for node in nodes if "value" not in vars(node)]
        for node in nodes:
            node.value = self._mended[id(node)]
        try:
            return argval(tree)
        except InputError:
            raise
        except (LookupError, ValueError, ArithmeticError) as error:  # as for some globals on empty lists
            raise InputError(f"CPMpy cannot evaluate {shortened(str(tree))}: {error}") from None
        finally:
            for node in nodes:
                del node.value

    def _value_of_global(self, tree: Any, parts: list[Any], defining: list[Any]) -> Any:
        decomposed = all(map(self.value, parts)) if tree.is_bool() else self.value(parts[0])
        try:
            own = type(tree).value(tree)
        except NotImplementedError:
            return decomposed
        if own is None:
            return decomposed
        if own != decomposed and all(map(self.value, defining)):
            raise InputError(
                f"{shortened(str(tree))}: its value() gives {own} where its decompose() gives {decomposed}"
            )
        return own


def _exact_value(tree: Any) -> int:
    a, b = argvals(tree.args)
    if tree.name == "wsum":
        return sum(map(operator.mul, a, b))
    if b == 0:
        raise IncompleteFunctionError(f"division by zero in {tree}")
    quotient = int(Fraction(a, b))  # towards zero
    return quotient if tree.name == "div" else a - b * quotient


def _nodes(tree: Any) -> Iterator[Any]:
    """Each node of an expression, once."""
    waiting, seen = [tree], set()
    while waiting:
        item = waiting.pop()
        if isinstance(item, list | tuple | np.ndarray):
            waiting += item.flat if isinstance(item, np.ndarray) else item
        elif isinstance(item, Tree) and id(item) not in seen:
            seen.add(id(item))
            yield item
            waiting.append(getattr(item, "args", ()))
