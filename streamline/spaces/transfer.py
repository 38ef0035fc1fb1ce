"""A solution of a near size, made into one of this size: points are deleted or added, and the rest is repaired.

Many of the best known codes and coverings are so derived from one fine object, such as a Steiner system.
"""

from __future__ import annotations

from dataclasses import replace
from random import Random

import numpy as np

from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings, Words
from streamline.options import options
from streamline.portfolio.tries import PROBE, Trial
from streamline.spaces.elite import Solution
from streamline.spaces.engines.registry import SHIFT, can_shift
from streamline.spaces.groups.elements import PointGroup, generated, trivial_group
from streamline.spaces.members import signed_bits
from streamline.spaces.problem import SpaceProblem
from streamline.spaces.question import Question


def starts(
    members: np.ndarray, source: Space, group: PointGroup, problem: SpaceProblem, seed: int = 0
) -> Solution | None:
    """A packing or a covering, from the members of one in another space or this one, and a group that keeps those.

    It is not verified. None if the question has another shape, or if nothing came of the members.
    """
    question, setting, rng = problem.question, problem.setting, Random(seed)
    if not question.keeps_an_elite or not len(members):
        return None
    group = group if group.order <= setting.limit else trivial_group(source.degree)
    found = []
    # Whether a covering with larger blocks covers larger parts too is not known, so both readings are tried.
    for derives in {question.direction > 0, question.direction > 0 or source.rank > question.space.rank}:
        bits, kept = _carried_over(source.points(members), source, group, question, rng, derives)
        trial = Trial(PROBE, options.descent_effort, seed, None, bits)
        if can_shift(setting) and source != question.space:
            kept, trial = (
                trivial_group(kept.degree),
                replace(trial, engine=SHIFT, effort=options.exchange_effort),
            )
        found.append(problem.attempt(kept, trial).near)
    return max(filter(None, found), key=lambda solution: solution.value, default=None)


def _carried_over(
    points: np.ndarray, source: Space, group: PointGroup, question: Question, rng: Random, derives: bool
) -> tuple[np.ndarray, PointGroup]:
    """Members of another space, by their points, as members of the question's; and a group that keeps them.

    They may clash, or leave parts uncovered. A set that ``derives`` keeps only the members that hold a deleted
    point where they are to lose one, and that lack it otherwise.
    """
    space = question.space
    if source == space:
        return signed_bits(points, space.degree), group
    numbers = np.random.default_rng(rng.getrandbits(32))
    if isinstance(space, Subsets) and isinstance(source, Subsets):
        return _subsets(points, source, group, space, derives, question.direction < 0, numbers)
    members = source.from_points(points)
    if isinstance(space, Strings) and type(source) is type(space):
        members = _strings(members, space, derives)
    elif (
        isinstance(space, Subspaces)
        and isinstance(source, Subspaces)
        and (source.k, source.q) == (space.k, space.q)
    ):
        inside = members[~members[:, :, space.n :].any(axis=(1, 2)), :, : space.n]  # a hyperplane's, or all
        members = np.pad(inside, ((0, 0), (0, 0), (0, space.n - inside.shape[2])))
    else:
        members = np.zeros((0, *space.shape), np.int16)
    return signed_bits(space.points(members), space.degree), trivial_group(space.degree)


def _subsets(
    points: np.ndarray,
    source: Subsets,
    group: PointGroup,
    space: Subsets,
    derives: bool,
    covers: bool,
    rng: np.random.Generator,
) -> tuple[np.ndarray, PointGroup]:
    holds = np.zeros((len(points), max(source.n, space.n)), bool)
    np.put_along_axis(holds, points, True, axis=1)
    kept, surplus = np.arange(holds.shape[1]), source.k - space.k
    for _ in range(source.n - space.n):
        # The point that leaves most members to a packing, or fewest whole ones to a covering.
        staying = (holds[:, kept] == (surplus > 0)).sum(axis=0)
        point = kept[
            np.argmax((-staying if covers else staying) + rng.random(len(kept)) * rng.choice((0.5, 1e9)))
        ]
        holds = holds[holds[:, point] == (surplus > 0)] if derives else holds
        kept, surplus = kept[kept != point], surplus - 1
    holds = holds[:, kept]
    for point in range(source.n, space.n):
        if surplus < 0:
            holds[:, point], surplus = True, surplus + 1
        elif covers:  # a twin of the point that lies in fewest blocks
            twin = np.argmin(holds[:, :point].sum(axis=0) + rng.random(point))
            copies = holds[holds[:, twin]]
            copies[:, twin], copies[:, point] = False, True
            holds = np.vstack([holds, copies])
    is_exact = (holds.sum(axis=1) == space.k).all() and not (
        covers and space.n > source.n + space.k - source.k
    )
    members = np.argsort(rng.random(holds.shape) - holds, axis=1)[:, : space.k]  # cut or filled at random
    return signed_bits(members, space.n), _restricted(group, kept, rng) if is_exact else trivial_group(
        space.n
    )


def _restricted(group: PointGroup, kept: np.ndarray, rng: np.random.Generator) -> PointGroup:
    """Elements that fix the deleted points, on the points that are kept. New points are fixed."""
    deleted = np.setdiff1d(np.arange(group.degree), kept)
    fixing = group.elements[(group.elements[:, deleted] == deleted).all(axis=1)]
    picks = np.tile(np.arange(max(group.degree, len(kept))), (len(group.generators) + 2, 1))
    picks[:, : group.degree] = rng.choice(fixing, len(picks))
    origin = f"a subgroup of {group.origin.removeprefix('a subgroup of ')}"
    return generated(np.searchsorted(kept, picks[:, kept]), len(fixing), origin) or trivial_group(len(kept))


def _strings(members: np.ndarray, space: Strings, derives: bool) -> np.ndarray:
    if isinstance(space, Permutations):
        extra = np.arange(members.shape[1], space.n)
        inside = members[(members[:, space.n :] >= space.n).all(axis=1), : space.n]
        return np.hstack([inside, np.tile(extra, (len(inside), 1))])
    assert isinstance(space, Words)
    while members.shape[1] > space.n:
        commonest = np.bincount(members[:, -1], minlength=1).argmax()
        members = members[members[:, -1] == commonest, :-1] if derives else members[:, :-1]
    while members.shape[1] < space.n:  # a packing gains a check symbol, and a covering each symbol
        last = (
            [members.sum(axis=1) % space.q] if derives else [np.full(len(members), s) for s in range(space.q)]
        )
        members = np.vstack([np.column_stack([members, symbols]) for symbols in last])
    return members % space.q
