"""The solution symmetries of a model that declares none."""

from collections.abc import Iterator
from functools import partial, reduce
from itertools import islice, pairwise, product
from typing import Any

import numpy as np

from streamline.model.problem import Model
from streamline.model.tables import tabulate
from streamline.symmetry.factors import factors_of
from streamline.symmetry.graphs import ColouredGraph, automorphisms, have_igraph
from streamline.symmetry.group import Group
from streamline.symmetry.interchangeable import interchangeable_values
from streamline.symmetry.maps import Symmetry, symmetry
from streamline.symmetry.microstructure import Microstructure, Sides
from streamline.symmetry.naming import by_cycles
from streamline.symmetry.refinement import automorphisms_of
from streamline.symmetry.sketch import sketch

# A sum with so few combinations of values is drawn as its nogoods, which shows its symmetries however it
# is written. In a model with many sums that would swell the graph.
_LISTED_UP_TO = 256
_MOST_LISTED_SUMS = 1000
_TESTS = 4  # random members of a sketch's group; each exposes a false one with a chance of 1/2 or more
_MOST_GUESSED_BLOCKS = 3


def solution_symmetries(model: Model) -> list[Symmetry]:
    """The declared generators, or else detected ones. Without igraph, only interchangeable values show."""
    if model.symmetries or model.lazy or not len(model.owner):  # nothing can see into a lazy constraint
        return model.symmetries
    return [*(_from_graph(model) if have_igraph() else []), *_value_swaps(model)]


def graph_generators(sides: Sides, assignments: int) -> list[np.ndarray]:
    """For a search: generators on the assignments and slacks. Where refinement gives up, bliss goes on."""
    graph, degree = Microstructure(sides, assignments), sides.tables.degree
    found = automorphisms_of(graph.edges, graph.colours, degree, graph.sets)
    return _automorphisms(graph, degree) if found.gave_up and have_igraph() else found.generators


def sketched_generators(sides: Sides, assignments: int) -> list[np.ndarray] | None:
    """The same from a sketch, which is far quicker. None if there is none, or it has false automorphisms."""
    if (graph := sketch(sides, assignments)) is None:
        return None
    if (found := automorphisms_of(graph.edges, graph.colours, sides.tables.degree, graph.sets)).gave_up:
        return None
    tested = generators = found.generators
    if len(generators) > _TESTS:
        members = Group(generators, sides.tables.degree).random_elements()
        tested = list(islice(members, 0, 10 * _TESTS, 10))
    return generators if all(map(sides.is_symmetry, tested)) else None


def guessed_generators(model: Model, sides: Sides) -> list[np.ndarray]:
    """For a search: those usual maps of the blocks' indices and values that are symmetries."""
    slacks = np.arange(len(model.owner), sides.tables.degree)
    guesses = {each.image.tobytes(): each for each in (*_familiar(model), *_swaps_and_cycles(model))}
    images = [
        np.append(each.image, slacks) for each in guesses.values() if each.is_permutation and _moves(each)
    ]
    return list(filter(sides.is_symmetry, images))


def _automorphisms(graph: Microstructure, keep: int) -> list[np.ndarray]:
    return automorphisms(graph.count, graph.edges, graph.colours, keep=keep)


def graph_of_model(model: Model) -> ColouredGraph:
    """Its automorphisms are the solution symmetries that show in the stated constraints."""
    small = len(model.constraints) <= _MOST_LISTED_SUMS
    sides = Sides(tabulate(model, listed_up_to=_LISTED_UP_TO if small else 0))
    graph = Microstructure(sides, len(model.owner))
    return ColouredGraph(graph.colours, graph.edges, len(model.owner))


def _from_graph(model: Model) -> list[Symmetry]:
    degree = len(model.owner)
    group = Group(graph_of_model(model).automorphisms(), degree)
    familiar = {each.image.tobytes(): each for each in _familiar(model) if each.is_permutation}
    named = [each for each in familiar.values() if _moves(each) and each.image in group]
    reached, factors = Group([each.image for each in named], degree), factors_of(group)
    for number, g in enumerate([g for g in group.generators if g not in reached], 1):
        named.append(Symmetry(by_cycles(model, factors, g, f"g{number}"), g))
    return named


def _moves(candidate: Symmetry) -> bool:
    return bool((candidate.image != np.arange(len(candidate.image))).any())


def _familiar(model: Model) -> Iterator[Symmetry]:
    """Maps whose names mean the same at every size."""
    low, high = int(model.value.min()), int(model.value.max())
    for block in model.blocks.values():
        x, which = block.numbers, f" {block.name}" if len(model.blocks) > 1 else ""
        for axis, along in enumerate({1: [""], 2: [" rows", " columns"]}.get(x.ndim, [])):
            yield symmetry(model, f"cycle{which}{along}", x, np.roll(x, -1, axis))
            yield symmetry(model, f"reverse{which}{along}", x, np.flip(x, axis))
        if x.ndim == 2 and x.shape[0] == x.shape[1]:
            yield symmetry(model, f"transpose{which}", x, x.T)
        if x.shape == block.domain.shape:
            cells, image = model.assignment(x[:, None], block.domain), np.arange(len(model.owner))
            image[cells] = cells.T
            yield Symmetry(f"transpose{which}", image)
    yield symmetry(model, "cycle values", values=lambda value: value + 1 if value < high else low)
    yield symmetry(model, "invert", values=lambda value: low + high - value)


def _swaps_and_cycles(model: Model) -> Iterator[Symmetry]:
    """On one index of a block, on all its indices of one length, and on the values in it or a slice."""
    for block in sorted(model.blocks.values(), key=lambda block: -block.numbers.size)[:_MOST_GUESSED_BLOCKS]:
        x = block.numbers
        for axis, length in enumerate(x.shape):
            alike = [other for other in range(x.ndim) if x.shape[other] == length]
            orders = [[1, 0, *range(2, length)], np.roll(range(length), -1), np.arange(length)[::-1]]
            for axes, order in product([[axis], alike], orders if length > 1 else []):
                yield symmetry(model, "", x, reduce(partial(_along, order), axes, x))
            for other in alike:
                yield symmetry(model, "", x, x.swapaxes(axis, other))
        least = block.domain[:2].tolist()
        swapped = dict(zip(least, least[::-1], strict=True))
        cycled = dict(zip(block.domain.tolist(), np.roll(block.domain, -1).tolist(), strict=True))
        inverted = dict(zip(block.domain.tolist(), block.domain[::-1].tolist(), strict=True))
        slices = [x.take(0, axis) for axis in range(x.ndim) if x.size and x.ndim > 1]
        for cells, values in product([None, x, *slices], (swapped, cycled, inverted)):
            yield symmetry(model, "", cells, values=values)


def _along(order: Any, x: np.ndarray, axis: int) -> np.ndarray:
    return x.take(order, axis)


def _value_swaps(model: Model) -> Iterator[Symmetry]:
    for members in interchangeable_values(model):
        for a, b in pairwise(members):
            image = np.arange(len(model.owner))
            image[[a, b]] = b, a
            yield Symmetry(f"{model.name_of(model.owner[a])}({model.value[a]} {model.value[b]})", image)
