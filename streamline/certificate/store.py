"""Saving a new certificate without losing it, or what was there before."""

import os
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.files import is_protected

Validity = Callable[[Certificate], bool | None]  # whether a stored certificate still holds, if that is known


def store(
    certificate: Certificate, output: str | None, default: str, is_valid: Validity = lambda _: True
) -> tuple[Path, bool]:
    """Write to ``output``, or else to ``default`` unless that validly claims a larger ``n`` or a better objective.

    Returns the path, and whether we wrote it.
    """
    path, wanted = place_for(certificate, output, default, is_valid)
    try:
        if wanted:
            certificate.write(path)
    except InputError as problem:
        raise InputError(f"{problem}{_rescue(certificate, Path(default or path).name)}") from None
    return path, wanted


def place_for(
    certificate: Certificate, output: str | None, default: str, is_valid: Validity
) -> tuple[Path, bool]:
    """Where a certificate belongs, and whether it is at least as good as what is there.

    Without ``output``, a file is passed over if it is an input, or holds anything but a certificate for the
    same problem, or a better one that cannot be checked.
    """
    if output:
        return Path(output), True
    first = Path(default)
    paths = (first if number == 1 else first.with_stem(f"{first.stem}.{number}") for number in count(1))
    while os.path.lexists(path := next(paths)):
        if is_protected(path) or (old := _rival(path, certificate)) is None:
            continue
        sense = certificate.provenance.get("sense") or old.provenance.get("sense")
        if _merit(certificate, sense) >= _merit(old, sense):
            return path, True
        if (holds := is_valid(old)) is not None:  # the user may have edited the model since
            return path, not holds
    return path, True


def _rival(path: Path, certificate: Certificate) -> Certificate | None:
    """The certificate in a file, if it can be compared with this one."""
    if not os.path.isfile(path):
        return None
    try:
        old = Certificate.read(path)
    except InputError:
        return None
    senses = [each.provenance.get("sense") for each in (old, certificate) if "objective" in each.claim]
    one_sense = senses.count("maximise") == len(senses) or senses.count("minimise") == len(senses)
    numbers = all(isinstance(old.claim.get(key, 0), int | float) for key in ("n", "objective"))
    same_claim = old.claim.get("objective") == certificate.claim.get("objective")
    return old if old.problem == certificate.problem and numbers and (one_sense or same_claim) else None


def _merit(certificate: Certificate, sense: str | None) -> tuple[float, float]:
    """Larger is better. A certificate that claims no objective is worse than any that does."""
    size, objective = certificate.claim.get("n", 0), certificate.claim.get("objective")
    if objective is None:
        return size, float("-inf")
    return size, -objective if sense == "minimise" else objective


def _rescue(certificate: Certificate, name: str) -> str:
    """The search may have taken hours, so try the temporary folder before giving up."""
    try:
        folder = tempfile.mkdtemp(prefix="streamline-")
    except OSError:
        return ""
    try:
        certificate.write(Path(folder, name))
    except InputError:
        os.rmdir(folder)
        return ""
    return f"; the certificate is in {Path(folder, name)}"
