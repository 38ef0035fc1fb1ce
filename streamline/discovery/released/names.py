"""From a name to a streamliner, for ``--impose``. Nothing else parses a name.

A name of today ends in its recipe. A released one is a word in the solution symmetries, or is made by
``cycles.py`` or ``affine.py``; joined by " & ", such names stand for all of their maps at once.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, reduce
from itertools import product
from operator import matmul

import numpy as np

from streamline.discovery.on_points import from_recipe
from streamline.discovery.proposers.indices import with_exceptions
from streamline.discovery.released import affine
from streamline.discovery.released.cycles import cycle_subgroups
from streamline.discovery.released.recipes import redrawn
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.model.problem import Model
from streamline.symmetry.automorphisms import solution_symmetries
from streamline.symmetry.factors import Factor, factors_of
from streamline.symmetry.group import Group
from streamline.symmetry.maps import Symmetry
from streamline.symmetry.naming import factor_names

AND = " & "
EXCEPTIONS = ", with exceptions"
_RECIPE = re.compile(r"\[([~@]?[a-z0-9]+:[0-9]+(/[0-9]+)*)\]$")
_MOST_WORDS = 160  # of one length; the released names end there
_LONGEST_WORD = 3

Maker = Callable[[], list[Symmetry]]


def streamliner_named(model: Model, names: Sequence[str]) -> Streamliner:
    """The streamliner that imposes all that the names stand for."""
    catalogue, degree = Catalogue(model), len(model.owner)
    symmetries: list[Symmetry] = []
    for name in names:
        if recipe := _RECIPE.search(name):
            title = name[: recipe.start()].strip()
            if recipe[1].startswith("points:"):
                drawn = from_recipe(model, recipe[1], title)
            else:
                drawn = redrawn(TabulatedModel.of(model), recipe[1], title)
            if len(names) == 1:
                return drawn
            symmetries += drawn.symmetries(degree)
        elif (own := catalogue[name]) is not None:
            symmetries += own
        else:
            raise InputError(
                f"{name!r} is not a candidate at this size; take a name that a search has printed"
            )
    return Streamliner.from_symmetries(symmetries)


class Catalogue:
    """The maps of one model by their released names."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def generators(self) -> list[Symmetry]:
        return solution_symmetries(self.model)

    @cached_property
    def group(self) -> Group:
        return Group([each.image for each in self.generators], len(self.model.owner))

    @cached_property
    def factors(self) -> list[Factor]:
        return factors_of(self.group)

    @cached_property
    def within_group(self) -> dict[str, Maker]:
        cycles = cycle_subgroups(self.factors, factor_names(self.model, self.factors))
        return dict(self._words()) | {name: partial(_named, name, make) for name, make in cycles}

    @cached_property
    def beyond_group(self) -> dict[str, Maker]:
        return dict(affine.maps(self.model)) | dict(affine.runs(self.model))

    @cached_property
    def anchors(self) -> dict[str, Maker]:
        return dict(affine.anchors(self.model))

    def __getitem__(self, name: str) -> list[Symmetry] | None:
        """None if a part of the name means nothing at this size. A declared symmetry may have any name."""
        if declared := [each for each in self.model.symmetries if each.name == name]:
            return declared[:1]
        parts = [self._single(part) for part in name.split(AND) if part]
        return [each for part in parts for each in part or ()] if all(parts) else None

    def _single(self, name: str) -> list[Symmetry] | None:
        if name.endswith(EXCEPTIONS):
            whole = self._single(name.removesuffix(EXCEPTIONS))
            return whole and _with_exceptions(self.model, whole)
        make = self.anchors.get(name) or self.beyond_group.get(name) or self.within_group.get(name)
        return make() if make else None

    def _words(self) -> Iterator[tuple[str, Maker]]:
        for length in range(1, _LONGEST_WORD + 1):
            if len(self.generators) ** length <= _MOST_WORDS:
                for word in product(self.generators, repeat=length):
                    yield "∘".join(each.name for each in word), partial(_composed, word)


def _composed(word: tuple[Symmetry, ...]) -> list[Symmetry]:
    element = reduce(matmul, word)
    return [element] if (element.image != np.arange(len(element.image))).any() else []


def _named(name: str, make: Callable[[], list[np.ndarray]]) -> list[Symmetry]:
    return [Symmetry(name, image) for image in make()]


def _with_exceptions(model: Model, symmetries: list[Symmetry]) -> list[Symmetry] | None:
    whole = Streamliner.from_symmetries(symmetries)
    freed = with_exceptions(TabulatedModel.of(model), whole)
    if freed is None or freed == whole:
        return None
    return [each.named(whole.title + EXCEPTIONS) for each in freed.symmetries(len(model.owner))]
