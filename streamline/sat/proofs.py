"""Proving that a formula has no model, and checking such a proof."""

import os
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from streamline.errors import OutOfTime
from streamline.files import PathLike, check_writable, display_name
from streamline.result import Result, Status, unknown
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import call
from streamline.sat.cnf import Cnf
from streamline.sat.drat import Proof, parse_binary, read_proof, write_proof
from streamline.sat.formula import Formula, write_dimacs
from streamline.sat.solvers import Outcome, check_solver, traced_attempt
from streamline.verify.drat import check_refutation
from streamline.verify.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Proved:
    """What ``prove`` found: a ``model`` as in ``Answer``, or ``details`` and JSON ``data`` on the files."""

    outcome: Outcome
    model: np.ndarray | None = None
    details: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)


def check_prover(path: PathLike) -> None:
    """Refuse now, before any search, if no proof could be made or written to ``path``."""
    check_solver("cadical")
    check_writable(path)


def prove(
    formula: Cnf | Formula, path: PathLike, deadline: Deadline = NEVER, *, encodes: str | None = None
) -> Proved:
    """Decide the formula with CaDiCaL. If it has no model, check the DRAT proof and write it to ``path``.

    ``encodes`` names what the formula stands for, such as "the model", if it is not the user's own file.
    The formula is then written too, to ``path`` with ``.cnf`` added. Raises ``OutOfTime`` at the deadline.
    """
    check_prover(path)
    beside = f"{os.fspath(path)}.cnf"
    if encodes:
        check_writable(beside)
    if isinstance(formula, Cnf):
        formula = _as_formula(formula)
    found = call(partial(_model_or_proof, formula), deadline)
    if not isinstance(found, Proof):
        return Proved(Outcome.SAT, found)

    write_proof(path, found)
    details = [f"wrote the DRAT proof {path}, of {len(found.deletes):,} steps, which the checker has passed"]
    data = {"proof": os.fspath(path), "proof_steps": len(found.deletes)}
    if encodes:
        trust = f"the proof is of this formula alone: its encoding of {encodes} is trusted, not proved"
        write_dimacs(beside, formula, [trust])
        details += [
            f"wrote {beside}; {trust}",
            f"to check it again: streamline verify {beside} --proof {path}",
        ]
        data |= {"cnf": beside, "encoding_trusted": True}
    return Proved(Outcome.UNSAT, None, details, data)


def _as_formula(cnf: Cnf) -> Formula:
    rows = [np.pad(block, [(0, 0), (0, 1)]).ravel() for block in cnf.blocks()]
    return Formula(cnf.variables, np.concatenate([np.zeros(0, np.int32), *rows], dtype=np.int32))


def _model_or_proof(formula: Formula) -> np.ndarray | Proof:
    """The solver sees the variables numbered without gaps, since it keeps room for every number."""
    names, numbers = np.unique(np.abs(np.append(formula.literals, 0)), return_inverse=True)
    dense = Formula(len(names) - 1, np.sign(formula.literals) * numbers[:-1])
    answer, trace = traced_attempt(dense, dense.variables)
    if answer.model is not None:
        model = np.zeros(formula.variables + 1, bool)
        model[names] = answer.model
        return model

    proof = parse_binary(trace)
    literals = (np.sign(proof.literals) * names[np.abs(proof.literals)]).astype(np.int32)
    proof = _ending_in_the_empty_clause(Proof(literals, proof.deletes))
    verdict = check_refutation(formula.literals, proof.literals, proof.deletes)
    if not verdict.valid:
        raise AssertionError(f"the checker rejected the solver's proof: {verdict.message}")
    return proof


def _ending_in_the_empty_clause(proof: Proof) -> Proof:
    """Other checkers ask for it, and the solver leaves it out if the formula has it already."""
    lengths = np.diff(np.flatnonzero(proof.literals == 0), prepend=-1) - 1
    if ((lengths == 0) & ~proof.deletes).any():
        return proof
    return Proof(np.append(proof.literals, np.int32(0)), np.append(proof.deletes, False))


def verify_proof(formula: Formula, path: PathLike, *, time_limit: float | None = None) -> Result:
    """Check that the DRAT proof in a file, in text or binary, shows the formula to be unsatisfiable."""
    name = display_name(path)
    proof = read_proof(path)  # here, since a worker has no standard input

    def check() -> Verdict:
        return check_refutation(formula.literals, proof.literals, proof.deletes)

    try:
        verdict = call(check, Deadline.after(time_limit))
    except OutOfTime:
        return unknown(f"{name}: the time limit ended the check", proof=name)
    data = {"proof": name, "variables": formula.variables, "clauses": len(formula), **verdict.data}
    details = []
    if ignored := verdict.data.get("ignored_deletions"):
        details.append(
            f"deletions of clauses that had set a literal were ignored, which is sound: {ignored:,}"
        )
    return Result(Status.VALID if verdict.valid else Status.INVALID, verdict.message, details, data)
