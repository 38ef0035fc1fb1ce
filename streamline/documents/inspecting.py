"""Verify a file, hand it to the inspector of its family, and put the findings into words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from streamline.certificate.format import Certificate
from streamline.documents.checking import verify_loaded
from streamline.documents.loading import how_read, load, naming
from streamline.errors import InputError, OutOfTime
from streamline.family.checking import model_for
from streamline.family.findings import Findings
from streamline.family.plugins import inspector_for
from streamline.files import PathLike, display_name, printable
from streamline.result import Result, Status, unknown
from streamline.run.deadline import Deadline
from streamline.run.workers import call

if TYPE_CHECKING:
    import numpy as np

    from streamline.model.problem import Model

    GeneralInspector = Callable[[Model, np.ndarray], Findings]

# Of a generating subset, this many members fit a few lines. The JSON has them all.
_MOST_SHOWN = 40


def inspect_document(
    path: PathLike, general: GeneralInspector, model: PathLike | None, deadline: Deadline, **reading: Any
) -> Result:
    """``general`` inspects a model's solution whose family has no inspector of its own."""

    def work() -> Result:
        loaded = load(path, **reading)
        with naming(path):
            result = verify_loaded(loaded, model=model)
            details = [how_read(path, loaded), *result.details]
            if result.status is Status.INVALID:
                return replace(result, details=details)
            findings = _findings(result.certificate or loaded.certificate, general, model)
        data = {"symmetries": list(findings.symmetries), "generating_subset": findings.subset}
        return replace(result, details=details + _lines(findings), data=result.data | data | findings.data)

    try:
        return call(work, deadline)
    except OutOfTime:
        return unknown(f"{display_name(path)}: the time limit ended the inspection")


def _findings(certificate: Certificate, general: GeneralInspector, path: PathLike | None) -> Findings:
    name = certificate.problem["name"]
    own_model = name == "model" and path is not None  # it may only share an installed family's name
    if not own_model and (inspector := inspector_for(certificate.problem)):
        return inspector(certificate)
    model = model_for(certificate, path)
    if model is None:
        raise InputError(f"it is valid, but a certificate of the problem {name!r} cannot be inspected")
    from streamline.documents.designs import design_findings
    from streamline.documents.objects import Solved

    solved = Solved(model, certificate)
    if not solved.is_design:
        return general(*solved.variables)
    findings = design_findings(solved)
    if solved.incidence.kind in ("row", "column"):  # the maps of a matrix's indices have names of their own
        named = general(*solved.variables)
        return Findings(named.symmetries, named.subset, findings.notes, named.data | findings.data)
    return findings


def _lines(findings: Findings) -> list[str]:
    if not findings.symmetries:
        return [*findings.notes, "no internal symmetry was found among the candidates"]
    listed = [
        f"  {name}: {remark}" if remark else f"  {name}" for name, remark in findings.symmetries.items()
    ]
    shown = " ".join(map(str, findings.subset[:_MOST_SHOWN]))
    if len(findings.subset) > _MOST_SHOWN:
        shown += " ..."
    subset = f"a generating subset of {len(findings.subset):,}: {shown}"
    return [*findings.notes, "internal symmetries:", *map(printable, [*listed, subset])]
