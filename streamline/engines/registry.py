"""The built-in engines for models of variables. Each is an ``answers.Engine``, and is imported on first use."""

from collections.abc import Callable
from functools import partial
from typing import Any

from streamline.portfolio.registry import Engine, engines, register

KIND = "variables"
_SPECIALIST = 0.8  # the weight of an engine where it applies, since it then often leads the others tenfold


def by_content(clauses: float, sums: float, goal: float) -> Callable[[Any], float]:
    """An engine's weight, for a model that holds only clauses, or sums too, or a goal."""
    weights = {"clauses": clauses, "sums": sums, "goal": goal}
    return lambda model: weights[model.holds]


def _sat(solver: str, *arguments: Any) -> Any:
    from streamline.engines.clauses import sat

    return sat(solver, *arguments)


_HERE = "streamline.engines."

_BUILT_IN = (
    Engine("backtrack", KIND, "backtracking", _HERE + "backtrack:backtrack", by_content(0.08, 0.17, 0.06)),
    Engine(
        "local",
        KIND,
        "weighted local search",
        _HERE + "local:weighted",
        by_content(0.05, 0.35, 0.7),
        warm_up=_HERE + "local:warm_up",
    ),
    Engine(
        "tabu",
        KIND,
        "tabu search, for equations",
        _HERE + "local:tabu",
        by_content(0, 0.12, 0),
        warm_up=_HERE + "local:warm_up",
    ),
    Engine(
        "transfer",
        KIND,
        "weight-transfer local search, for clauses",
        _HERE + "transfer:transfer",
        by_content(0.4, 0, 0),
        warm_up=_HERE + "transfer:warm_up",
    ),
    Engine(
        "quadratic",
        KIND,
        "tabu search, for sums of products",
        _HERE + "quadratic:quadratic",
        lambda model: _SPECIALIST * model.is_quadratic,
        warm_up=_HERE + "quadratic:warm_up",
    ),
    Engine(
        "orbit-matrices",
        KIND,
        "orbit matrices, each expanded by that tabu search",
        _HERE + "orbit_matrices:by_orbit_matrices",
        lambda model: _SPECIALIST / 2 * model.is_quadratic,
        warm_up=_HERE + "orbit_matrices:warm_up",
    ),
    Engine(
        "packing",
        KIND,
        "backtracking on values, for differences that must differ",
        _HERE + "packing:packing",
        lambda model: _SPECIALIST * model.has_distinct_pairs,
        warm_up=_HERE + "packing:warm_up",
    ),
    Engine(
        "lattice",
        KIND,
        "lattice reduction, for linear equations",
        _HERE + "lattice:lattice",
        lambda model: _SPECIALIST * model.is_linear_system,
        needs=("fpylll", "lattice"),
        warm_up=_HERE + "lattice:warm_up",
    ),
    Engine(
        "pycosat",
        KIND,
        "PicoSAT, for clauses",
        partial(_sat, "pycosat"),
        by_content(0.4, 0.18, 0.05),
        warm_up=_HERE + "clauses:warm_up",
    ),
    Engine(
        "cadical",
        KIND,
        "CaDiCaL, for clauses",
        partial(_sat, "cadical"),
        by_content(0.4, 0.18, 0.05),
        needs=("pysat", "cadical"),
        warm_up=_HERE + "clauses:warm_up",
    ),
    Engine(
        "cp-sat",
        KIND,
        "CP-SAT, for sums",
        _HERE + "cpsat:cp_sat",
        by_content(0, 0.1, 0.12),
        needs=("ortools", "ortools"),
    ),
)
for _engine in _BUILT_IN:
    register(_engine)


def all_engines() -> dict[str, Engine]:
    """The engines for models of variables by name, with any that were added from outside."""
    return engines(KIND)


def advice(model: Any) -> list[str]:
    """A line for each engine that is missing, and would suit this tabulated model."""
    return [
        f"{engine.purpose}, would help: run pip install '.[{engine.needs[1]}]' in Streamline's folder"
        for engine in all_engines().values()
        if engine.needs and not engine.is_installed and engine.weight_for(model)
    ]
