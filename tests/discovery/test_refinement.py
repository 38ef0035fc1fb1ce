"""The search's own automorphisms, against those of bliss."""

from itertools import combinations
from random import Random

import networkx
import numpy as np
import pytest

from streamline.symmetry import refinement
from streamline.symmetry.graphs import automorphisms
from streamline.symmetry.group import Group


def random_graph(rng):
    """Copies of a few regular pieces, in which refinement alone tells little."""
    pieces = [networkx.random_regular_graph(rng.choice([2, 3]), rng.choice([4, 6, 8]), rng.randrange(99))]
    pieces += [networkx.circulant_graph(rng.randint(3, 9), rng.sample([1, 2, 3], 2)), networkx.empty_graph(3)]
    return networkx.disjoint_union_all(rng.choices(pieces, k=rng.randint(1, 3)))


def both_groups(edges, colours, keep, sets):
    found = refinement.automorphisms_of(edges, colours, keep, sets)
    assert not found.gave_up
    return Group(found.generators, keep), Group(automorphisms(len(colours), edges, colours, keep=keep), keep)


@pytest.mark.parametrize("seed", range(40))
def test_a_short_path_gives_the_whole_group(seed, set_options):
    set_options(exact_path=99)
    rng = Random(seed)
    graph = random_graph(rng)
    points = len(graph)
    edges = np.array(graph.edges, np.int64).reshape(-1, 2)
    colours = np.array([rng.random() < 0.1 for _ in graph], np.int64)
    if seed % 2:  # each edge becomes a link
        pairs = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
        edges = np.column_stack([pairs.ravel(), points + np.arange(pairs.size) // 2])
        colours = np.append(colours, np.full(len(pairs), 2))
    ours, theirs = both_groups(edges, colours, points, colours == 2)
    assert ours.order == theirs.order and all(g in theirs for g in ours.generators)


def test_a_long_path_gives_it_with_few_generators():
    triples = np.array(list(combinations(range(20), 3)))
    edges = np.column_stack([triples.ravel(), 20 + np.arange(triples.size) // 3])
    colours = np.repeat([0, 1], [20, len(triples)])
    ours, theirs = both_groups(edges, colours, 20, colours == 1)
    assert ours.order == theirs.order and len(ours.generators) < 12


def test_it_says_when_it_gives_up(set_options):
    set_options(wasted_paths=0, wasted_ticks=0)
    edges = np.array(networkx.random_regular_graph(3, 40, 1).edges)
    assert refinement.automorphisms_of(edges, np.zeros(40, np.int64), 40, np.zeros(40, bool)).gave_up
