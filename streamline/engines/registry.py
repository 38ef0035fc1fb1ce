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


def _add(name: str, purpose: str, run: Any, weights: tuple[float, float, float], **more: Any) -> None:
    place = f"streamline.engines.{run}" if isinstance(run, str) else run
    register(Engine(name, KIND, purpose, place, by_content(*weights), **more))


_add("backtrack", "propagation and backtracking", "backtrack:backtrack", (0.08, 0.17, 0.06))
_add("local", "weighted local search", "local:weighted", (0.05, 0.35, 0.7))
_add("transfer", "weight-transfer local search, for clauses", "transfer:transfer", (0.4, 0, 0))
_add("tabu", "tabu search, for equations", "local:tabu", (0, 0.12, 0))
_add("pycosat", "PicoSAT", partial(_sat, "pycosat"), (0.4, 0.18, 0.05))
_add(
    "cadical", "CaDiCaL, for clauses", partial(_sat, "cadical"), (0.4, 0.18, 0.05), needs=("pysat", "cadical")
)
_add("cp-sat", "CP-SAT, for sums", "cpsat:cp_sat", (0, 0.1, 0.12), needs=("ortools", "ortools"))
register(
    Engine(
        "quadratic",
        KIND,
        "tabu search, for sums of products",
        "streamline.engines.quadratic:quadratic",
        lambda model: _SPECIALIST * model.is_quadratic,
    )
)
register(
    Engine(
        "lattice",
        KIND,
        "lattice reduction, for linear equations",
        "streamline.engines.lattice:lattice",
        lambda model: _SPECIALIST * model.is_linear_system,
        ("fpylll", "lattice"),
    )
)


def all_engines() -> dict[str, Engine]:
    """The engines for models of variables by name, with any that were added from outside."""
    return engines(KIND)


def advice() -> list[str]:
    """A line for each engine that is missing."""
    return [
        f"{engine.purpose}, would help: run pip install '.[{engine.needs[1]}]' in Streamline's folder"
        for engine in all_engines().values()
        if engine.needs and not engine.is_installed
    ]
