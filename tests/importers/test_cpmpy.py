"""CPMpy models through the library and the commands, and what becomes of their symmetry breaking."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from streamline import InputError, Status
from streamline.discovery.imported import direct
from streamline.discovery.imported.relaxing import relaxations, relaxed_model
from streamline.discovery.imported.restoring import Restorer
from streamline.discovery.imported.solving import solve_cpmpy
from streamline.importers.loading import as_source
from streamline.options import using
from streamline.run.deadline import NEVER
from streamline.sat.search import find_solution

cp = pytest.importorskip("cpmpy")
pytest.importorskip("igraph")


def latin(n):
    x = cp.intvar(0, n - 1, shape=(n, n), name="x")
    return cp.Model([cp.AllDifferent(line) for line in [*x, *x.T]]), x


def test_the_solution_is_left_in_the_users_variables():
    marks, long = cp.intvar(0, 12, shape=4, name="marks"), cp.boolvar()
    length = cp.intvar(0, 10**9, name="length")
    model = cp.Model(cp.AllDifferent([b - a for i, a in enumerate(marks) for b in marks[i + 1 :]]))
    model += [marks[0] == 0, cp.IncreasingStrict(marks), length == 1000 * marks[3], long == (length > 5000)]
    model.minimize(length)
    result = solve_cpmpy(model, jobs=1)
    assert (result["objective"], result["optimal"], model.objective_value()) == (6000, True, 6000)
    assert marks.value().tolist() == result["values"]["marks"] in ([0, 1, 4, 6], [0, 2, 5, 6])
    assert long.value() is True
    model += marks[3] < 6
    assert (solve_cpmpy(model, jobs=1).status, length.value()) == (Status.NONE, None)


def test_the_commands_take_a_file_that_returns_a_cpmpy_model(cli, examples, tmp_path):
    model = examples / "bibd.py"
    result = cli("discover", model, "--size", "7,7,3,3,1", "--jobs", "1", "-o", "c.json", "--json").json
    rows = result["values"]["x"]
    assert (rows, len(result["dropped"])) == (sorted(rows), 2)
    assert (
        cli("verify", "c.json", "--model", model).code == cli("inspect", "c.json", "--model", model).code == 0
    )
    assert cli("count", model, "7,7,3,3,1", "--json").json["count"] == 1
    document = json.loads((tmp_path / "c.json").read_text())
    document["witness"]["values"]["x"].reverse()

    def verified(without):
        document["problem"]["without"] = without
        (tmp_path / "c.json").write_text(json.dumps(document))
        return cli("verify", "c.json", "--model", model)

    assert "constraint 36: lex_chain_lesseq" in verified([]).out
    assert "apart from its lex orderings" in verified(["lex ordering"]).out
    assert (verified(["pinned cell"]).code, verified(["sum"]).code) == (1, 2)


@pytest.mark.parametrize("name", ["cpmpy", "minizinc", "opb"])
def test_a_stored_certificate_still_verifies(name, cli, examples, request):
    if name == "minizinc":
        request.getfixturevalue("minizinc")
    frozen = Path(__file__).parent / "frozen"
    model = {"cpmpy": examples / "bibd.py", "minizinc": examples / "bibd.mzn", "opb": frozen / "cover.opb"}[
        name
    ]
    assert cli("verify", frozen / f"{name}.json", "--model", model).code == 0


BREAKING = {
    "double lex": lambda x: [cp.LexChainLess(x), cp.LexChainLess(x.T)],
    "descending": lambda x: [cp.LexChainLess(x[::-1]), cp.LexChainLess(x.T[::-1])],
    "reduced": lambda x: [x[0] == np.arange(len(x)), x[:, 0] == np.arange(len(x))],
    "precedence": lambda x: [cp.Precedence(x[:, 0], list(range(len(x)))), cp.Increasing(x[0])],
    "odd pins": lambda x: [x[2, 3] == 4, x[5, 1] == 0, x[0, 0] < x[0, 1]],
}


@pytest.mark.parametrize("name", BREAKING)
def test_a_solution_is_mapped_back_onto_the_usual_kinds_of_breaking(name):
    model, x = latin(6)
    model += BREAKING[name](x)
    source = as_source(model)
    relaxation = next(relaxations(source, NEVER))
    assert relaxation.group.order == 6 * 720**3
    solution = Restorer(relaxation, NEVER).restored(find_solution(relaxation.translation.model, seed=1))
    values = relaxation.translation.values(solution)
    assert all(statement.holds(values) for statement in source.statements)


def test_what_only_looks_like_breaking_is_never_dropped(examples):
    graph = runpy.run_path(examples / "strongly_regular.py")["model"](5, 2, 0, 1)  # its diagonal is pinned
    assert list(relaxations(as_source(graph), NEVER)) == []
    model, x = latin(4)
    model += [x <= 3, x[0, 0] == 1, x[1:, :] != 0]
    assert solve_cpmpy(model, breaking="drop", jobs=1).status is Status.NONE


def test_an_answer_that_cannot_be_mapped_back_is_not_reported_unless_the_user_asks():
    model, x = latin(4)
    model += [cp.LexLess(x[0], x[1]), cp.LexLess(x[1], x[0])]
    assert solve_cpmpy(model, jobs=1).status is Status.NONE
    dropped = solve_cpmpy(model, breaking="drop", jobs=1)
    assert "apart from its lex orderings" in dropped.summary
    assert (len(dropped["dropped"]), dropped["restored"]) == (2, [])


@using(first_turn=0.001)
def test_the_forms_of_a_model_share_their_best():
    model, x = latin(4)
    model += cp.LexLess(x[0], x[1])
    model.maximize(x[2, 0] + x[2, 1] * 2)
    values = []
    result = solve_cpmpy(model, jobs=1, improved=lambda better: values.append(better["objective"]))
    assert model.solve() and (result["objective"], result["optimal"]) == (model.objective_value(), True)
    assert values == sorted(set(values)) and "stopped" not in result.data


def test_a_global_of_the_users_own_is_decomposed():
    class Adjacent(cp.expressions.globalconstraints.GlobalConstraint):
        def value(self):
            return abs(self.args[0].value() - self.args[1].value()) == 1

        def decompose(self):
            gap = cp.intvar(-9, 9)
            return [abs(gap) == 1], [gap == self.args[0] - self.args[1]]

    a, b = cp.intvar(0, 3, name="a"), cp.intvar(4, 9, name="b")
    assert solve_cpmpy(cp.Model(Adjacent("adjacent", (a, b))), jobs=1)["values"] == {"a": 3, "b": 4}


def test_what_is_not_supported_is_named_with_its_place():
    x = cp.intvar(0, 3, shape=2, name="x")
    with pytest.raises(InputError, match=r"constraint 2: .*the float 1\.5"):
        solve_cpmpy(cp.Model(x[0] > 0, x[1] <= 1.5))
    with pytest.raises(InputError, match=r"constraint 1: .*direct constraint AddCircuit"):
        solve_cpmpy(cp.Model(cp.DirectConstraint("AddCircuit", (x,))))
    with pytest.raises(InputError, match="both named x"):
        solve_cpmpy(cp.Model(x[0] < cp.intvar(0, 5, name="x[1]"), x[1] > 0))


def test_a_long_chain_needs_no_deep_recursion():
    x = cp.boolvar(shape=(2, 400), name="x")
    assert solve_cpmpy(cp.Model(cp.LexLess(*x)), breaking="keep", jobs=1).status is Status.FOUND


QUEENS = "x = cp.intvar(1, n, shape=n, name='x'); m = cp.Model(cp.AllDifferent(x)); print('made')"
SCRIPTS = {
    "a function that returns it": (f"def queens(n, **more):\n    {QUEENS}\n    return m, (x,)", ["4"]),
    "a function that solves it": (f"def queens(n):\n    {QUEENS}\n    m.solveAll(display=1 / 2)", ["4"]),
    "a model at the top": (f"n = 4; {QUEENS}", []),
    "a model that is solved at the top": (f"n = 4; {QUEENS}\nif m.solve():\n    raise SystemExit", []),
}


@pytest.mark.parametrize(("script", "size"), SCRIPTS.values(), ids=SCRIPTS)
def test_a_script_needs_no_function_named_model_and_may_print(script, size, cli, tmp_path):
    (tmp_path / "script.py").write_text(f"import cpmpy as cp\n{script}\n")
    counted = cli("count", "script.py", *size, "--json")
    assert (json.loads(counted.out)["count"], counted.err) == (24, "made\n")
    assert (
        cli("discover", "script.py", *(f"--size={n}" for n in size), "--jobs", "1", "-o", "c.json").code == 0
    )
    assert cli("verify", "c.json", "--model", "script.py").code == 0
    assert latin(2)[0].solve()


def test_a_script_with_several_models_is_asked_to_choose(cli, tmp_path):
    script = "from cpmpy import *\ndef a(): return Model()\ndef b(): return Model(boolvar())\n"
    (tmp_path / "two.py").write_text(script)
    assert "it has the models a, b; choose one by a line such as model = a" in cli("count", "two.py").err
    (tmp_path / "two.py").write_text(f"{script}model = b")
    assert cli("count", "two.py", "--json").json["count"] == 1


def test_wide_arithmetic_goes_to_cp_sat():
    pytest.importorskip("ortools")
    lengths = np.array([70_001, 130_003, 90_007])
    starts = cp.intvar(0, 10**6, shape=3, name="starts")
    model = cp.Model(cp.NoOverlap(starts, lengths))
    model.minimize(cp.sum(starts))
    result = solve_cpmpy(model, jobs=1)
    assert (result["objective"], result["optimal"], result["engine"]) == (230_009, True, "cp-sat")
    model += starts < 160_008
    assert solve_cpmpy(model, jobs=1).status is Status.NONE
    assert not direct.suits(as_source(cp.Model(cp.AllDifferent(cp.intvar(1, 100, shape=100)))))


def test_discover_gives_cp_sat_its_turn_and_learns_without_the_breaking(cli, tmp_path):
    pytest.importorskip("ortools")
    (tmp_path / "a.py").write_text(
        "import cpmpy as cp\na, b = cp.intvar(2, 9999, shape=2)\nm = cp.Model(a * b == 10403)"
    )
    assert "CP-SAT found it" in cli("discover", "a.py", "--jobs", "1").out
    model, x = latin(4)
    model += x[0] == np.arange(4)
    assert [len(relaxed_model(as_source(model), keep).domains) for keep in (False, True)] == [16, 12]
