"""A CPMpy script with no function ``model`` that returns one: which of its functions or names holds its model."""

import ast
import re
from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from pathlib import Path
from typing import Any

from streamline.errors import InputError, require
from streamline.family.intercepting import RecordingSolver, Solving, intercepted

_IMPORTS_CPMPY = re.compile(rb"^\s*(from|import) +cpmpy\b", re.MULTILINE)
_MAKES_MODEL = re.compile(r"Model|SolverLookup|CPM_\w+")


def is_script(path: Path) -> bool:
    """Whether the file imports CPMpy, and has no ``def model`` that returns something."""
    code = path.read_bytes()
    if not _IMPORTS_CPMPY.search(code):
        return False
    functions = [each for each in ast.parse(code, path).body if isinstance(each, ast.FunctionDef)]
    inside = [node for function in functions if function.name == "model" for node in ast.walk(function)]
    return not any(isinstance(node, ast.Return) and node.value for node in inside)


def names_in(run: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    """The names that running the script defines, with ``model`` as a function that builds its model.

    That is the model that it goes on to solve, or that of its solver object, or what it calls ``model``, or its
    one function that makes a model, or the one model that it has made. Failing those, it is the model that the
    script solves as the main program. ``run`` is called as ``runpy.run_path`` is, less the path.
    """
    model_type = require("cpmpy", "cpmpy").Model
    names = _until_solving(run)()
    if isinstance(names, model_type):
        return {"model": _constant(names)}
    found = {name: each.model for name, each in names.items() if isinstance(each, RecordingSolver)}
    found = found or ({"model": names["model"]} if "model" in names else {})
    found = found or {name: each for name, each in names.items() if _makes_model(each, names["__name__"])}
    found = found or {name: each for name, each in names.items() if isinstance(each, model_type)}
    if len(found) != 1 and isinstance(solved := _until_solving(run)(run_name="__main__"), model_type):
        found = {"model": solved}
    if len(found) > 1:
        raise InputError(
            f"it has the models {', '.join(found)}; choose one by a line such as model = {min(found)}"
        )
    for chosen in found.values():
        names["model"] = _until_solving(chosen) if callable(chosen) else _constant(chosen)
    return names


def _makes_model(value: Any, module: str) -> bool:
    return (
        isfunction(value)
        and value.__module__ == module
        and any(map(_MAKES_MODEL.fullmatch, value.__code__.co_names))
    )


def _constant(model: Any) -> Callable[[], Any]:
    return lambda: model


def _until_solving(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, made to return a CPMpy model as soon as it asks for one to be solved, or returns a solver."""

    @wraps(function)
    def stopping(*arguments: Any, **keywords: Any) -> Any:
        try:
            with intercepted():
                returned = function(*arguments, **keywords)
        except Solving as solving:
            return solving.args[0]
        solvers = [
            each
            for each in (returned if isinstance(returned, tuple) else [returned])
            if isinstance(each, RecordingSolver)
        ]
        return solvers[0].model if solvers else returned

    return stopping
