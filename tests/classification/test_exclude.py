import numpy as np
import pytest

from streamline.classification import exclude
from streamline.classification.cases import ElementCases, Verdict
from streamline.isomorphism.drawing import NO_ITEMS
from streamline.isomorphism.elements import classes_of_order
from streamline.isomorphism.listed import Listed
from streamline.isomorphism.models import ModelGroup
from streamline.model import load_family


@pytest.mark.parametrize(("order", "cases"), [(5, 2), (7, 1), (11, 1)])
def test_orders_that_no_triple_system_on_13_points_has(cli, model_file, order, cases):
    model = model_file("steiner_system")
    result = cli("exclude", model, "--size", "2,3,13", "--order", order, "--proof", "proofs", "--json").json
    assert (result["status"], result["excluded"], len(result["cases"])) == ("done", True, cases)
    for case in result["cases"]:
        assert cli("verify", case["cnf"], "--proof", case["proof"]).code == 0


@pytest.mark.parametrize(
    ("name", "size", "order", "possible"),
    [
        ("steiner_system", "2,3,13", 2, ["5×2+3×1"]),
        ("steiner_system", "2,3,13", 13, ["13"]),
        ("design", "2,13,3,1", 3, ["4×3+1"]),
        ("chords", "6", 3, ["2×3"]),
    ],
)
def test_orders_that_a_solution_has(cli, model_file, name, size, order, possible):
    result = cli("exclude", model_file(name), "--size", size, "--order", order, "--json").json
    assert (result["status"], result["excluded"]) == ("done", False)
    assert [case["cycle_type"].split()[0] for case in result["cases"] if not case["excluded"]] == possible
    inspected = cli("inspect", result["file"], "--model", model_file(name), "--json").json
    assert inspected["automorphism_order"] % order == 0


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("orthogonal_rows", (3, 4)),
        ("block_design", (4, 3, 2, 3)),
        ("orthogonal_squares", (1, 3)),
        ("code", (3, 3, 2, 9)),
        ("spread", (3, 1, 2)),
    ],
)
def test_classes_of_elements_agree_with_a_list_of_the_group(model_file, name, size):
    group = ModelGroup(load_family(model_file(name)).model(size))
    members = Listed.generated_by(group.drawing.stabiliser(NO_ITEMS, NO_ITEMS, np.arange(len(group.items))))

    inverses = np.argsort(members.members)

    def least_conjugate(g):
        return min(map(bytes, np.take_along_axis(members.members, g[inverses], axis=1)))

    for prime in 2, 3, 7:
        built, listed = (classes_of_order(forms, prime) for forms in (group.drawing, members))
        assert sorted(map(least_conjugate, built)) == sorted(map(least_conjugate, listed))


def test_an_order_must_be_prime_and_may_be_missing_from_the_group(cli, model_file):
    assert "order 2" in cli("exclude", model_file("design"), "--size", "2,7,3,1", "--order", 4).err
    result = exclude(model_file("design"), (2, 7, 3, 1), 11)
    assert (result["excluded"], result["cases"]) == (True, [])


@pytest.mark.parametrize(("name", "size"), [("steiner_system", (2, 3, 9)), ("design", (2, 9, 3, 1))])
def test_the_portfolio_settles_what_the_exhaustive_search_leaves(model_file, monkeypatch, name, size):
    monkeypatch.setattr(ElementCases, "searched", lambda *_: (Verdict.OPEN, None))
    result = exclude(model_file(name), size, 3, jobs=1, time_limit=300)
    assert [case["status"] for case in result["cases"]] == ["found", "found", "refuted"]
