"""Reading other people's colourings, and writing ours."""

import io
import itertools
import json
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from constructions.ramsey.files.loading import read
from constructions.ramsey.files.recognition import json_readings, readings
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.formats import Source
from streamline.verify import verify
from streamline.verify.ramsey.colouring import coloured_graph

FROZEN = Path(__file__).parent / "frozen" / "triangle.json"


def cyclic(row):
    n = len(row) + 1
    return np.array([0, *row])[np.subtract.outer(range(n), range(n)) % n]


GOOD = cyclic([1 if distance in (1, 5, 8, 12) else 2 for distance in range(1, 13)])  # avoids K3, K5


def lines(rows, gap=" "):
    return "\n".join(gap.join(map(str, row)) for row in rows) + "\n"


def marked(matrix):
    return [["-" if u == v else colour for v, colour in enumerate(row)] for u, row in enumerate(matrix)]


def saved_by_numpy(matrix):
    np.savetxt(text := io.StringIO(), matrix)
    return text.getvalue()


def edges(matrix, first=0):
    return [
        (u + first, v + first, int(matrix[u, v])) for u, v in itertools.combinations(range(len(matrix)), 2)
    ]


def distances(matrix, colour):
    return np.flatnonzero(matrix[0, : len(matrix) // 2 + 1] == colour).tolist()


ANY_COLOURING = {
    "spaced": lines,
    "packed": lambda m: lines(m, ""),
    "commas under a title and a size": lambda m: f"A good colouring\n{len(m)}\n" + lines(m, ","),
    "dashes": lambda m: lines(marked(m)),
    "packed dashes": lambda m: lines(marked(m), ""),
    "numpy, wrapped": lambda m: np.array2string(m, max_line_width=16, threshold=10**6),
    "numpy's repr of floats": lambda m: repr(m.astype(float)),
    "savetxt": saved_by_numpy,
    "json": lambda m: json.dumps(m.tolist()),
    "json object": lambda m: json.dumps({"n": len(m), "matrix": m.tolist()}),
    "pandas": lambda m: lines([["", *range(len(m))], *([u, *row] for u, row in enumerate(m))], ","),
    "upper half": lambda m: lines(np.triu(m)),
    "lower triangle": lambda m: lines(row[:v] for v, row in enumerate(m)),
    "edges": lambda m: "# i j colour\n# made by a search\n" + lines(edges(m)),
    "edges from 1, under a heading": lambda m: "u,v,colour\n" + lines(edges(m, 1), ","),
    "edges, colour first": lambda m: (
        "colour,v,u,remark\n" + lines([(*edge[::-1], "as found") for edge in edges(m)], ",")
    ),
    "named vertices": lambda m: lines(
        [["", *(f"n{v}" for v in range(len(m)))], *([f"n{u}", *row] for u, row in enumerate(m))], ","
    ),
    "json edges": lambda m: json.dumps({"edges": edges(m)}),
}
CIRCULANTS = {
    "labelled": lambda m: lines(
        [["n =", len(m)], *([f"colour {c}:", *distances(m, c)] for c in range(1, m.max() + 1))]
    ),
    "last left out": lambda m: lines(
        [[f"order {len(m)}"], *([f"S{c} =", distances(m, c)] for c in range(1, m.max()))]
    ),
    "json": lambda m: json.dumps({"n": len(m), "distances": [distances(m, c) for c in range(1, m.max())]}),
    "first row": lambda m: lines([m[0, 1:]], ""),
    "first row with its diagonal": lambda m: lines([m[0]]),
    "first row with a dash": lambda m: "-" + lines([m[0, 1:]], ""),
    "half a row": lambda m: f"# n = {len(m)}\n" + lines([m[0, 1 : len(m) // 2 + 1]], ""),
}


def first_reading(text, colours):
    if text.startswith(("{", "[[")) and "," in text:
        return json_readings(json.loads(text), colours, False)[0]
    return readings(text, colours, None, False)[0]


def assert_reads_as(text, matrix):
    classes = first_reading(text, int(matrix.max())).classes
    assert classes.shape == matrix.shape, text
    assert ((classes + 1 == matrix) | np.eye(len(matrix), dtype=bool)).all(), text


def shuffled_colours(rng, count, colours):
    """Random colours, among which each occurs."""
    return rng.sample([*range(1, colours + 1), *rng.choices(range(1, colours + 1), k=count - colours)], count)


@pytest.mark.parametrize("form", ANY_COLOURING)
def test_any_colouring_comes_back(form):
    rng = random.Random(form)
    for _ in range(25):
        n = rng.randint(6, 20)
        upper = np.zeros((n, n), int)
        upper[np.triu_indices(n, 1)] = shuffled_colours(rng, n * (n - 1) // 2, rng.randint(2, 4))
        assert_reads_as(ANY_COLOURING[form](upper + upper.T), upper + upper.T)


@pytest.mark.parametrize("form", CIRCULANTS)
def test_any_circulant_comes_back(form):
    rng = random.Random(form)
    for _ in range(25):
        n = rng.randint(11, 40)
        half = shuffled_colours(rng, n // 2, rng.randint(2, 4))
        matrix = cyclic([half[min(d, n - d) - 1] for d in range(1, n)])
        assert_reads_as(CIRCULANTS[form](matrix), matrix)


@pytest.mark.parametrize(
    "text",
    [
        lines(GOOD % 2),
        str(GOOD % 2),
        str(GOOD == 1),
        lines(GOOD % 2, "") + "\nChecked twice.\n",
        nx.to_graph6_bytes(nx.circulant_graph(13, [1, 5])).decode(),
        lines(edge[:2] for edge in edges(GOOD) if edge[2] == 1),
        "c a graph\np edge 13 26\n" + lines(["e", *edge[:2]] for edge in edges(GOOD, 1) if edge[2] == 1),
        lines(edge for edge in edges(GOOD) if edge[2] == 1),
        lines([u, v, ["", "red", "blue"][colour]] for u, v, colour in edges(GOOD)),
        "order 13\nconnection set (distances, joined both ways)\n1 5\nwritten by circulant_graph(13, set), level 9\n",
        "13\n1 5\n",
        "13\n1 5\n2 3 4 6\n",
        "13: 1 5 8 12",
        "C13(1,5)",
        "n=13\nseed: 7\nS = {±1, ±5}",
        "n = 13, distances = [1, 5]",
        '{"order": 13, "avoid": [3, 5], "connection_set": [1, 5, 8, 12]}',
        '{"witnesses": [{"n": 13, "k": 5, "A": [1, 5]}]}',
        '{"n": "13", "distances": [1.0, 5.0]}',
        lines(
            [
                ["", *"abcdefghijklm"],
                *([name, *row] for name, row in zip("abcdefghijklm", GOOD, strict=True)),
            ],
            ",",
        ),
        "100010010001",
        "0100010010001",
    ],
)
def test_forms_of_one_graph(text):
    assert_reads_as(text, GOOD)


def test_a_linear_row_is_not_wrapped_round():
    reading = first_reading("1122\n", 2)
    assert reading.classes[0].tolist()[1:] == [0, 0, 1, 1] and reading.classes[4, 0] == 1
    assert reading.description == "the first row of a linear colouring of 5 vertices"


def test_the_reading_that_holds_is_found_and_named(cli):
    Path("graph.txt").write_text(lines(GOOD % 2))
    for avoid, roles in [
        ("K3,K5", "(K3) is the ones"),
        ("5,3", "(K5) is the zeros, colour 2 (K3) is the ones"),
    ]:
        answer = cli("verify", "graph.txt", "--avoid", avoid, "--json").json
        assert (answer["status"], answer["n"]) == ("valid", 13) and roles in answer["read_as"]
    assert answer["graphs"] == ["K5", "K3"]

    outcome = cli("verify", "graph.txt", "--avoid", "K3,K4", "--json")
    violation = outcome.json["violation"]
    assert outcome.code == 1 and violation["graph"] == "K4"
    assert [GOOD[u, v] for u, v in violation["edges"]] == [2] * 6


def test_three_colours_in_any_order(tmp_path):
    good = cyclic([1, 2, 2, 1, 3, 3, 3, 3, 3, 1, 2, 2, 1])
    for order in itertools.permutations([0, 1, 2]):
        (tmp_path / "row").write_text("".join(str(order[colour - 1]) for colour in good[0, 1:]))
        assert verify(read(Source(tmp_path / "row"), "K3,K3,K3").certificate).message == "R(K3, K3, K3) > 14"


def test_half_a_cyclic_row_takes_the_order_that_holds(cli):
    for row, graphs, n in [("122212", "K3,K5", 13), ("2211", "K3,K4", 8)]:
        Path("row").write_text(row)
        assert cli("verify", "row", "--avoid", graphs, "--cyclic", "--json").json["n"] == n


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines(GOOD[:-1]), "12 rows of 13 entries"),
        (lines([*GOOD[:4], GOOD[4][:-1], *GOOD[5:]]), "line 5 has 12 entries"),
        (lines([GOOD[0], GOOD[2], *GOOD[2:]]), "the diagonal has 1 in row 2"),
        (lines(GOOD).replace("0 1 2", "0 2 2", 1), "row 1, column 2 differs"),
        (lines(GOOD).replace("\n2 1 0", "\n2 1.5 0"), "line 3: '1.5'"),
        (lines(cyclic([1, 2, 3, 2, 1])), "3 colours, but only 2 graphs"),
        (str(np.ones((40, 40), int)), "shortened"),
        (str(np.array(GOOD))[:-40], "brackets do not pair up"),
        (lines(edges(GOOD)[:-1]), "the edge 11 12 has no colour"),
        (lines([*edges(GOOD), (1, 0, 2)]), "line 1: the edge 0 1 is listed again"),
        (lines([*edges(GOOD), (3, 3, 2)]), "line 79: the edge 3 3 is a loop"),
        ("n = 13\nred: 1 5\nblue: 2 3 4 5 6", "distance 5 has two colours"),
        ("n = 13\nred: 1 5\nblue: 2 3 4", "distance 6 has no colour"),
        ("n = 13\ndistances: 1 15", "no distance 15"),
        ("n = 100000000\ndistances: 1 5", "from 2 to 2,048 vertices"),
        ("1 5 8 12", "it is not a matrix"),
        ('{"name": "Paley"}', "the JSON has no"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(Source(tmp_path / "file"), "K3,K5")


def test_damaged_files_are_read_or_refused(tmp_path, mangled):
    for write in [*ANY_COLOURING.values(), *CIRCULANTS.values()]:
        for text in mangled(write(cyclic([1, 2, 2, 1, 2, 2, 1])), 25):
            (tmp_path / "file").write_text(text, "utf-8")
            try:
                certificate = read(Source(tmp_path / "file"), "K9,K9").certificate
            except InputError as refusal:
                assert "\n" not in str(refusal)
            else:
                assert len(coloured_graph(certificate)[1]) == certificate.claim["n"]


def test_the_frozen_certificate_keeps_its_meaning():
    certificate = Certificate.read(FROZEN)
    assert verify(certificate).message == "R(K3, K5) > 13"
    assert np.array_equal(coloured_graph(certificate)[1], GOOD)


def test_export_show_and_inspect(cli):
    assert cli("export", FROZEN, "--format", "matrix", "-o", "matrix").code == 0
    assert np.array_equal(np.loadtxt("matrix"), GOOD)
    assert cli("export", "matrix", "--avoid", "K3,K5", "--format", "graph6", "-o", "graph6").code == 0
    assert np.array_equal(nx.to_numpy_array(nx.read_graph6("graph6")), GOOD == 1)

    answer = cli("inspect", "graph6", "--avoid", "K3,K5", "--json").json
    assert (answer["group_order"], answer["generating_subset"]) == (52, ["0-1", "0-2", "0-4"])
    assert cli("show", FROZEN, "--avoid", "K3,K4", "-o", "picture.svg").code == 1
    assert "has a K4" in Path("picture.svg").read_text()


@pytest.mark.parametrize("n", [28, 33, 60])
def test_graph6_may_begin_with_a_bracket_or_a_backtick(cli, n):
    graph = nx.empty_graph(n)
    graph.add_edge(n - 6, n - 1)  # for 33 vertices the code then ends in a backtick too
    graph.add_edge(n - 2, n - 1)
    Path("graph").write_bytes(nx.to_graph6_bytes(graph, header=False))
    assert cli("verify", "graph", "--avoid", f"K3,K{n}", "--json").json["n"] == n


@pytest.mark.parametrize(
    "written",
    [
        lambda graph: [f"{v}: {' '.join(map(str, graph[v]))}" for v in graph],
        lambda graph: ["# 13 vertices", *(" ".join(str(u + 1) for u in graph[v]) for v in graph)],
        lambda graph: [f"v{u} -- v{v}" for u, v in graph.edges],
        nx.generate_adjlist,
        nx.generate_gml,
        nx.generate_pajek,
    ],
)
def test_two_colours_in_the_formats_of_graphs(cli, written):
    graph = nx.circulant_graph(13, [1, 5])
    Path("graph").write_text("\n".join(written(graph)))
    assert cli("verify", "graph", "--avoid", "K3,K5").out.startswith("valid: R(K3, K5) > 13")
    graph.add_edge(0, 2)
    Path("graph").write_text("\n".join(written(graph)))
    assert cli("verify", "graph", "--avoid", "K3,K5").code == 1


def test_of_titled_graphs_the_one_that_holds_is_taken(cli):
    Path("two").write_text(
        "K3,K5 on 13 vertices\nLhEIHEPQHGaPaP\n\nK4,K4 on 17 vertices\nPzlXWmJpZDeJEJbDgp\\EJsWk\n"
    )
    for graphs, n, which in ("K3,K5", 13, "graph 1"), ("K4,K4", 17, "graph 2"):
        result = cli("verify", "two", "--avoid", graphs, "--json").json
        assert (result["status"], result["n"]) == ("valid", n) and which in result["read_as"]
    assert cli("verify", "two", "--avoid", "K3,K4").code == 1


@pytest.mark.parametrize("damaged", ["0,inf", "0,n/a", "about 0,1", "0,"])
def test_a_damaged_first_edge_is_no_title(damaged):
    with pytest.raises(InputError, match="line 2"):
        readings(f"source,target\n{damaged}\n1,2\n2,3\n3,4\n4,0\n", 2, None, False)


def test_a_certificate_that_names_no_problem_is_refused(cli):
    Path("nameless.json").write_text(
        (Path(__file__).parent / "frozen" / "triangle.json").read_text().replace('"name"', '"x"')
    )
    assert "unknown problem" in cli("verify", "nameless.json", "--json").json["reason"]
