"""A streamliner, as data: maps on a model's assignments that a solution is to contain."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.portfolio.tries import key_of
from streamline.symmetry.group import orbit_labels
from streamline.symmetry.maps import OUTSIDE, UNMAPPED, Symmetry
from streamline.symmetry.orbits import variable_orbits
from streamline.symmetry.points import Lifted, PointAction


@dataclass(frozen=True)
class Streamliner:
    """With each assignment a that a solution makes, it also makes ``image[a]``, for each image in ``maps``.

    An image of -1 says nothing, and -2 rules a out. ``title`` is for display. ``recipe`` says which proposer
    drew it and from which seed. Two streamliners are equal if their keys are, and then impose the same.
    One that was drawn from the model's own group ``is_symmetry``, which makes its quotient cheaper.
    """

    maps: Sequence[np.ndarray] = field(compare=False, repr=False)
    title: str = field(compare=False)
    is_group: bool
    key: int
    recipe: str = field(default="", compare=False)
    is_symmetry: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, maps: Iterable[np.ndarray], title: str) -> Streamliner:
        """From the images of all assignments under each map. With no map it is the plain model."""
        images = tuple(np.array(image, np.int32) for image in maps if (image != np.arange(len(image))).any())
        if all(((image == UNMAPPED) | (image == np.arange(len(image)))).all() for image in images):
            images = ()  # they demand nothing, as a period does that is as long as the array
        for image in images:
            image.flags.writeable = False
        is_group = all(map(_is_permutation, images))
        content = [orbit_labels(images, len(images[0]))] if is_group and images else images
        return cls(images, title, is_group, key_of(*(each.tobytes() for each in content)))

    @classmethod
    def from_symmetries(cls, symmetries: Iterable[Symmetry]) -> Streamliner:
        """The streamliner that imposes them all."""
        listed = list(symmetries)
        return cls.of([each.image for each in listed], ", ".join(dict.fromkeys(each.name for each in listed)))

    @classmethod
    def from_data(cls, data: Any, assignments: int) -> Streamliner:
        """The inverse of ``to_data``, for a model with so many assignments."""
        maps = data.get("maps") if isinstance(data, dict) else None
        if not isinstance(maps, list) or not all(isinstance(image, list) for image in maps):
            raise InputError('a streamliner is an object whose "maps" are lists')
        for image in maps:
            if len(image) != assignments:
                raise InputError(
                    f"the streamliner is for a model with {len(image):,} assignments, and this one has "
                    f"{assignments:,}; give the model and the size that it was found for"
                )
            if not all(type(each) is int and OUTSIDE <= each < assignments for each in image):
                raise InputError(f"a streamliner's maps hold integers from {OUTSIDE} to {assignments - 1}")
        made = cls.of(map(np.array, maps), str(data.get("title", "a stored streamliner")))
        return made.drawn_by(str(data.get("recipe", "")))

    @property
    def name(self) -> str:
        """The title with the recipe, from which ``--impose`` draws it again."""
        return f"{self.title} [{self.recipe}]" if self.recipe else self.title

    @property
    def generators(self) -> Sequence[np.ndarray]:
        """The maps in their smallest form: on the points of a large model, or else on the assignments."""
        return self.maps.generators if isinstance(self.maps, Lifted) else self.maps

    def as_symmetry(self, points: PointAction | None) -> Streamliner:
        """The same, known to lie in the model's group. Its maps were given on the ``points``, if there are any."""
        if points is None or not self.maps:
            return replace(self, is_symmetry=self.is_group)
        key = key_of(*(g.tobytes() for g in self.maps))  # groups with the same orbits on points may differ
        return replace(self, maps=Lifted(points, self.maps), key=key, is_symmetry=True)

    def part(self, generators: Iterable[np.ndarray], title: str) -> Streamliner:
        """A streamliner that imposes less, from maps in the form of ``generators``."""
        made = Streamliner.of(generators, title)
        if not self.is_symmetry:
            return made
        return made.as_symmetry(self.maps.points if isinstance(self.maps, Lifted) else None)

    def drawn_by(self, recipe: str) -> Streamliner:
        """The same, with this recipe."""
        return replace(self, recipe=recipe)

    def symmetries(self, assignments: int) -> list[Symmetry]:
        """The maps, on so many assignments: a search's own slacks are cut off, or added."""
        images = [np.append(image[:assignments], np.arange(len(image), assignments)) for image in self.maps]
        return [Symmetry(self.title, image.astype(np.int64)) for image in images]

    def to_data(self, model: Model) -> dict[str, Any]:
        """What a certificate or a ledger holds of it. ``orbits`` numbers the variables' orbits, for pictures."""
        symmetries = self.symmetries(len(model.owner))
        data: dict[str, Any] = {"title": self.title, "recipe": self.recipe}
        data["maps"] = [each.image.tolist() for each in symmetries]
        if symmetries:
            numbers = np.unique(variable_orbits(model, symmetries), return_inverse=True)[1]
            data["orbits"] = {name: block.tolist() for name, block in model.split(numbers).items()}
        return data


def _is_permutation(image: np.ndarray) -> bool:
    return bool(image.min() > UNMAPPED and np.bincount(image).max() == 1)


PLAIN = Streamliner.of([], "nothing")
