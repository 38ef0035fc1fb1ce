"""The file from which a classification resumes. docs/reference/ledgers.md specifies it.

It speaks of the model's assignments, and not of literals or canonical forms, which may change with a release.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from streamline.certificate.format import parse_json
from streamline.classification.prescribed import Action
from streamline.classification.search import Case, Search
from streamline.classification.subject import Subject
from streamline.errors import InputError
from streamline.files import PathLike, display_name, read_text, write_text
from streamline.isomorphism.models import ModelGroup
from streamline.model.tables import Tables
from streamline.run.user_digest import digest_of
from streamline.symmetry.group import orbit_labels
from streamline.symmetry.microstructure import Sides

FORMAT = "streamline-classification"
FORMAT_VERSION = 1


def empty_ledger(
    subject: Subject, tables: Tables, group: ModelGroup, actions: Sequence[Action]
) -> dict[str, Any]:
    """Its digest covers the constraints, the order of the model's group and the orbits of each prescribed group."""
    degree = len(subject.model.owner)
    lazy = digest_of(subject.model.lazy) if subject.model.lazy else 0
    digest = hashlib.sha256(f"{tables.first} {lazy} {group.forms.order():x}".encode())
    for numbers in [*Sides(tables).hashes, *(orbit_labels(each.maps, degree) for each in actions)]:
        digest.update(numbers.astype("<u8").tobytes())
    problem = {"family": subject.family.name, "size": list(subject.size), "digest": digest.hexdigest()[:16]}
    return {"format": FORMAT, "version": FORMAT_VERSION, "problem": problem, "searches": []}


def read_ledger(path: PathLike | None) -> dict[str, Any] | None:
    """None if there is no such file yet."""
    if path is None or not os.path.exists(path):
        return None
    name = display_name(path)
    document = parse_json(read_text(path), name)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name}: this is not the ledger of a classification")
    if document.get("version") != FORMAT_VERSION:
        raise InputError(
            f"{name}: format version {document.get('version')!r}; this release reads {FORMAT_VERSION}"
        )
    return document


def write_ledger(path: PathLike, document: dict[str, Any]) -> None:
    """Whole or not at all."""
    write_text(path, json.dumps(document, separators=(",", ":"), default=np.ndarray.tolist) + "\n")


def entry_of(search: Search) -> dict[str, Any]:
    """How far a search has come."""
    quotient = search.quotient

    def assignments(literals: np.ndarray) -> np.ndarray:
        return np.asarray(quotient.assignments[quotient.units_among(literals)])

    cases = [
        {
            "made": assignments(case.literals),
            "barred": assignments(case.literals ^ 1),
            "weight": str(case.weight),
        }
        for case in search.open_cases
    ]
    found = [quotient.assignments[made] for made in search.found.values()]
    return {"counted": str(search.counted), "found": found, "open": cases}


def restore(search: Search, entry: dict[str, Any]) -> list[np.ndarray]:
    """Give a new search the count and the cases of an entry. Returns its solutions, which are yet to be recorded."""
    quotient = search.quotient

    def units(assignments: Any) -> np.ndarray:
        if not all(type(each) is int and each >= 0 for each in assignments):
            raise ValueError("an assignment is not a natural number")
        found = quotient.units_of(np.array(assignments, np.int64))
        if (found < 0).any():
            raise ValueError("an assignment is none of this search")
        return found

    def case(stored: dict[str, Any]) -> Case:
        made, barred = (quotient.literals[units(stored[key])] for key in ("made", "barred"))
        if (weight := Fraction(stored["weight"])) <= 0:
            raise ValueError("a weight is not positive")
        return Case(np.append(made, barred ^ 1), weight)

    try:
        search.counted, search.stack = Fraction(entry["counted"]), list(map(case, entry["open"]))
        return list(map(units, entry["found"]))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as problem:
        raise InputError(f"the ledger is damaged ({problem}); remove it to start again") from None
