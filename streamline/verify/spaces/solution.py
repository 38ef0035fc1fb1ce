"""The verdict on a certificate of a model over a space."""

from __future__ import annotations

import numpy as np

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.model.spaces.sets import Sets
from streamline.verify.spaces.rules import check_rules
from streamline.verify.spaces.witness import Invalid, expanded
from streamline.verify.verdict import Verdict


def check_sets(certificate: Certificate, sets: Sets, what: str, claimed: int | None) -> Verdict:
    """``what`` names the model in the verdict, and ``claimed`` is the objective that is claimed."""
    try:
        members = expanded(certificate, sets)
        check_rules(sets, members)
    except Invalid as broken:
        return Verdict(False, str(broken), {"violation": broken.violation} if broken.violation else {})
    sizes = {name: len(each.members) for name, each in members.items()}
    message = f"a solution of {what}, in which " + " and ".join(
        f"{name} has {size} member{'' if size == 1 else 's'}" for name, size in sizes.items()
    )
    if sets.goal is None:
        return Verdict(True, message)
    if claimed not in (None, sizes[sets.goal]):
        return Verdict(False, f"the objective is {sizes[sets.goal]}, and not the {claimed} that is claimed")
    return Verdict(True, message, {"objective": sizes[sets.goal]})


def members_of(certificate: Certificate, sets: Sets) -> dict[str, np.ndarray]:
    """All the members that a certificate stands for, by set. They are not verified."""
    try:
        return {name: each.listed() for name, each in expanded(certificate, sets).items()}
    except Invalid as broken:
        raise InputError(str(broken)) from None
