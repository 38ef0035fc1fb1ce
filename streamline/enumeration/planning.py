"""Plans for every method of breaking. ``short`` is planned here, because it has to list solutions first."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from streamline.breaking import short
from streamline.breaking.leader import useful_members
from streamline.breaking.methods import Plan, plan
from streamline.enumeration.backtracking import backtrack
from streamline.errors import InputError
from streamline.model.constraints import Nogoods
from streamline.model.problem import Model
from streamline.run.deadline import Deadline
from streamline.symmetry.group import Group
from streamline.symmetry.impose import Imposed
from streamline.symmetry.neighbourhoods import row_keys
from streamline.symmetry.orbits import components

MAX_CLASSES = 5_000  # each nogood is tried against them all, and their number grows with the classes too
MAX_LISTED = 100_000  # solutions, among which the representatives can still be chosen freely
_AT_A_TIME = 5_000  # unwanted solutions: more make fewer searches, but most are removed by the same nogoods
_MEMBERS = 100  # of each kind, whose lex-leader constraints show the arity of that method


def plan_breaking(
    model: Model,
    methods: Sequence[str],
    imposed: Imposed,
    allowed: np.ndarray,
    deadline: Deadline,
    *,
    optimising: bool = False,
) -> Plan:
    """As ``breaking.methods.plan``, and for ``short`` too."""
    if list(methods) != ["short"]:
        return plan(model, methods, imposed, allowed, deadline, optimising=optimising)
    complete = plan(model, ["complete"], imposed, allowed, deadline, optimising=optimising)
    return _ShortPlanner(model, complete, imposed, allowed, deadline).plan()


class _ShortPlanner:
    def __init__(
        self, model: Model, complete: Plan, imposed: Imposed, allowed: np.ndarray, deadline: Deadline
    ) -> None:
        self.model, self.complete = model, complete
        self.imposed, self.allowed, self.deadline = imposed, allowed, deadline
        self.group = Group.exact((each.image for each in complete.symmetries), len(model.owner), deadline)

    def plan(self) -> Plan:
        result = Plan(self.complete.symmetries, exact=True, whole=self.complete.whole)
        orders = short.all_different_orders(self.model, self.group)
        if orders is not None:
            result.constraints = list(orders)
            arities = {2: len(orders)} if orders else {}
            return self._described(result, arities, max(arities, default=0))

        leaders = self._first(self.complete, MAX_CLASSES + 1)
        if len(leaders) > MAX_CLASSES:
            raise InputError(f"short lists the classes, and there are over {MAX_CLASSES:,}; use complete")
        best = for_leaders = self._cover_all_but(leaders)
        if for_leaders.arity > 1 and len(rows := self._first(Plan(), MAX_LISTED + 1)) <= MAX_LISTED:
            classes, chosen = self._classes(rows, leaders)
            for shorter in short.shorter_covers(rows, classes, chosen, best.arity, self.deadline):
                best = shorter
        nogoods = self._as_constraints(best.nogoods)
        result.constraints = list(nogoods)
        arities = {each.variables.shape[1]: len(each.variables) for each in nogoods}
        return self._described(result, arities, for_leaders.arity)

    def _first(self, breaking: Plan, most: int) -> np.ndarray:
        """So many of the solutions that a plan leaves, as rows of assignments."""
        batches, found = [np.zeros((0, len(self.model.domains)), np.int64)], 0
        for batch in backtrack(self.model, breaking, self.imposed, self.allowed, self.deadline):
            batches.append(batch)
            found += len(batch)
            if found >= most:
                break
        return self.model.assignments_of(np.concatenate(batches)[:most])

    def _cover_all_but(self, kept: np.ndarray) -> short.Cover:
        """Add nogoods until a search finds the kept solutions alone, so that most are never listed."""
        nogoods: list[np.ndarray] = []
        while True:
            rows = self._first(Plan(constraints=list(self._as_constraints(nogoods))), len(kept) + _AT_A_TIME)
            if len(rows) == len(kept):
                return short.Cover(nogoods)
            unwanted = rows[~np.isin(row_keys(rows), row_keys(kept))]
            nogoods += short.cover(unwanted, kept, self.deadline).nogoods

    def _classes(self, rows: np.ndarray, leaders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The class of each of all the solutions, and the number of each class's leader among them."""
        order = np.argsort(row_keys(rows))
        keys = row_keys(rows)[order]

        def numbers(wanted: np.ndarray) -> np.ndarray:
            places = np.searchsorted(keys, row_keys(wanted)).clip(max=len(keys) - 1)
            if (keys[places] != row_keys(wanted)).any():
                raise InputError(
                    "a declared symmetry of this model maps a solution to something that is none"
                )
            return order[places]

        images = [numbers(np.sort(g[rows], axis=1)) for g in self.group.generators]
        least = components(len(rows), np.tile(np.arange(len(rows)), len(images)), np.concatenate(images))
        classes, chosen = np.unique(least, return_inverse=True)[1], numbers(leaders)
        return classes, chosen[np.argsort(classes[chosen])]

    def _as_constraints(self, nogoods: list[np.ndarray]) -> list[Nogoods]:
        by_length = (np.array(list(alike)) for _, alike in groupby(sorted(nogoods, key=len), key=len))
        return [Nogoods(self.model.owner[rows], self.model.value[rows]) for rows in by_length]

    def _described(self, result: Plan, arities: dict[int, int], for_leaders: int) -> Plan:
        """With its arities beside those of lex-leader, as that is stated and as far as it can be reduced."""
        owner, points = self.model.owner, np.arange(self.group.degree)
        members = [*self.group.generators, *useful_members(self.group, _MEMBERS)]
        stated = max((len(np.unique(owner[g != points])) for g in members), default=0)
        arity, bound = max(arities, default=0), len(self.model.domains) // 2 + 1
        listed = ", ".join(f"{count:,} of arity {length}" for length, count in arities.items())
        notes = [
            f"short constraints: {listed or 'none are needed'}",
            f"the greatest arity is {arity}; lex-leader's is {stated}, and {for_leaders} once reduced; "
            f"Januschowski's bound is {bound}",
        ]
        data = {
            "arity": arity,
            "arities": {str(length): count for length, count in arities.items()},
            "lex_leader_arity": stated,
            "reduced_lex_leader_arity": for_leaders,
            "arity_bound": bound,
        }
        return replace(result, notes=notes, data=data)
