"""The search for mixed lengths: the time to published values, and its local search beside the general one."""

import time
from functools import partial
from random import Random

import numpy as np
from harness import cpu_seconds, run_parts, table

from constructions.vdw import find_colouring
from constructions.vdw.search.mixed.problems import colouring_problem
from streamline.engines.answers import Request
from streamline.engines.local import weighted
from streamline.engines.transfer import transfer
from streamline.result import Result

TARGETS = {(3, 25): 655, (5, 9): 472}
SEEDS = 3
SECONDS = 120
PROBLEMS = 16


def stop_at(target: int, result: Result) -> None:
    """The search is not told its target. It is interrupted, as by a person who watches."""
    if result["n"] >= target:
        raise KeyboardInterrupt


def targets() -> None:
    rows = []
    for lengths, target in TARGETS.items():
        for seed in range(SEEDS):
            wall, cpu = time.perf_counter(), cpu_seconds()
            result = find_colouring(
                lengths=lengths, time_limit=SECONDS, seed=seed, jobs=2, improved=partial(stop_at, target)
            )
            rows.append([lengths, seed, result["n"], time.perf_counter() - wall, cpu_seconds() - cpu])
    table(["lengths", "seed", "n", "seconds", "CPU seconds"], rows)


def engines() -> None:
    """Lengths 3,25 on 590 integers, with the first colour confined to the fourth powers mod 37."""
    n, rng = 590, Random(0)
    integers, flats = np.arange(n), []
    for _ in range(PROBLEMS):
        residues = (integers + rng.randrange(37)) * rng.randrange(1, 37) % 37
        allowed = np.array([np.isin(residues, np.arange(37) ** 4 % 37), np.ones(n, bool)])
        flats.append(colouring_problem([3, 25], allowed, integers, integers[1:], n).flat)
    rows = []
    for name, engine in ("transfer", transfer), ("local", weighted):
        engine(flats[0], Request(1e-4))
        began = time.process_time()
        solved = sum(engine(flat, Request(0.25, seed)).solved for seed, flat in enumerate(flats))
        seconds = time.process_time() - began
        rows.append([name, solved, seconds, seconds / solved if solved else "-"])
    table(["engine", f"solved of {PROBLEMS}", "CPU seconds", "CPU seconds a solution"], rows)


if __name__ == "__main__":
    run_parts(__doc__, targets, engines)
