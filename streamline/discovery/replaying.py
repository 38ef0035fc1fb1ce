"""Solving again under a stored streamliner.

A certificate's provenance holds the ``streamliner`` and the ``tries`` that led to the solution: one, or
several where it was polished. Engines count their work, so the same tries give the same solution.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from streamline.discovery.streamliner import PLAIN, Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.engines import registry
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.portfolio.journal import Journal
from streamline.portfolio.tries import PROBE, Find, Trail, Trial

_LARGEST = 2**60  # for a stored number


def facts_of(trail: Trail, model: Model) -> dict[str, Any]:
    """The keys of the provenance. The last try is under the streamliner, and each earlier one has its own."""
    tries: list[dict[str, Any]] = []
    for number, (streamliner, trial) in enumerate(trail, 1):
        tries.append(
            {"engine": trial.engine, "effort": trial.effort, "seed": trial.seed, "bound": trial.bound}
        )
        if number < len(trail):
            tries[-1]["streamliner"] = streamliner.to_data(model)
    return {"streamliner": (trail[-1][0] if trail else PLAIN).to_data(model), "tries": tries}


def trail_in(facts: dict[str, Any], assignments: int) -> tuple[Streamliner, Trail]:
    """The inverse of ``facts_of``. Tries that are malformed, or need a missing engine, are left out."""
    last = Streamliner.from_data(facts["streamliner"], assignments)
    tries = facts.get("tries")
    if not isinstance(tries, list) or not all(map(_is_repeatable, tries)):
        return last, ()
    trail = []
    for each in tries:
        streamliner = (
            Streamliner.from_data(each["streamliner"], assignments) if "streamliner" in each else last
        )
        trail.append((streamliner, Trial(each["engine"], each["effort"], each["seed"], each.get("bound"))))
    return last, tuple(trail)


def _is_repeatable(data: Any) -> bool:
    installed = [name for name, engine in registry.all_engines().items() if engine.is_installed]
    if not isinstance(data, dict) or data.get("engine") not in (PROBE, *installed):
        return False
    effort, seed, bound = data.get("effort"), data.get("seed"), data.get("bound")
    fitting = bound is None or (type(bound) is int and abs(bound) < _LARGEST)
    return fitting and type(seed) is int and 0 <= seed < 2**63 and type(effort) is float and 0 < effort < 1e9


def repeated(trail: Trail, problem: VariableProblem) -> Find | None:
    """Make each try again, from the best state of the one before."""
    problem.prepare()
    start = None
    for streamliner, trial in trail:
        report = problem.attempt(streamliner, replace(trial, start=start))
        start = report.near
    return None if report.solution is None else Find(report.solution, report.value, report.size, trail)


def record_of(find: Find, problem: TabulatedModel) -> dict[str, Any]:
    """A solution as a ledger holds it."""
    record = {"found": find.solution.tolist(), "value": find.value, "size": find.size}
    return record | facts_of(find.trail, problem.model)


def best_in(journal: Journal, problem: TabulatedModel) -> Find | None:
    """The best solution in a ledger. Like any other, it is verified before it is reported."""
    records = [record for record in journal.records if "found" in record]
    if not records:
        return None
    record = max(records, key=lambda each: each["value"] or 0)
    solution = np.array(record["found"], np.int64)
    if (problem.model.assignments_of(solution) < 0).any():
        raise InputError(f"{journal.path}: the ledger is for a model with other domains")
    if problem.model.broken_lazily(solution):
        raise InputError(f"{journal.path}: the ledger is for a model with other lazy constraints")
    return Find(solution, record["value"], record["size"], trail_in(record, problem.assignments)[1])
