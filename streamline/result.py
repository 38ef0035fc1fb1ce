"""What a command's function returns: a status, words for people and data for scripts."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from streamline.certificate.format import Certificate
    from streamline.model.problem import Model


class Status(StrEnum):
    """How a command ended. ``none`` is a proof that nothing exists, and ``unknown`` claims nothing."""

    FOUND = "found"
    VALID = "valid"
    DONE = "done"
    INVALID = "invalid"
    NONE = "none"
    ERROR = "error"
    UNKNOWN = "unknown"

    @property
    def exit_code(self) -> int:
        """0 for found, valid or done; 1 for invalid or none; 2 for error; 3 for unknown."""
        return {"invalid": 1, "none": 1, "error": 2, "unknown": 3}.get(self.value, 0)


@dataclass
class Result:
    """``summary`` and ``details`` are the printed lines; ``data`` holds the keys of the JSON line."""

    status: Status
    summary: str
    details: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    certificate: Certificate | None = None
    # What the certificate was checked against, so that a stored rival can be checked too.
    model: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """The model stays behind, since it may be huge, or hold lambdas."""
        return self.__dict__ | {"model": None}

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        """How Jupyter shows it: in the ways that later layers have registered."""
        from importlib.metadata import entry_points

        displays = (point.load()(self) for point in entry_points(group="streamline.displays"))
        return {kind: text for display in displays for kind, text in display.items()}


def found(certificate: Certificate, *details: str, model: Model | None = None, **data: Any) -> Result:
    """Report a solution, once the independent verifier has passed it."""
    from streamline.verify.dispatch import verify

    verdict = verify(certificate, model=model)
    if not verdict.valid:
        raise AssertionError(f"the verifier rejected the result of a search: {verdict.message}")
    data.setdefault("symmetries", list(certificate.provenance.get("symmetries", [])))
    return Result(Status.FOUND, verdict.message, list(details), data, certificate, model=model)


def none(reason: str, **data: Any) -> Result:
    """Report a proof that the problem has no solution at all."""
    return Result(Status.NONE, reason, data={"reason": reason, **data})


def unknown(reason: str, **data: Any) -> Result:
    """Report that a limit ended the work, or that nothing has the imposed symmetry."""
    return Result(Status.UNKNOWN, reason, data={"reason": reason, **data})


def error(reason: str, **data: Any) -> Result:
    """Report bad input as one result among several."""
    return Result(Status.ERROR, reason, data={"reason": reason, **data})
