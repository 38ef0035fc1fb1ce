"""Random problems in no particular language, and their meaning in plain Python.

An expression is an integer, a ``Cell`` of the matrix x, a list, or a tuple of an operation and its arguments.
"""

import math
import operator
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, product
from random import Random
from typing import Any

Values = tuple[int, ...]

# Around the places where 32 bits, a float and 64 bits give out, and past them.
EXTREMES = [2**31, 2**32 + 1, 3 * 10**9, 2**53 + 1, 2**57, 10**18, 2**62, 2**63 - 1, 2**64, 10**20]
_MOST_ASSIGNMENTS = 750  # of values to all the cells


@dataclass(frozen=True)
class Cell:
    number: int


def _is_circuit(successors: list[int]) -> bool:
    tour = [0]
    while len(tour) <= len(successors) and 0 <= tour[-1] < len(successors):
        tour.append(successors[tour[-1]])
    return len(successors) != 1 and tour[-1] == 0 and sorted(tour[1:]) == list(range(len(successors)))


def _truncated(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}
MEANINGS: dict[str, Callable[..., Any]] = {
    **COMPARISONS,
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs", "floordiv")},
    "floormod": operator.mod,
    "div": _truncated,
    "mod": lambda a, b: a - b * _truncated(a, b),
    "min": min,
    "max": max,
    "truth": int,
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.not_,
    # The others stand only as whole constraints.
    "linear": lambda weights, terms, relation, bound: COMPARISONS[relation](
        sum(map(operator.mul, weights, terms)), bound
    ),
    "clause": lambda yes, no: any(yes) or not all(no),
    "different": lambda terms: len(set(terms)) == len(terms),
    "equal": lambda terms: len(set(terms)) <= 1,
    "table": lambda terms, rows: terms in rows,
    "forbidden": lambda terms, rows: terms not in rows,
    "lex": operator.le,
    "increasing": lambda terms: all(a <= b for a, b in pairwise(terms)),
    "precede": lambda terms, a, b: b not in terms or a in terms[: terms.index(b)],
    "count": lambda terms, value, times: terms.count(value) == times,
    "distinct": lambda terms, number: len(set(terms)) == number,
    "element": lambda terms, index, value: 0 <= index < len(terms) and terms[index] == value,
    "circuit": _is_circuit,
    "inverse": lambda f, g: set(enumerate(f)) == {(value, place) for place, value in enumerate(g)},
}


def value_of(e: Any, values: Values) -> Any:
    if isinstance(e, Cell):
        return values[e.number]
    if isinstance(e, list):
        return [value_of(item, values) for item in e]
    return MEANINGS[e[0]](*(value_of(arg, values) for arg in e[1:])) if isinstance(e, tuple) else e


def renamed(e: Any, image: list[int]) -> Any:
    if isinstance(e, Cell):
        return Cell(image[e.number])
    return type(e)(renamed(item, image) for item in e) if isinstance(e, list | tuple) else e


@dataclass
class Problem:
    """Maximise ``sign`` times the objective. A tool may refuse an ``awkward`` problem, and no other."""

    shape: tuple[int, int]
    domain: list[int]
    constraints: list[Any] = field(default_factory=list)
    objective: Any = None
    sign: int = 0
    awkward: bool = False

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def solutions(self) -> list[Values]:
        every = product(self.domain, repeat=self.cells)
        return [values for values in every if all(value_of(each, values) for each in self.constraints)]

    def best(self, solutions: list[Values]) -> int:
        return self.sign * max(self.sign * value_of(self.objective, values) for values in solutions)


class Drawer:
    """Draws a problem from a language's ``operations``. Its bounds are tight at one planted assignment."""

    def __init__(self, rng: Random, operations: Collection[str], domains: str) -> None:
        self.rng, self.operations = rng, operations
        self.is_extreme = rng.random() < 0.3
        domain = self._domain(domains)
        shapes = [(1, 2), (1, 3), (2, 2), (1, 4), (2, 3), (3, 2), (3, 3)]
        shape = rng.choice([each for each in shapes if len(domain) ** math.prod(each) <= _MOST_ASSIGNMENTS])
        self.problem = Problem(shape, domain, awkward=self.is_extreme)
        self.planted = tuple(rng.choice(domain) for _ in range(self.problem.cells))

    def drawn(self) -> Problem:
        rng, problem = self.rng, self.problem
        problem.constraints = [self._constraint() for _ in range(rng.randint(1, 3))]
        if rng.random() < 0.5:
            self._make_symmetric()
        if "objective" in self.operations and rng.random() < 0.35:
            cells = self._cells(rng.randint(1, problem.cells))
            terms = [("mul", self._number(), cell) for cell in cells]
            problem.objective, problem.sign = (
                self._term(1) if "add" in self.operations else 0,
                rng.choice([1, -1]),
            )
            for term in terms:
                problem.objective = ("add", problem.objective, term)
        return problem

    def _domain(self, kind: str) -> list[int]:
        rng = self.rng
        if kind == "Boolean" or rng.random() < 0.25:
            return [0, 1]
        low = rng.choice([-2, -1, 0, 0, 0, 1])
        if self.is_extreme and rng.random() < 0.3:
            low += rng.choice([-1, 1]) * rng.choice(EXTREMES[:6])
        values = range(low, low + rng.randint(1, 4))
        return (
            [low + (value - low) * 3 // 2 for value in values]
            if kind == "any" and rng.random() < 0.3
            else [*values]
        )

    def _make_symmetric(self) -> None:
        """Add the images of the constraints under a rotation, and perhaps what looks like symmetry breaking."""
        rng, problem = self.rng, self.problem
        step = rng.choice([1, problem.shape[1]])
        image = [(cell + step) % problem.cells for cell in range(problem.cells)]
        latest = list(problem.constraints[:2])
        problem.constraints = []
        for _ in range(problem.cells // math.gcd(step, problem.cells)):
            problem.constraints += latest
            latest = renamed(latest, image)
        a, b = Cell(0), Cell(image[0])
        forms = [
            ("le", a, b),
            ("lt", b, a),
            ("eq", a, self._value()),
            ("lex", [a, b], [b, a]),
            ("increasing", [a, b]),
        ]
        forms = [form for form in forms if form[0] in self.operations]
        problem.constraints += rng.sample(forms, min(len(forms), rng.choice([0, 1, 1, 2])))

    def _number(self) -> int:
        if self.is_extreme and self.rng.random() < 0.5:
            return self.rng.choice([-1, 1]) * self.rng.choice(EXTREMES)
        return self.rng.randint(-3, 4)

    def _value(self) -> int:
        return self.rng.choice(self.problem.domain) if self.rng.random() < 0.85 else self._number()

    def _cells(self, count: int | None = None) -> list[Cell]:
        """Mostly distinct, but at times repeated, or none."""
        rng, cells = self.rng, self.problem.cells
        if count is None:
            count = 0 if rng.random() < 0.05 else rng.randint(1, min(cells + 1, 4))
            self.problem.awkward |= count <= 1  # some languages have no such constraints
        distinct = count <= cells and rng.random() < 0.7
        return [
            *map(Cell, rng.sample(range(cells), count) if distinct else rng.choices(range(cells), k=count))
        ]

    def _choose(self, *names: str) -> str:
        return self.rng.choice([name for name in names if name in self.operations])

    def _term(self, depth: int) -> Any:
        rng = self.rng
        if depth == 0 or rng.random() < 0.2:
            return self._cells(1)[0]
        if (
            self.is_extreme and rng.random() < 0.4
        ):  # a small value, by way of a product that 64 bits do not hold
            factors = [("mul", cell, rng.choice(EXTREMES[1:5])) for cell in self._cells(2)]
            return self._choose("mod", "floormod"), ("mul", *factors), rng.choice([3, 5, 7])
        op = self._choose(
            "add",
            "sub",
            "mul",
            "mul",
            "neg",
            "abs",
            "min",
            "max",
            "truth",
            "div",
            "mod",
            "floordiv",
            "floormod",
        )
        if op == "truth":
            return op, self._comparison(depth - 1)
        if op in ("neg", "abs"):
            return op, self._term(depth - 1)
        if op in ("div", "mod", "floordiv", "floormod"):
            return op, self._term(depth - 1), self._number() or 7
        return op, self._term(depth - 1), self._term(depth - 1) if rng.random() < 0.5 else self._number()

    def _near(self, e: Any) -> int:
        return int(value_of(e, self.planted)) + self.rng.choice([0, 0, 0, 1, -1])

    def _comparison(self, depth: int) -> Any:
        left = self._term(depth)
        return (
            self._choose(*COMPARISONS),
            left,
            self._near(left) if self.rng.random() < 0.7 else self._term(1),
        )

    def _condition(self) -> Any:
        op = self._choose("eq", "eq", "eq", "and", "or", "not")
        if op == "eq":
            return self._comparison(3 if self.is_extreme else 2)
        return (op, self._comparison(1)) if op == "not" else (op, self._comparison(1), self._comparison(1))

    def _constraint(self) -> Any:
        rng = self.rng
        if "eq" in self.operations and rng.random() < (0.7 if self.is_extreme else 0.4):
            return self._condition()
        wholes = list(MEANINGS)[list(MEANINGS).index("linear") :]
        op, cells = self._choose("linear", "linear", *wholes), self._cells()
        one, planted = self._cells(1)[0], value_of(cells, self.planted)
        weights = [self._number() for _ in cells] if op == "linear" else []
        rows = [planted, *([self._value() for _ in cells] for _ in range(rng.randint(0, 5)))]
        arguments = {
            "linear": (
                weights,
                cells,
                rng.choice(list(COMPARISONS)),
                self._near(sum(map(operator.mul, weights, planted))),
            ),
            "clause": (cells[::2], cells[1::2]),
            "table": (cells, rows),
            "forbidden": (cells, rows),
            "lex": (cells, self._cells(len(cells))),
            "precede": (cells, (earlier := self._value()), earlier + rng.choice([-1, 1])),
            "count": (cells, self._value(), rng.choice([one, 0, 1, 2])),
            "distinct": (cells, rng.choice([one, 1, 2])),
            "element": (cells, one, rng.choice([*self._cells(1), self._value()])),
            "inverse": (cells, self._cells(len(cells))),
        }
        return op, *arguments.get(op, (cells,))
