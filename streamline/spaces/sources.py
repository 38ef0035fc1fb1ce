"""The sources of groups for a model over a space. Each draws for the spaces that it suits."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import Any

from streamline.model.conway import prime_power
from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings, Words
from streamline.portfolio.registry import Source, register
from streamline.portfolio.tries import Exhausted
from streamline.spaces.groups import codes, library, matrices
from streamline.spaces.groups.cosets import coset_group
from streamline.spaces.groups.elements import PointGroup, trivial_group
from streamline.spaces.groups.extension import can_extend, extended
from streamline.spaces.setting import Setting

KIND = "spaces"
_EXTENDED_SHARE = 0.25  # of the groups for a design, which grow by an element of their normaliser


def _add(
    name: str, purpose: str, draw: Callable[..., PointGroup | None], weight: Callable[[Setting], float]
) -> None:
    def drawn(setting: Setting, seed: int, knowledge: Any) -> PointGroup | None:
        orders = setting.orders(knowledge)
        group = draw(rng := Random(seed), setting, orders)
        # A packing or a covering reaches these by way of its elite.
        may_grow = can_extend(setting.members) and not setting.question.keeps_an_elite
        if group and may_grow and rng.random() < _EXTENDED_SHARE:
            group = extended(group, setting.members, rng, orders.most) or group
        return group if group and group.order >= orders.least else None

    register(Source(name, KIND, purpose, drawn, lambda setting, _: weight(setting)))


def _by_space(weights: dict[type[Space], float]) -> Callable[[Setting], float]:
    return lambda setting: weights.get(type(setting.space), 0)


def _from_library(rng: Random, setting: Setting, orders: library.Orders) -> PointGroup | None:
    space = setting.space
    if isinstance(space, Subsets):
        return library.library_group(rng, space.n, orders)
    if isinstance(space, Subspaces):
        return matrices.monomial_group(rng, space, orders)
    assert isinstance(space, Strings)
    return codes.places_and_symbols(rng, space, orders)


def _next_leading(setting: Setting, seed: int, knowledge: Any) -> PointGroup:
    if (group := next(setting.leading_groups, None)) is None:
        raise Exhausted
    return group


def _grown(rng: Random, setting: Setting, orders: library.Orders) -> PointGroup | None:
    group, target = trivial_group(setting.space.degree), orders.target(rng)
    if isinstance(setting.space, Subspaces):
        group = matrices.cyclic_group(rng, setting.space, orders) or group
    while group.order < target and can_extend(setting.members):
        if not (larger := extended(group, setting.members, rng, orders.most)):
            break
        group = larger
    return group


def _affine_weight(setting: Setting) -> float:
    """Many designs come from difference families, and few good codes or coverings do."""
    if not isinstance(setting.space, Subsets):
        return 0
    return 0.01 if setting.question.keeps_an_elite else 0.15


def _has_field(setting: Setting) -> float:
    return 0.3 if isinstance(setting.space, Words) and prime_power(setting.space.q) else 0


register(
    Source(
        "primitive",
        KIND,
        "each primitive group on nearly all the points or symbols, and the groups of a Singer cycle",
        _next_leading,
        lambda setting, _: 0 if isinstance(setting.space, Words) else 1,
    )
)
_add(
    "library",
    "transitive and primitive groups, and their subgroups",
    _from_library,
    _by_space({Subsets: 0.3, Words: 0.08, Permutations: 0.35, Subspaces: 0.05}),
)
_add(
    "subgroups",
    "subgroups of large primitive groups",
    lambda rng, setting, orders: library.large_groups_subgroup(rng, setting.space.degree, orders),
    _by_space({Subsets: 0.35}),
)
_add(
    "cosets",
    "small and transitive groups on unions of coset spaces",
    lambda rng, setting, orders: coset_group(rng, setting.space, orders),
    _by_space({Subsets: 0.08, Words: 0.15, Permutations: 0.3}),
)
_add(
    "affine",
    "cyclic groups with a multiplier",
    lambda rng, setting, orders: library.affine_group(rng, setting.space.degree, orders),
    _affine_weight,
)
_add(
    "singer",
    "normalisers of Singer cycles, and their subgroups",
    lambda rng, setting, orders: matrices.singer_group(rng, setting.space, orders),
    _by_space({Subspaces: 0.1}),
)
_add(
    "translations",
    "the translations by a linear code",
    lambda rng, setting, orders: codes.translation_group(
        rng, setting.space, orders, setting.balls, setting.probe_effort
    ),
    _has_field,
)
_add(
    "soluble",
    "groups that are grown by one element of the normaliser at a time",
    _grown,
    _by_space({Subsets: 0.02, Words: 0.08, Permutations: 0.1, Subspaces: 0.25}),
)
