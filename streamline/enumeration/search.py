"""The solutions of a model, as a stream that knows whether it reached the end."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from streamline.breaking.methods import Plan, starting_with
from streamline.breaking.names import method_names
from streamline.enumeration.backtracking import accepted, backtrack
from streamline.enumeration.learning.search import Learner, encode_with
from streamline.enumeration.planning import plan_breaking
from streamline.errors import InputError, OutOfTime
from streamline.isomorphism.models import ModelGroup
from streamline.model.problem import Model, numbers_of
from streamline.run.deadline import Deadline
from streamline.sat.encoding import restriction
from streamline.symmetry.impose import Imposed, impose
from streamline.symmetry.maps import Symmetry

_NOT_TOLD_APART = (
    "only the symmetries that keep what is imposed were broken, so a class may be counted more than once: "
    "the whole group is too large to list, and igraph is missing or has no graph for it"
)


class Enumeration:
    """Iterate it once. Then ``complete`` says whether that was all, and if not, ``reason`` says why.

    ``count`` is the number of solutions so far, and ``broken`` names the symmetries that are broken.
    ``up_to`` also names those that do not keep what is imposed, if the solutions are compared under them.
    """

    def __init__(
        self,
        model: Model,
        symmetries: Sequence[Symmetry],
        allowed: np.ndarray,
        methods: Sequence[str],
        limit: int | None,
        deadline: Deadline,
        first: np.ndarray,
    ) -> None:
        self.count, self.complete = 0, False
        self.reason: str | None = "the enumeration has not reached its end"
        self.broken: list[str] = []
        self.up_to: list[str] = []
        self._model, self._limit, self._deadline, self._first = model, limit, deadline, first
        self._breaking = Plan()
        self._batches = self._within_limits(self._search(symmetries, allowed, methods))

    @property
    def one_per_class(self) -> bool:
        """Whether the method is known to leave exactly one solution of each class, once it has started."""
        return self._breaking.exact

    @property
    def notes(self) -> list[str]:
        """What a user should know of how the method went about this model."""
        return self._breaking.notes

    @property
    def statistics(self) -> dict[str, Any]:
        """The method's own figures: arities for ``short``, and fails for ``sbds`` and ``sbds-1uip``."""
        return self._breaking.data

    def __iter__(self) -> Iterator[np.ndarray]:
        """Each solution: an array with a value for each variable."""
        return (solution for batch in self._batches for solution in batch)

    def batches(self) -> Iterator[np.ndarray]:
        """Arrays with a solution in each row. One comes every few milliseconds, even if it is empty."""
        return self._batches

    def array(self) -> np.ndarray:
        """The remaining solutions, one in each row."""
        return np.concatenate([np.zeros((0, len(self._model.domains)), np.int64), *self._batches])

    def _within_limits(self, batches: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
        try:
            for batch in batches:
                kept = batch if self._limit is None else batch[: self._limit - self.count]
                self.count += len(kept)
                yield kept
                if len(kept) < len(batch):
                    self.reason = f"there are more solutions than the limit of {self._limit:,}"
                    return
        except OutOfTime:
            self.reason = "the time limit ended the enumeration"
        else:
            self.complete, self.reason = True, None

    def _search(
        self, symmetries: Sequence[Symmetry], allowed: np.ndarray, methods: Sequence[str]
    ) -> Iterator[np.ndarray]:
        model, deadline = self._model, self._deadline
        imposed = impose(model, symmetries)
        breaking = self._breaking = plan_breaking(model, methods, imposed, allowed, deadline)
        self.broken = self.up_to = [each.name for each in breaking.symmetries]
        batches = self._left_by_breaking(symmetries, imposed, allowed)
        if breaking.exact and breaking.whole:
            # A symmetry that does not keep what is imposed may still map one of these solutions to another.
            whole = ModelGroup(model, generators=[each.image for each in breaking.whole])
            if _has_forms(whole):
                self.up_to = [each.name for each in breaking.whole]
                batches = _first_of_each_class(whole, batches, deadline)
            else:
                breaking.exact = False
                breaking.notes.append(_NOT_TOLD_APART)
        yield from batches

    def _left_by_breaking(
        self, symmetries: Sequence[Symmetry], imposed: Imposed, allowed: np.ndarray
    ) -> Iterator[np.ndarray]:
        model, breaking, deadline = self._model, self._breaking, self._deadline
        if breaking.dynamic:
            encoding = encode_with(model, breaking, symmetries, allowed, deadline)
            learner = Learner(encoding, breaking, deadline, optimising=False)
            for batch in learner.batches():
                breaking.data |= learner.statistics
                yield accepted(model, batch, deadline)
            return
        if breaking.order is None and len(self._first):
            breaking.order = starting_with(self._first, model)
        yield from backtrack(model, breaking, imposed, allowed, deadline)


def _has_forms(group: ModelGroup) -> bool:
    """Not if the group is too large to list, and no graph has it."""
    try:
        return group.forms is not None
    except InputError:
        return False


def _first_of_each_class(
    group: ModelGroup, batches: Iterator[np.ndarray], deadline: Deadline
) -> Iterator[np.ndarray]:
    seen: set[bytes] = set()
    for batch in batches:
        yield batch[:0]
        for solution in batch:
            deadline.check()
            if (key := group.forms.key(group.made_by(solution))) not in seen:
                seen.add(key)
                yield solution[None]


def solutions(
    model: Model,
    symmetries: Sequence[Symmetry] = (),
    *,
    fixed: Mapping[Any, Any] | None = None,
    breaking: str = "none",
    first: Sequence[Any] = (),
    limit: int | None = None,
    time_limit: float | None = None,
) -> Enumeration:
    """The solutions that contain the ``symmetries``, take the ``fixed`` values and survive ``breaking``.

    ``fixed`` maps variables to a value, or to a list of values. ``breaking`` is a method, or several
    joined by commas; ``"complete"`` leaves one solution in each class. ``first`` lists variables to decide
    before all others, which changes only the speed.
    """
    if limit is not None and limit < 0:
        raise InputError(f"the limit is a number of solutions, not {limit}")
    allowed, deadline = restriction(model, fixed or {}), Deadline.after(time_limit)
    distinct = numbers_of(list(dict.fromkeys(map(int, first))))
    return Enumeration(model, symmetries, allowed, method_names(breaking), limit, deadline, distinct)
