"""The streamliner of a group that the user gives."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from streamline.discovery.knowledge import Knowledge, knowledge_of
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.files import PathLike
from streamline.model.problem import Model
from streamline.symmetry.maps import Symmetry, symmetry
from streamline.symmetry.notation import Part, check_size, group_text, parse_generators

Generators = PathLike | Sequence[Any]

_AXES = {"rows": 0, "columns": 1}


def group_streamliner(model: Model, group: Generators, on: str | None = None) -> Streamliner:
    """``group`` is a file, or a list of generators: texts, lists of images, or ``Symmetry`` objects.

    ``on`` says what the generators permute where they do not say so themselves. The default is the variables.
    """
    ready: list[Symmetry] = []
    if isinstance(group, list | tuple):
        ready = [each for each in group if isinstance(each, Symmetry)]
        group = [each for each in group if not isinstance(each, Symmetry)]
    text, source = group_text(group)
    generators = [] if isinstance(group, list) and not group else parse_generators(text, source)
    check_size(len(generators), len(model.owner), source)
    if any(len(each.image) != len(model.owner) for each in ready):
        raise InputError("a symmetry in the group was made for another model or size")
    maps, targets = [each.image for each in ready], _Targets(model)
    for parts in generators:
        maps.append(np.arange(len(model.owner)))
        for part in parts:
            for target in (part.target or on or "variables").replace(" ", "").split(","):
                maps[-1] = targets.image(target, part)[maps[-1]]
    return Streamliner.of(maps, "the given group")


class _Targets:
    def __init__(self, model: Model) -> None:
        self.model = model

    def image(self, target: str, part: Part) -> np.ndarray:
        """The map on assignments."""
        model = self.model
        largest = max(model.blocks.values(), key=lambda block: block.numbers.size)
        name, _, index = target.rpartition(".")
        if target == "variables" or target in model.blocks:
            cells = (
                model.blocks[target].numbers.ravel()
                if target in model.blocks
                else np.arange(len(model.domains))
            )
            made = symmetry(model, "", cells, cells[part.permutation(len(cells), target)])
        elif target == "values":
            values = largest.domain[part.permutation(len(largest.domain), target)]
            alike = [
                b.numbers.ravel() for b in model.blocks.values() if np.array_equal(b.domain, largest.domain)
            ]
            made = symmetry(
                model, "", np.concatenate(alike), values=dict(zip(largest.domain, values, strict=True))
            )
        elif target in _AXES and _AXES[target] < largest.numbers.ndim:
            made = self._along(largest.numbers, _AXES[target], part, target)
        elif (
            name in model.blocks and index.isdecimal() and 1 <= int(index) <= model.blocks[name].numbers.ndim
        ):
            made = self._along(model.blocks[name].numbers, int(index) - 1, part, f"places on {target}")
        else:
            return self._on_layer(target, part)
        if not made.is_permutation:
            raise InputError(f"{part.place}: this permutation takes a variable to one with other values")
        return made.image

    def _along(self, cells: np.ndarray, axis: int, part: Part, what: str) -> Symmetry:
        return symmetry(self.model, "", cells, cells.take(part.permutation(cells.shape[axis], what), axis))

    def _on_layer(self, target: str, part: Part) -> np.ndarray:
        """Interchangeable points that are no index, such as the vertices behind a block of edges."""
        tower, names = self._knowledge.tower, self._knowledge.names
        if target not in names:
            known = dict.fromkeys(["variables", "values", *_AXES, *self.model.blocks, "BLOCK.INDEX", *names])
            raise InputError(
                f"{part.place}: a permutation cannot act on {target!r}; there are {', '.join(known)}"
            )
        layer = tower.layers[names.index(target)]
        images = np.tile(part.permutation(layer.size, target), (layer.factors, 1))
        return layer.after(np.arange(tower.degree), images)[: len(self.model.owner)]

    @cached_property
    def _knowledge(self) -> Knowledge:
        return knowledge_of(TabulatedModel.of(self.model))
