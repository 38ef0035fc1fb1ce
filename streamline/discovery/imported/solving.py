"""The calls that take a CPMpy model or a model's file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from streamline.discovery.imported.search import insisting, solve_source
from streamline.errors import InputError, OutOfTime, require
from streamline.files import PathLike, display_name, protecting
from streamline.importers.checking import values_in
from streamline.importers.loading import language_of, read_model
from streamline.importers.source import Source
from streamline.result import Result, Status, unknown
from streamline.run.deadline import Deadline


def solve_cpmpy(model: Any, *, time_limit: float | None = None, **settings: Any) -> Result:
    """Search a CPMpy model, and leave the solution in its variables, so that ``x.value()`` gives it.

    If none is found, their values are None. ``breaking`` says what becomes of symmetry breaking: ``"auto"``
    sets it aside and restores it, ``"drop"`` sets it aside for good, and ``"keep"`` leaves it in. ``seed``,
    ``jobs`` and ``solver`` are as for ``discover``.
    """
    deadline = Deadline.after(time_limit)
    if not isinstance(model, require("cpmpy", "cpmpy").Model):
        raise InputError(f"expected a CPMpy model but got {type(model).__name__}")
    from cpmpy.solvers.solver_interface import ExitStatus, SolverStatus

    from streamline.importers.cpmpy import Reader

    reader = Reader(model)
    result = solve_source(reader.source, {}, deadline=deadline, **settings)
    if result.certificate is None:
        reader.assign(None)
    else:
        helpers = dict.fromkeys(reader.source.variables, 0)
        reader.assign(helpers | values_in(reader.source, result.certificate))
    statuses = {Status.FOUND: ExitStatus.FEASIBLE, Status.NONE: ExitStatus.UNSATISFIABLE}
    model.cpm_status = SolverStatus("streamline")
    model.cpm_status.exitstatus = statuses.get(result.status, ExitStatus.UNKNOWN)
    if result.data.get("optimal"):
        model.cpm_status.exitstatus = ExitStatus.OPTIMAL
    return result


def solve_file(
    path: PathLike,
    data: Sequence[PathLike] = (),
    *,
    assignments: Sequence[str] = (),
    language: str | None = None,
    breaking: str = "auto",
    time_limit: float | None = None,
    proof: PathLike | None = None,
    improved: Callable[[Result], object] | None = None,
    **settings: Any,
) -> Result:
    """Search a MiniZinc, FlatZinc, OPB or XCSP3 file, as ``streamline solve`` does.

    A MiniZinc model may have ``data`` files, and ``assignments`` such as ``"n=8"``. ``result["values"]`` has the
    solution by the model's own names, and ``result["output"]`` as the language prints it. ``breaking`` is as for
    ``solve_cpmpy``, and ``"keep"`` keeps the marked constraints too.
    """
    deadline, language, keep = Deadline.after(time_limit), language or language_of(path), breaking == "keep"
    if proof is not None:
        from streamline.sat.proofs import check_prover

        with protecting(path, *data):
            check_prover(proof)
    try:
        source = read_model(
            path, data, assignments=assignments, language=language, keep_marked=keep, deadline=deadline
        )
    except OutOfTime:
        return unknown("the time limit ended the reading of the model")
    problem: dict[str, Any] = {"language": language, "file": Path(display_name(path)).name}
    if keep:
        problem["marked"] = "kept"
    if settings.get("ledger"):
        settings["ledger_for"] = problem | source.data
    result = solve_source(
        source, problem, breaking=breaking, deadline=deadline, improved=improved, **settings
    )
    if result.status is Status.FOUND:
        printed = insisting(lambda: _as_printed(source, language, result["values"]))
        result = replace(result, data=result.data | printed)
    return result if proof is None else _with_proof(result, source, proof, deadline)


def _as_printed(source: Source, language: str | None, values: dict[str, Any]) -> dict[str, Any]:
    """The solution in the language's own form."""
    if language == "XCSP3":
        from streamline.importers.xcsp3.reading import instantiation

        return {"output": "\n".join(instantiation(source, values))}
    if language == "OPB":
        from streamline.importers.opb import numbered

        flat = values["x"] if isinstance(values.get("x"), list) else list(values.values())
        signs = ["" if value else "-" for value in flat]
        literals = " ".join(
            sign + variable.name for sign, variable in zip(signs, source.variables, strict=True)
        )
        return {
            "output": literals,
            "model": [n if value else -n for n, value in zip(numbered(source), flat, strict=True)],
        }
    from streamline.importers.flatzinc.minizinc import model_output
    from streamline.importers.flatzinc.reading import FlatZinc

    assert isinstance(source, FlatZinc)
    return {"output": model_output(source, values)}


def _with_proof(result: Result, source: Source, proof: PathLike, deadline: Deadline) -> Result:
    """The result with a proof of it, or with the reason why there is none."""
    from streamline.importers.translation import translate
    from streamline.sat.encoding import encode
    from streamline.sat.proofs import prove

    if result.status is not Status.NONE:
        return _remarked(result, "no proof was written: a proof shows only that there is no solution")
    try:
        encoding = encode(translate(source, (), deadline).model)
    except OutOfTime:
        return _remarked(result, "the time limit ended the writing of the proof")
    except InputError as problem:  # CP-SAT takes models that are too large for clauses
        return _remarked(result, f"no proof was written: {problem}")
    try:
        proved = prove(encoding.cnf, proof, deadline, encodes="the model")
    except OutOfTime:
        return _remarked(result, "the time limit ended the writing of the proof")
    assert proved.model is None, "the search found no solution, and the prover finds one"
    return replace(result, details=result.details + proved.details, data=result.data | proved.data)


def _remarked(result: Result, remark: str) -> Result:
    return replace(result, details=[*result.details, remark])
