"""``--group``: generators as people paste them."""

from itertools import chain, combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from streamline import InputError
from streamline.discovery import discover
from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.model import Family, Model
from streamline.symmetry.notation import group_text, parse_generators, read_group

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"


def images(text):
    return [[part.images.get(point, point) for point in range(5)] for (part,) in parse_generators(text)]


@pytest.mark.parametrize(
    "text",
    [
        "(1,2,3)(4,5)\n(1,4)\n",
        "Group([ (1,2,3)(4,5), (1,4) ])",
        "gap> G := Group( ( 1, 2, 3)( 4, 5), (1,4) );;\n",
        "gap> GeneratorsOfGroup(G);\n[ (1,2,3)(4,5), (1,4) ]\n",
        "# from GAP\n[ (1,2,3)\n    (4,5), \n  (1,4) ]\n",
        "[ (1,2,\n3)(4,\\\n5), (1,4) ]",
        "(1 2 3) (4 5); (1 4)",
        "```gap\n(1,2,3)(4,5),\n\n(1,4)\n```\n",
        "[ [ 2, 3, 1, 5, 4 ], [ 4, 2, 3, 1 ] ]",
        "[[1, 2, 0, 4, 3], [3, 1, 2, 0, 4]]",
        "2 3 1 5 4\n4 2 3 1 5\n",
        "2;3;1;5;4\n4,2,3,1,5,\n",
        'Generators of my group,,,,\n,,,,\n"2","3","1","5","4"\n4.0,2.0,3.0,1.0,5.0\n',
        "2.00e+00 3.00e+00 1.00e+00 5E+00 4.00e+00\n4 2 3 1 5\n",
        "(0 1 2)(3 4)\n(4)(0 3)\n",
        "PermutationGroup([\n    (0 1 2)(3 4),\n    (4)(0 3)])",
        "Generators:\n(1,2,3)(4,5)\n(1,4)\n",
        "PermutationGroup([[(1,2,3),(4,5)], [(1,4)]])",
        "PermutationGroup([((1,2,3),(4,5)), (1,4)])",
        "PermutationGroup(['(1,2,3)(4,5)', '(1,4)'])",
        "[[(1, 2, 3), (4, 5)], [(1, 4)]]",
        "((1,2,3)(4,5), (1,4))",
        "Permutation Group with generators [(1,2,3)(4,5), (1,4)]",
        "PermutationGroupElement([(1,2,3),(4,5)])\nPermutation([4, 2, 3, 1])",
        "G := PermutationGroup< 5 | (1,2,3)(4,5), (1,4) >;",
        "sub<Sym(5) | (1, 2, 3)(4, 5), (1, 4)>",
        "Permutation group G acting on a set of cardinality 5\nOrder = 120 = 2^3 * 3 * 5\n"
        "    (1, 2, 3)(4, 5)\n    (1, 4)\n",
        "PermutationGroup[{Cycles[{{1, 2, 3}, {4, 5}}], Cycles[{{1, 4}}]}]",
    ],
)
def test_generators_as_they_are_printed(text, mangled):
    assert images(text) == [[1, 2, 0, 4, 3], [3, 1, 2, 0, 4]]
    for damaged in mangled(text, 60):
        try:
            for generator in parse_generators(damaged):
                assert all(sorted(part.images) == sorted(part.images.values()) for part in generator)
        except InputError as refusal:
            assert "\n" not in str(refusal)


@pytest.mark.parametrize(
    "text",
    [
        "Permutation(4)(1, 2)\nPermutation(1, 2)(3, 4)",
        "[Permutation(1, 2, size=5), Permutation([[1, 2], [3, 4]], size=5)]",
        "(4)(1 2)\n(1 2)(3 4)",
        "PermutationGroup([\n    (1 2),\n    (1 2)(3 4)])",
        "Cycle(1, 2), Cycle(1, 2)(3, 4)",
        PermutationGroup(Permutation(1, 2), Permutation(1, 2)(3, 4)),
    ],
)
def test_sympy_counts_from_zero_even_where_zero_is_fixed(text):
    assert images(text if isinstance(text, str) else group_text(text)[0]) == [
        [0, 2, 1, 3, 4],
        [0, 2, 1, 4, 3],
    ]


def cycle(first, last, width=0):
    return f"({','.join(str(point).rjust(width) for point in range(first, last + 1))})"


def test_a_line_is_a_generator_unless_a_program_has_wrapped_it():
    padded = "".join(cycle(point, point + 1, width=2) for point in range(1, 23, 2))
    assert len(parse_generators(f"{padded}\n(23,24)\n")) == 1
    assert "a comma would end it" in read_group(f"{padded}\n(23,24)\n", 24).description
    assert len(parse_generators(f"{cycle(1, 26)}\n   {cycle(27, 52)}\n")) == 1
    for text in (f"{padded}\n(11,32)", f"{padded},\n(23,24)", f"{padded}\n\n(23,24)"):
        assert len(parse_generators(text)) == 2
    for length in range(2, 60):
        assert len(parse_generators(f"{cycle(1, length)}\n{cycle(length + 1, 2 * length)}\n")) == 2


def test_a_group_is_repeated_as_it_was_read():
    generators, description = read_group("[2,3,1]\n[1..3]\n(4,5)", 6)
    assert [g.tolist() for g in generators] == [[1, 2, 0, 3, 4, 5], [0, 1, 2, 3, 4, 5], [0, 1, 2, 4, 3, 5]]
    assert description == "<(1,2,3), (), (4,5)> on points, counted from 1, of order 6"
    with pytest.raises(InputError, match="not on 'rows'"):
        read_group("rows: (1,2)", 6)
    with pytest.raises(InputError, match="too many"):
        read_group("(1,2)\n" * 101, 1_000_000)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no permutation"),
        ("(1,2,3)(4,5", "line 1, column 8: the cycle"),
        ("(1,2)\n(3,x)", "line 2, column 1"),
        ("(1,2)(2,3)", "column 6: the point 2 stands twice"),
        ("#REF!,1\n2,1", "line 1, column 1"),
        ("on the rows\n(1,2)", "line 1, column 1"),
        ("about 2,3,1\n1,3,2", "line 1, column 1"),
        ("2.5 1", "whole numbers"),
        ("(1,,2)", "a point is missing"),
        ("[2,2,1]", "lacks 3"),
        ("Group([ (1,2), (3,4)", "never closed"),
        ("(1,2) ]", "closes no bracket"),
        ("<permutation group with 2 generators>", "GeneratorsOfGroup"),
        ("\n(1,99)", "line 2, column 1: the point 99 is past the model's 49 variables"),
        ("[1..9999999]\n" * 20, "the point 9999999 is past"),
        ("[2..9999999]", "lacks 1"),
        ("rows: (1,8)", "past the model's 7 rows"),
        ("planes: (1,2)", "cannot act on 'planes'"),
    ],
)
def test_a_malformed_generator_is_named_with_its_place(cli, text, cause):
    Path("g.txt").write_text(text)
    result = cli("discover", PROBLEMS / "symmetric_design.py", "--size", "7,3,1", "--group", "g.txt")
    assert result.code == 2 and "g.txt" in result.err and cause in result.err


def test_a_solution_is_fixed_by_a_generator_on_the_variables(saved_every_way):
    g = np.roll(np.arange(49).reshape(7, 7), (1, 1), (0, 1)).ravel()
    cycles = "".join(
        str(tuple(1 + point for point in cycle)) for cycle in Permutation(g.tolist()).cyclic_form
    )
    for group in chain(saved_every_way(f"Group([ {cycles} ])\n"), [[g], [Permutation(g.tolist())]]):
        result = discover(PROBLEMS / "symmetric_design.py", (7, 3, 1), group=group)
        x = result["values"]["x"].ravel()
        assert (x == x[g]).all() and result["group_order"] == 7


@pytest.mark.parametrize(
    ("text", "on"),
    [
        ("rows: (1,2,3,4,5,6,7) & columns: (1,2,3,4,5,6,7)", None),
        ("x.1, x.2: [2,3,4,5,6,7,1]", None),
        ("(1,2,3,4,5,6,7)", "rows,columns"),
    ],
)
def test_on_the_indices_of_a_block(text, on):
    x = discover(PROBLEMS / "symmetric_design.py", (7, 3, 1), group=[text], on=on)["values"]["x"]
    assert (x == np.roll(x, (1, 1), (0, 1))).all()


def test_on_values_and_on_points_that_are_no_index():
    x = discover(PROBLEMS / "queen_colouring.py", 5, group=["columns: (1,2,3,4,5) & values: (1,2,3,4,5)"])[
        "values"
    ]["x"]
    assert (np.roll(x, -1, 1) == (x + 1) % 5).all()
    edges = np.zeros((13, 13), int)
    result = discover(
        PROBLEMS / "strongly_regular.py", (13, 6, 2, 3), group=[[*range(1, 13), 0]], on="points"
    )
    edges[np.triu_indices(13, 1)] = result["values"]["x"]
    assert (edges + edges.T == np.roll(edges + edges.T, (1, 1), (0, 1))).all()


def test_a_refuted_group_is_unknown_and_its_proof_is_checked(cli):
    Path("g.txt").write_text("rows: (1,2)")
    command = "discover", PROBLEMS / "symmetric_design.py", "--size", "7,3,1", "--group", "g.txt"
    assert cli(*command, "--json").json["reason"] == "no solution has the given group"
    proved = cli(*command, "--proof", "p.drat", "--json").json
    assert proved["status"] == "unknown" and cli("verify", proved["cnf"], "--proof", "p.drat").code == 0


def triple_system(v, labelled=False):
    model, triples = Model(), list(combinations(range(v), 3))
    if labelled:
        x = model.variables("x", triples[1::2] + triples[::2], [0, 1])
    else:
        x = dict(zip(triples, model.variables("x", len(triples), [0, 1]), strict=True))
    for pair in combinations(range(v), 2):
        model.sum([x[triple] for triple in triples if set(pair) < set(triple)], "==", 1)
    return model


TRIPLES = Family("sts", triple_system)


def test_a_refutation_repeats_the_group_and_warns_of_one_that_is_no_symmetry():
    wrong = discover(TRIPLES, 7, group="(1,2,3,4,5,6,7)")
    assert wrong.status == "unknown" and wrong["excluded"]
    assert wrong.summary.endswith("<(1,2,3,4,5,6,7)> on variables, counted from 1, of order 7")
    assert "no symmetry" in wrong["warning"] and "With --on points" in wrong["warning"]
    refuted = discover(TRIPLES, 7, group="(1,2)", on="points")
    assert refuted["excluded"] and "warning" not in refuted.data
    for group in "PermutationGroup([[(1,2,3),(4,5,6)]])", [list(np.roll(np.arange(7), -1))]:
        right = discover(TRIPLES, 7, group=group, on="points")
        assert right.status == "found" and not right["excluded"] and "warning" not in right.data


def test_a_group_that_permutes_sums_with_gaps_is_a_symmetry():
    model = Model()
    x = model.variables("x", (3, 3), [0, 1])
    for row in x:
        model.sum(row, "in", [0, 2])
    family = Family("even", lambda: model)
    assert "warning" not in discover(family, (), group="(1,2,3)", on="rows").data
    assert "warning" in discover(family, (), group="(1,4)").data


def test_points_are_those_of_the_labels_in_whatever_order_these_stand():
    x = discover(TRIPLES, (7, 1), group="(1,2,3,4,5,6,7)", on="points")["values"]["x"]
    labels = triple_system(7, labelled=True).blocks["x"].labels
    blocks = {frozenset(label) for label, taken in zip(labels, x, strict=True) if taken}
    assert {frozenset((p + 1) % 7 for p in block) for block in blocks} == blocks

    model = Model()
    arcs = model.variables("x", permutations("abc", 2), [0, 1])
    for a, b in combinations("abc", 2):
        model.sum([arcs[a, b], arcs[b, a]], "==", 1)
    family = Family("tournament", lambda: model)
    assert discover(family, (), group="(1,2,3)", on="points").status == "found"
    assert discover(family, (), group="(1,2)", on="points").summary.endswith("are a, b, c in this order")


def test_a_map_that_says_nothing_is_not_imposed():
    assert Streamliner.of([np.full(6, -1), np.array([0, 1, -1, -1, 4, 5])], "period 3") == PLAIN


def test_values_that_no_solution_takes_are_not_reported_as_a_group():
    model = Model()
    model.clause(model.variable("x", range(6)).eq(0))
    result = discover(Family("dead", lambda: model), ())
    assert result["group_order"] == 1 and result["symmetries"] == []


PROGRESSIONS = """from functools import cache
from streamline.model import Model
{settings}
def model(n):
    m = Model()
    x = m.variables("x", n, [0, 1])
    def progressions(values):
        c, k = values["x"], {length}
        for step in range(1, n):
            for a in range(n - (k - 1) * step):
                if len({{c[a + i * step] for i in range(k)}}) == 1:
                    yield {{x[a + i * step]: c[a] for i in range(k)}}
    m.forbid_lazily(progressions)
    return m
"""


@pytest.mark.parametrize(
    ("settings", "length"),
    [
        ("K = 3", "K"),
        ("K = {'k': [3], 'names': {'a', 'b'}}", "K['k'][0]"),
        ("@cache\ndef length():\n    return 3", "length()"),
        ("class Settings:\n    @property\n    def k(self):\n        return 3\nS = Settings()", "S.k"),
    ],
)
def test_a_ledger_notices_an_edit_to_a_lazy_constraint(tmp_path, settings, length):
    def run(settings):
        (tmp_path / "m.py").write_text(PROGRESSIONS.format(settings=settings, length=length))
        mirror = ["x: (1,12)(2,11)(3,10)(4,9)(5,8)(6,7) & values: (1,2)"]
        return discover(tmp_path / "m.py", 12, group=mirror, ledger=tmp_path / "ledger")

    assert run(settings)["excluded"] and run("# a remark\n" + settings)["resumed"] == 1
    assert run(settings.replace("3", "4")).status == "found"


def test_a_proof_is_written_beside_a_method_of_breaking(cli):
    schur = PROBLEMS.parents[1] / "examples" / "schur.py"
    result = cli("discover", schur, "--size", "2,5", "--break", "complete", "--proof", "p")
    assert "does not use --break" in result.out and cli("verify", "p.cnf", "--proof", "p").code == 0


@pytest.mark.parametrize(
    "text", ['"(1","2","3)(4","5)"', "(1;2;3)(4;5)", "(1,2.0,3)(4,5);;", "(1\t2\t3)(4\t5)"]
)
def test_cycles_that_a_spreadsheet_has_cut_into_cells(text):
    assert [g.tolist() for g in read_group(text, 5).generators] == [[1, 2, 0, 4, 3]]


def test_a_model_file_whose_name_is_in_capitals(cli, tmp_path):
    (tmp_path / "MODEL.PY").write_text(
        "from streamline.model import Model\n"
        "def model(n):\n    m = Model()\n    m.all_different(m.variables('x', n, range(n)))\n    return m\n"
    )
    assert cli("discover", "MODEL.PY", "--size", 3, "--json").json["status"] == "found"
