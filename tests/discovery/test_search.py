"""The search over groups, end to end, on sizes that take it a moment. The large ones are in benchmarks/."""

import json
import os
import random
import runpy
import shutil
import threading
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from streamline import InputError
from streamline.certificate import Certificate
from streamline.discovery import Streamliner, discover, solve_formula
from streamline.discovery.variables import VariableProblem
from streamline.model import Family, Model, apply, load_family
from streamline.options import using
from streamline.portfolio.standings import Standings
from streamline.sat import solve_model
from streamline.symmetry import symmetry
from streamline.verify.model import violation

ROOT = Path(__file__).parents[2]
PROBLEMS = ROOT / "benchmarks" / "problems"
FROZEN = Path(__file__).parent / "frozen"
PATIENCE = 300  # seconds, which only a fault uses up


def holds(name, result, size):
    return runpy.run_path(str(PROBLEMS / f"{name}.py"))["holds"](result["values"]["x"].tolist(), *size)


def contains_its_streamliner(model, result):
    stored = Streamliner.from_data(result.certificate.provenance["streamliner"], len(model.owner))
    solution = model.join(result["values"])
    return all(each.holds_in(model, solution) for each in stored.symmetries(len(model.owner)))


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("strongly_regular", (25, 12, 5, 6)),
        ("golfers", (5, 3, 7)),
        ("legendre_pair", (31,)),
        ("constant_weight", (12, 4, 6, 132)),
        ("progressions", (2, 5, 177)),
        ("costas", (22,)),
    ],
)
def test_a_model_and_a_size_are_enough(name, size):
    result = discover(PROBLEMS / f"{name}.py", size, time_limit=PATIENCE)
    assert result.status == "found" and holds(name, result, size)
    assert contains_its_streamliner(load_family(PROBLEMS / f"{name}.py").model(size), result)


def test_answers_and_optima_agree_with_brute_force():
    random_model = runpy.run_path(str(ROOT / "tests" / "engines" / "test_engines.py"))["random_model"]
    statuses = set()
    for seed in range(12 * int(os.environ.get("STREAMLINE_FUZZ", 1))):
        model = random_model(random.Random(seed))
        all_values = product(*(domain.tolist() for domain in model.domains))
        solutions = [values for values in all_values if violation(model, list(values)) is None]
        result = discover(Family("random", lambda model=model: model), (), time_limit=PATIENCE)
        assert result.status == ("found" if solutions else "none"), seed
        if solutions and model.objective:
            best = (max if model.objective.sign > 0 else min)(map(model.objective.value, solutions))
            assert (result["objective"], result["optimal"]) == (best, True), seed
        statuses.add(result.status)
    assert statuses == {"found", "none"}


@pytest.mark.parametrize("shapes", [[], [()], [0], [(), (2, 0), 1]])
def test_models_with_next_to_nothing(shapes):
    m = Model()
    for number, shape in enumerate(shapes):
        m.variables(f"x{number}", shape, [3, 5])
    assert discover(Family("bare", lambda: m), (), time_limit=PATIENCE).status == "found"
    m.sum([1], "==", 2)
    assert discover(Family("bare", lambda: m), (), time_limit=PATIENCE).status == "none"


def test_on_a_cluster(local_cluster):
    result = discover(PROBLEMS / "legendre_pair.py", 31, scheduler=local_cluster[0], time_limit=PATIENCE)
    assert holds("legendre_pair", result, (31,))


def test_a_double_wheel_is_found_with_nothing_imposed_by_hand():
    result = discover("double-wheel", 12, train=[4, 5], time_limit=PATIENCE)
    assert sorted(abs(result["labels"][a] - result["labels"][b]) for a, b in result["edges"]) == [
        *range(1, 49)
    ]


def with_objective(tmp_path, name, old, new):
    (path := tmp_path / f"{name}.py").write_text((PROBLEMS / f"{name}.py").read_text().replace(old, new))
    return path


def test_each_improvement_is_verified_and_the_optimum_is_proved(tmp_path):
    caps = with_objective(tmp_path, "cap_set", 'm.sum(x.values(), ">=", size)', "m.maximise(x.values())")
    seen = []
    result = discover(caps, (3, 0), improved=seen.append, time_limit=PATIENCE)
    assert (result["objective"], result["optimal"], result.certificate.claim["objective"]) == (9, True, 9)
    values = [each["objective"] for each in seen]
    assert values == sorted(set(values)) and values[-1] == 9 and not any(each["optimal"] for each in seen)


def test_a_minimum_is_saved_and_a_false_claim_of_it_is_invalid(cli, tmp_path):
    covers = with_objective(tmp_path, "covering_design", 'm.sum(x, "<=", size)', "m.minimise(x)")
    run = cli("discover", covers, "--size", "6,3,2,0", "-o", "c.json")
    assert "improved: objective 6" in run.out and "this is optimal" in run.out
    assert cli("verify", "c.json", "--model", covers, "--json").json["objective"] == 6
    Path("c.json").write_text(Path("c.json").read_text().replace('"objective": 6', '"objective": 5'))
    assert cli("verify", "c.json", "--model", covers).code == 1


def test_the_best_under_a_group_is_not_called_optimal(tmp_path):
    caps = with_objective(tmp_path, "cap_set", 'm.sum(x.values(), ">=", size)', "m.maximise(x.values())")
    result = discover(caps, (2, 0), group=["(1,2,3)"])
    assert (result["objective"], result["optimal"]) == (4, False)


def test_a_replay_needs_no_stored_solution_and_draws_no_group(cli, monkeypatch):
    model, size = PROBLEMS / "golfers.py", "5,3,6"
    found = cli("discover", model, "--size", size, "-o", "g.json", "--json").json
    stored = json.loads(Path("g.json").read_text())
    Path("g.json").write_text(json.dumps(stored | {"witness": {}}))
    monkeypatch.delattr(VariableProblem, "propose")
    again = cli("discover", model, "--size", size, "--replay", "g.json", "--json").json
    assert (again["values"], again["group_order"]) == (found["values"], found["group_order"])
    if found["symmetries"]:
        assert "assignments" in cli("discover", model, "--size", "3,3,4", "--replay", "g.json").err


def test_a_stored_streamliner_is_replayed_and_its_orbits_are_drawn(cli):
    model, stored = PROBLEMS / "three_in_line.py", FROZEN / "streamliner.json"
    result = discover(model, 10, replay=stored)
    x = result["values"]["x"]
    assert (x == np.rot90(x)).all() and result["group_structure"] == "Z4"
    assert result["generators"] == [
        {"on": "variables", "cycle_type": "25×4", "fixed_points": 0, "moves_values": False}
    ]
    assert cli("show", stored, "--model", model, "-o", "p.svg").code == 0
    assert "the 25 orbits under" in Path("p.svg").read_text()


def test_a_released_certificate_is_replayed_by_its_names():
    old = Certificate({}, {}, {}, {"symmetries": ["reverse∘invert"]})
    columns = discover(ROOT / "examples" / "queens.py", 8, replay=old)["values"]["column"]
    assert (columns == 7 - columns[::-1]).all()


def test_a_streamliner_is_data():
    g = np.array([1, 2, 0, 3])
    one, same, other = (
        Streamliner.of([g], "a & b"),
        Streamliner.of([g[g]], "c"),
        Streamliner.of([g, g[::-1]], "a & b"),
    )
    assert len({one, same, other}) == 2 and one == same
    with pytest.raises(ValueError, match="read-only"):
        one.maps[0][0] = 0
    with pytest.raises(InputError, match="integers from -2 to 3"):
        Streamliner.from_data({"maps": [[0, 1, 2, 4]]}, 4)


def test_a_familys_own_streamliner_goes_first_whatever_its_name():
    def build(n):
        return load_family(PROBLEMS / "three_in_line.py").model(n)

    def known(n):
        x = (model := build(n)).blocks["x"].numbers
        return [symmetry(model, "a & b", x, np.rot90(x))]

    assert discover(Family("mine", build, streamliners=known), 10, jobs=1)["symmetries"] == ["a & b"]


def refuted_in(ledger):
    lines = ledger.read_bytes().split(b"\n")[:-1] if ledger.exists() else []
    return [
        json.loads(line)["key"] for line in lines if line.startswith(b'{"refuted"') and line.endswith(b"}")
    ]


def test_a_search_that_is_killed_and_resumed_repeats_no_refuted_group(spawn, wait_for, tmp_path):
    ledger = tmp_path / "search.ledger"
    command = (
        "discover",
        PROBLEMS / "strongly_regular.py",
        "--size",
        "21,10,4,5",
        "--ledger",
        ledger,
        "--json",
    )
    first = spawn(*command)
    wait_for(lambda: len(refuted_in(ledger)) > 30)
    first.kill()
    first.wait()
    before = len(refuted_in(ledger))
    with ledger.open("ab") as file:
        file.write(b'{"refuted": "cut sh')
    second = spawn(*command)
    wait_for(lambda: len(refuted_in(ledger)) > before + 30)
    second.terminate()
    printed = json.loads(second.communicate()[0])
    assert printed["status"] == "unknown" and printed["resumed"] >= before and printed["ruled_out"]
    assert len(set(refuted_in(ledger))) == len(refuted_in(ledger))


def test_a_stored_ledger_gives_its_refutations_and_its_best(tmp_path):
    caps = with_objective(tmp_path, "cap_set", 'm.sum(x.values(), ">=", size)', "m.maximise(x.values())")
    ledger = shutil.copy(FROZEN / "search-1.ledger", tmp_path)
    refuted, seen = len(refuted_in(Path(ledger))), []
    result = discover(caps, (3, 0), ledger=ledger, improved=seen.append, time_limit=PATIENCE)
    assert [each["objective"] for each in seen] == [9] and result["resumed"] >= refuted > 0
    with pytest.raises(InputError, match="another problem"):
        discover(caps, (2, 0), ledger=ledger)
    with pytest.raises(InputError, match="not the ledger"):
        discover(caps, (2, 0), ledger=caps)


def lazy_ramsey(n):
    """No triangle in one colour, and nothing listed."""
    m = Model()
    x = m.variables("x", (n, n), [0, 1])

    def triangles(values):
        for a, b, c in product(range(n), repeat=3):
            if a < b < c and (colour := values["x"][a, b]) == values["x"][a, c] == values["x"][b, c]:
                yield dict.fromkeys([x[a, b], x[a, c], x[b, c]], colour)

    m.forbid_lazily(triangles)
    return m


def test_lazy_constraints_are_met_or_refute():
    family = Family("lazy", lazy_ramsey)
    x = discover(family, 5, time_limit=PATIENCE)["values"]["x"]
    edges = np.triu(x, 1) + np.triu(x, 1).T
    assert edges.sum(axis=0).tolist() == [2] * 5
    assert discover(family, 6, time_limit=PATIENCE).status == solve_model(lazy_ramsey(6)).status == "none"


def test_without_the_extras_it_still_runs_and_says_what_would_help(monkeypatch):
    for module in ("streamline.portfolio.registry.find_spec", "streamline.symmetry.graphs.find_spec"):
        monkeypatch.setattr(module, lambda name: None)
    result = discover(PROBLEMS / "rectangles.py", (3, 10), time_limit=PATIENCE)
    assert holds("rectangles", result, (3, 10))
    stuck = discover(PROBLEMS / "rectangles.py", (3, 10), group=["(1,2)(11,12)", "(1,11)"])
    assert stuck.status == "unknown" and any("CaDiCaL" in line for line in stuck.details)


def test_a_formulas_winner_is_replayed_by_its_number(tmp_path):
    clauses = list(runpy.run_path(str(ROOT / "benchmarks" / "formulas.py"))["ramsey"](24, 4, 5))
    result = solve_formula(clauses, time_limit=PATIENCE, write_cnf=tmp_path / "reduced.cnf")
    assert result.status == "found"
    if result["symmetries"] and result["replay"].startswith("--subgroup"):
        again = solve_formula(clauses, subgroup=int(result["replay"].split()[1]), time_limit=PATIENCE)
        assert again["symmetries"] == result["symmetries"]
        assert f"imposed: {result['symmetries'][0]}" in (tmp_path / "reduced.cnf").read_text()


@using(shrink_after=0, off=["affine", "periods"])
def test_the_plain_search_does_without_values_that_others_stand_in_for():
    def model(least):
        m = Model()
        x = m.variables("x", 3, range(4))
        lock = threading.Lock()  # which cannot be sent to a worker
        m.sum([apply(lambda value: value + lock.locked(), x[0]), 2 * x[1], -4 * x[2]], ">=", least)
        return m

    result = discover(Family("slope", model), 1, jobs=1, time_limit=PATIENCE)
    assert result.data["values"]["x"].tolist() == [3, 3, 0]
    assert "imposed: no value that another can stand in for" in result.details
    assert discover(Family("slope", model), 10, time_limit=PATIENCE).status == "none"


def test_the_record_of_refutations_stays_small():
    standings = Standings(random.Random(0))
    for size in random.Random(0).sample(range(10_000), 10_000):
        standings.refute(f"group {size}", size)
    assert standings.counts["refuted"] == 10_000 and len(standings.refuted) < 2000
    assert all(f"group {size}" in standings.refuted for size in range(9000, 10_000))
