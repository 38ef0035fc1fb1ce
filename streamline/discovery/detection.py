"""The internal symmetries of one solution, among all compositions of some candidates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.symmetry.factors import factors_of
from streamline.symmetry.group import Group, order_of
from streamline.symmetry.isomorphs import graph_with_group
from streamline.symmetry.maps import Symmetry
from streamline.symmetry.naming import by_cycles, spelt_out, words_fixing
from streamline.symmetry.orbits import components
from streamline.symmetry.setwise import GRAPH_FROM_ORDER, set_stabiliser

_MOST_THINNED = 12  # generators; testing each for redundancy builds a chain


@dataclass(frozen=True, eq=False)
class Stabiliser:
    """The values of the variables in ``generating_subset`` and the generators give the whole solution.

    Unless ``complete``, the search was cut short and this may be a subgroup of the stabiliser.
    """

    generators: list[Symmetry]
    order: int
    complete: bool
    generating_subset: list[int]


def stabiliser(
    model: Model,
    solution: ArrayLike,
    candidates: Sequence[Symmetry] | None = None,
    *,
    ignoring: np.ndarray | None = None,
) -> Stabiliser:
    """The compositions of ``candidates``, by default the solution symmetries, that the solution contains.

    ``ignoring`` is a mask of whole orbits of assignments. Two maps that differ only there count as one.
    """
    candidates = model.symmetries if candidates is None else candidates
    made, degree = made_by(model, solution), len(model.owner)
    for candidate in candidates:
        if len(candidate.image) != degree or not candidate.is_permutation:
            raise InputError(f"{candidate.name} does not permute the assignments of this model")
    group = Group([candidate.image for candidate in candidates], degree)
    factors = factors_of(group)
    inside, identity = np.isin(np.arange(degree), made), np.arange(degree)
    # The model's own graph is far smaller than that of its swaps, on which bliss can take gigabytes.
    if not model.symmetries and group.order > GRAPH_FROM_ORDER and (graph := graph_with_group(model, group)):
        found, complete = graph.marked(inside).automorphisms(), True
    else:
        found, complete = set_stabiliser(group, inside, factors)

    def acting(g: np.ndarray) -> np.ndarray:
        return g if ignoring is None else np.where(ignoring, identity, g)

    def generated(symmetries: list[Symmetry]) -> Group:
        return Group([acting(each.image) for each in symmetries], degree)

    order = Group(map(acting, found), degree).order
    generators: list[Symmetry] = []
    reached = generated(generators)
    words = words_fixing(model, candidates, made)
    others = (Symmetry("", g) for g in sorted(found, key=order_of, reverse=True))
    while reached.order < order and (element := next(words, None) or next(others, None)):
        if acting(element.image) not in reached:
            name = element.name or spelt_out(
                by_cycles(model, factors, element.image, f"g{len(generators) + 1}")
            )
            generators.append(element.named(name))
            reached = generated(generators)
    for spare in generators[:-1] if len(generators) <= _MOST_THINNED else []:
        rest = [each for each in generators if each is not spare]
        if acting(spare.image) in generated(rest):
            generators = rest
    return Stabiliser(generators, reached.order, complete, generating_subset(model, solution, generators))


def generating_subset(model: Model, solution: ArrayLike, symmetries: Sequence[Symmetry]) -> list[int]:
    """Few variables from whose values the symmetries, which may be partial, rebuild the solution."""
    made = made_by(model, solution)
    images = np.array([each.image[made] for each in symmetries], np.int64).reshape(-1, len(made))
    targets = np.where(images >= 0, model.owner[images.clip(0)], np.arange(len(made)))
    sources = np.broadcast_to(np.arange(len(made)), targets.shape)
    if (images >= 0).all():
        return list(np.unique(components(len(made), sources.ravel(), targets.ravel())).tolist())
    subset, reached = [], np.zeros(len(made), bool)
    for variable in np.argsort(np.isin(np.arange(len(made)), targets[targets != sources]), kind="stable"):
        if not reached[variable]:
            subset.append(int(variable))
            frontier = np.array([variable])
            while len(frontier):
                reached[frontier] = True
                frontier = np.unique(targets[:, frontier])
                frontier = frontier[~reached[frontier]]
    return sorted(subset)


def made_by(model: Model, solution: ArrayLike) -> np.ndarray:
    values = np.ravel(solution)
    if len(values) != len(model.domains) or ((made := model.assignments_of(values)) < 0).any():
        raise InputError(f"a solution gives each of the {len(model.domains)} variables a value of its domain")
    return made
