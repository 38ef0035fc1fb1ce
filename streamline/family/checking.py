"""Verify a certificate, with the model of its family where that is installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.entry_points import registered
from streamline.family.family import load_family
from streamline.files import PathLike
from streamline.importers.loading import is_model_file, source_for
from streamline.result import Result, Status
from streamline.verify import dispatch
from streamline.verify.verdict import Verdict

if TYPE_CHECKING:
    from streamline.importers.source import Source
    from streamline.model.problem import Model


def verify(certificate: Certificate, *, model: Model | Source | None = None) -> Verdict:
    """Check a certificate's claim. A solution of a user's own family needs that family's ``model``."""
    stated: Any = model_for(certificate) if model is None else model
    return dispatch.verify(certificate, model=stated)


def model_for(certificate: Certificate, path: PathLike | None = None) -> Model | Source | None:
    """The model to check a certificate against, or None if its problem has a checker of its own.

    Only installed code is run on a certificate's say-so. A file is run only if the user gives its ``path``.
    """
    if certificate.problem.get("name") != "model":
        return None
    from streamline.verify.model import size_of

    if path is not None and is_model_file(path):
        return source_for(certificate, path)
    if path is None:
        path = certificate.problem.get("family")
        if file := certificate.problem.get("file"):
            raise InputError(f"give the model's file ({file!r}) with --model")
        if not isinstance(path, str) or path not in registered("families"):
            raise InputError(f"the family {path!r} is not installed; give its file with --model")
    return load_family(path).stated(size_of(certificate))


def report(verdict: Verdict, certificate: Certificate | None, *details: str) -> Result:
    """A verdict as a result. Only a valid one keeps the certificate."""
    if verdict.valid:
        return Result(Status.VALID, verdict.message, list(details), verdict.data, certificate)
    return Result(Status.INVALID, verdict.message, list(details), {"reason": verdict.message} | verdict.data)
