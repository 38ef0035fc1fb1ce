"""Check a file of rows against a model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from streamline.certificate.format import Certificate, provenance
from streamline.documents.solutions import FORMATS
from streamline.documents.solutions.explaining import about_members, about_variables
from streamline.documents.solutions.fitting import Reading
from streamline.documents.solutions.layouts import is_heading
from streamline.documents.solutions.unknowns import Unknown, read_unknowns, read_unlabelled, unknowns_of
from streamline.errors import InputError
from streamline.importers.statements import LEX, PRECEDENCE
from streamline.model.problem import Model
from streamline.rows import Rows
from streamline.verify import dispatch
from streamline.verify.model import failures
from streamline.verify.verdict import Verdict

if TYPE_CHECKING:
    from streamline.importers.source import Source


@dataclass(frozen=True)
class Checked:
    """The verdict on a file, how the file was read, and the certificate that it amounts to if it is valid."""

    verdict: Verdict
    description: str
    certificate: Certificate | None = None
    hints: Sequence[str] = ()


def check_rows(
    rows: Rows, stated: Model | Source, problem: dict[str, Any], format: str | None = None
) -> Checked:
    """``problem`` names the model as a certificate does, and ``format`` is one of ``FORMATS``.

    Where two numberings fit, the model's own is taken. If only the other gives a solution, the user must choose.
    """
    if format not in (None, *FORMATS):
        raise InputError(f"unknown format {format!r}; with --model the formats are {', '.join(FORMATS)}")
    checked = _read_and_checked(rows, stated, problem, format)
    if checked.verdict:
        return checked
    return replace(checked, hints=[*checked.hints, *_near_misses(rows, stated, problem, format)])


def _near_misses(
    rows: Rows, stated: Model | Source, problem: dict[str, Any], format: str | None
) -> Iterator[str]:
    """What would make an invalid file valid, where the fault may not lie in the object."""
    listed = rows.main().rows
    with suppress(InputError):
        below = Rows(listed[1:], [])
        if (
            is_heading(listed, problem.get("size", ()))
            and _read_and_checked(below, stated, problem, format).verdict
        ):
            yield f"it is a solution without line {listed[0].line}; if that is a heading, put # before it"
    waived = problem | {"without": [LEX, PRECEDENCE]}
    if not isinstance(stated, Model) and _read_and_checked(rows, stated, waived, format).verdict:
        yield "it meets all constraints but the orderings with which the model seems to break symmetry"


def _read_and_checked(
    rows: Rows, stated: Model | Source, problem: dict[str, Any], format: str | None
) -> Checked:
    size, unknowns = problem.get("size", ()), unknowns_of(stated)
    if not unknowns:
        raise InputError("the model has no variables")
    try:
        options, note = read_unknowns(rows, unknowns, size, format)
    except InputError as refusal:
        if not isinstance(stated, Model) or not stated.blocks:
            raise
        options, note = read_unlabelled(rows, stated, size, format, refusal)
        unknowns = list(options)
    read = {unknown: own[0] for unknown, own in options.items()}
    checked = _checked(read, unknowns, stated, problem)
    hints = []
    if any(own[1:] for own in options.values()):
        other = {unknown: own[-1] for unknown, own in options.items()}
        numbering = next(own[-1].numbering for own in options.values() if own[1:])
        if not checked.verdict and _checked(other, unknowns, stated, problem).verdict:
            raise InputError(
                f"it is a solution if its symbols are {numbering.remark}, and none if they are the model's own; "
                "choose with --format from-0 or from-1"
            )
        hints.append(
            f"the symbols would also fit if {numbering.remark}; --format from-{numbering.origin} says so"
        )
    return replace(checked, description=", ".join(filter(None, [checked.description, note])), hints=hints)


def _checked(
    read: Mapping[Unknown, Reading],
    unknowns: Sequence[Unknown],
    stated: Model | Source,
    problem: dict[str, Any],
) -> Checked:
    description = "; ".join(
        f"{unknown.name}: {reading.description}" if unknowns[1:] else reading.description
        for unknown, reading in read.items()
    )
    if fault := next(filter(None, (reading.fault for reading in read.values())), None):
        return Checked(Verdict(False, fault), description)
    values = {unknown.name: unknown.values(reading) for unknown, reading in read.items()}
    missing = ", ".join(unknown.name for unknown in unknowns if unknown not in read)
    if isinstance(stated, Model) and stated.blocks:
        whole = _completed(stated, values, read, missing)
        if isinstance(whole, str):
            return Checked(Verdict(False, whole), description)
        values, description = whole, description + (f"; a solver filled in {missing}" if missing else "")
    elif missing:
        raise InputError(
            f"the model also has {missing[:200]}; give each list under its name, as in `x = [...]`"
        )
    witness = {"kind": "explicit", "values": values}
    certificate = Certificate({"name": "model", **problem}, {"satisfiable": True}, witness, provenance())
    verdict = dispatch.verify(certificate, model=stated)  # type: ignore[arg-type]
    if not verdict:
        message = about_members(verdict, stated, read) if isinstance(stated, Model) else verdict.message
        return Checked(Verdict(False, message), description)
    if "objective" in verdict.data:
        certificate = replace(certificate, claim=certificate.claim | {"objective": verdict.data["objective"]})
    return Checked(verdict, description, certificate)


def _completed(
    model: Model, given: dict[str, Any], read: Mapping[Unknown, Reading], missing: str
) -> dict[str, Any] | str:
    """The given values with some for the other blocks, or why there are none. The verifier checks the whole."""
    flat = [int(domain[0]) for domain in model.domains]
    known: dict[int, int] = {}
    for name, nested in given.items():
        known |= dict(
            zip(model.blocks[name].numbers.ravel().tolist(), np.ravel(nested).tolist(), strict=True)
        )
    for variable, value in known.items():
        flat[variable] = value
    for failure in failures(model, flat):
        if all(variable in known for variable in failure.variables):
            return about_variables(failure, model, flat, read)
    if not missing:
        return given
    from streamline.sat.encoding import restriction
    from streamline.sat.search import find_solution

    solution = find_solution(model, allowed=restriction(model, known))
    if solution is None:
        return f"no values of {missing} satisfy the constraints together with these"
    return {name: block.tolist() for name, block in model.split(solution).items()}
