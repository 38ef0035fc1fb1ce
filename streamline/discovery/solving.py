"""Solving a formula: the plain search, and beside it the portfolio's search over its symmetries.

The plain search gets the clauses in their own order, is never interrupted, and has over half of a core.
So symmetry that turns out useless costs less than a factor of two.
"""

import ctypes
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from streamline.certificate.format import Certificate, provenance
from streamline.discovery.conclusion import Conclusion
from streamline.discovery.model_search import Plan, search_model
from streamline.discovery.released.recipes import number_of, recipe_of, redrawn
from streamline.discovery.released.subgroups import Reducer, Subgroup, solve_released
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError, OutOfTime
from streamline.files import PathLike, check_writable, protecting
from streamline.importers.dimacs import read_dimacs
from streamline.model.problem import MAX_VARIABLES, Model
from streamline.portfolio.stops import Stop
from streamline.result import Result, found, none, unknown
from streamline.run import notices
from streamline.run.deadline import Deadline
from streamline.run.workers import call, cores
from streamline.sat.cnf import Cnf
from streamline.sat.formula import Formula, write_dimacs
from streamline.sat.solvers import Answer, Outcome, attempt, attempt_as_given, check_solver

MAX_GRAPH_LITERALS = 30_000_000
_TOO_LARGE = f"symmetry is not tried past {MAX_GRAPH_LITERALS:,} literals or {MAX_VARIABLES:,} variables"


def solve_formula(
    formula: PathLike | Iterable[Iterable[int]],
    *,
    write_cnf: PathLike | None = None,
    subgroup: int | None = None,
    solver: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    ledger: PathLike | None = None,
    proof: PathLike | None = None,
) -> Result:
    """Solve a DIMACS file or a list of clauses. ``result["model"]`` has a literal for each variable.

    ``subgroup`` replays the winner of an earlier race. ``write_cnf`` saves the reduced formula that was
    solved, or else the smallest that was left undecided. ``ledger`` is a file from which the search over
    symmetries resumes. With ``proof``, the plain search writes a DRAT proof there if there is no model.
    """
    deadline, solver = Deadline.after(time_limit), solver or ("cadical" if find_spec("pysat") else "pycosat")
    check_solver(solver)
    with protecting(formula):
        for output in filter(None, (write_cnf, proof)):
            check_writable(output)
    given = read_dimacs(formula) if isinstance(formula, str | os.PathLike) else Formula.of(formula)
    run = _Run(given, solver, seed, proof)
    try:
        with _on_one_core(cores(jobs) == 1 and scheduler is None):
            conclusion = run.search(subgroup, deadline, jobs=jobs, scheduler=scheduler, ledger=ledger)
    except OutOfTime:
        conclusion = Conclusion(stop=Stop.TIME_LIMIT)
    if write_cnf is not None:
        conclusion.details.append(_write(write_cnf, given, run.winner))
    if conclusion.solution is None:
        result = none("the formula is unsatisfiable") if conclusion.proved else unknown(conclusion.reason)
        return replace(result, details=conclusion.details, data=result.data | conclusion.data)
    return run.found(conclusion)


class _Run:
    """A solution here has a 0 or a 1 for each variable that occurs."""

    def __init__(self, formula: Formula, solver: str, seed: int, proof: PathLike | None) -> None:
        self.formula, self.solver, self.seed = formula, solver, seed
        self.used = formula.used()
        self.plain = partial(_plain, formula, solver, seed, proof)
        self.proving = proof is not None
        self.winner: Subgroup | None = None
        self.number: int | None = 0  # for --subgroup
        if proof is not None:
            from streamline.sat.proofs import check_prover

            check_prover(proof)

    def search(self, subgroup: int | None, deadline: Deadline, **settings: Any) -> Conclusion:
        too_large = len(self.formula.literals) > MAX_GRAPH_LITERALS or len(self.used) > MAX_VARIABLES
        obstacle = _TOO_LARGE if too_large else None
        if subgroup and (obstacle or self.proving):
            raise InputError(
                f"there is no subgroup {subgroup}: {obstacle or 'a proof is for the plain formula'}"
            )
        if subgroup == 0 or obstacle:
            conclusion = call(self.plain, deadline)
            conclusion.details += [obstacle] if obstacle else []
            return conclusion
        if subgroup and recipe_of(subgroup) is None:
            return self._released(subgroup, deadline)
        problem = self._problem()
        plan = Plan(rival=self.plain, only_rival_proves=self.proving)
        if subgroup:
            plan = Plan(
                given=[call(partial(redrawn, problem, recipe_of(subgroup) or ""), deadline)], only=True
            )
        conclusion = search_model(
            problem, deadline=deadline, seed=self.seed, solver=self.solver, plan=plan, **settings
        )
        if (streamliner := conclusion.streamliner) and streamliner.maps:
            self.winner = Subgroup.of(streamliner.name, streamliner.maps, self.used, self.formula.variables)
        if streamliner and conclusion.facts.get("tries"):
            self.number = number_of(streamliner.recipe)
        conclusion.data.pop("ranking", None)
        return conclusion

    def found(self, conclusion: Conclusion) -> Result:
        assert conclusion.solution is not None
        model = -np.arange(1, self.formula.variables + 1)
        model[self.used[conclusion.solution > 0] - 1] *= -1
        replay = f"--solver {self.solver} --seed {self.seed}"
        replay = replay if self.number is None else f"--subgroup {self.number} {replay}"
        certificate = Certificate(
            {"name": "cnf", "variables": self.formula.variables, "clauses": self.formula.literals.tolist()},
            {"satisfiable": True},
            {"kind": "explicit", "model": model.tolist()},
            provenance(seed=self.seed, symmetries=conclusion.facts.get("symmetries", []), replay=replay),
        )
        result = found(
            certificate, *conclusion.details, f"replay with {replay}", replay=replay, **conclusion.data
        )
        result.data["model"] = certificate.witness["model"]
        return result

    def _problem(self) -> TabulatedModel:
        model = Model()
        model.variables("x", len(self.used), [0, 1])
        problem = TabulatedModel.of(model)
        falsifying = np.zeros(
            2 * self.formula.variables + 1, np.int32
        )  # negative literals index from the end
        falsifying[self.used], falsifying[-self.used] = np.arange(2 * len(self.used)).reshape(-1, 2).T
        problem.tables.nogoods += [falsifying[rows] for rows in self.formula.by_width()]
        return problem

    def _released(self, number: int, deadline: Deadline) -> Conclusion:
        self.number = number
        self.winner, truth = call(
            partial(solve_released, self.formula, number, self.solver, self.seed), deadline
        )
        if truth is None:
            return Conclusion(stop=Stop.EXCLUDED, reason=f"no model has the symmetry of subgroup {number}")
        details = [f"imposed: {self.winner.name}", f"{self.winner.orbits:,} variables were left"]
        return Conclusion(
            truth[self.used].astype(int), facts={"symmetries": [self.winner.name]}, details=details
        )


def _plain(formula: Formula, solver: str, seed: int, proof: PathLike | None) -> Conclusion:
    conclusion = Conclusion()
    if proof is not None:
        from streamline.sat.proofs import prove

        proved = prove(formula, proof)
        answer, conclusion.details, conclusion.data = (
            Answer(proved.outcome, proved.model),
            proved.details,
            proved.data,
        )
    elif (
        seed or (formula.literals[np.append(True, formula.literals == 0)[:-1]] == 0).any()
    ):  # an empty clause
        answer = attempt(Cnf(formula.variables, formula), solver=solver, seed=seed)
    else:
        answer = attempt_as_given(formula, formula.variables, solver)
    if answer.model is None:
        conclusion.end(Stop.PROVED if answer.outcome is Outcome.UNSAT else Stop.EXHAUSTED)
    conclusion.solution = None if answer.model is None else answer.model[formula.used()].astype(int)
    return conclusion


@contextmanager
def _on_one_core(wanted: bool) -> Iterator[None]:
    """With one job the two searches share a core, since workers inherit where this thread may run."""
    if not wanted or sys.platform != "linux":
        yield
        return
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {ctypes.CDLL(None).sched_getcpu()} & before or before)
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def _write(path: PathLike, formula: Formula, subgroup: Subgroup | None) -> str:
    """A file that cannot be written never costs the answer."""
    subgroup = subgroup or Subgroup("nothing", formula.variables, np.arange(formula.variables + 1))
    reduced = Formula.of(Reducer(formula).reduced(subgroup), subgroup.orbits)
    comments = [
        f"imposed: {subgroup.name}",
        "'map V L': the original variable V has the truth value of the literal L; if L is 0, any value",
        *(f"map {v} {literal}" for v, literal in enumerate(subgroup.literals[1:].tolist(), 1)),
    ]
    try:
        write_dimacs(path, reduced, comments)
    except InputError as problem:
        notices.tell(str(problem))
        return str(problem)
    return f"wrote {path}, with {subgroup.orbits:,} variables and {len(reduced):,} clauses"
