"""Describe what Streamline offers to programs: its names, its command line, its JSON and its recipes.

Run under a release, with the path of that release's api.md, this prints the description that
``frozen/`` keeps. The tests describe today's code with the same functions, and compare.
"""

import ast
import dataclasses
import hashlib
import inspect
import io
import json
import os
import re
import runpy
import sys
import tempfile
from contextlib import redirect_stdout, suppress
from enum import Enum
from importlib import import_module
from itertools import product
from pathlib import Path

import click

from streamline.cli.main import cli, run
from streamline.discovery.released.names import streamliner_named
from streamline.errors import InputError

FILES = {
    "good.txt": "00110011\n",
    "bad.txt": "000110011\n",
    "graph.txt": "a b\nb c\nc a\nc d\n",
    "labels.txt": "0 4 3 1\n",
    "partial.txt": "8 . .\n. 5 .\n. 9 .\n",
    "sat.cnf": "p cnf 4 2\n1 2 0\n3 4 0\n",
    "unsat.cnf": "p cnf 1 2\n1 0\n-1 0\n",
    "queens.py": (
        "from streamline.model import Model\n"
        "def model(n):\n"
        "    m = Model()\n"
        "    x = m.variables('column', n, range(n))\n"
        "    for slope in 0, 1, -1:\n"
        "        m.all_different(x[row] + slope * row for row in range(n))\n"
        "    return m\n"
    ),
    "cycle.txt": "(1,2,3,4,5,6,7)\n",
    "pentagon.g6": "Dhc\n",
    "cover.opb": "min: +1 x1 +1 x2 +1 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+1 x2 +1 x3 >= 1 ;\n+1 x1 +1 x3 >= 1 ;\n",
    "sum.fzn": (
        "var 1..3: a :: output_var;\nvar 1..3: b :: output_var;\n"
        "constraint int_lin_eq([1, 1], [a, b], 4);\nconstraint int_ne(a, b);\nsolve satisfy;\n"
    ),
    "distinct.xml": (
        '<instance format="XCSP3" type="CSP"><variables><array id="x" size="[3]"> 1..3 </array></variables>'
        "<constraints><allDifferent> x[] </allDifferent></constraints></instance>\n"
    ),
}
MODELS = Path(__file__).parent / "frozen" / "models"

# Some lines read a certificate that an earlier one wrote.
COMMAND_LINES = [
    "verify good.txt --length 3 --extend",
    "verify good.txt",
    "verify bad.txt --lengths 3,3 --brute-force",
    "verify missing.txt",
    "verify labels.txt --graph graph.txt",
    "verify durer",
    "export good.txt --length 3 --format json -o exported.json",
    "inspect good.txt --length 3",
    "inspect durer",
    "show durer -o durer.svg",
    "vdw --colours 2 --length 4 --method zipper --jobs 1 -o vdw/4.json",
    "vdw --lengths 3,4 --jobs 1 -o mixed.json",
    "scan --colours 2 --length 5 --from 2 --to 50 --jobs 1 --ledger scan.sqlite -o scan.json",
    "bounds vdw --jobs 1",
    "graceful double-wheel 8 -o wheel.json",
    "graceful double-wheel 3",
    "graceful graph.txt -o graph.json",
    "graceful cycle 4 --count",
    "inspect wheel.json",
    "magic build 5 --impose invert*rotate180 -o magic.json",
    "magic complete partial.txt -o completed.json",
    "magic census 3",
    "magic explore -o explorer.html",
    "count queens.py 6",
    "count queens.py 6 --break complete",
    "count queens.py 6 --limit 2",
    "count matrix 2,2,2 --break doublelex",
    "discover queens.py --train 5 --train 6 --size 8 --jobs 1 -o trained.json",
    "discover queens.py --size 8 --impose reverse∘invert --jobs 1 -o imposed.json",
    "discover queens.py --size 3 --train 4 --jobs 1",
    "verify imposed.json --model queens.py",
    "inspect imposed.json --model queens.py",
    "solve sat.cnf --jobs 1 -o sat.json",
    "solve sat.cnf --subgroup 1 --write-cnf reduced.cnf",
    "solve unsat.cnf --jobs 1",
    "solve unsat.cnf --proof unsat.drat --jobs 1",
    "verify unsat.cnf --proof unsat.drat",
    "solve cover.opb --jobs 1 -o cover.json",
    "solve sum.fzn --jobs 1 -o sum.json",
    "solve distinct.xml --jobs 1 -o distinct.json",
    "verify cover.json --model cover.opb",
    "ramsey K3,K4 --vertices 8 --jobs 1 -o ramsey.json",
    "verify pentagon.g6 --avoid K3,K3",
    "inspect ramsey.json",
    "inspect triples.py --size 7",
    "discover triples.py --size 7 --group cycle.txt --on points --jobs 1 -o cyclic.json",
    "discover triples.py --size 9 --impose [cosets0:1450069213] --jobs 1 -o recipe.json",
    "discover triples.py --size 9 --replay recipe.json --jobs 1 -o replayed.json",
    "inspect cyclic.json --model triples.py",
    "discover caps.py --size 2 --jobs 1 -o cap.json",
    "discover latin_cpmpy.py --size 4 --jobs 1 -o latin.json",
    "discover latin_cpmpy.py --size 4 --replay latin.json --jobs 1 -o latin-replayed.json",
]

# A release runs each of these twice. It leaves its ledger after the first run, and resumes in the second.
LEDGER_LINES = [
    "discover caps.py --size 2 --jobs 1 --ledger search.ledger",
    "discover triples.py --size 8 --group cycle.txt --on points --jobs 1 --ledger search.ledger",
    "solve cover.opb --jobs 1 --ledger search.ledger",
    "ramsey K3,K5 --vertices 13 --jobs 1 --ledger search.ledger",
]

# Each model is given a few seeds of every source of streamliners, and a subgroup of some draws.
RECIPE_MODELS = ["triples.py 9", "design.py 7", "latin.py 5", "caps.py 3", "queens.py 13"]
RECIPE_SOURCES = ["classical", "subgroups", "affine", "periods", "runs", "~subgroups", "~cosets0v"]
RECIPE_SOURCES += [f"cosets{fixed}{values}" for fixed in range(3) for values in ("", "v")]
RECIPE_SEEDS = ["4", "8512", "1450069213", "3104042292/1417873370"]

# These are facts about the problem. Other values may change with the search, and only their type is kept.
FIXED_VALUES = {"status", "n", "colours", "lengths", "count", "classes", "comparison", "periods"}
FIXED_VALUES |= {"objective", "optimal", "graphs"}


def parameters(function):
    """The name, kind and default of each parameter, or None for a class that Python itself constructs."""
    if inspect.isclass(function) and issubclass(function, Enum | BaseException):
        return None
    if isinstance(getattr(function, "__signature__", None), property):  # that is its instances' signature
        return parameters(function.__init__)[1:]
    listed = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, _default(each)] for each in listed]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    return re.sub(r" at 0x\w+", "", repr(parameter.default))


def members(cls):
    """Each member with no leading underscore: a method's parameters, or None for an attribute."""
    own_classes = [
        each for each in cls.__mro__ if each.__module__.startswith(("streamline", "constructions"))
    ]
    names = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for each in own_classes:
        names.update(vars(each))
        for node in ast.walk(ast.parse(inspect.getsource(each))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
                names.add(node.attr)
    described = {}
    for name in sorted(names):
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            described[name] = parameters(member) if callable(member) and not inspect.isclass(member) else None
    return described


def describe_name(package, name):
    thing = getattr(import_module(package), name)
    if inspect.isclass(thing):
        return {"parameters": parameters(thing), "members": members(thing)}
    if callable(thing):
        return {"parameters": parameters(thing)}
    return {"type": type(thing).__name__}


def describe_commands(group=cli, prefix=""):
    """By command, each flag and each positional argument."""
    described = {}
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            described |= describe_commands(command, f"{name} ")
            continue
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        options = [each for each in command.params if isinstance(each, click.Option)]
        described[prefix + name] = {
            **{f"argument {i}": _describe_option(each) for i, each in enumerate(arguments, 1)},
            **{flag: _describe_option(each) for each in options for flag in each.opts},
        }
    return described


def _describe_option(option):
    default = option.to_info_dict()["default"]
    return {
        "default": default if isinstance(default, int | float | str) and default is not False else None,
        "required": option.required,
        "takes a value": not getattr(option, "is_flag", False),
        "repeats": option.multiple or option.nargs == -1,
        "choices": list(getattr(option.type, "choices", [])),
    }


def prepare(folder):
    (folder / "vdw").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for model in MODELS.glob("*.py"):
        (folder / model.name).write_text(model.read_text())


def describe_run(line, also_fixed=()):
    """The exit code of a command line, run in the current folder, and the shape of its JSON."""
    with redirect_stdout(io.StringIO()) as printed:
        code = run([*line.split(), "--json"])
    data = json.loads(printed.getvalue())
    fixed = {key: value for key, value in data.items() if key in FIXED_VALUES or key in also_fixed}
    return {"exit": code, "values": fixed, "shape": shape(data)}


def shape(value):
    """A JSON value with each scalar replaced by its type, and each list by its first item."""
    if isinstance(value, dict):
        return {key: shape(each) for key, each in value.items()}
    if isinstance(value, list):
        return [shape(each) for each in value[:1]]
    if value is None or isinstance(value, bool | str):
        return type(value).__name__
    return "number"


def describe_ledger(line):
    """The ledger that a command line leaves, and what a second run makes of it."""
    describe_run(line)
    text = Path("search.ledger").read_text("utf-8")
    resumed = describe_run(line, also_fixed=["resumed"])
    Path("search.ledger").unlink()
    return {"text": text, "values": resumed["values"]}


def build(model_and_size):
    name, size = model_and_size.split()
    return runpy.run_path(name)["model"](int(size))


def meaning(model, name):
    """What ``--impose NAME`` imposes: its printed name, and a digest of its maps on the assignments."""
    streamliner = streamliner_named(model, [name])
    maps = [each.image.tolist() for each in streamliner.symmetries(len(model.owner))]
    return streamliner.name, hashlib.sha256(json.dumps(maps).encode()).hexdigest()[:16]


def describe_recipes(model_and_size):
    model, meanings = build(model_and_size), {}
    for source, seed in product(RECIPE_SOURCES, RECIPE_SEEDS):
        with suppress(InputError):  # not every source suits every model
            name, digest = meaning(model, f"[{source}:{seed}]")
            if name.endswith("]"):
                meanings[name] = digest
    return meanings


def describe_release(api_page):
    names = {}
    for section in api_page.split("\n## ")[1:]:
        package = section.split()[0]
        for name in re.findall(r"^### (\w+)$", section, re.M):
            names[f"{package}.{name}"] = describe_name(package, name)
    described = {"names": names, "commands": describe_commands()}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        prepare(Path(folder))
        described["runs"] = {line: describe_run(line) for line in COMMAND_LINES}
        described["certificates"] = {str(path): path.read_text() for path in sorted(Path().rglob("*.json"))}
        described["proofs"] = {str(path): path.read_text() for path in Path().glob("*.drat")}
        described["ledgers"] = {line: describe_ledger(line) for line in LEDGER_LINES}
        described["recipes"] = {each: describe_recipes(each) for each in RECIPE_MODELS}
    return described


if __name__ == "__main__":
    for part, entries in describe_release(Path(sys.argv[1]).read_text()).items():
        for key, entry in entries.items():
            print(json.dumps([part, key, entry], ensure_ascii=False))
