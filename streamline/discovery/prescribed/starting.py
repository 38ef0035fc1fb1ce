"""Starting from a known object, of the size that is asked for or a near one."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from streamline.certificate.format import FORMAT, Certificate
from streamline.discovery.detection import stabiliser
from streamline.discovery.prescribed.variables import Prescription, of_generators
from streamline.documents.loading import naming
from streamline.documents.solutions.unknowns import read_unknowns, read_unlabelled, unknowns_of
from streamline.documents.solutions.unlabelled import unsaid_labels
from streamline.errors import InputError, OutOfTime
from streamline.family.family import Family, Size, size_text
from streamline.files import PathLike, display_name, read_text
from streamline.model.problem import Block, Model
from streamline.model.spaces.space import Space
from streamline.rows import Rows, parse_rows
from streamline.run.deadline import Deadline
from streamline.sat.encoding import restriction
from streamline.sat.search import find_solution
from streamline.symmetry.automorphisms import solution_symmetries
from streamline.verify.model import violation

_MAX_BYTES = 200_000_000
_STEPS = (1, 2)  # by which a number of the size may differ from the file's, for a file that does not say
_NEAR_SECONDS = 10.0  # for building the models of those sizes
_FILLING_SECONDS = 2.0  # for values of the variables that the file leaves out


@dataclass(frozen=True)
class Known:
    """The values of an object by block or set, as a certificate holds them, and the size that they fit."""

    source: str
    size: Size
    values: dict[str, Any]
    generators: Sequence[Sequence[int]] = ()  # on the points of a space, if a certificate gives them


@dataclass(frozen=True)
class Start:
    """A value for each variable of the model. It need not be a solution."""

    description: str
    values: np.ndarray
    is_solution: bool
    value: int | None  # of the objective, as the search counts it


def read_known(start: Certificate | PathLike, family: Family, size: Size, stated: Any) -> Known:
    """From a certificate, or from a list of members or a matrix. ``stated`` is the family's model of this size."""
    has_sets = isinstance(stated, Model) and bool(stated.sets.chosen)
    if isinstance(start, Certificate):
        return _in_certificate(start, "the certificate", family, has_sets)
    text = read_text(start, _MAX_BYTES)
    with naming(start):
        if FORMAT in text:
            return _in_certificate(
                Certificate.from_json(text, display_name(start)), display_name(start), family, has_sets
            )
        rows = parse_rows(text)
        try:
            return Known(display_name(start), size, _in_rows(rows, stated, size))
        except InputError as refusal:
            deadline = Deadline.after(_NEAR_SECONDS)
            for near in _near(size):
                with suppress(InputError):
                    if not deadline.expired:
                        return Known(display_name(start), near, _in_rows(rows, family.stated(near), near))
            raise InputError(f"{refusal}; nor does it fit a near size") from None


def start_of(known: Known, family: Family, size: Size, model: Model) -> Start:
    """Each variable takes the value of the one with its label or index, and a new one takes 0 or its least."""
    source = model if known.size == size else family.stated(known.size)
    given: dict[int, int] = {}
    for name in known.values.keys() & model.blocks.keys():
        block, values = model.blocks[name], np.array(known.values[name], object)
        if isinstance(source, Model) and name in source.sets.chosen:  # a model over a space, written out
            given |= _chosen(source.sets.chosen[name].space, values, block)
            continue
        theirs = source.blocks.get(name) if isinstance(source, Model) else None
        if theirs and theirs.numbers.size != values.size:
            raise InputError(
                f"{known.source}: {name} has not the shape of the model's at {size_text(known.size)}"
            )
        keys = _keys(source, theirs, model, block) if theirs and isinstance(source, Model) else (None, None)
        by_key = dict(zip(keys[0] or np.ndindex(values.shape), values.ravel().tolist(), strict=True))
        for key, number in zip(
            keys[1] or np.ndindex(block.numbers.shape), block.numbers.ravel().tolist(), strict=True
        ):
            if type(by_key.get(key)) is int and by_key[key] in model.domains[number]:
                given[number] = by_key[key]
    if not given:
        raise InputError(f"{known.source}: it has no variable in common with this model and size")
    values = np.array(
        [given.get(number, _usual(domain)) for number, domain in enumerate(model.domains)], np.int64
    )
    if known.size == size and len(given) < len(values):
        with suppress(OutOfTime, InputError):
            filled = find_solution(
                model, allowed=restriction(model, given), deadline=Deadline.after(_FILLING_SECONDS)
            )
            values = values if filled is None else filled
    near = "" if known.size == size else f", of the size {size_text(known.size)}"
    value = model.objective.sign * model.objective.value(values) if model.objective else None
    return Start(f"{known.source}{near}", values, violation(model, values.tolist()) is None, value)


def subgroups_of(start: Start, model: Model) -> Prescription:
    """Those of the symmetries of the model that the start has."""
    found = stabiliser(model, start.values, solution_symmetries(model))
    maps = [each.image for each in found.generators]
    return of_generators(model, "the start's group", f"the start's group, of order {found.order:,}", maps)


def _in_certificate(certificate: Certificate, source: str, family: Family, has_sets: bool) -> Known:
    size, witness = certificate.problem.get("size"), certificate.witness
    has_size = isinstance(size, list) and all(type(each) is int for each in size)
    if certificate.problem.get("name") != "model" or not has_size:
        raise InputError("it is not a solution of a model with a size")
    own = family.size(certificate.problem["size"])
    if has_sets:
        from streamline.verify.spaces.solution import members_of

        stated = family.stated(own)
        assert isinstance(stated, Model)
        members = members_of(certificate, stated.sets)  # which checks their form, and the generators
        return Known(source, own, members, witness["generators"] if witness["kind"] == "orbits" else ())
    if not isinstance(witness.get("values"), dict):
        raise InputError("it does not list the values of this model's variables")
    return Known(source, own, witness["values"])


def _in_rows(rows: Rows, stated: Any, size: Size) -> dict[str, Any]:
    try:
        readings, _ = read_unknowns(rows, unknowns_of(stated), size, None)
    except InputError as refusal:
        if not isinstance(stated, Model) or not stated.blocks:
            raise
        readings, _ = read_unlabelled(rows, stated, size, None, refusal)
    if fault := next(filter(None, (own[0].fault for own in readings.values())), None):
        raise InputError(fault)
    return {unknown.name: unknown.values(own[0]) for unknown, own in readings.items()}


def _near(size: Size) -> Iterator[Size]:
    for step, place, sign in product(_STEPS, range(len(size)), (-1, 1)):
        if size[place] + sign * step > 0:
            yield (*size[:place], size[place] + sign * step, *size[place + 1 :])


def _keys(source: Model, theirs: Block, model: Model, ours: Block) -> tuple[list[Hashable] | None, ...]:
    """The labels of both blocks, said or unsaid, or None where their indices are all there is to go by."""
    if theirs.labels and ours.labels:
        return list(theirs.labels), list(ours.labels)
    if theirs.numbers.size != ours.numbers.size:
        for old, new in product(unsaid_labels(source), unsaid_labels(model)):
            if not set(old).isdisjoint(new):
                return list(old), list(new)
    return None, None


def _chosen(space: Space, members: np.ndarray, block: Block) -> dict[int, int]:
    rows = space.from_points(space.points(members.astype(np.int16).reshape(-1, *space.shape)))
    labels = set(map(space.member, rows.tolist()))
    return {
        number: int(label in labels)
        for label, number in zip(block.labels or (), block.numbers.tolist(), strict=True)
    }


def _usual(domain: np.ndarray) -> int:
    return 0 if 0 in domain else int(domain[0])
