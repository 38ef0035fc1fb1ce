"""The formats ``gap`` and ``sage``. Both count points from 1, and hold a user's text in strings only."""

from collections.abc import Callable
from typing import Any

import numpy as np

from streamline.documents.objects import Solved
from streamline.isomorphism.incidence import Incidence, cycles_of
from streamline.model.labels import plain_label

_OPENING = """\
# A solution that Streamline has verified. The points count from 1, and `labels` has the model's name for each.
# `members` are sets of points, and `group` is their whole automorphism group, of order {order}.
"""
_REPEATS = "# Members repeat, so the group also permutes further points, one for each member.\n"


def gap(solved: Solved) -> str:
    """For ``Read``. ``values`` is a record of the values as a certificate has them."""
    incidence = solved.incidence
    generators = ["".join(map(_cycle, cycles_of(g))) for g in incidence.generators]
    values = [f"({_gap_string(name)}) := {each.tolist()}" for name, each in solved.values.items()]
    assigned = _assigned(solved, _gap_string) | {
        "group": f"Group({_listed(list(filter(None, generators)))}, ())",
        "values": f"rec({', '.join(values)})",
    }
    return _opening(incidence) + "".join(f"{name} := {text};;\n" for name, text in assigned.items())


def sage(solved: Solved) -> str:
    """For ``load``. It is plain Python but for the two names that Sage brings."""
    incidence = solved.incidence
    cycles = ([tuple(point + 1 for point in cycle) for cycle in cycles_of(g)] for g in incidence.generators)
    generators = [str(each) for each in cycles if each] or ["()"]
    degree = incidence.generators.shape[1]
    values = [f"{name!a}: {each.tolist()}" for name, each in solved.values.items()]
    assigned = _assigned(solved, ascii) | {
        "group": f"PermutationGroup({_listed(generators)}, domain=list(range(1, {degree + 1})))",
        "design": f"IncidenceStructure(list(range(1, {incidence.degree + 1})), members)",
        "values": "{" + ", ".join(values) + "}",
    }
    return _opening(incidence) + "".join(f"{name} = {text}\n" for name, text in assigned.items())


def _opening(incidence: Incidence) -> str:
    has_repeats = incidence.generators.shape[1] > incidence.degree
    return _OPENING.format(order=incidence.order) + (_REPEATS if has_repeats else "")


def _assigned(solved: Solved, quoted: Callable[[str], str]) -> dict[str, str]:
    """What is written alike in both languages. Members are in order, so that GAP takes them as a set."""
    incidence = solved.incidence

    def literal(label: Any) -> str:
        if isinstance(label, list):
            return f"[{', '.join(map(literal, label))}]"
        return quoted(label) if isinstance(label, str) else str(label)

    def listed(members: np.ndarray) -> str:
        return _listed([str(row) for row in sorted([p for p in row if p] for row in (members + 1).tolist())])

    bases = [orbit.member for orbit in incidence.member_orbits]
    return {
        "title": quoted(solved.title),
        "labels": literal(plain_label(tuple(incidence.labels))),
        "members": listed(incidence.members),
        "base_blocks": listed(incidence.members[bases]),
    }


def _listed(entries: list[str]) -> str:
    return "[\n  " + ",\n  ".join(entries) + "\n]" if entries else "[]"


def _cycle(points: list[int]) -> str:
    return f"({','.join(str(point + 1) for point in points)})"


def _gap_string(text: str) -> str:
    """In printable ASCII. Any other byte of its UTF-8, and each quote and backslash, is written in octal."""
    data = text.encode(errors="backslashreplace")
    return (
        '"' + "".join(chr(b) if 32 <= b < 127 and chr(b) not in '"\\' else f"\\{b:03o}" for b in data) + '"'
    )
