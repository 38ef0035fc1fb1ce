"""The direction of imports, which keeps the method general and the verifier independent.

``.importlinter`` states the rules. These tests show that the rules bite, and cover what it cannot see:
modules that are named in a string, or loaded while the program runs.
"""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from streamline.moved import MOVED

ROOT = Path(__file__).parents[2]
LINT = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"


def lint(folder):
    """The names of the contracts that the tree in ``folder`` breaks."""
    done = subprocess.run([sys.executable, "-c", LINT], cwd=folder, capture_output=True, text=True)
    assert "Contracts:" in done.stdout, done.stdout + done.stderr
    return [line.removesuffix(" BROKEN") for line in done.stdout.splitlines() if line.endswith(" BROKEN")]


def modules_loaded_by(program):
    program = f"import sys\n{program}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_the_tree_keeps_every_contract():
    assert lint(ROOT) == []


def test_each_contract_notices_a_breach(tmp_path):
    shutil.copy(ROOT / ".importlinter", tmp_path)
    for package in "streamline", "constructions":
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    breaches = {
        "streamline/verify/magic.py": "import streamline.sat.solvers",
        "streamline/verify/matrix.py": "import sympy",
        "streamline/cli/main.py": "import constructions.matrix.obstructions",
        "constructions/magic/text.py": "import constructions.graceful.named",
        "streamline/verify/vdw/brute.py": "from . import claim",
    }
    for file, line in breaches.items():
        with (tmp_path / file).open("a") as source:
            source.write(f"\ndef hidden_in_a_function():\n    {line}\n")
    assert len(lint(tmp_path)) == (ROOT / ".importlinter").read_text().count("[importlinter:contract:")


def test_only_the_table_of_moved_names_mentions_a_family_in_a_string():
    mentioning = set()
    for path in (ROOT / "streamline").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant) and str(node.value).startswith("constructions."):
                mentioning.add(path.name)
    assert mentioning == {"moved.py"}


@pytest.mark.parametrize("package", MOVED)
def test_type_checkers_see_the_moved_names_where_they_are(package):
    stub = ast.parse((ROOT / package.replace(".", "/") / "__init__.pyi").read_text())
    absolute = [each for each in stub.body if isinstance(each, ast.ImportFrom) and each.level == 0]
    assert {alias.name: each.module for each in absolute for alias in each.names} == MOVED[package]


def test_verifying_loads_no_search():
    loaded = modules_loaded_by(
        "from pathlib import Path\n"
        "from streamline.certificate import Certificate\n"
        "from streamline.verify import verify\n"
        f"for path in Path({str(ROOT / 'tests/verify/frozen')!r}).glob('*.json'):\n"
        "    certificate = Certificate.read(path)\n"
        "    if certificate.problem['name'] != 'model':\n"
        "        assert verify(certificate).valid\n"
    )
    assert {"streamline.verify.vdw.sums", "streamline.verify.magic"} <= loaded
    searches = "sat", "symmetry", "engines", "breaking", "enumeration", "discovery"
    assert loaded.isdisjoint({f"streamline.{name}" for name in searches} | {"pycosat", "pysat", "ortools"})


def test_help_imports_nothing_heavy():
    loaded = modules_loaded_by("from streamline.cli.main import run\nassert run(['--help']) == 0")
    assert "streamline.cli.verify" in loaded
    assert loaded.isdisjoint({"numpy", "numba", "sympy", "matplotlib", "networkx", "ortools", "cpmpy"})


def test_the_search_starts_without_what_only_some_runs_need():
    loaded = modules_loaded_by("import streamline.discovery.search")
    assert "streamline.discovery.model_search" in loaded
    assert loaded.isdisjoint({"sympy", "fpylll", "streamline.documents.solutions.fitting"})
