"""Stopping a CPMpy script where it would start a solver, with the model that this solver was to get."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from streamline.errors import InputError, require

# The calls, on a solver or on its native objects, that start the search, and those that cannot change an answer.
_SOLVES = re.compile(r"(?i)solve|solve_?with_?solution_?callback|search_?for_?all_?solutions|optimize")
_HARMLESS = re.compile(r"(?i).*(param|hint|strategy|solver_var|option|status|version).*")


class Solving(BaseException):
    """The script has asked CPMpy to solve a model, which is the argument. No ``except Exception`` stops this."""


class RecordingSolver:
    """Stands in for any of CPMpy's solver objects, and collects in ``model`` all that it is given."""

    def __init__(self, cpm_model: Any = None, *_: Any, **__: Any) -> None:
        self.model = require("cpmpy", "cpmpy").Model()
        if cpm_model is not None:
            self.model.constraints = list(cpm_model.constraints)
            self.model.objective_ = cpm_model.objective_
            self.model.objective_is_min = cpm_model.objective_is_min

    def add(self, constraints: Any) -> "RecordingSolver":
        self.model.add(constraints)
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool = True) -> None:
        self.model.objective(expr, minimize)

    def minimize(self, expr: Any) -> None:
        self.objective(expr, True)

    def maximize(self, expr: Any) -> None:
        self.objective(expr, False)

    def has_objective(self) -> bool:
        return self.model.objective_ is not None

    def solve(self, time_limit: Any = None, assumptions: Any = None, *_: Any, **__: Any) -> NoReturn:
        if assumptions is not None:
            self.add(list(assumptions))
        raise Solving(self.model)

    def solveAll(self, *_: Any, assumptions: Any = None, **__: Any) -> NoReturn:
        self.solve(assumptions=assumptions)

    def __getattr__(self, name: str) -> "_Native":
        if name.startswith("__"):
            raise AttributeError(name)
        return _Native(self, name)


class _Native:
    """A solver's own object, such as ``ort_solver.parameters``. Settings are ignored, and constraints refused."""

    def __init__(self, solver: RecordingSolver, path: str) -> None:
        self._solver, self._path = solver, path

    def __getattr__(self, name: str) -> "_Native":
        if name.startswith("__"):
            raise AttributeError(name)
        return _Native(self._solver, f"{self._path}.{name}")

    def __getitem__(self, _: Any) -> "_Native":
        return self

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    def __call__(self, *_: Any, **__: Any) -> "_Native":
        if _SOLVES.fullmatch(self._path.rpartition(".")[2]):
            self._solver.solve()
        if not _HARMLESS.fullmatch(self._path):
            raise InputError(f"the call {self._path} belongs to one solver, and is not supported")
        return self


@contextmanager
def intercepted() -> Iterator[None]:
    """While this lasts, a new solver object is a ``RecordingSolver``, and solving raises ``Solving``."""
    cpmpy = require("cpmpy", "cpmpy")
    patches: list[tuple[type, str, Any]] = [(cpmpy.Model, "solve", _stop), (cpmpy.Model, "solveAll", _stop)]
    patches += [(solver, "__init__", _become_recording) for _, solver in cpmpy.SolverLookup.base_solvers()]
    originals = [(owner, name, getattr(owner, name)) for owner, name, _ in patches]
    for patch in patches:
        setattr(*patch)
    try:
        yield
    finally:
        for original in originals:
            setattr(*original)


def _stop(model: Any, *_: Any, assumptions: Any = None, **__: Any) -> NoReturn:
    RecordingSolver(model).solve(assumptions=assumptions)


def _become_recording(solver: Any, *arguments: Any, **keywords: Any) -> None:
    solver.__class__ = RecordingSolver
    solver.__init__(*arguments, **keywords)
