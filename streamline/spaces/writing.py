"""A small model over spaces, written out with a 0/1 variable for each member.

Counts, proofs and plain predicates use this form.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.model.spaces.bits import as_bits, by_common_points, common, keys, listed_bits
from streamline.model.spaces.counts import Integers
from streamline.model.spaces.sets import ChosenSet, CountRule, Sets
from streamline.model.spaces.space import Space
from streamline.symmetry.maps import symmetry

MAX_MEMBERS = 100_000  # of a space, and so variables or constraints
MAX_PAIRS = 10**9  # whose meets are computed, which takes a few seconds
MAX_ENTRIES = 10_000_000  # forbidden pairs and terms of sums together; the tables then take about 2 GB
_CHUNK = 1 << 22  # pairs at once


class WrittenOut(Model):
    """A block of variables for each set, labelled by the members in the order of the space's list.

    It keeps the ``sets`` as they were stated, and a certificate is checked against those.
    """

    def reported(self, solution: np.ndarray) -> dict[str, np.ndarray]:
        chosen = self.sets.chosen
        return {name: chosen[name].space.listed()[ones == 1] for name, ones in self.split(solution).items()}

    def solution(self, members: Mapping[str, Any]) -> np.ndarray:
        """The inverse of ``reported``."""
        blocks = {}
        for name, chosen in self.sets.chosen.items():
            space = chosen.space
            given = space.points(
                np.asarray(members[name], np.int16).reshape(len(members[name]), *space.shape)
            )
            blocks[name] = np.isin(keys(listed_bits(space)), keys(as_bits(given, space.degree)))
        return self.join(blocks)


def written_out(stated: Model) -> WrittenOut:
    """The same problem as variables. If every rule is traced, the space's group is declared."""
    sets, model = stated.sets, WrittenOut()
    _check_size(sets)
    variables = {
        name: list(model.variables(name, list(map(tuple, chosen.members)), (0, 1)).values())
        for name, chosen in sets.chosen.items()
    }
    for name, chosen in sets.chosen.items():
        model.forbid(model.blocks[name].numbers[_clashes(chosen)], 1)
        _total_among(model, variables[name], chosen.sizes.between(0, chosen.space.size), 0, chosen.space.size)
    for rule in sets.rules:
        _state_counts(model, variables, rule, sets)
    if sets.goal is not None:
        (model.maximise if sets.sign > 0 else model.minimise)(variables[sets.goal])
    if sets.is_traced and len(sets.chosen) == 1:
        (space,) = (chosen.space for chosen in sets.chosen.values())
        for number, generator in enumerate(space.generators(), 1):
            model.declare(symmetry(model, f"g{number}", None, on_members(space, generator)))
    model.sets = sets
    return model


def on_members(space: Space, generator: np.ndarray) -> np.ndarray:
    """How a permutation of the points permutes the places in the space's list."""
    points = space.points(space.listed())
    own, images = (keys(as_bits(each, space.degree)) for each in (points, generator[points]))
    order = np.argsort(own)
    return order[np.searchsorted(own[order], images)]


def _check_size(sets: Sets) -> None:
    pairs, entries = 0, 0
    for space in [*(chosen.space for chosen in sets.chosen.values()), *(rule.parts for rule in sets.rules)]:
        if space.size > MAX_MEMBERS:
            raise _too_large(f"{space} has more than {MAX_MEMBERS:,} members")
    relations: list[tuple[Space, Space, frozenset[int] | None]]
    relations = [(each.space, each.space, _forbidden(each)) for each in sets.chosen.values()]
    for rule in sets.rules:
        relations += [(sets.chosen[each.name].space, rule.parts, each.meets) for each in rule.demand.tallies]
    for space, others, meets in relations:
        if meets:
            first = as_bits(space.first_points(), space.degree)
            pairs += space.size * others.size
            entries += space.size * int(
                by_common_points(space, meets)[common(listed_bits(others), first)].sum()
            )
    if pairs > MAX_PAIRS or entries > MAX_ENTRIES:
        raise _too_large(
            f"it has more than {MAX_PAIRS:,} pairs to compare or {MAX_ENTRIES:,} entries to state"
        )


def _too_large(reason: str) -> InputError:
    return InputError(f"this needs the model written out, with a variable for each member, and {reason}")


def _forbidden(chosen: ChosenSet) -> frozenset[int]:
    return frozenset(range(chosen.space.rank)) - chosen.meets


def _related(space: Space, others: Space, meets: frozenset[int]) -> np.ndarray:
    """The pairs of one of the others and a member of the space that have such a meet, as places in the lists."""
    pairs = [np.zeros((0, 2), np.int64)]
    if meets:
        members, rows, is_related = listed_bits(space), listed_bits(others), by_common_points(space, meets)
        step = 1 + _CHUNK // len(members)
        for start in range(0, len(rows), step):
            found = np.argwhere(is_related[common(rows[start : start + step, None], members)])
            pairs.append(found + np.array([start, 0]))
    return np.concatenate(pairs)


def _clashes(chosen: ChosenSet) -> np.ndarray:
    pairs = _related(chosen.space, chosen.space, _forbidden(chosen))
    return np.concatenate([pairs[pairs[:, 0] < pairs[:, 1]], chosen.clashes])


def _state_counts(model: Model, variables: dict[str, list[Any]], rule: CountRule, sets: Sets) -> None:
    parts = rule.parts.size if rule.part is None else 1
    weights: list[dict[Any, int]] = [{} for _ in range(parts)]  # by part, and then by variable
    for tally in rule.demand.tallies:
        if tally.meets is None:
            counted = [list(tally.members or ())]
        else:
            pairs = _related(sets.chosen[tally.name].space, rule.parts, tally.meets)
            ends = np.searchsorted(pairs[:, 0], np.arange(parts + 1))
            counted = [pairs[start:end, 1].tolist() for start, end in pairwise(ends)]
        for of_part, places in zip(weights, counted, strict=True):
            for place in places:
                variable = variables[tally.name][place]
                of_part[variable] = of_part.get(variable, 0) + tally.times
    for of_part in weights:
        terms = [variable if times == 1 else variable * times for variable, times in of_part.items() if times]
        least, most = (sum(pick(times, 0) for times in of_part.values()) for pick in (min, max))
        _total_among(model, terms, rule.demand.allowed.between(least, most), least, most)


def _total_among(model: Model, terms: list[Any], allowed: Integers, least: int, most: int) -> None:
    """State that a sum, which lies from ``least`` to ``most``, is one of the allowed integers."""
    if not allowed.ranges:
        model.sum(terms, ">=", most + 1)
    elif len(allowed.ranges) > 1:
        model.sum(terms, "in", [total for low, high in allowed.ranges for total in range(low, high + 1)])
    elif (low := allowed.ranges[0][0]) == (high := allowed.ranges[0][1]):
        model.sum(terms, "==", low)
    else:
        if low > least:
            model.sum(terms, ">=", low)
        if high < most:
            model.sum(terms, "<=", high)
