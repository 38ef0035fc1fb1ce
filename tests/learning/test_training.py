"""From small solutions to conjectures, and to targets that only a learned rule can reach."""

import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from streamline.discovery import discover, inspect_solution, learn
from streamline.discovery.actions import ActionKind, groups_of_kinds
from streamline.discovery.knowledge import knowledge_of
from streamline.discovery.rounds import action_kinds, rounds
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.training import Training
from streamline.family import Family, load_family
from streamline.learning.formulas import class_of, linear
from streamline.learning.learner import Learner
from streamline.model import Model

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
FAMILIES = PROBLEMS / "families"
PATIENCE = 300


def costas_in_threes(n):
    m = Model()
    x = m.variables("x", n, range(7, 7 + 3 * n, 3))
    m.all_different(x)
    for d in range(1, n - 1):
        m.all_different(x[d:] - x[:-d])
    return m


# No target here can be tabulated, so no other search can find it.
@pytest.mark.parametrize(
    ("name", "train", "size"),
    [
        ("costas", [4, 6], 100),
        ("all_interval", [6, 7], 5001),
        ("self_orthogonal", [5], 53),
        ("wheel", [5, 6], 300),
    ],
)
def test_a_rule_reaches_a_size_that_cannot_be_tabulated(name, train, size):
    path = FAMILIES / f"{name}.py"
    result = discover(path, size, train=train, jobs=1, time_limit=PATIENCE)
    assert runpy.run_path(str(path))["holds"](result["values"]["x"].tolist(), size)
    assert result["engine"] == "rule" and result["symmetries"][0].startswith(result["rules"][0]["text"])


def test_with_learning_replaced_by_nothing_such_a_size_is_not_reached(monkeypatch):
    monkeypatch.setattr(Learner, "round", lambda *_: iter(()))
    result = discover(FAMILIES / "all_interval.py", 5001, train=[6, 7], jobs=1)
    assert result.status == "unknown" and "no rule was learned" in result.summary


def test_the_papers_period_and_multiplier_are_stated_and_colour_170_integers():
    path, train = PROBLEMS / "progressions.py", [(2, 3, 8), (2, 4, 33), (2, 4, 34)]
    training = Training(load_family(path), (5, 3, 170), train)
    *_, learned = rounds(training, None, (1, 2, 4), 0)
    assert runpy.run_path(str(path))["holds"](learned.best.solution.tolist(), 5, 3, 170)
    assert "x[i + m] = x[i]" in learned.rules[0].text and "x[a·i]" in learned.rules[0].text
    assert "m = ⌊n / (length - 1)⌋" in learned.rules[0].text


def test_learn_prints_a_formula_its_class_of_sizes_and_a_size_with_no_solution(cli):
    printed = cli("learn", FAMILIES / "costas.py", "--train", 4, "--train", 6, "--json").json
    best = printed["rules"][0]
    assert best["text"] == "a shift, for n + 1 prime: x[i + 1] + 1 ≡ c·(x[i] + 1) (mod n + 1); with c free"
    assert (best["sizes"], best["confirmed"], best["status"]) == ([[4], [6]], [[10], [12]], "conjecture")
    empty = cli("learn", FAMILIES / "skolem.py", "--train", 2, "--train", 3)
    assert empty.code == 0 and "no rule was seen at the sizes 2 and 3" in empty.out
    assert "there is no solution at the sizes 2 and 3" in empty.out


def test_values_count_by_their_rank_and_a_certificate_is_replayed_by_learning_again():
    family = Family("threes", costas_in_threes)
    result = discover(family, 72, train=[4, 6], jobs=1, time_limit=PATIENCE)
    assert "rank x[i + 1] + 1 ≡ c·(rank x[i] + 1)" in result["rules"][0]["text"]
    again = discover(family, 72, replay=result.certificate, jobs=1, time_limit=PATIENCE)
    assert again.certificate.witness == result.certificate.witness


def test_a_rule_that_fails_at_the_target_gives_unknown(monkeypatch):
    monkeypatch.setattr("streamline.discovery.trained_search.EFFORTS", (0.05,))
    result = discover(Family("torus", toroidal_queens), 4000, train=[5, 7], jobs=1)
    assert result.status == "unknown" and result.summary.startswith(
        "no rule that was learned gave a solution"
    )


def toroidal_queens(n):
    m = Model()
    x = m.variables("x", n, range(n))
    for slope in (0, 1, -1):
        m.all_different((x + slope * np.arange(n)) % n)
    return m


def test_the_ordinary_search_goes_on_after_sizes_with_no_solution():
    result = discover(FAMILIES / "skolem.py", 8, train=[2, 3], jobs=1, time_limit=PATIENCE)
    assert result.status == "found" and result["rules"] == []
    assert "no rule was seen at the sizes 2 and 3, so the ordinary search went on" in result.details


def test_a_kind_of_action_is_learned_and_brings_such_groups_at_the_target():
    family = load_family("bibd")
    kinds = action_kinds(Training(family, (19, 3, 1), [(7, 3, 1), (13, 3, 1)]), 0)
    regular = ActionKind(fixed=0, orbits=1, has_stabilisers=False)
    assert "regular on all rows" in kinds[regular].text and kinds[regular].sizes == [(7, 3, 1), (13, 3, 1)]
    groups = groups_of_kinds(knowledge_of(TabulatedModel.of(family.model((19, 3, 1)))), [regular], 0)
    assert groups and all(each.title.startswith("Z19 ") for each in groups)


def test_inspect_fits_the_same_maps_to_one_solution():
    welch = [pow(2, i, 13) - 1 for i in range(12)]
    found = inspect_solution(load_family(FAMILIES / "costas.py").model(12), np.array(welch))
    assert len(found.subset) == 1
    n = 20
    rim = [1 + i if i % 2 == 0 else 2 * n - 2 - i for i in range(n - 2)]
    found = inspect_solution(load_family(FAMILIES / "wheel.py").model(n), np.array([*rim, 2, 2 * n, 0]))
    assert "σ+2 along x[0], x[2], …, x[16]" in found.symmetries


def test_formulas_read_as_a_mathematician_writes_them():
    half = Fraction(1, 2)
    written = [linear(2, "n", -1), linear(half, "n", 3), linear(3 * half, "n", -half), linear(0, "n", 4)]
    assert written == ["2n - 1", "n/2 + 3", "(3n - 1)/2", "4"]
    assert (class_of("n", [5, 7, 9], [6, 8]), class_of("n", [5, 7, 11], [9])) == ("odd n", "n prime")


def test_learn_needs_a_size():
    with pytest.raises(ValueError, match="nothing to learn from"):
        learn(FAMILIES / "costas.py", [])
