"""A program or a script that was written against a release keeps working, and its stored files open.

Two releases called themselves 0.1.0. Here the later one is 0.1.0.post1.
"""

import hashlib
import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from streamline.certificate import Certificate, verify_file

HERE = Path(__file__).parent
surface = runpy.run_path(str(HERE / "surface.py"))
RELEASES = ["0.1.0", "0.1.0.post1"]
RECORDS = [
    json.loads(line)
    for release in RELEASES
    for line in (HERE / "frozen" / f"{release}.jsonl").read_text("utf-8").splitlines()
]
MODEL_OF = {
    **dict.fromkeys(["trained.json", "imposed.json"], "queens.py"),
    **dict.fromkeys(["cyclic.json", "recipe.json", "replayed.json"], "triples.py"),
    **dict.fromkeys(["latin.json", "latin-replayed.json"], "latin_cpmpy.py"),
    "cap.json": "caps.py",
    "cover.json": "cover.opb",
    "sum.json": "sum.fzn",
    "distinct.json": "distinct.xml",
}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released(part):
    """By key, the entry of each release that has one, oldest first."""
    entries = {}
    for its_part, key, entry in RECORDS:
        if its_part == part:
            entries.setdefault(key, []).append(entry)
    return entries


def broken_calls(old, new):
    """Why some call that suited the old parameters would not suit the new ones, or would mean another thing."""
    if old is None:
        return
    if new is None:
        yield "it cannot be called"
        return
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    kinds = {kind for _, kind, _ in new}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"the arguments that went to {name} are refused"
        elif name not in now:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now[name][:2] != (place, kind):
            yield f"{name} has moved"
        elif default not in ("required", now[name][2]):
            yield f"the default of {name} was {default} and is {now[name][2]}"
    for name, kind, default in new:
        if default == "required" and not kind.startswith("VAR_") and name not in [each[0] for each in old]:
            yield f"{name} is new and required"


def lost_keys(old, new, place="the JSON"):
    """Where a script that read the old shape of JSON would fail on the new one."""
    if "NoneType" in (old, new):
        return
    if type(old) is not type(new) or (isinstance(old, str) and old != new):
        yield f"{place} was {old} and is {new}"
    elif isinstance(old, dict):
        for key in old:
            if key in new:
                yield from lost_keys(old[key], new[key], f"{place}[{key!r}]")
            else:
                yield f"{place} has no key {key!r}"
    elif isinstance(old, list) and old and new:
        yield from lost_keys(old[0], new[0], f"{place}[0]")


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, 0),
        (lambda a, b=1, c=2: 0, 0),
        (lambda a, *, b=1, c=2: 0, 1),
        (lambda a, b=3, *, c=2: 0, 1),
        (lambda a, b=1: 0, 1),
        (lambda a, b=1, *, c=2, d: 0, 1),
    ],
)
def test_the_comparison_of_parameters_notices_breaks(changed, breaks):
    old = surface["parameters"](lambda a, b=1, *, c=2: 0)
    assert len(list(broken_calls(old, surface["parameters"](changed)))) == breaks


def test_the_comparison_of_json_notices_breaks():
    old, new = {"a": [{"b": 1, "c": 2}], "d": 3}, {"a": [{"b": "1"}], "d": 4.5, "e": 6}
    assert len(list(lost_keys(surface["shape"](old), surface["shape"](new)))) == 2


@pytest.mark.parametrize("name", released("names"))
def test_each_name_keeps_its_place_arguments_and_members(name):
    new = surface["describe_name"](*name.rsplit(".", 1))
    for old in released("names")[name]:
        assert old.get("type") == new.get("type")
        assert list(broken_calls(old.get("parameters"), new.get("parameters"))) == []
        for member, parameters in old.get("members", {}).items():
            assert member in new["members"]
            assert list(broken_calls(parameters, new["members"][member])) == [], member
            assert parameters is not None or new["members"][member] is None, f"{member} became a method"


@pytest.mark.parametrize("command", released("commands"))
def test_each_command_keeps_its_flags_and_defaults(command):
    new = surface["describe_commands"]()[command]
    for old in released("commands")[command]:
        for flag, was in old.items():
            assert flag in new
            now = new[flag]
            assert (now["default"], now["takes a value"]) == (was["default"], was["takes a value"]), flag
            assert now["repeats"] >= was["repeats"] and now["required"] <= was["required"], flag
            assert not now["choices"] or (was["choices"] and set(was["choices"]) <= set(now["choices"])), flag
        assert [flag for flag in new.keys() - old.keys() if new[flag]["required"]] == []


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The input files, and the oldest certificates and proofs that a release wrote from them."""
    monkeypatch.chdir(tmp_path)
    surface["prepare"](tmp_path)
    for name, texts in (released("certificates") | released("proofs")).items():
        Path(name).write_text(texts[0], "utf-8")
    return tmp_path


@pytest.mark.parametrize("line", released("runs"))
def test_each_command_line_keeps_its_exit_code_and_keys(line, folder):
    new = surface["describe_run"](line)
    for old in released("runs")[line]:
        assert new["exit"] == old["exit"]
        for key, value in old["values"].items():
            if value != "no claim":  # the tables of published values may grow
                assert new["values"].get(key) == value, key
        assert list(lost_keys(old["shape"], new["shape"])) == []


@pytest.mark.parametrize("name", released("certificates"))
def test_each_certificate_that_a_release_wrote_opens_whole(name, folder):
    for text in released("certificates")[name]:
        Path(name).write_text(text, "utf-8")
        assert verify_file(name, model=MODEL_OF.get(name)).status == "valid"
        assert json.loads(Certificate.read(name).to_json()) == json.loads(text)


@pytest.mark.parametrize("line", released("ledgers"))
def test_each_ledger_that_a_release_wrote_is_resumed(line, folder):
    for old in released("ledgers")[line]:
        Path("search.ledger").write_text(old["text"], "utf-8")
        new = surface["describe_run"](line, also_fixed=["resumed"])["values"]
        assert {key: new.get(key) for key in old["values"]} == old["values"]
        assert Path("search.ledger").read_text("utf-8").startswith(old["text"])


@pytest.mark.parametrize("model_and_size", released("recipes"))
def test_each_printed_recipe_imposes_the_same_maps(model_and_size, folder):
    model = surface["build"](model_and_size)
    for digests in released("recipes")[model_and_size]:
        assert {name: surface["meaning"](model, name)[1] for name in digests} == digests


@pytest.mark.parametrize("release", RELEASES)
def test_the_frozen_files_are_untouched(release):
    """Other tests open the certificates and the ledgers among them."""
    for line in (HERE / "frozen" / f"{release}.sha256").read_text().splitlines():
        digest, name = line.split()
        assert hashlib.sha256((HERE.parent / name).read_bytes()).hexdigest() == digest, name


def test_a_package_that_uses_the_five_entry_point_groups(tmp_path):
    package = HERE / "frozen" / "package"
    done = subprocess.run(
        [sys.executable, package / "session.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(package), "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    greeting, counted, verified, inspected, shown = map(json.loads, done.stdout.splitlines())
    assert greeting == {"exit": 7}
    assert counted["count"] == 2
    assert verified["summary"] == "a solution of ruler 4,6"
    assert inspected["symmetries"] == ["the package's own"]
    assert shown["status"] == "done" and "the package draws this" in (tmp_path / "ruler.svg").read_text()
