"""A graph on the assignments that is proved to have a given group."""

from collections.abc import Iterator
from contextlib import suppress

from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.symmetry.automorphisms import graph_of_model
from streamline.symmetry.factors import factors_of
from streamline.symmetry.graphs import ColouredGraph, have_igraph
from streamline.symmetry.group import Group
from streamline.symmetry.setwise import graph_of_swaps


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
