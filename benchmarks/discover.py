"""``discover`` on the models in problems/, beside plain CP-SAT and plain CaDiCaL.

``discover`` is a whole command on all cores, timed on the clock. The two plain solvers run side by side
with one core each, on the same model, uninterrupted and with their default settings. Their time starts
once the model is encoded. A time-out counts at the limit.
"""

import argparse
import os
import runpy
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from harness import streamline, table

from streamline import InputError, OutOfTime
from streamline.discovery.knowledge import knowledge_of
from streamline.discovery.proposers.sources import weights_within
from streamline.discovery.streamliner import PLAIN
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.engines.answers import Request
from streamline.engines.cpsat import model_text
from streamline.model import load_family
from streamline.options import options
from streamline.portfolio.tries import PROBE, Seen, Trial
from streamline.run import Deadline
from streamline.run.workers import call
from streamline.sat.encoding import encode
from streamline.sat.solvers import attempt

PROBLEMS = Path(__file__).resolve().parent / "problems"
ENCODING_SECONDS = 20  # on top of the limit
RATE_SECONDS = 3


def cases(names: list[str]) -> list[tuple[str, list[str], str]]:
    """Each problem's name, small sizes and target. A name may also be that of a whole list."""
    lists = {
        stem: [line.split("\t") for line in (PROBLEMS / f"{stem}.tsv").read_text().splitlines()]
        for stem in ("cases", "more", "research")
    }
    rows = [row for name in names for stem, each in lists.items() for row in each if name in (stem, row[0])]
    return [(name, small.split(), target) for name, small, target in rows]


def numbers(size: str) -> list[int]:
    return [int(part) for part in size.split(",")]


def build(name: str, size: str):
    return load_family(PROBLEMS / f"{name}.py").model(numbers(size))


def ours(name: str, target: str, train: list[str], seed: int, limit: float) -> dict:
    path = PROBLEMS / f"{name}.py"
    training = [word for size in train for word in ("--train", size)]
    run = streamline("discover", path, "--size", target, *training, "--seed", seed, "--time-limit", limit)
    found = run.json["status"] == "found"
    assert run.json["status"] in ("found", "unknown"), run.output
    assert not found or runpy.run_path(str(path))["holds"](run.json["values"]["x"], *numbers(target))
    return run.json | {"seconds": run.seconds if found else None, "megabytes": run.megabytes}


def cp_sat(name: str, target: str, seed: int, limit: float) -> float | None:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    flat = VariableProblem(TabulatedModel.of(build(name, target))).quotient_by(PLAIN).flat
    model.proto.parse_text_format(model_text(flat, Request(limit)))
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.parameters.max_time_in_seconds = limit
    return solver.wall_time if solver.solve(model) in (cp_model.FEASIBLE, cp_model.OPTIMAL) else None


def cadical(name: str, target: str, seed: int, limit: float) -> float | None:
    formula, began = encode(build(name, target)).cnf, time.monotonic()
    call(partial(attempt, formula, solver="cadical", seed=seed), Deadline.after(limit))
    return time.monotonic() - began


def plainly(solver, name: str, target: str, seed: int, limit: float) -> float | None:
    try:
        return call(partial(solver, name, target, seed, limit), Deadline.after(limit + ENCODING_SECONDS))
    except (OutOfTime, InputError):  # the second if it is too large to encode
        return None


def compare(arguments: argparse.Namespace) -> None:
    limit, ratios = arguments.limit, {"CP-SAT": [], "CaDiCaL": [], "--train": []}

    def shown(times: list[float | None]) -> str:
        return ", ".join(f"over {limit:g}" if each is None else f"{each:.1f}" for each in times) or "-"

    def mean(times: list[float | None]) -> float:
        return statistics.geometric_mean(min(each or limit, limit) for each in times)

    def row(name: str, small: list[str], target: str) -> list[object]:
        runs = [ours(name, target, [], seed, limit) for seed in range(arguments.seeds)]
        times = [run["seconds"] for run in runs]
        trained = [
            ours(name, target, small, seed, limit)["seconds"] for seed in range(arguments.trained_seeds)
        ]
        with ThreadPoolExecutor(2) as pool:
            seeds = range(arguments.plain_seeds)
            jobs = [
                [pool.submit(plainly, each, name, target, s, limit) for s in seeds]
                for each in (cp_sat, cadical)
            ]
            peers = [[job.result() for job in own] for own in jobs]
        for label, other in zip(ratios, [*peers, trained], strict=True):
            ratios[label] += [mean(other) / mean(times)] if other else []
        rate = sum(run["tried"] + run["repeats"] for run in runs) / sum(run["search_seconds"] for run in runs)
        memory = max(run["megabytes"] for run in runs)
        return [f"{name} {target}", shown(times), shown(trained), *map(shown, peers), rate, memory]

    header = [
        "problem",
        "discover (s)",
        "with --train (s)",
        "CP-SAT (s)",
        "CaDiCaL (s)",
        "tries a second",
        "MB",
    ]
    table(header, (row(*case) for case in cases(arguments.names)))
    for label, each in ratios.items():
        if each:
            print(f"{label} takes {statistics.geometric_mean(each):.2f} times as long, in the geometric mean")


def rate(name: str, target: str) -> list[object]:
    """Draws from the model's group in one process: their quotients alone, and their whole probes."""
    problem = TabulatedModel.of(build(name, target))
    search, knowledge = VariableProblem(problem), knowledge_of(problem)
    search.prepare()
    source = max((weights := weights_within(problem, knowledge)), key=weights.get)
    drawn = list(
        dict.fromkeys(filter(None, (search.propose(source, seed, knowledge) for seed in range(300))))
    )
    rates = []
    for work in (
        search.quotient_by,
        # A new search each time, since one would remember its quotients.
        lambda each: VariableProblem(problem).attempt(
            each, Trial(PROBE, options.probe_effort, 0, seen=Seen())
        ),
    ):
        began, done = time.process_time(), 0
        while time.process_time() - began < RATE_SECONDS / 2:
            work(drawn[done % len(drawn)])
            done += 1
        rates.append(done / (time.process_time() - began))
    return [f"{name} {target}", problem.assignments, problem.flat.size, *rates]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["cases"], help="problems, or a list: cases, more or research"
    )
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--trained-seeds", type=int, default=3)
    parser.add_argument("--plain-seeds", type=int, default=3)
    parser.add_argument("--rates", action="store_true", help="measure quotients a second instead")
    arguments = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    streamline("compile")
    if arguments.rates:
        header = ["problem", "assignments", "literals", "quotients a second", "probes a second"]
        table(header, (rate(name, target) for name, _, target in cases(arguments.names)))
    else:
        compare(arguments)


if __name__ == "__main__":
    main()
