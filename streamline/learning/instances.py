"""A model at one size, ready to be solved under a rule; and the models of a family, built as they are needed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from streamline.errors import InputError
from streamline.learning import backtrack
from streamline.learning.backtrack import NOWHERE, Pieces, pieces_of
from streamline.learning.circuit import GOAL, LOW, UNBOUNDED, compile_model
from streamline.model.problem import Model
from streamline.run.deadline import NEVER, Deadline
from streamline.verify.model import violation

Size = tuple[int, ...]

# Work is counted in terms looked at, so that a seed gives the same run on any machine.
WORK_A_SECOND = 100_000_000  # roughly
WORK_A_CALL = 10_000  # what Python adds to a search
WORK_A_TERM = 1_500  # to build and compile a term of a model, or to check it in Python
LONGEST_SEARCH = WORK_A_SECOND // 2  # compiled code cannot be interrupted
_MOST_PIECES = 2_000  # the search keeps a square table of them
_MOST_OPTIONS = 20_000_000
_HEAVIEST = 200_000  # model of a size that no one asked for: about a second to build
_LONGEST_LEAP = 1.5
_CANDIDATES = 200  # of an inexact circuit, among which the model's own check has to find a solution


@dataclass
class Meter:
    """The work done so far. Counting any checks the deadline."""

    deadline: Deadline = NEVER
    work: int = 0

    def count(self, work: int) -> None:
        self.work += work
        self.deadline.check()


class Listing(NamedTuple):
    """Solutions as rows of ranks, and whether they are all that there are."""

    solutions: np.ndarray
    complete: bool


class Instance:
    """A model and its size. Solutions are rows of ranks: the places of the values in their domains."""

    def __init__(self, size: Size, model: Model, meter: Meter) -> None:
        self.size, self.model, self.meter = size, model, meter
        self.circuit, self.exact = compile_model(model, meter.deadline)
        self.windows = np.array([(0, len(domain) - 1) for domain in model.domains], np.int64).reshape(-1, 2)
        self.widest = int(self.windows.max(initial=0)) + 1
        self.goal = -UNBOUNDED  # what the objective, times its sign, has to reach
        self.is_improving = False  # whether a search under a rule is for the best solution
        # The work of evaluating every constraint once.
        self.weight = len(self.circuit.users) + len(self.circuit.nogoods) // self.widest + 3 * self.count
        meter.count(WORK_A_TERM * len(self.circuit.terms) + 10 * len(self.circuit.nogoods))

    @property
    def count(self) -> int:
        """The number of variables."""
        return len(self.windows)

    @cached_property
    def unlinked(self) -> Pieces:
        """The pieces where there is no rule."""
        return pieces_of(np.zeros((0, self.count), np.int64), np.zeros((0, self.count), np.int64))

    def values(self, ranks: np.ndarray) -> np.ndarray:
        return self.circuit.data[self.circuit.first_value + ranks]

    def solve(
        self,
        pieces: Pieces | None = None,
        tables: np.ndarray | None = None,
        windows: np.ndarray | None = None,
        *,
        budget: int,
        seed: int = 0,
        limit: int = 1,
        improving: bool = False,
    ) -> Listing:
        """Up to ``limit`` solutions that reach the goal. If ``improving``, the best one that is found."""
        pieces = self.unlinked if pieces is None else pieces
        tables = np.full((1, 1), NOWHERE) if tables is None else tables
        windows = self.windows if windows is None else windows
        out = np.empty((limit if self.exact else max(limit, _CANDIDATES), self.count), np.int64)
        count = len(pieces.first) - 1
        if count > _MOST_PIECES or count * self.widest > _MOST_OPTIONS:
            self.meter.count(WORK_A_CALL)
            return Listing(out[:0], False)
        self.circuit.constraints[GOAL, LOW] = self.goal
        budget = min(budget, max(LONGEST_SEARCH, 4 * self.weight))
        improving = improving and self.exact and self.model.objective is not None
        found, work, complete = backtrack.search(
            self.circuit, pieces, tables, windows, seed, budget, improving, out
        )
        self.meter.count(work + WORK_A_CALL)
        return Listing(out[:found], complete) if self.exact else self._checked(out[:found], limit, complete)

    def _checked(self, candidates: np.ndarray, limit: int, complete: bool) -> Listing:
        """The candidates that also satisfy the constraints which the circuit lacks."""
        passed: list[int] = []
        for number, ranks in enumerate(candidates):
            if len(passed) == limit:
                return Listing(candidates[passed], False)
            self.meter.count(WORK_A_TERM * self.weight // 10)
            if violation(self.model, self.values(ranks).tolist()) is None:
                passed.append(number)
        return Listing(candidates[passed], complete)

    def accepts(self, ranks: np.ndarray) -> bool:
        """Whether these ranks are a solution."""
        if len(ranks) != self.count or (ranks < 0).any() or (ranks > self.windows[:, 1]).any():
            return False
        steps = np.full((self.count, 3), NOWHERE)
        steps[:, 0] = np.arange(self.count)
        whole, windows = Pieces(np.array([0, self.count]), steps), np.stack([ranks, ranks], axis=1)
        return len(self.solve(whole, windows=windows, budget=UNBOUNDED).solutions) > 0

    def score(self, ranks: np.ndarray) -> int:
        """The objective times its sign, or 0."""
        goal = self.model.objective
        return goal.sign * goal.value(self.values(ranks)) if goal else 0


class Instances:
    """The models of a family by size. ``build`` raises ``InputError`` for a size that makes no sense."""

    def __init__(self, build: Callable[[Size], Model], meter: Meter) -> None:
        self.build, self.meter = build, meter
        self._made: dict[Size, Instance | None] = {}

    @property
    def made(self) -> list[Instance]:
        return [each for each in self._made.values() if each]

    def required(self, size: Size) -> Instance:
        """The instance at a size that the user has named, so that an error in the model is reported."""
        instance = self._made.get(size) or Instance(size, self.build(size), self.meter)
        self._made[size] = instance
        return instance

    def get(self, size: Size) -> Instance | None:
        """The instance at a size of our own choice, if there is one and it is not too large."""
        if size not in self._made:
            self._made[size] = None
            if self._is_affordable(size):
                with suppress(InputError):
                    self.required(size)
        return self._made[size]

    def _is_affordable(self, size: Size) -> bool:
        """Building cannot be undone, so the weight is foretold from the two largest sizes below."""
        below = self._below(size)
        if below and sum(size) > _LONGEST_LEAP * sum(below[-1].size) + 2:
            # A model may grow exponentially, which only a size on the way shows.
            self.get(tuple((a + b) // 2 for a, b in zip(below[-1].size, size, strict=True)))
            below = self._below(size)
        if len(below) < 2:
            return True
        (small, light), (large, heavy) = ((sum(each.size), each.weight + 1) for each in below[-2:])
        degree = math.log(heavy / light) / math.log(large / small) if small < large else 1
        return math.log(heavy) + degree * math.log(sum(size) / large) <= math.log(_HEAVIEST)

    def _below(self, size: Size) -> list[Instance]:
        smaller = (each for each in self.made if 0 < sum(each.size) < sum(size))
        return sorted(smaller, key=lambda each: sum(each.size))


def warm_up() -> None:
    """Compile the search."""
    model = Model()
    model.variable("x", range(2))
    Instance((), model, Meter()).solve(budget=1)


def is_like(one: Model, other: Model) -> bool:
    """Whether two models have the same blocks with as many axes, so that a rule can speak of both."""
    first, second = ([(name, b.numbers.ndim) for name, b in each.blocks.items()] for each in (one, other))
    return first == second and all(block.numbers.size for block in other.blocks.values())


def growing_axes(models: Sequence[Model]) -> dict[str, tuple[int, ...]]:
    """By block: the axes whose length depends on the size. If no axis does, those of the greatest length."""
    axes = {}
    for name, block in models[0].blocks.items():
        shapes = np.array([model.blocks[name].numbers.shape for model in models])
        axes[name] = tuple(axis for axis in range(block.numbers.ndim) if np.ptp(shapes[:, axis]))
    if any(axes.values()):
        return axes
    shapes_of = {name: block.numbers.shape for name, block in models[0].blocks.items()}
    longest = max((max(shape, default=0) for shape in shapes_of.values()), default=0)
    return {name: tuple(a for a, n in enumerate(shape) if n == longest) for name, shape in shapes_of.items()}


def step_towards(size: Size, goal: Size) -> Size:
    """The shortest step of whole numbers in the direction from one size to another."""
    difference = [b - a for a, b in zip(size, goal, strict=True)]
    return tuple(each // (math.gcd(*difference) or 1) for each in difference)
