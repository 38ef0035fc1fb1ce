"""The table of options, and the two flags that go with it."""

import re
import shlex
from pathlib import Path

import pytest

from streamline import InputError
from streamline.options import changed, options, parse, rows, using

LEGENDRE = "discover", Path(__file__).parents[2] / "examples" / "legendre.py", "--size", 13, "--jobs", 1


def test_options_hold_within_a_block_even_if_it_fails():
    with pytest.raises(ZeroDivisionError), using(open_kept=7, off="tabu"):
        assert changed() == {"off": ("tabu",), "open_kept": 7}
        raise ZeroDivisionError
    assert changed() == {}


def test_no_test_patches_a_private_constant():
    patch = re.compile(r'setattr\([^)]*[".]_[A-Z][A-Z_]+"')
    assert [
        path.name for path in Path(__file__).parents[1].rglob("*.py") if patch.search(path.read_text())
    ] == []


def test_every_default_is_within_its_own_limits():
    with using(**{name: default for name, default, _ in rows()}):
        assert changed() == {}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("probe_efort=1", "did you mean probe_effort"),
        ("probe_effort", "not NAME=VALUE"),
        ("probe_effort=quick", "takes a finite number"),
        ("probe_effort=nan", "takes a finite number"),
        ("probe_effort=0", "must be from"),
        ("open_kept=2.5", "whole number"),
    ],
)
def test_a_bad_setting_names_its_cause(setting, message):
    with pytest.raises(InputError, match=message):
        parse(setting)


def test_a_command_sets_options_for_itself_alone(cli):
    off = "--option", "off=affine", "--option", "off=tabu,local"
    printed = cli(*LEGENDRE, *off, "--json").json
    assert "subgroups" in printed["source_seconds"] and "backtrack" in printed["engine_seconds"]
    assert {"affine", "tabu", "local"}.isdisjoint(printed["source_seconds"] | printed["engine_seconds"])
    assert options.off == ()


def test_the_default_is_a_few_lines_and_verbose_has_the_rest(cli):
    assert len(cli(*LEGENDRE).out.splitlines()) <= 5
    assert "where the time went" in cli(*LEGENDRE, "--verbose").out


def test_an_unknown_says_what_was_tried_and_gives_advice_that_can_be_followed(cli):
    model = Path(__file__).parents[2] / "benchmarks" / "problems" / "strongly_regular.py"
    command = "discover", model, "--size", "21,10,4,5", "--jobs", 1, "--time-limit"  # no such graph exists
    printed = next(out for limit in (1, 4, 16, 64, 256) if "--impose" in (out := cli(*command, limit).out))
    assert all(words in printed for words in ("unknown: the time limit", "tried", "where the time went"))
    advice = shlex.split(printed[printed.index("--impose") :].splitlines()[0])
    assert cli(*command, 1, *advice).code == 3
