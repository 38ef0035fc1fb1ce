"""Asking GAP, where it is installed, for a group that the catalogue lacks."""

from __future__ import annotations

import json
import shutil
import subprocess

import numpy as np

from streamline.catalogue.named import MAX_DEGREE, NamedGroup, check_degree
from streamline.errors import InputError

# GAP is only ever given one of these, applied to integers.
FUNCTIONS = (
    *("SmallGroup", "TransitiveGroup", "PrimitiveGroup", "PerfectGroup"),
    *("GU", "SU", "PGU", "PSU", "GO", "SO", "Omega", "PGO", "PSO", "POmega", "Sz", "Ree"),
)
_SECONDS = 60
_PROGRAM = """\
SetPrintFormattingStatus("*stdout*", false);
group := {call};;
if not IsPermGroup(group) then
  group := Image(IsomorphismPermGroup(group));
  group := Image(SmallerDegreePermutationRepresentation(group : cheap));
fi;
degree := Maximum(1, LargestMovedPoint(group));;
members := [];;
if degree <= {most} then members := List(SmallGeneratingSet(group), g -> ListPerm(g, degree) - 1); fi;
Print([Size(group), degree, members], "\\n");
"""


def from_gap(function: str, arguments: list[int]) -> NamedGroup:
    """The group that GAP makes of this call."""
    assert function in FUNCTIONS
    name = f"{function}({','.join(map(str, arguments))})"
    if (program := shutil.which("gap")) is None:
        raise InputError(f"the catalogue lacks {name}; GAP would be asked for it, and is not installed")
    text = _PROGRAM.format(call=name, most=MAX_DEGREE)
    try:
        command = [program, "-q", "-b", "--quitonbreak"]
        run = subprocess.run(
            command, input=text, capture_output=True, text=True, timeout=_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the catalogue lacks {name}, and GAP did not make it in {_SECONDS} s") from None
    try:
        order, degree, generators = json.loads(run.stdout.splitlines()[-1])
    except (IndexError, TypeError, ValueError):
        reason = (
            (run.stderr.strip() or "nothing").splitlines()[0].removesuffix("called from").split(" at /")[0]
        )
        raise InputError(f"the catalogue lacks {name}, and GAP says: {reason.strip()}") from None
    check_degree(name, degree)
    return NamedGroup(name, order, np.array(generators, np.int32).reshape(-1, degree))
