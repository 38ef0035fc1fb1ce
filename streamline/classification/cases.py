"""The cases of an exclusion, and the three ways to settle one: exhaustive search, the portfolio, and a proof."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from streamline.certificate.format import Certificate
from streamline.classification.quotient import OrbitSystem, tables_of
from streamline.classification.search import Search
from streamline.classification.subject import Subject
from streamline.discovery.search import discover
from streamline.errors import InputError
from streamline.isomorphism.elements import classes_of_order
from streamline.isomorphism.incidence import cycles_of
from streamline.isomorphism.models import ModelGroup, quickest
from streamline.isomorphism.points import images_of
from streamline.isomorphism.spaces import Geometry
from streamline.model.labels import label_text
from streamline.model.problem import Model
from streamline.model.tables import Tables
from streamline.portfolio.stops import Stop
from streamline.result import Status
from streamline.run.deadline import Deadline
from streamline.sat.encoding import encode
from streamline.sat.proofs import prove
from streamline.symmetry.maps import Symmetry
from streamline.symmetry.naming import cycle_lengths


class Verdict(StrEnum):
    """What is known of the solutions that have an element as an automorphism."""

    OPEN = "open"
    FOUND = "found"
    REFUTED = "refuted"


class Element(NamedTuple):
    """``images`` permutes the points of a space, or else the model's assignments. The rest is for people."""

    images: np.ndarray
    cycle_type: str
    text: str


class ElementCases:
    """The elements of one prime ``order`` in a model's group."""

    def __init__(self, subject: Subject, order: int) -> None:
        self.subject, self.order = subject, order
        self._geometry = Geometry.of(subject.stated)

    @cached_property
    def are_small(self) -> bool:
        """Whether the model can be written out."""
        try:
            return self.subject.model is not None
        except InputError:
            if self._geometry:
                return False
            raise

    def elements(self) -> list[Element]:
        """One of each class."""
        if self._geometry:
            return self._of_space(self._geometry)
        elements = []
        for g in classes_of_order(self._group.forms, self.order):
            images = np.arange(len(self.subject.model.owner))
            images[self._group.items] = self._group.items[g]
            elements.append(Element(images, *self._in_words(g)))
        return elements

    def searched(self, element: Element, seconds: float) -> tuple[Verdict, Certificate | None]:
        """By the search of a classification, which the normaliser prunes."""
        search = Search(OrbitSystem(self._group, self._tables, [self._on_assignments(element)]))
        deadline = Deadline.after(seconds)
        while search.stack and not deadline.expired:
            for made in search.step():
                solution = search.quotient.solution(made)
                assert solution is not None
                self.subject.verify([solution])
                return Verdict.FOUND, self.subject.certificate(solution, symmetries=[element.text])
        return Verdict.OPEN if search.stack else Verdict.REFUTED, None

    def discovered(
        self, element: Element, deadline: Deadline, seed: int, jobs: int | None
    ) -> tuple[Verdict, Certificate | None]:
        """By the engines of ``discover``, among which local search finds far larger solutions."""
        if not isinstance(self.subject.stated, Model):
            return Verdict.OPEN, None  # there a group acts on the author's variables, and not on ours
        group = [element.images.tolist() if self._geometry else Symmetry(element.text, element.images)]
        result = discover(
            self.subject.family,
            self.subject.size,
            group=group,
            time_limit=deadline.remaining,
            seed=seed,
            jobs=jobs,
        )
        if result.status is Status.FOUND:
            return Verdict.FOUND, result.certificate
        if result.data.get("reason") == Stop.INTERRUPTED.value:
            raise KeyboardInterrupt
        return Verdict.REFUTED if result.status is Status.NONE or result.data.get(
            "excluded"
        ) else Verdict.OPEN, None

    def proved(self, element: Element, path: Path) -> dict[str, Any]:
        """Write a refuted case's formula and its checked proof, and give the JSON keys that name them."""
        model = copy.copy(self.subject.model)
        model.objective = None
        cnf = encode(model, [Symmetry(element.text, self._on_assignments(element))]).cnf
        proved = prove(cnf, path, encodes=f"the model with an automorphism of type {element.cycle_type}")
        if proved.model is not None:
            raise AssertionError(
                f"the solver found a solution with {element.text}, which the search had refuted"
            )
        return proved.data

    @cached_property
    def _group(self) -> ModelGroup:
        return ModelGroup(self.subject.model)

    @cached_property
    def _tables(self) -> Tables:
        return tables_of(self.subject.model)

    def _on_assignments(self, element: Element) -> np.ndarray:
        return self.subject.lifted(element.images) if self._geometry else element.images

    def _of_space(self, geometry: Geometry) -> list[Element]:
        return [
            Element(g, f"{cycle_lengths(g)} on the points", _cycle_text(g, geometry.labels))
            for g in classes_of_order(quickest(geometry.of_points()), self.order)
        ]

    def _in_words(self, g: np.ndarray) -> tuple[str, str]:
        """The cycle type and the cycles of a permutation of the items, on the user's points if there are any."""
        model, items, points = self.subject.model, self._group.items, self._group.points
        on_items = f"{cycle_lengths(g)} on the assignments"
        if points is None or points.is_signed:
            names = [f"{model.name_of(model.owner[each])}={model.value[each]}" for each in items]
            if points is None:
                return on_items, _cycle_text(g, names)
        (images,), stars = images_of(points.stars, g[None]), points.stars
        kinds = np.array([star.kind for star in stars])
        if len(set(kinds)) == 1 and not points.is_signed:
            return f"{cycle_lengths(images)} on the points", _cycle_text(
                images, [star.name for star in stars]
            )
        types = [f"{cycle_lengths(images)} on the points"]
        if (kinds[images] == kinds).all():
            places = {kind: np.flatnonzero(kinds == kind) for kind in dict.fromkeys(kinds.tolist())}
            types = [
                f"{cycle_lengths(np.searchsorted(own, images[own]))} by {kind}"
                for kind, own in places.items()
            ]
        if points.is_signed:
            return ", ".join([*types, on_items]), _cycle_text(g, names)
        return ", ".join(types), _cycle_text(
            images, [f"{star.kind} {label_text(star.name)}" for star in stars], ", "
        )


def _cycle_text(g: np.ndarray, names: Sequence[Hashable], between: str = " ") -> str:
    return "".join(f"({between.join(label_text(names[point]) for point in cycle)})" for cycle in cycles_of(g))
