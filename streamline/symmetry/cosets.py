"""Subgroups built on purpose: a small abstract group, made to act on each layer of a tower.

On each factor the group acts as on a few coset spaces, mostly large ones, and fixes the other points.
Where it permutes the factors of a layer, the stabiliser of one acts on its points, and the rest follows.
This is how designs and codes are found by hand (Kramer and Mesner, "t-Designs on Hypergraphs").
"""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random

import numpy as np

from streamline.symmetry.abstract import SmallGroup
from streamline.symmetry.group import Permutation
from streamline.symmetry.naming import counted
from streamline.symmetry.tower import Layer, Tower

_HOMOMORPHISM_DRAWS = 12


@dataclass(frozen=True)
class LayerRoles:
    """The ``lead`` layer gets ``fixed`` points. The layers in ``still`` stay, and those in ``moving`` move."""

    lead: int
    fixed: int
    still: frozenset[int] = frozenset()
    moving: frozenset[int] = frozenset()


@dataclass
class Action:
    """The images of a group's generators. ``orbits`` has the lengths on each layer that moves."""

    group: SmallGroup
    generators: list[Permutation]
    kernel: np.ndarray  # by element: whether it acts trivially so far
    orbits: dict[int, str] = field(default_factory=dict)

    @property
    def is_faithful(self) -> bool:
        return int(self.kernel.sum()) == 1


def trivial_action(group: SmallGroup, degree: int) -> Action:
    identity = np.arange(degree, dtype=np.int32)
    return Action(group, [identity] * len(group.generators), np.ones(group.order, bool))


def action_in(rng: Random, group: SmallGroup, target: SmallGroup, members: np.ndarray) -> Action:
    """By a random homomorphism into a listed group, which is the trivial one if no other turns up."""
    fitting = [np.flatnonzero(group.orders[g] % target.orders == 0).tolist() for g in group.generators]
    for _ in range(_HOMOMORPHISM_DRAWS):
        images = [rng.choice(each) for each in fitting]
        if any(images) and (mapped := group.homomorphism(target, images)) is not None:
            return Action(group, list(members[images]), mapped == 0)
    return trivial_action(group, members.shape[1])


def extended(rng: Random, action: Action, tower: Tower, roles: LayerRoles) -> Action:
    """Carry an action in the tower's rest down through all its layers."""
    earlier: dict[int, list[int]] = {}  # by a factor's size: the subgroups last chosen for one
    sharpness = rng.choice([1, 2, 4])  # how strongly long orbits are preferred
    for number in reversed(range(len(tower.layers))):
        layer = tower.layers[number]
        free = number != roles.lead and number not in roles.moving
        if number in roles.still or (free and rng.random() < 1 / layer.size + 0.05):
            continue
        fixed = roles.fixed if number == roles.lead else None
        if lengths := _act_on(rng, action, layer, fixed, earlier, sharpness):
            action.orbits[number] = counted(lengths)
    return action


def _act_on(
    rng: Random,
    action: Action,
    layer: Layer,
    fixed: int | None,
    earlier: dict[int, list[int]],
    sharpness: int,
) -> list[int]:
    """Returns the lengths of the orbits on the layer's points, or nothing if it leaves their numbers."""
    group = action.group
    on_factors = np.array([layer.on_factors(g) for g in action.generators])
    images = np.tile(np.arange(layer.size, dtype=np.int32), (len(on_factors), layer.factors, 1))
    done, lengths = np.zeros(layer.factors, bool), []
    for factor in range(layer.factors):
        if done[factor]:
            continue
        where = group.images_of(factor, on_factors)
        done[where] = True
        stabiliser = where == factor
        chosen = earlier.get(layer.size, [])
        fits = chosen and sum(stabiliser.sum() / group.subgroups[chosen].sum(axis=1)) == layer.size
        if (
            fixed is not None
            or not fits
            or rng.random() < 0.5
            or group.subgroups[chosen][:, ~stabiliser].any()
        ):
            chosen = earlier[layer.size] = _stabilisers(rng, group, stabiliser, layer.size, fixed, sharpness)
        spaces = [_cosets(group, group.subgroups[each]) for each in chosen] + [_cosets(group, stabiliser)] * (
            layer.size - int(sum(stabiliser.sum() // group.subgroups[chosen].sum(axis=1)))
        )
        sizes = [len(space.least) for space in spaces]
        offsets = np.repeat(np.cumsum([0, *sizes[:-1]]), sizes)
        moves = np.concatenate([space.moves for space in spaces], axis=1) + offsets
        owner = where[np.concatenate([space.least for space in spaces])]
        label = np.empty(len(owner), np.int32)
        label[np.argsort(owner, kind="stable")] = np.arange(len(owner)) % layer.size
        images[:, owner, label] = label[moves]
        action.kernel &= np.logical_and.reduce([space.kernel for space in spaces])
        lengths += sizes
    action.generators = [layer.after(g, own) for g, own in zip(action.generators, images, strict=True)]
    return lengths if (images != np.arange(layer.size)).any() else []


def _stabilisers(
    rng: Random, group: SmallGroup, within: np.ndarray, points: int, fixed: int | None, sharpness: int
) -> list[int]:
    """The numbers of subgroups whose indices in ``within`` add up to at most ``points``, less those fixed."""
    by_index = _by_index(group, within)
    if fixed is None:
        fixed = rng.choices([0, 1, rng.randrange(1 + points // 2)], [0.75, 0.1, 0.15])[0]
    left, chosen = points - fixed, []
    while indices := [index for index in by_index if index <= left]:
        index = rng.choices(indices, [each**sharpness * (1 if left % each else 3) for each in indices])[0]
        copies = left // index if rng.random() < 0.7 else 1
        varied = rng.random() < 0.5
        chosen += rng.choices(by_index[index], k=copies) if varied else [rng.choice(by_index[index])] * copies
        left -= copies * index
    return chosen


def _by_index(group: SmallGroup, within: np.ndarray) -> dict[int, list[int]]:
    """The proper subgroups of a subgroup."""
    if (key := ("by index", within.tobytes())) not in group.derived:
        indices = within.sum() // group.subgroups.sum(axis=1)
        found = group.derived[key] = {}
        for number in np.flatnonzero(~group.subgroups[:, ~within].any(axis=1) & (indices > 1)).tolist():
            found.setdefault(int(indices[number]), []).append(number)
    return group.derived[key]


@dataclass(frozen=True)
class _Cosets:
    least: np.ndarray  # by coset: its least element
    moves: np.ndarray  # by generator and coset: the image
    kernel: np.ndarray


def _cosets(group: SmallGroup, subgroup: np.ndarray) -> _Cosets:
    if (key := ("cosets", subgroup.tobytes())) not in group.derived:
        least, number = group.cosets(subgroup)
        moves = number[group.table[:, least]]
        kernel = (moves == np.arange(len(least))).all(axis=1)
        group.derived[key] = _Cosets(least, moves[group.generators], kernel)
    return group.derived[key]
