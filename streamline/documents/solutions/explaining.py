"""Put the verifier's reason for an ``invalid`` into the file's own symbols and lines."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from streamline.documents.solutions.fitting import Reading
from streamline.documents.solutions.forms import atoms_of
from streamline.documents.solutions.layouts import Entry
from streamline.documents.solutions.unknowns import Unknown
from streamline.model.labels import label_order
from streamline.model.problem import Model
from streamline.verify.model import Failure
from streamline.verify.verdict import Verdict

_MOST_SHOWN = 6


def about_members(verdict: Verdict, model: Model, read: Mapping[Unknown, Reading]) -> str:
    """For a model over a space. The verifier writes each member and part as a list from 0."""
    message, violation = verdict.message, verdict.data.get("violation", {})
    for unknown, reading in read.items():
        if violation.get("set", unknown.name) != unknown.name:
            continue
        space = model.sets.chosen[unknown.name].space
        points = space.points(np.array(reading.meanings, np.int16))
        for member in violation.get("members", []):
            (same,) = (points == space.points(np.array([member], np.int16))).all(axis=1).nonzero()
            first, *again = (reading.entries[index] for index in same)
            message = message.replace(str(member), str(first))
            message += f": again on {_places(again)}" if again else ""
        part = violation.get("part")
        if part and len(reading.form.alphabet) > 2 and all(isinstance(each, int) for each in part):
            message = message.replace(str(part), _spelt(part, reading))
    return message


def about_variables(
    failure: Failure, model: Model, values: list[int], read: Mapping[Unknown, Reading]
) -> str:
    """For a model of variables."""
    scope, pointed = set(failure.variables), []
    for unknown, reading in read.items():
        numbers = model.blocks[unknown.name].numbers.ravel().tolist()
        pairs = zip(reading.entries, reading.meanings, strict=True)
        entries = [entry for entry, meaning in pairs if any(numbers[place] in scope for place in meaning)]
        if unknown.labels is not None and reading.form.listing and scope <= set(numbers):
            labels = [unknown.labels[variable - numbers[0]] for variable in scope]
            return _about_labels(failure, labels, entries, reading)
        pointed += entries
    where = f"; see {_places(pointed)}" if pointed else ""
    return failure.describe(model, values) + where


def _about_labels(failure: Failure, labels: list[Any], entries: list[Entry], reading: Reading) -> str:
    """A constraint on a list is best known by what its members have in common."""
    if failure.is_of_domain:
        return f"{entries[0]} is listed {len(entries)} times: again on {_places(entries[1:])}"
    noun = reading.form.noun
    shared = set.intersection(*(set(atoms_of(label)) for label in labels)) if noun == "blocks" else set()
    subject = f"{len(labels):,} possible {noun}"
    if shared and len(labels) > 1:
        subject += f" that contain {_spelt(sorted(shared, key=label_order), reading)}"
    listed = ", ".join(map(str, entries[:_MOST_SHOWN])) + (" and more" if entries[_MOST_SHOWN:] else "")
    return f"{failure.cause}. It is about {subject}, of which the file has {listed or 'none'}"


def _spelt(values: Iterable[Any], reading: Reading) -> str:
    return "{" + " ".join(map(reading.numbering.symbol_of, values)) + "}"


def _places(entries: list[Entry]) -> str:
    places = list(dict.fromkeys(entry.place for entry in entries))
    return ", ".join(places[:_MOST_SHOWN]) + (" and more" if places[_MOST_SHOWN:] else "")
