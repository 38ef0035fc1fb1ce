"""The real ``minizinc`` program, as our compiler and as our caller."""

import os
import subprocess

import pytest

from streamline.importers.loading import read_model

pytestmark = pytest.mark.usefixtures("minizinc")

LATIN = """include "all_different.mzn";
int: n;
array[1..n, 1..n] of var 1..n: x;
constraint forall(i in 1..n)(all_different(x[i, ..]) /\\ all_different(x[.., i]));
constraint forall(i in 1..n)(x[1, i] = i);  % symmetry_breaking_constraint(in a comment)
constraint symmetry_breaking_constraint(forall(i in 1..n)(x[i, 1] = i));
solve satisfy;
output ["first row: \\(x[1, ..])\\n"];
"""


def test_solve_prints_the_models_output_and_its_certificate_holds_the_data(cli, tmp_path):
    (tmp_path / "latin.mzn").write_text(LATIN, encoding="utf-16")
    (tmp_path / "five.dzn").write_text("n = 5;", encoding="utf-8-sig")
    outcome = cli("solve", "latin.mzn", "five.dzn", "-o", "c.json")
    assert outcome.out.endswith("first row: [1, 2, 3, 4, 5]\n----------\n")
    assert "latin.mzn, line 6: forall(i in 1..n)(x[i, 1] = i)" in outcome.out
    assert cli("verify", "c.json", "--model", "latin.mzn").out.startswith(
        "valid: a solution of latin.mzn (n = 5;)"
    )


def test_the_group_shows_through_pinned_cells_that_minizinc_would_fold_away(cli, tmp_path):
    (tmp_path / "latin.mzn").write_text(LATIN)
    result = cli("inspect", "latin.mzn", "-D", "n=4", "--json").json
    assert result["group_order"] == 6 * 24**3
    assert "x: any permutation of the rows 1..4" in result["permutations"]
    assert [line.partition(":")[0][-6:] for line in result["dropped"]] == ["line 6"] + ["line 5"] * 4
    assert [path.name for path in tmp_path.iterdir()] == ["latin.mzn"]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("var 1..3: a;\nvar 0.0..1.0: f;\nconstraint f > 0.5;", "a.mzn, line 2: the float f"),
        ("var int: a;\nconstraint a > 0;", "the variable a is unbounded"),
        ("int: n;\nvar 1..n: a;", "MiniZinc says: Error: type error"),
    ],
)
def test_an_error_names_its_cause_and_its_place(cli, tmp_path, model, message):
    (tmp_path / "a.mzn").write_text(model + "\nsolve satisfy;")
    outcome = cli("solve", "a.mzn")
    assert outcome.code == 2
    assert message in outcome.err


def test_each_global_of_our_library_has_the_solutions_of_minizincs_decomposition(
    tmp_path, minizinc, all_solutions
):
    (tmp_path / "a.mzn").write_text(
        """include "globals.mzn";
array[0..3] of var 0..3: x; array[2..4] of var 2..4: y; array[1..2] of var set of 1..2: s; var bool: b;
constraint subcircuit(x) /\\ circuit(y) /\\ inverse(array1d(2..4, [y[y[i]] | i in 2..4]), y);
constraint b <-> table([x[0], x[1]], [|0, 1|1, 0|2, 1|]) \\/ lex_less([x[1], x[2]], [x[3], x[0]]);
constraint value_precede(2, 3, x) /\\ cumulative([x[0], x[1], x[2]], [2, 2, 1], [1, 1, 2], 2 + b);
constraint regular([y[2] - 2, 1 + b], 2, 2, [|1, 2|0, 2|], 1, {2}) /\\ all_disjoint(s) /\\ x[card(s[1])] > 0;
solve satisfy;"""
    )
    command = [minizinc, "--solver", "gecode", "-G", "std", "-a", tmp_path / "a.mzn"]
    theirs = subprocess.run(command, capture_output=True, text=True)
    if "no solver" in theirs.stderr:
        pytest.skip("MiniZinc has no Gecode to compare with")
    assert len(all_solutions(read_model(tmp_path / "a.mzn"))) == theirs.stdout.count("----------") > 10


def test_minizinc_runs_us_once_we_are_registered(cli, tmp_path, minizinc):
    assert cli("register-minizinc", "--folder", "solvers").code == 0
    (tmp_path / "latin.mzn").write_text(LATIN)

    def run(*flags):
        command = [minizinc, "--solver", "streamline", "latin.mzn", "-D", "n=3", *flags]
        environment = os.environ | {"MZN_SOLVER_PATH": str(tmp_path / "solvers")}
        return subprocess.run(command, capture_output=True, text=True, env=environment).stdout

    assert run("-p", "1", "-r", "7", "-f") == "first row: [1, 2, 3]\n----------\n"
    every = run("-a", "--output-mode", "dzn")
    assert (every.count("----------"), every.splitlines()[-1]) == (2, "==========")


def test_a_model_with_no_output_item_or_with_the_name_of_a_global_is_solved(cli, tmp_path):
    model = 'include "globals.mzn"; enum Colour = {red, green}; var Colour: c; constraint c != red; solve satisfy;'
    (tmp_path / "steiner.mzn").write_text(model)
    assert cli("solve", "steiner.mzn", "--quiet").out == "c = green;\n----------\n"


def test_an_empty_file_is_refused_and_not_solved(cli, tmp_path):
    (tmp_path / "empty.mzn").write_text("\n")
    outcome = cli("solve", "empty.mzn")
    assert (outcome.out, outcome.err) == ("", "error: empty.mzn: the file is empty\n")
