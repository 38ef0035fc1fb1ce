"""Telling exactly whether two solutions lie in one class of a group."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.run.deadline import NEVER, Deadline
from streamline.symmetry.automorphisms import graph_of_model
from streamline.symmetry.factors import factors_of
from streamline.symmetry.graphs import ColouredGraph, have_igraph
from streamline.symmetry.group import Group, Permutation
from streamline.symmetry.setwise import graph_of_swaps

ClassKey = Callable[[np.ndarray], bytes]  # from the assignments that a solution makes

# Members times assignments. Listing so few takes less time for each solution than a graph does.
_QUICKLY_LISTED = 200_000
_MAX_LISTED = 20_000_000  # where no graph serves: 160 MB


def class_key(model: Model, generators: Sequence[Permutation], deadline: Deadline = NEVER) -> ClassKey | None:
    """A function that has one value on two solutions exactly when the group maps one to the other.

    None if the group is too large to list, and no graph at hand has that very group.
    """
    group = Group(generators, len(model.owner))
    cells = group.order * group.degree
    if cells > _QUICKLY_LISTED and (graph := graph_with_group(model, group)):
        return _by_graph(graph, deadline)
    if cells <= _MAX_LISTED:
        return _by_least_image(Group.exact(generators, group.degree, deadline).elements(), deadline)
    return None


def graph_with_group(model: Model, group: Group) -> ColouredGraph | None:
    """A graph whose automorphisms are proved to be this very group on the assignments, if one is at hand."""
    for graph in _graphs(model, group) if have_igraph() else ():
        if _is_same(group, Group(graph.automorphisms(), group.degree)):
            return graph
    return None


def _graphs(model: Model, group: Group) -> Iterator[ColouredGraph]:
    with suppress(InputError):  # a model that declares its symmetries may be too large to draw
        yield graph_of_model(model)
    if graph := graph_of_swaps(group, factors_of(group)):
        yield graph


def _is_same(one: Group, other: Group) -> bool:
    """A random chain may lack a member, but never takes in a stranger, so a yes is a proof."""
    return all(g in one for g in other.generators) and all(g in other for g in one.generators)


def _by_graph(graph: ColouredGraph, deadline: Deadline) -> ClassKey:
    def key(made: np.ndarray) -> bytes:
        deadline.check()
        return graph.marked(np.isin(np.arange(graph.points), made)).canonical_form()

    return key


def _by_least_image(members: np.ndarray, deadline: Deadline) -> ClassKey:
    def key(made: np.ndarray) -> bytes:
        deadline.check()
        return min(map(bytes, np.sort(members[:, made], axis=1)))

    return key
