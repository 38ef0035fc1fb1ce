"""The largest size of each family that is reached in a minute: with training, without it, and by plain CP-SAT.

Each contender has the cores of --jobs, and climbs a ladder of sizes that have solutions until it first fails.
Training starts from the target in cases.tsv, and climbs down if it fails there. ``discover`` is a whole command, and
every answer is checked by the family's own ``holds``. CP-SAT has the model on integer variables, and its time starts
once the model is built.
"""

import argparse
import operator
import runpy
import statistics
from collections.abc import Callable
from pathlib import Path

from harness import streamline, table
from ortools.sat.python import cp_model

from streamline.model import load_family
from streamline.model.constraints import AllDifferent
from streamline.model.terms import Term, Variable

FAMILIES = Path(__file__).resolve().parent / "problems" / "families"
LADDERS = {
    "costas": [10, 12, 16, 18, 22, 30, 46, 100, 210, 400, 808],
    "all_interval": [10, 20, 40, 80, 160, 400, 1000, 10_000, 100_000],
    "self_orthogonal": [7, 11, 13, 17, 23, 31, 47, 101, 211, 401],
    "wheel": [10, 14, 20, 30, 50, 100, 300, 3000, 30_000, 100_000],
    "pandiagonal": [5, 7, 11, 13, 17, 23, 35, 71, 143, 283],
    "skolem": [12, 24, 48, 100, 200, 400, 1000, 10_000, 100_000],
}
RELATIONS = {"==": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge}


def discovers(name: str, size: int, limit: float, *flags: object) -> bool:
    path = FAMILIES / f"{name}.py"
    run = streamline("discover", path, "--size", size, "--time-limit", limit, *flags)
    is_found = run.json["status"] == "found" and run.seconds <= limit
    assert not is_found or runpy.run_path(str(path))["holds"](run.json["values"]["x"], size)
    return is_found


def cp_sat_solves(name: str, size: int, limit: float, jobs: int) -> bool:
    """It knows the terms and constraints that the six families use."""
    ours, model = load_family(FAMILIES / f"{name}.py").model(size), cp_model.CpModel()
    top = max(int(domain[-1]) for domain in ours.domains)
    variables = [model.new_int_var(int(domain[0]), int(domain[-1]), "") for domain in ours.domains]

    def expression(term: Term):
        if isinstance(term, Variable):
            return variables[term.number]
        if not term.scope:
            return term.evaluate({})
        function, operands = term.made_of[0], [*map(expression, term.made_of[1:])]
        if function is abs:
            model.add_abs_equality(result := model.new_int_var(0, top, ""), *operands)
            return result
        return function(*operands)

    def single(term: Term):
        """An all-different takes only terms of one variable."""
        if len(term.scope) == 1 or term.made_of[0] is abs:
            return expression(term)
        result = model.new_int_var(-top, top * (size + 1), "")
        model.add(result == expression(term))
        return result

    for constraint in ours.constraints:
        if isinstance(constraint, AllDifferent):
            model.add_all_different([*map(single, constraint.terms)])
        else:
            model.add(
                RELATIONS[constraint.relation](sum(map(expression, constraint.terms)), *constraint.bounds)
            )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, jobs
    return solver.solve(model) in (cp_model.FEASIBLE, cp_model.OPTIMAL)


def largest(ladder: list[int], start: int, solves: Callable[[int], bool]) -> int:
    """The last size before the first failure from ``start`` up; if ``start`` fails, the first success below."""
    reached = 0
    for size in ladder[ladder.index(start) :]:
        if not solves(size):
            break
        reached = size
    return reached or next((size for size in reversed(ladder) if size < start and solves(size)), 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(LADDERS))
    parser.add_argument("--limit", type=float, default=60, help="seconds for one size")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    limit, jobs, ratios = arguments.limit, arguments.jobs, []

    def row(name: str, small: str, target: str) -> list[object]:
        ladder, train = LADDERS[name], [word for size in small.split() for word in ("--train", size)]
        trained = largest(
            ladder, int(target), lambda size: discovers(name, size, limit, "--jobs", jobs, *train)
        )
        off = largest(
            ladder,
            ladder[0],
            lambda n: discovers(name, n, limit, "--jobs", jobs, "--option", "training_seconds=0"),
        )
        plain = largest(ladder, ladder[0], lambda size: cp_sat_solves(name, size, limit, jobs))
        ratios.append(trained / (plain or ladder[0]))
        return [name, small, trained, off, plain, ratios[-1]]

    cases = [line.split("\t") for line in (FAMILIES / "cases.tsv").read_text().splitlines()]
    header = ["Family", "Training sizes", "With training", "Training off", "CP-SAT", "Training / CP-SAT"]
    table(header, (row(*case) for case in cases if case[0] in (arguments.names or LADDERS)))
    print(f"\nIn the median, training reaches {statistics.median(ratios):,.0f} times as far as CP-SAT.")


if __name__ == "__main__":
    main()
