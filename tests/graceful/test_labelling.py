import random
from itertools import combinations, permutations
from pathlib import Path

import networkx
import numpy as np
import pytest

from constructions.graceful import (
    count_labellings,
    label_double_wheel,
    label_graph,
    named_graph,
    symmetries,
    wheels,
)
from constructions.graceful.local import Adjacency, local_search
from streamline.certificate import Certificate
from streamline.certificate.graphs import Graph
from streamline.verify.plain import is_graceful


@pytest.mark.parametrize("n", [*range(4, 15), 24, 25, 26, 63, 64, 1001])
def test_double_wheels(n):
    result = label_double_wheel(n)
    assert len(result["labels"]) == 2 * n + 1 and is_graceful(result["labels"].tolist(), result["edges"])
    assert result["symmetries"][:2] == ["σ4n", "σ+2"]


def test_a_large_wheel_is_a_short_recipe():
    assert len(label_double_wheel(100_000).certificate.to_json()) < 2500


def test_dw_3_has_no_labelling(cli):
    result = cli("graceful", "double-wheel", 3, "--json")
    assert (result.code, result.json["status"]) == (1, "none")


def test_a_streamliner_that_leaves_nothing_is_weakened_and_named(set_options):
    set_options(rim_ends=1)
    labels, _, notes = wheels._by_runs(30, "pycosat", 0)  # in this process, which has the patch
    assert is_graceful(labels.tolist(), named_graph("double-wheel", 30).edges) and "weakened" in notes[0]


@pytest.mark.parametrize(
    ("family", "sizes", "counts"),
    [
        ("cycle", range(3, 9), [12, 16, 0, 0, 168, 384]),  # OEIS A333720
        ("wheel", range(3, 9), [48, 64, 240, 552, 1876, 8032]),  # A333672
        ("path", range(1, 10), [1, 2, 4, 4, 8, 24, 32, 40, 120]),  # A006967
    ],
)
def test_published_counts(family, sizes, counts):
    assert [count_labellings(named_graph(family, n))["count"] for n in sizes] == counts


@pytest.mark.parametrize(
    ("graph", "counts"),
    [
        (named_graph("double-wheel", 3), (0, 0)),
        (named_graph("double-wheel", 4), (11264, 44)),
        (named_graph("double-wheel", 5), (486400, 1216)),
        (named_graph("clique-path", (3, 2)), (96, 4)),
        (named_graph("clique-path", (4, 2)), (1440, 15)),
        (networkx.petersen_graph().edges, (10080, 42)),
    ],
)
def test_classes(graph, counts):
    result = count_labellings(graph)
    assert (result["count"], result["classes"]) == counts


def test_classes_without_igraph(monkeypatch):
    monkeypatch.setattr(symmetries, "have_igraph", lambda: False)
    assert count_labellings(networkx.petersen_graph().edges)["classes"] == 42


def test_every_search_agrees_with_brute_force():
    rng = random.Random(0)
    for number in range(40):
        n = rng.randint(2, 6)
        edges = rng.sample(list(combinations(range(n), 2)), rng.randint(1, min(7, n * (n - 1) // 2)))
        graph = Graph.from_edges(edges, vertices=range(n))
        count = sum(is_graceful(labels, edges) for labels in permutations(range(len(edges) + 1), n))
        assert count_labellings(graph)["count"] == count, edges
        for method in ("search", "plain", "breaking")[: 3 if number < 12 else 1]:
            assert label_graph(graph, method=method).status == ("found" if count else "none"), edges


def test_all_graphs_on_five_vertices(cli):
    graphs = [g for g in networkx.graph_atlas_g() if len(g) == 5]
    Path("five.g6").write_bytes(b"".join(networkx.to_graph6_bytes(g, header=False) for g in graphs))
    assert (
        sum(line["count"] for line in cli("graceful", "five.g6", "--count", "--json").lines) == 1428
    )  # A333727
    statuses = [line["status"] for line in cli("graceful", "five.g6", "-o", "g.json", "--json").lines]
    assert (len(statuses), statuses.count("found"), len(list(Path().glob("g-*.json")))) == (34, 22, 22)


@pytest.mark.parametrize(
    ("edges", "cause"),
    [(named_graph("cycle", 1001), "Rosa"), ([(0, 1), (2, 3)], "4 vertices"), ([(0, 1), (1, 1)], "loop")],
)
def test_obstructions_answer_at_once(edges, cause):
    result = label_graph(edges)
    assert result.status == "none" and cause in result["reason"]


def test_large_irregular_graphs():
    for graph in networkx.random_labeled_tree(100, seed=1), networkx.gnm_random_graph(40, 60, seed=1):
        result = label_graph(graph.edges)
        assert is_graceful(result["labels"].tolist(), result["edges"])


def test_a_run_along_an_automorphism_is_kept_and_completed():
    edges = np.array(named_graph("prism", 16).edges)
    runs = list(symmetries.Automorphisms(32, edges).runs())[:8]
    completed = [(run, local_search(Adjacency.of(32, edges), run.labels, 0, 5000)) for run in runs]
    assert any(labels is not None for _, labels in completed)
    for run, labels in completed:
        assert labels is None or (
            is_graceful(labels.tolist(), edges) and (labels == run.labels)[run.labels >= 0].all()
        )


def test_names_are_kept_and_a_users_labelling_is_checked(cli):
    Path("towns").write_text("Ely Rye\nRye Wem\nWem Ely\n")
    assert cli("graceful", "towns", "-o", "out.json", "--json").json["names"] == ["Ely", "Rye", "Wem"]
    assert Certificate.read("out.json").problem["names"] == ["Ely", "Rye", "Wem"]
    Path("labels").write_text("Wem: 3\nEly: 0\nRye: 1\n")
    assert cli("verify", "labels", "--graph", "towns").code == 0
    Path("labels").write_text("Wem: 2\nEly: 0\nRye: 1\n")
    assert (
        "(Ely, Rye) and (Rye, Wem) both have difference 1" in cli("verify", "labels", "--graph", "towns").out
    )


def test_inspect_reads_off_the_papers_symmetries(cli):
    names = cli(
        "inspect", Path(__file__).parents[2] / "certificates/paper/double-wheel-24.json", "--json"
    ).json["symmetries"]
    assert names[0] == "σ4n" and "σ+2 on the labels 1 to 23" in names
