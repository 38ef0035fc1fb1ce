import ast
import json
import re
import runpy
import shutil
import subprocess
import sys

import numpy as np
import pytest

from streamline.classification import classify
from streamline.discovery import inspect_file
from streamline.documents.exporting import export_file
from streamline.isomorphism.large import whole_group
from streamline.isomorphism.spaces import Geometry
from streamline.model import load_family

# A model, its size, and the order of the group of one of its solutions.
OBJECTS = [
    ("steiner_system", (2, 3, 9), 432),
    ("shuffled", (7,), 168),
    ("named", (), 168),
    ("block_design", (7, 3, 2, 3), 168 * 2**7),  # the Fano plane twice
    ("hadamard", (4,), 96),
    ("mixed", (4,), 1),
    ("design", (3, 8, 4, 1), 1344),
    ("code", (4, 3, 3, 9), 432),
    ("array", (3, 3, 3), 36),
    ("spread", (4, 2, 2), 360),
    ("chords", (6,), 6),
]


@pytest.fixture
def solved(model_file, tmp_path):
    """A certificate of a solution whose group has some order, and a function that exports it."""

    def solve(name, size, order):
        model, folder = model_file(name), tmp_path / name
        number = classify(model, size, output=folder)["automorphism_orders"].index(order) + 1
        certificate = folder / f"class-{number:04}.json"

        def exported(to):
            export_file(certificate, to, folder / to, model=model)
            return folder / to

        return certificate, exported

    return solve


def run(*command, text=""):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)


def test_other_programs_confirm_each_object_and_its_group(solved, model_file):
    program, expected = "", []
    for name, size, order in OBJECTS:
        certificate, exported = solved(name, size, order)
        assert inspect_file(certificate, model=model_file(name))["automorphism_order"] == order
        assert f"grpsize={order};" in run("dreadnaut", text=exported("dreadnaut").read_text()).stdout
        program += f"""
            Read("{exported("gap")}");
            Print(Size(group), " ", ForAll(GeneratorsOfGroup(group),
                g -> SortedList(List(members, each -> OnSets(each, g))) = members), " ",
                Union(Orbits(group, base_blocks, OnSets)) = Set(members), "\\n");
        """
        expected.append(f"{order} true true")
        if name in (
            "steiner_system",
            "shuffled",
            "named",
        ):  # GAP itself checks the design, and finds its group
            program += """
                Print(Set(Combinations([1 .. Length(labels)], 2), pair -> Number(members, b -> IsSubset(b, pair))),
                    " ", Stabilizer(SymmetricGroup(Length(labels)), members, OnSetsSets) = group, "\\n");
            """
            expected.append("[ 1 ] true")
        if name == "named":
            program += 'Print(List(labels, Length), "\\n");'
            expected.append(f"[ {', '.join(str(len(each.encode())) for each in names_of(model_file))} ]")
    assert run("gap", "-q", "-A", "--quitonbreak", text=program).stdout.splitlines() == expected


def names_of(model_file):
    return sorted(runpy.run_path(str(model_file("named")))["NAMES"])


def spoiled(values):
    """With the first row replaced by the last, or the first value by another."""
    (name, rows), *_ = values.items()
    first = rows[-1] if isinstance(rows[0], list) else next(each for each in rows if each != rows[0])
    return values | {name: [first, *rows[1:]]}


@pytest.mark.parametrize(("name", "size", "order"), OBJECTS)
def test_the_checker_passes_the_object_and_rejects_a_spoiled_one(solved, cli, model_file, name, size, order):
    certificate, exported = solved(name, size, order)
    checker = exported("checker")
    assert run(sys.executable, "-I", "-S", checker).stdout.startswith("valid")
    values = json.loads(certificate.read_text())["witness"]["values"]
    text = re.sub(
        r"(?s)\nVALUES = \{.*?\n\}\n", lambda _: f"\nVALUES = {spoiled(values)}\n", checker.read_text()
    )
    rejected = run(sys.executable, "-I", "-S", "-", text=text)
    assert (rejected.returncode, rejected.stderr[:8]) == (1, "invalid:")

    sized = ["--size", ",".join(map(str, size))] if size else []
    if name not in ("shuffled", "named"):  # their files cannot say which variable a line means
        assert cli("verify", exported("members"), "--model", model_file(name), *sized).code == 0


@pytest.mark.parametrize(
    ("name", "size", "member", "complaint"),
    [
        ("design", (2, 7, 3, 1), [0, 1, 3], "a count is"),
        ("code", (4, 3, 3, 9), [0, 0, 0, 1], "forbidden meet"),
        ("spread", (4, 2, 2), [[1, 0, 0, 0], [1, 0, 0, 0]], "no member"),
        ("chords", (6,), [0, 3], "clash"),
    ],
)
def test_the_checker_of_a_space_names_the_broken_rule(model_file, tmp_path, name, size, member, complaint):
    classify(model_file(name), size, output=tmp_path)
    export_file(tmp_path / "class-0001.json", "checker", tmp_path / "check.py", model=model_file(name))
    names = runpy.run_path(str(tmp_path / "check.py"))
    (members,) = names["VALUES"].values()
    members[-1] = member
    with pytest.raises(SystemExit, match=complaint):
        names["main"]()


def test_labels_stay_text(solved, model_file):
    _, exported = solved("named", (), 168)
    names = {
        "PermutationGroup": lambda generators, domain: generators,
        "IncidenceStructure": lambda *both: both,
    }
    exec(exported("sage").read_text(), names)
    assert names["labels"] == names_of(model_file)
    assert names["design"] == (list(range(1, 8)), names["members"])
    assert len(exported("members").read_text().splitlines()) == 1 + 7
    assert (
        not {
            node.module
            for node in ast.walk(ast.parse(exported("checker").read_text()))
            if isinstance(node, ast.ImportFrom)
        }
        - sys.stdlib_module_names
    )
    latex = exported("latex").read_text()
    assert r"\textbackslash{}input\{x\}" in latex
    assert r"\input" not in latex
    assert not re.search(r"(?<!\\)[%#]", latex)


def test_an_invalid_certificate_is_not_exported(solved, model_file, cli, tmp_path):
    certificate, _ = solved("steiner_system", (2, 3, 7), 168)
    document = json.loads(certificate.read_text())
    document["witness"]["values"] = spoiled(document["witness"]["values"])
    certificate.write_text(json.dumps(document))
    outcome = cli(
        "export", certificate, "--model", model_file("steiner_system"), "--format", "gap", "-o", "out.g"
    )
    assert outcome.code == 1
    assert not (tmp_path / "out.g").exists()


@pytest.mark.parametrize(("name", "size"), [("steiner_system", (2, 3, 13)), ("shuffled", (13,))])
def test_inspect_gives_generators_that_apply_to_the_blocks_that_it_gives(solved, model_file, cli, name, size):
    certificate, _ = solved(name, size, 39)
    found = cli("inspect", certificate, "--model", model_file(name), "--json").json
    blocks = {frozenset(block) for block in found["blocks"].values()}
    assert all({frozenset(g[p] for p in block) for block in blocks} == blocks for g in found["generators"])
    assert (len(blocks), found["orbit_lengths"], found["point_orbits"]) == (26, [13, 13], [list(range(13))])
    if name == "steiner_system":
        assert found["blocks"]["x[0]"] == [0, 1, 2]
    assert "order 39: 13:3" in cli("inspect", certificate, "--model", model_file(name)).out


def test_a_large_design_gets_the_group_that_bliss_gives_it(model_file, set_options):
    group = ["(" + ",".join(map(str, range(1, 20))) + ")"]
    orders = classify(model_file("design"), (2, 19, 3, 1), group=group)
    set_options(large_object=0)
    set_options(fewest_through=0.05)
    geometry = Geometry.of(load_family(model_file("design")).stated((2, 19, 3, 1)))
    for order, values in zip(orders["automorphism_orders"], orders.representatives(), strict=True):
        assert whole_group(geometry, [values["blocks"]], [np.roll(np.arange(19), -1)])[1] == order
