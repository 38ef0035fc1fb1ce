"""The interchangeable points of a model of variables, on which a named group can be made to act."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from string import ascii_lowercase

import numpy as np

from streamline.catalogue.constituents import equivariant, restricted, side_by_side
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.unions import Points
from streamline.discovery.given import Targets, strangers_among
from streamline.discovery.knowledge import Knowledge
from streamline.model.problem import Model
from streamline.model.spaces.space import symmetric_generators
from streamline.symmetry.group import Group, is_identity
from streamline.symmetry.naming import numbered_apart, what_moves
from streamline.symmetry.notation import Part
from streamline.symmetry.tower import Layer

_MOST_SIGNED = 6  # sets of signs, of which every choice is tried
_MOST_SETS = 12  # from one layer. More are local symmetries, and their actions would multiply without use


@dataclass(frozen=True)
class _Placement:
    """The ``factors`` of a layer that one set of points stands for, in the order of the points below them."""

    layer: Layer
    factors: np.ndarray


class LayerStage:
    """The points of a model's layers, from the top down. Its ``lift`` is a homomorphism into the model's group."""

    def __init__(self, model: Model, knowledge: Knowledge) -> None:
        self.sets: list[Points] = []
        self._placements: list[_Placement] = []
        self._degree = knowledge.tower.degree
        moves = np.zeros((0, 0), np.int32)  # generators of all that the sets so far allow, on their points
        for layer, name in reversed(list(zip(knowledge.tower.layers, knowledge.names, strict=True))):
            on_factors = np.array([layer.on_factors(self.lift(g)) for g in moves], np.int32)
            on_factors = on_factors.reshape(len(moves), layer.factors)
            orbits = NamedGroup("", 0, on_factors).orbits()
            names = numbered_apart([_name(model, knowledge, layer, orbit, name) for orbit in orbits])
            for orbit, own_name in zip(orbits, names, strict=True) if len(orbits) <= _MOST_SETS else ():
                if (place := self._place(moves[: len(on_factors)], on_factors, orbit)) is not None:
                    over, factors = place
                    self._add(Points(own_name, layer.size, over), layer, factors)
                    moves = self._with_last_set(moves)

    def lift(self, g: np.ndarray) -> np.ndarray:
        """The map on the assignments."""
        image = np.arange(self._degree, dtype=np.int32)
        for number, (layer, factors) in enumerate((each.layer, each.factors) for each in self._placements):
            images = np.tile(np.arange(layer.size), (layer.factors, 1))
            images[factors] = self._own(g, number).reshape(-1, layer.size) % layer.size
            image = layer.after(image, images)
        return image

    def is_faithful(self, action: NamedGroup) -> bool:
        """False if the action holds a member that moves no assignment, as when all rows and columns change sign."""
        return not any(g in Group(action.generators, action.degree) for g in self._kernel)

    @cached_property
    def _kernel(self) -> list[np.ndarray]:
        lengths = [len(each.factors) * each.layer.size for each in self._placements]
        signs = [number for number, each in enumerate(self.sets) if each.size == 2][:_MOST_SIGNED]
        kernel = []
        for count in range(1, len(signs) + 1):
            for flipped in combinations(signs, count):
                own = [np.arange(length) ^ (number in flipped) for number, length in enumerate(lengths)]
                kernel.append(side_by_side([each[None] for each in own])[0])
        return [g for g in kernel if is_identity(self.lift(g))]

    def _own(self, g: np.ndarray, number: int) -> np.ndarray:
        """What the permutations do to one set."""
        starts = np.cumsum([0, *(len(each.factors) * each.layer.size for each in self._placements)])
        return g[..., starts[number] : starts[number + 1]] - starts[number]

    def _place(
        self, moves: np.ndarray, on_factors: np.ndarray, orbit: np.ndarray
    ) -> tuple[int | None, np.ndarray] | None:
        """The set whose points move as these factors do, if any, and the factor over each of its points."""
        if len(orbit) == 1:
            return None, orbit
        for number, placement in enumerate(self._placements):
            fits = len(placement.factors) * placement.layer.size == len(orbit)
            for image in range(len(orbit)) if fits else ():
                factors = equivariant(self._own(moves, number), restricted(on_factors, orbit), image)
                if factors is not None and factors.min() >= 0:
                    return number, orbit[factors]
        return None

    def _add(self, points: Points, layer: Layer, factors: np.ndarray) -> None:
        if points.over is not None and points.size == 2 and points.name.startswith("values"):
            points = replace(points, name=f"signs of the {self.sets[points.over].name}")
        taken = {each.name for each in self.sets}
        names = (points.name + letter for letter in ("", *ascii_lowercase[1:]))
        self.sets.append(replace(points, name=next(name for name in names if name not in taken)))
        self._placements.append(_Placement(layer, factors))

    def _with_last_set(self, moves: np.ndarray) -> np.ndarray:
        """The generators carried over to the new points, and two more for the points over the first one below."""
        points, start = self.sets[-1], moves.shape[1]
        below = np.zeros((len(moves), 1), np.int32) if points.over is None else self._own(moves, points.over)
        carried = (start + points.size * below[:, :, None] + np.arange(points.size)).reshape(
            len(moves), below.shape[1] * points.size
        )
        own = np.tile(np.arange(start + carried.shape[1]), (2, 1))
        own[:, start : start + points.size] = start + np.array(symmetric_generators(points.size))
        return np.vstack([np.hstack([moves, carried]), own]).astype(np.int32)


def _name(model: Model, knowledge: Knowledge, layer: Layer, factors: np.ndarray, usual: str) -> str:
    """What these factors permute. Those of one layer may be unlike, as a Latin square's rows and values are."""
    if layer.factors == 1 or knowledge.points:
        return usual
    kinds = list(dict.fromkeys(what_moves(model, layer.stars[factor, 0]) for factor in factors))
    return usual if len(kinds) == 1 and len(factors) == layer.factors else "/".join(kinds)


class TargetStage:
    """The things that ``--on`` names, such as rows and columns. They need not be interchangeable."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self._targets = Targets(model)
        self.sets = [Points(name, self._targets.size_of(name)) for name in names]
        start, maps = 0, []
        for points in self.sets:
            for g in symmetric_generators(points.size):
                whole = np.arange(sum(each.size for each in self.sets))
                whole[start : start + points.size] = start + g
                maps.append(self.lift(whole))
            start += points.size
        self.doubt = ""
        if not self._targets.cover_the_model or strangers_among(model, maps):
            self.doubt = (
                f"the {' and '.join(names)} are not known to be interchangeable, so their order matters"
            )

    def lift(self, g: np.ndarray) -> np.ndarray:
        """The map on the assignments."""
        parts, start = [], 0
        for points in self.sets:
            images = dict(enumerate((g[start : start + points.size] - start).tolist()))
            parts.append(Part(points.name, images, "--on", 0))
            start += points.size
        return self._targets.image(parts, "")
