"""The object that a valid certificate of a model stands for, as ``inspect`` and ``export`` need it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from streamline.catalogue.recognition import name_of
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.family import size_text
from streamline.importers.loading import model_and_solution
from streamline.importers.source import Source
from streamline.isomorphism.incidence import Graph, Incidence, graph_of, incidence_of, incidence_over
from streamline.isomorphism.models import ModelGroup
from streamline.isomorphism.spaces import Geometry
from streamline.model.problem import Model
from streamline.spaces.writing import written_out
from streamline.symmetry.abstract import MAX_ORDER
from streamline.symmetry.graphs import have_igraph
from streamline.verify.spaces.solution import members_of


class Solved:
    """A model as it was ``stated``, and a verified ``certificate`` of it. Each part is made on demand."""

    def __init__(self, stated: Model | Source, certificate: Certificate) -> None:
        self.stated, self.certificate, self.geometry = stated, certificate, Geometry.of(stated)
        self.sets = stated.sets if isinstance(stated, Model) and stated.is_over_spaces else None

    @property
    def title(self) -> str:
        """The model's name and size. It is the user's own text."""
        problem = self.certificate.problem
        size = problem.get("size")
        name = problem.get("family") or problem.get("file") or "the model"
        return f"{name} {size_text(tuple(size)) if isinstance(size, list) else ''}".rstrip()

    @cached_property
    def values(self) -> dict[str, np.ndarray]:
        """All members by set, or the values by block."""
        if self.sets:
            return members_of(self.certificate, self.sets)
        model, solution = self.variables
        return model.split(solution)

    @cached_property
    def variables(self) -> tuple[Model, np.ndarray]:
        """The model as variables, and the value of each."""
        if isinstance(self.stated, Source):
            return model_and_solution(self.stated, self.certificate)
        if self.sets:
            model = written_out(self.stated)
            return model, model.solution(self.values)
        return self.stated, self.stated.join(self.certificate.witness["values"])

    @cached_property
    def incidence(self) -> Incidence:
        """Its points, its members and its whole group."""
        if self.geometry:
            witness = self.certificate.witness
            known = witness["generators"] if witness.get("kind") == "orbits" else []
            return incidence_over(self.geometry, self._points, list(map(np.array, known)))
        return incidence_of(self._group, self.variables[1])

    @property
    def is_design(self) -> bool:
        """Whether its members are sets of points. Only igraph can tell that of a model of variables."""
        if self.geometry:
            return True
        model, _ = self.variables
        if not have_igraph() or any(block.domain.tolist() != [0, 1] for block in model.blocks.values()):
            return False
        try:
            return self.incidence.is_design
        except InputError:  # the model is too large to draw, or its declared group is
            return False

    @cached_property
    def graph(self) -> Graph | None:
        """A coloured graph that has its group. A declared group may have none."""
        if self.geometry:
            drawing = self.geometry.drawing(self._points)
            return Graph(
                *drawing.with_items(np.arange(len(drawing.pieces))), self.geometry.of_points().kernel
            )
        return graph_of(self._group, self.variables[1])

    @cached_property
    def group_name(self) -> str | None:
        """Such as ``13:3``, if the group is small and the catalogue proves a name for it."""
        generators = self.incidence.generators
        if not 1 < self.incidence.order <= MAX_ORDER:
            return None
        return name_of(list(generators), generators.shape[1])

    @property
    def _points(self) -> list[np.ndarray]:
        assert self.sets
        return [self.sets.chosen[name].space.points(members) for name, members in self.values.items()]

    @cached_property
    def _group(self) -> ModelGroup:
        return ModelGroup(self.variables[0])

    def member(self, number: int) -> list[Any]:
        """Over a space: a member of the incidence, as ``values`` has it."""
        sets = self.incidence.sets
        members = list(self.values.values())[sets[number]]
        return list(members[number - np.searchsorted(sets, sets[number])].tolist())

    def member_text(self, member: int) -> str:
        """A member of the incidence in the user's terms: a block in braces, a word, a basis, or a variable's value."""
        incidence = self.incidence
        if self.geometry and incidence.kind != "point":
            rows = np.atleast_2d(self.member(member))
            between = "" if rows.max(initial=0) < 10 else ","
            return "/".join(between.join(map(str, row)) for row in rows.tolist())
        text = incidence.text_of(incidence.points_of(member))
        return f"{{{text}}}" if incidence.is_design else text
