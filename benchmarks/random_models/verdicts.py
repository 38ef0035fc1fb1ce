"""Streamline's verdicts on one random model, by the public calls, each against brute force."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from random_models.inline import without_workers
from random_models.languages import LANGUAGES
from random_models.problems import Drawer, Problem, Values, value_of
from streamline import InputError
from streamline.discovery import discover, solve_file, solve_formula
from streamline.enumeration import count_family, solutions
from streamline.importers.loading import read_model
from streamline.importers.translation import translate
from streamline.result import Result, Status

ENGINES = "backtrack", "pycosat", "cadical", "cp-sat"  # those that can refute
_PERCENT_WITH_WORKERS = 5
_PATIENCE = 60  # seconds, for a search that takes milliseconds


class Disagreement(Exception):
    """A verdict that brute force contradicts."""


def expect(holds: bool, what: str) -> None:
    if not holds:
        raise Disagreement(what)


@dataclass
class Tally:
    """How many verdicts of each kind were compared, and a report of each disagreement."""

    verdicts: Counter[str] = field(default_factory=Counter)
    disagreements: list[str] = field(default_factory=list)


def try_model(seed: int, language: str, folder: Path, tally: Tally, searches: bool = True) -> None:
    """Draw one model, count its solutions, and search it in one way. The search takes most of the time."""
    rng, form = Random(f"{language} {seed}"), LANGUAGES[language]
    problem = Drawer(rng, form.operations, form.domains).drawn()
    path = folder / f"model{form.suffix}"
    path.write_text(form.write(problem))
    settings = _settings(rng, problem, language, folder)
    checks: list[Callable[[], str]] = [partial(_search, problem, path, settings)] if searches else []
    if language != "DIMACS":
        checks.append(partial(_count, problem, path))
    for check in checks:
        try:
            tally.verdicts[check()] += 1
        except Exception as error:
            if isinstance(error, InputError) and problem.awkward:
                tally.verdicts["refused"] += 1
            else:
                tally.disagreements.append(f"{language} {seed}, {settings}: {error!r}\n{path.read_text()}")


def _settings(rng: Random, problem: Problem, language: str, folder: Path) -> dict[str, Any]:
    settings: dict[str, Any] = {"seed": rng.randrange(100)}
    if language not in ("Python", "DIMACS"):
        # Without an objective, drop asks for an answer that may break constraints.
        settings["breaking"] = rng.choice(["auto", "auto", "keep", "drop" if problem.sign else "auto"])
    way = (
        rng.choice(["free", "group", "group", "engine", "method"])
        if LANGUAGES[language].suffix == ".py"
        else "free"
    )
    if way == "group":
        on, points = rng.choice(
            [("x", problem.cells), ("rows", problem.shape[0]), ("columns", problem.shape[1])]
        )
        cycle = rng.sample(range(1, points + 1), rng.randint(min(2, points), points))
        settings |= {"group": [f"({','.join(map(str, cycle))})"], "on": on} if points > 1 else {}
    elif way == "engine":
        settings["engines"] = [rng.choice(ENGINES)]
    elif way == "method":
        settings["method"] = rng.choice(["none", "complete", "sbds-1uip"])
    if way in ("free", "group") and not problem.sign and rng.random() < 0.25:
        settings["proof"] = folder / "proof.drat"
    return settings


def _invariant(problem: Problem, settings: dict[str, Any]) -> list[Values]:
    """The solutions that the given group fixes."""
    axis = {"rows": 0, "columns": 1}.get(settings["on"])
    cells = np.arange(problem.cells).reshape(problem.shape)
    cycle = [int(point) - 1 for point in settings["group"][0].strip("()").split(",")]
    lines = [cells.take(point, axis).ravel().tolist() for point in cycle]
    return [
        values for values in problem.solutions if len({tuple(values[c] for c in line) for line in lines}) == 1
    ]


def _search(problem: Problem, path: Path, settings: dict[str, Any]) -> str:
    call = {".py": partial(discover, size=()), ".cnf": solve_formula}.get(path.suffix, solve_file)
    # The search of a formula lowers its worker's priority, so it needs a real one. Some others get one too.
    with (
        nullcontext()
        if path.suffix == ".cnf" or settings["seed"] < _PERCENT_WITH_WORKERS
        else without_workers()
    ):
        result: Result = call(path, jobs=1, time_limit=_PATIENCE, **settings)
    wanted = _invariant(problem, settings) if "group" in settings else problem.solutions
    if result.status is Status.NONE:
        expect(not problem.solutions, "none, but there is a solution")
        expect("proof" not in settings or "proof" in result.data or problem.awkward, "no proof was written")
        return "none"
    if result.status is Status.UNKNOWN and result.data.get("excluded"):
        expect("group" in settings and not wanted, "refuted, but a solution has the group")
        return "refuted"
    if result.status is Status.UNKNOWN and "engines" in settings and problem.awkward:
        return "refused"  # the one engine cannot take these numbers
    expect(result.status is Status.FOUND, f"{result.status}: {result.summary}")

    found = [literal > 0 for literal in result["model"]] if path.suffix == ".cnf" else result["values"]["x"]
    values = tuple(int(value) for value in np.ravel(found))
    is_conjugate = result.data.get("conjugate", False)
    expect(
        values in (problem.solutions if is_conjugate else wanted),
        f"{values} is no solution, or lacks the group",
    )
    if not problem.sign:
        return "found"
    expect(result["objective"] == value_of(problem.objective, values), f"{values} has another objective")
    if result["optimal"]:
        expect(
            result["objective"] == problem.best(problem.solutions), f"{result['objective']} is not optimal"
        )
        return "optimal"
    if "group" in settings and wanted:
        expect(
            problem.sign * (result["objective"] - problem.best(wanted)) >= 0,
            "a better solution has the group",
        )
    expect("group" in settings or ("engines" in settings and problem.awkward), "the optimum was not proved")
    return "found"


def _count(problem: Problem, path: Path) -> str:
    if path.suffix == ".py":
        counted = count_family(path, ())["count"]
    else:
        source = read_model(path, keep_marked=True)
        translation = translate(source)
        listed = (source.named(translation.values(each))["x"] for each in solutions(translation.model))
        counted = len(set(map(tuple, listed)))
    expect(
        counted == len(problem.solutions), f"{counted} solutions were counted, of {len(problem.solutions)}"
    )
    return "count"
