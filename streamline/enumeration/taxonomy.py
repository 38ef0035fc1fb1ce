"""Which values of a model's variables are interchangeable or substitutable, and in what sense.

The definitions are those of Karakashian, Woodward, Choueiry, Prestwich and Freuder, "A Partial Taxonomy of
Substitutability and Interchangeability". Each kind starts from every pair of values, and loses a pair when
it meets a context in which one will do and the other will not.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from streamline.enumeration.backtracking import warm_up
from streamline.enumeration.search import solutions
from streamline.errors import InputError, OutOfTime
from streamline.model.problem import Model
from streamline.options import options
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import preload
from streamline.symmetry.neighbourhoods import (
    MAX_DOMAIN,
    Neighbourhoods,
    Piece,
    can_tabulate,
    grid,
    relation_of,
)

Relations = list[np.ndarray]  # by variable; [a, b] says that its a-th value can stand in for its b-th

SECONDS_EACH = (
    5.0  # for each of three searches, unless there is a deadline: a report should not run for hours
)
_CELLS = 1_000_000  # of one table, which then takes some milliseconds
_MAX_PAIRS = 20_000_000  # of values, over all variables: each kind keeps a byte for each
_CELLS_AT_ONCE = 100_000  # solutions times values that are tried together
_SHOWN = 4  # findings in a line of the report


@dataclass(frozen=True, eq=False)
class Interchangeability:
    """What ``interchangeability`` found. A kind is None if it could not be decided, and ``reason`` says why.

    Each kind has a square Boolean array for each variable, indexed by places in its domain. In the two kinds
    of substitutability, ``[a, b]`` says that a can stand in for b.
    """

    model: Model
    k: int
    neighbourhood_substitutable: Relations | None = None
    k_interchangeable: Relations | None = None
    substitutable: Relations | None = None
    wider_than_k: bool = False  # some constraint fits in no subproblem, so k-interchangeability says little
    reason: str = "it would take too long"

    @property
    def neighbourhood_interchangeable(self) -> Relations | None:
        """The pairs that stand in for each other in each constraint."""
        return _mutual(self.neighbourhood_substitutable)

    @property
    def fully_interchangeable(self) -> Relations | None:
        """The pairs that stand in for each other in every solution."""
        return _mutual(self.substitutable)

    def data(self) -> dict[str, Any]:
        """The findings by the names of variables and by values, as JSON holds them."""
        return {
            "neighbourhood_interchangeable": self._classes(self.neighbourhood_interchangeable),
            "k": self.k,
            "constraints_wider_than_k": self.wider_than_k,
            "k_interchangeable": self._classes(self.k_interchangeable),
            "fully_interchangeable": self._classes(self.fully_interchangeable),
            "neighbourhood_substitutable": self._substitutes(self.neighbourhood_substitutable),
            "substitutable": self._substitutes(self.substitutable),
        }

    def lines(self) -> list[str]:
        """A line for each kind, with its first few findings."""
        lines = []
        for key, found in self.data().items():
            if key.endswith(("interchangeable", "substitutable")):
                title = key.replace("k_", f"{self.k}-").replace("_", " ")
                if key == "k_interchangeable" and self.wider_than_k:
                    title += f" values, leaving out the constraints on more than {self.k} variables"
                else:
                    title += " values"
                lines.append(f"{title}: {self._in_words(found)}")
        return lines

    def _in_words(self, found: list[dict[str, Any]] | None) -> str:
        if found is None:
            return f"not decided, since {self.reason}"
        shown = []
        for each in found[:_SHOWN]:
            if "values" in each:
                shown.append(f"{each['variable']} in {_as_set(each['values'])}")
            else:
                shown.append(f"{each['variable']} = {each['value']} for {_as_set(each['for'])}")
        if len(found) > _SHOWN:
            shown.append(f"and {len(found) - _SHOWN:,} more")
        return "; ".join(shown) or "none"

    def _classes(self, relations: Relations | None) -> list[dict[str, Any]] | None:
        if relations is None:
            return None
        return [
            {"variable": name, "values": domain[row].tolist()}
            for name, domain, place, row in self._rows(relations)
            if row.argmax() == place
        ]

    def _substitutes(self, relations: Relations | None) -> list[dict[str, Any]] | None:
        if relations is None:
            return None
        return [
            {
                "variable": name,
                "value": int(domain[place]),
                "for": np.setdiff1d(domain[row], domain[place]).tolist(),
            }
            for name, domain, place, row in self._rows(relations)
        ]

    def _rows(self, relations: Relations) -> Iterator[tuple[str, np.ndarray, int, np.ndarray]]:
        """For each value that is related to another: its variable's name and domain, its place and its row."""
        for variable, relation in enumerate(relations):
            places = np.flatnonzero(relation.sum(axis=1) > 1).tolist()
            if places:
                name, domain = self.model.name_of(variable), self.model.domains[variable]
                yield from ((name, domain, place, relation[place]) for place in places)


def _mutual(relations: Relations | None) -> Relations | None:
    return None if relations is None else [relation & relation.T for relation in relations]


def _as_set(values: list[int]) -> str:
    shown = [*values[:3], "...", values[-1]] if len(values) > 2 * _SHOWN else values
    return "{" + ", ".join(map(str, shown)) + "}"


def interchangeability(model: Model, k: int = 3, deadline: Deadline = NEVER) -> Interchangeability:
    """Neighbourhood, k- and full interchangeability, and both kinds of substitutability.

    They concern the constraints alone, and not the objective. The last two kinds need a search of the whole
    model. What cannot be finished in a share of the time left, or else in five seconds, is left undecided.
    """
    if k < 2:
        raise InputError(f"k-interchangeability needs k of 2 or more, not {k}")
    sizes = np.diff(model.first)
    if model.lazy:
        return Interchangeability(model, k, reason="the model has lazy constraints")
    if sizes.max(initial=0) > MAX_DOMAIN or (sizes**2).sum() > _MAX_PAIRS:
        return Interchangeability(model, k, reason="the domains are too large")

    def in_time(search: Callable[[Deadline], Relations], searches_left: int) -> Relations | None:
        seconds = SECONDS_EACH if deadline == NEVER else deadline.remaining / searches_left
        with suppress(OutOfTime, _TooLarge):
            return search(deadline.within(seconds))
        return None

    neighbourhoods = Neighbourhoods(model)
    local = in_time(lambda limit: _local(model, neighbourhoods, limit), 3)
    known = local or [np.eye(size, dtype=bool) for size in sizes]
    within_k = in_time(lambda limit: _in_subproblems(model, neighbourhoods, k, known, limit), 2)
    with suppress(OutOfTime):
        preload(warm_up, deadline)  # a first run's compiling must not eat the search's seconds
    overall = in_time(lambda limit: _InSolutions(model, neighbourhoods, known, limit).relations(), 1)
    return Interchangeability(model, k, local, within_k, overall, neighbourhoods.widest > k)


class _TooLarge(Exception):
    pass


def _local(model: Model, neighbourhoods: Neighbourhoods, deadline: Deadline) -> Relations:
    relations = []
    for variable in range(len(model.domains)):
        deadline.check()
        relations.append(neighbourhoods.relation(variable, model.domains, _CELLS))
    return relations


def _in_subproblems(
    model: Model, neighbourhoods: Neighbourhoods, k: int, known: Relations, deadline: Deadline
) -> Relations:
    """k-interchangeability. A subproblem has the constraints that lie wholly among its k variables."""
    k = min(k, len(model.domains))

    @cache
    def small_pieces(variable: int) -> list[Piece]:
        return [piece for piece in neighbourhoods.on(variable) if len(piece.scope) <= k]

    def subproblems(variable: int) -> Iterator[list[int]]:
        """Those with a constraint on the variable: no other can tell its values apart."""
        for scope in dict.fromkeys(piece.scope for piece in small_pieces(variable)):
            others = [other for other in range(len(model.domains)) if other not in scope]
            for added in combinations(others, k - len(scope)):
                yield [*scope, *added]

    def relation_in(variable: int, scope: list[int]) -> np.ndarray:
        if not can_tabulate(scope, model.domains, 10 * _CELLS):
            raise _TooLarge
        columns, shape = grid(variable, scope, model.domains)
        solves = np.ones(shape, bool)
        for member in scope:
            for piece in small_pieces(member):
                if piece.scope[0] == member and columns.keys() >= set(piece.scope):
                    solves &= piece.holds(columns)
        return relation_of(solves)

    relations = []
    for variable, local in enumerate(known):
        relation, settled = np.ones_like(local), local & local.T
        for scope in subproblems(variable):
            if np.array_equal(relation, settled):
                break
            deadline.check()
            inside = relation_in(variable, scope)
            relation &= inside & inside.T
        relations.append(relation)
    return relations


class _InSolutions:
    """Substitutability. Pairs that are neighbourhood substitutable need no search (the survey's Theorem 5)."""

    def __init__(
        self, model: Model, neighbourhoods: Neighbourhoods, known: Relations, deadline: Deadline
    ) -> None:
        self._model, self._neighbourhoods, self._known, self._deadline = (
            model,
            neighbourhoods,
            known,
            deadline,
        )
        self._open = [~relation for relation in known]  # pairs that no solution has told apart yet

    def relations(self) -> Relations:
        if not self._exhausts({}, lambda seen: seen > options.first_solutions):
            for variable, pairs in enumerate(self._open):
                for place, value in enumerate(self._model.domains[variable].tolist()):
                    column = pairs[:, place]
                    self._exhausts({variable: value}, lambda _, column=column: not column.any())
        return [known | still for known, still in zip(self._known, self._open, strict=True)]

    def _exhausts(self, fixed: dict[int, int], enough: Callable[..., bool]) -> bool:
        """Try the solutions with these values until ``enough(their number)``. True if that was all of them."""
        if enough(0):
            return False
        try:
            run = solutions(self._model, fixed=fixed, time_limit=self._deadline.remaining)
            for batch in run.batches():
                for variable in range(len(self._open)):
                    self._try(variable, batch)
                if enough(run.count):
                    return False
        except InputError:
            raise _TooLarge from None
        if not run.complete:
            raise OutOfTime
        return True

    def _try(self, variable: int, batch: np.ndarray) -> None:
        """Put each of the variable's values into each solution, and close the pairs where that spoils it."""
        domain, pairs = self._model.domains[variable], self._open[variable]
        while True:
            places = np.searchsorted(domain, batch[:, variable])
            batch = batch[pairs[:, places].any(axis=0)]
            if not len(batch):
                return
            rows, batch = np.split(batch, [1 + _CELLS_AT_ONCE // len(domain)])
            places = np.searchsorted(domain, rows[:, variable])
            for piece in self._neighbourhoods.on(variable):
                self._deadline.check()
                columns = {each: rows[:, each, None] for each in piece.scope} | {variable: domain[None]}
                holds = np.broadcast_to(piece.holds(columns), (len(rows), len(domain)))
                spoilt, substitutes = np.nonzero(~holds)
                pairs[substitutes, places[spoilt]] = False
                if not pairs[:, places].any():
                    break
