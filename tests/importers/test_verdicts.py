"""Small models on which a slip in reading or in arithmetic gives a wrong verdict, each with the right one."""

import json
from pathlib import Path

import pytest

from streamline import InputError
from streamline.discovery import discover, solve_cpmpy, solve_file
from streamline.family import Family, load_family
from streamline.options import using
from streamline.result import Status

cp = pytest.importorskip("cpmpy")

FAULTS = Path(__file__).parent / "faults"

FILES = {
    "gap.fzn": {"status": "found", "objective": 10**18 + 84, "optimal": True},
    "bigtable_none.fzn": {"status": "found"},
    "inverse_gecode.fzn": {"status": "found"},
    "empty-index-set.fzn": {"status": "found"},
    "circuit1.mzn": {"status": "none"},
    "gcc_repeated.mzn": {"status": "none"},
    "set-symdiff.mzn": {"status": "found"},
    "slow-none-pairs.mzn": {"status": "none"},
    "slow-nested-index.mzn": {"status": "found"},
    "slow-meeting-table.mzn": {"status": "found"},
    "slow-pigeons.opb": {"status": "none"},
    "alldiff_20000.xml": {"status": "error"},
    "overflow_none.py": {"status": "found", "values": {"x": 20}},
    "solver-object-extra.py": {"status": "none"},
    "solver-object.py": {"status": "found"},
    "reads-argv.py": {"status": "found"},
    "own_global.py": {"status": "found"},
    "big_mod.py": {"status": "found"},
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gets_its_right_verdict(name, cli, request):
    if name.endswith(".mzn"):
        request.getfixturevalue("minizinc")
    result = cli("discover" if name.endswith(".py") else "solve", FAULTS / name, "--jobs", "1", "--json").json
    assert {key: result[key] for key in FILES[name]} == FILES[name]


def test_cp_sat_goes_on_where_the_numbers_are_too_large_for_tables():
    with using(cp_sat_first=0):
        assert solve_file(FAULTS / "gap.fzn", jobs=1)["objective"] == 10**18 + 84


def test_dropping_what_looks_like_breaking_never_changes_the_optimum(minizinc):
    assert solve_file(FAULTS / "bound-is-not-breaking.mzn", breaking="drop", jobs=1)["objective"] == 3
    colour = cp.intvar(1, 4, shape=4, name="colour")
    square = cp.Model([colour[v] != colour[v - 1] for v in range(4)], colour[0] < colour[2])
    square.minimize(cp.NValue(colour))
    assert solve_cpmpy(square, breaking="drop", jobs=1)["objective"] == 3


def test_a_bound_by_another_kind_of_variable_is_never_dropped():
    x, top = cp.intvar(1, 3, shape=3, name="x"), cp.intvar(0, 2, name="top")
    assert solve_cpmpy(cp.Model(cp.AllDifferent(x), x <= top), breaking="drop", jobs=1).status is Status.NONE


def test_enums_are_printed_by_name(minizinc):
    output = solve_file(FAULTS / "enum_output.mzn", jobs=1)["output"]
    assert output.startswith("colours [") and not any(map(str.isdigit, output))


def test_marked_breaking_is_restored_and_then_checked(cli, tmp_path):
    model = FAULTS / "marked-answer.xml"
    assert cli("solve", model, "--jobs", "1", "-o", "c.json", "--json").json["values"]["t"][0] == [
        0,
        1,
        2,
        3,
        4,
    ]
    stored = json.loads((tmp_path / "c.json").read_text())
    stored["witness"]["values"]["t"].reverse()
    (tmp_path / "c.json").write_text(json.dumps(stored))
    assert cli("verify", "c.json", "--model", model).code == 1


def test_a_group_acts_on_the_users_own_variables(tmp_path):
    rows = discover(FAULTS / "group_rows_cpmpy.py", (), group=["(1,2)"], on="rows", jobs=1)
    assert rows["values"]["x"][0] == rows["values"]["x"][1]
    again = discover(FAULTS / "group_rows_cpmpy.py", (), replay=rows.certificate, jobs=1)
    assert again["values"]["x"][0] == again["values"]["x"][1]


def test_a_group_reaches_cells_that_are_merged_defined_narrow_or_unused():
    x = [cp.intvar(0, 1 if i == 3 else 3, name=f"x[{i}]") for i in range(6)]
    model = cp.Model(x[0] == x[1], x[2] == abs(x[3] - 2), x[5] != 0, x[0] >= 2)
    family = Family("cells", lambda: model)
    assert discover(family, (), group=["(3,4)(1,6,5)"], breaking="keep", jobs=1)["values"]["x"][2:4] == [1, 1]
    assert discover(family, (), group=["(2,4)"], breaking="keep", jobs=1).status is Status.UNKNOWN


def test_a_restored_answer_says_that_it_has_a_conjugate_of_the_group():
    result = discover(FAULTS / "group_restored_cpmpy.py", (), group=["(1,3)(2,4)"], jobs=1)
    assert (result["values"]["x"], result["conjugate"]) == ([0, 0, 1, 1], True)
    assert any("conjugate" in line for line in result.details)


@pytest.mark.parametrize("way", [{"method": "none"}, {"proof": "p.drat"}])
def test_one_exhaustive_solver_has_its_answer_restored_too(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = cp.intvar(0, 3, shape=(2, 2), name="x")
    for order in (x, x[::-1]):
        model = cp.Model(cp.AllDifferent(x), cp.LexLess(*order))
        assert discover(Family("lex", lambda model=model: model), (), jobs=1, **way).status is Status.FOUND


def test_a_proof_is_written_or_its_absence_is_explained(tmp_path):
    x = cp.intvar(0, 3, name="x")
    assert discover(Family("no", lambda: cp.Model(x > 3)), (), proof=tmp_path / "p")["proof"]
    found = solve_file(FAULTS / "empty-index-set.fzn", proof=tmp_path / "q", jobs=1)
    assert "no proof was written" in found.details[-1]


def test_a_global_whose_value_contradicts_its_decomposition_is_the_users_mistake():
    class Next(cp.expressions.globalconstraints.GlobalConstraint):
        def decompose(self):
            return [self.args[0] + 1 == self.args[1]], []

        def value(self):
            return False

    with pytest.raises(InputError, match=r"value\(\) gives False"):
        solve_cpmpy(cp.Model(Next("next", tuple(cp.intvar(0, 3, shape=2)))), jobs=1)


BEGINNING = """import cpmpy as cp
from cpmpy.solvers import CPM_gurobi, CPM_ortools
x = cp.intvar(1, 3, shape=2, name="x")
"""
SOLVER_OBJECTS = {
    "settings": "s = CPM_ortools(cp.Model(x[0] < x[1])); s.ort_solver.parameters.log = 1; s.solveAll()",
    "a hint": "s = CPM_ortools(cp.Model(x[0] < x[1])); s.solution_hint(x, [1, 1]); s.solve()",
    "a native search": "s = CPM_ortools() + (x[0] < x[1]); s.ort_solver.SearchForAllSolutions(s.ort_model)",
    "not installed": "CPM_gurobi(cp.Model()).add(x[0] < x[1]).solve()",
    "assumptions": "cp.SolverLookup.get('ortools').solve(assumptions=[x[0] < x[1]])",
    "solved later": "model = cp.Model(); s = CPM_ortools(model) + (x[0] < x[1])\nif __name__ == '__main__': s.solve()",
    "built in main": "if __name__ == '__main__': cp.Model(x[0] < x[1]).solve()",
    "returned": "def build(): return x, cp.SolverLookup.get('ortools') + (x[0] < x[1])",
    "named model": "def model(): CPM_ortools(cp.Model(x[0] < x[1])).solve()",
}


@pytest.mark.parametrize("script", SOLVER_OBJECTS.values(), ids=SOLVER_OBJECTS)
def test_a_scripts_model_is_all_that_its_solver_was_given(script, tmp_path):
    (tmp_path / "script.py").write_text(BEGINNING + script)
    (statement,) = load_family(tmp_path / "script.py").stated(()).statements
    assert statement.text() == "(x[0]) < (x[1])"
    assert type(cp.SolverLookup.get("ortools")).__name__ == "CPM_ortools"


def test_a_constraint_on_a_solvers_native_model_is_refused(tmp_path):
    (tmp_path / "script.py").write_text(BEGINNING + "s = CPM_ortools(); s.ort_model.AddBoolOr([]); s.solve()")
    with pytest.raises(InputError, match=r"ort_model\.AddBoolOr belongs to one solver"):
        load_family(tmp_path / "script.py")


def test_minizinc_is_told_unknown_only_if_there_was_no_solution(capsys, monkeypatch):
    from streamline.cli.minizinc import flatzinc
    from streamline.importers import checking

    def interrupt_the_second(*_):
        if next(calls):
            raise KeyboardInterrupt

    monkeypatch.setattr(checking, "violation", interrupt_the_second)
    for calls, ending in [(iter([False, True]), "----------\n"), (iter([True]), "=====UNKNOWN=====\n")]:  # noqa: B007
        flatzinc.main(["-a", str(FAULTS / "empty-index-set.fzn")], standalone_mode=False)
        assert capsys.readouterr().out.endswith(ending)


@pytest.mark.parametrize("chosen", [None, "keep"])
def test_breaking_has_a_value_whichever_default_click_takes(chosen):
    from streamline.cli.solve import solve

    shared = [option for option in solve.params if option.name == "breaking"]
    assert {option.callback(None, option, chosen) for option in shared} == {chosen or "auto"}


def test_a_global_on_an_empty_list_holds_or_is_named():
    assert solve_cpmpy(cp.Model(cp.Precedence([], [1, 2]), cp.AllEqual([])), jobs=1).status is Status.FOUND
    with pytest.raises(InputError, match="CPMpy cannot evaluate cumulative"):
        solve_cpmpy(cp.Model(cp.Cumulative([], [], [], [], 1)), jobs=1)
