"""SAT solvers behind one interface, with a real deadline and seeded restarts.

Neither solver takes a seed or can be interrupted. So an attempt shuffles the formula and gets a fixed
effort, which keeps runs reproducible, and the attempts run in a child that the deadline kills.
"""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import pycosat

from streamline.errors import InputError, OutOfTime, require
from streamline.options import options
from streamline.run.deadline import NEVER, Deadline
from streamline.run.turns import turns
from streamline.run.workers import call
from streamline.sat.cnf import Cnf

_EFFORT_PER_CLAUSE = 10  # so that loading the formula stays a small part of an attempt
_PROPAGATIONS_PER_CONFLICT = 200  # CaDiCaL's budget is in conflicts, and this is a rough rate of exchange
# A solver keeps some hundred bytes for every number up to the highest. Past this many, gaps are closed.
_GAPS_KEPT_UP_TO = 100_000


class Outcome(Enum):
    """What a solver says of a formula."""

    SAT = "satisfiable"
    UNSAT = "unsatisfiable"
    UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Answer:
    """``model[v]`` is the truth value of variable v, and ``model[0]`` is unused. It is None unless SAT."""

    outcome: Outcome
    model: np.ndarray | None = None


def _pycosat(clauses: Iterable[list[int]], effort: int | None) -> list[int] | Outcome:
    answer = pycosat.solve(clauses, prop_limit=effort or 0)
    return Outcome[answer] if isinstance(answer, str) else answer


def _cadical(clauses: Iterable[list[int]], effort: int | None) -> list[int] | Outcome:
    with require("pysat.solvers", "cadical").Cadical195() as solver:
        return _run_cadical(solver, clauses, effort)


def _run_cadical(solver: Any, clauses: Iterable[list[int]], effort: int | None) -> list[int] | Outcome:
    for clause in clauses:
        solver.add_clause(clause)
    if effort is None:
        satisfiable = solver.solve()
    else:
        solver.conf_budget(min(1 + effort // _PROPAGATIONS_PER_CONFLICT, 2**31 - 1))
        satisfiable = solver.solve_limited()
    if satisfiable is None:
        return Outcome.UNKNOWN
    if not satisfiable:
        return Outcome.UNSAT
    return solver.get_model() or []


SOLVERS: dict[str, Callable[[Iterable[list[int]], int | None], list[int] | Outcome]] = {
    "pycosat": _pycosat,
    "cadical": _cadical,
}


def check_solver(solver: str) -> None:
    """Refuse an unknown or missing solver, and load a good one before any worker forks."""
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; the solvers are {', '.join(SOLVERS)}")
    if solver == "cadical":
        require("pysat.solvers", "cadical")


def solve(
    cnf: Cnf, *, solver: str = "pycosat", seed: int = 0, deadline: Deadline = NEVER, restarts: bool = True
) -> Answer:
    """Decide a formula, or answer ``UNKNOWN`` at the deadline.

    Restarts cut off the heavy tail of satisfiable formulas. A proof of unsatisfiability is quicker without.
    """
    check_solver(solver)

    def attempts() -> Answer:
        first = max(options.sat_first_effort, _EFFORT_PER_CLAUSE * len(cnf))
        schedule = turns(first, seed)
        answer = Answer(Outcome.UNKNOWN)
        while answer.outcome is Outcome.UNKNOWN:
            turn = next(schedule)
            answer = attempt(cnf, solver=solver, seed=turn.seed, effort=turn.effort if restarts else None)
        return answer

    try:
        return call(attempts, deadline)
    except OutOfTime:
        return Answer(Outcome.UNKNOWN)


def attempt(cnf: Cnf, *, solver: str = "pycosat", seed: int = 0, effort: int | None = None) -> Answer:
    """One run in this process, of about ``effort`` propagations. Seed 0 leaves the formula in its order.

    Nothing can interrupt it, so call it inside a worker or with a small effort.
    """
    check_solver(solver)
    rng = np.random.default_rng(seed)
    used = _variables_to_solve(cnf)
    numbers = np.arange(1, len(used) + 1)
    if seed:
        rng.shuffle(numbers)
    rename = np.zeros(cnf.variables + 1, np.int64)
    rename[used] = numbers

    def clauses() -> Iterator[list[int]]:
        for block in cnf.blocks():
            renamed = np.sign(block) * rename[np.abs(block)]
            yield from (rng.permutation(renamed) if seed else renamed).tolist()

    answer = _answer(SOLVERS[solver](clauses(), effort), len(used))
    return answer if answer.model is None else Answer(Outcome.SAT, answer.model[rename])


def _variables_to_solve(cnf: Cnf) -> np.ndarray:
    if cnf.variables <= _GAPS_KEPT_UP_TO:
        return np.arange(1, cnf.variables + 1)
    occurs = np.zeros(cnf.variables + 1, bool)
    for block in cnf.blocks():
        occurs[np.abs(block)] = True
    return np.flatnonzero(occurs)


def attempt_as_given(
    clauses: Iterable[list[int]], variables: int, solver: str, effort: int | None = None
) -> Answer:
    """``attempt`` on plain lists, untouched: for formulas so small that tidying them would cost the most."""
    if variables > _GAPS_KEPT_UP_TO:
        return attempt(Cnf(variables, clauses), solver=solver, effort=effort)
    return _answer(SOLVERS[solver](clauses, effort), variables)


def traced_attempt(clauses: Iterable[list[int]], variables: int) -> tuple[Answer, bytes]:
    """One run of CaDiCaL to the end, in this process, and its DRAT proof in binary."""
    solvers = require("pysat.solvers", "cadical")
    with solvers.Cadical195(with_proof=True) as solver:
        answer = _answer(_run_cadical(solver, clauses, None), variables)
        # get_proof would decode the file byte by byte in Python, which takes longer than the search.
        solvers.pysolvers.flushpr(solver.prfp)
        solver.prfile.seek(0)
        trace = solver.prfile.read()
        if answer.model is None:
            _check_room(solver.prfile.fileno())
        return answer, trace


def _check_room(descriptor: int) -> None:
    """CaDiCaL says nothing if its temporary file fills the disk, so see whether that file can still grow."""
    try:
        os.lseek(descriptor, 0, os.SEEK_END)
        os.write(descriptor, b"\0")
    except OSError as error:
        raise InputError(
            f"{tempfile.gettempdir()}: cannot write the solver's proof: {error.strerror}; "
            "set TMPDIR to a folder with room"
        ) from None


def _answer(literals: list[int] | Outcome, variables: int) -> Answer:
    if isinstance(literals, Outcome):
        return Answer(literals)
    truth = np.zeros(variables + 1, bool)
    truth[[literal for literal in literals if literal > 0]] = True
    return Answer(Outcome.SAT, truth)
