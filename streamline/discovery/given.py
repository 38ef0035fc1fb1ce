"""A group that the user gives: what it does to the model, and what a verdict says about it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from streamline.discovery.conclusion import Conclusion
from streamline.discovery.knowledge import Knowledge, knowledge_of
from streamline.discovery.request import Generators
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError, OutOfTime
from streamline.model.labels import label_order, label_text
from streamline.model.problem import Block, Model
from streamline.model.tables import tabulate
from streamline.portfolio.stops import CUT_SHORT, Stop
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import call
from streamline.symmetry.group import Group
from streamline.symmetry.maps import Symmetry, symmetry
from streamline.symmetry.microstructure import Sides
from streamline.symmetry.notation import (
    Part,
    check_size,
    described,
    group_text,
    parse_generators,
    quick_order,
)

_AXES = {"rows": 0, "columns": 1}
# For the check that the group is a symmetry, which tabulates the model. Only a refutation is worth a long one.
_CHECK_SECONDS, _CHECK_SECONDS_IF_REFUTED = 1.0, 10.0
_SHOWN_NAMES = 8  # of values or points
_POINTER = "If it permutes something else, say so: --on points, rows, columns or values"


@dataclass(frozen=True)
class GivenGroup:
    """``description`` repeats the group as it was read. ``strangers`` numbers the maps that are no symmetries."""

    maps: list[np.ndarray]
    written: list[list[Part]]
    description: str
    strangers: list[int] | None  # None if there was no time to check

    @property
    def streamliner(self) -> Streamliner:
        return Streamliner.of(self.maps, "the given group")

    def noted_in(self, conclusion: Conclusion, model: Model, deadline: Deadline) -> Conclusion:
        """The conclusion of a search under this group, with lines and JSON keys about the group."""
        is_refuted = conclusion.solution is None and conclusion.stop is Stop.EXCLUDED
        data: dict[str, Any] = {"excluded": is_refuted, "group": self.description}
        lines = [] if is_refuted else [f"the group was read as {self.description}"]  # or the summary says it
        strangers, fitting, until = self.strangers, None, deadline.within(_CHECK_SECONDS_IF_REFUTED)
        with suppress(*CUT_SHORT, InputError):
            if is_refuted and strangers is None:
                strangers = call(partial(strangers_among, model, self.maps), until)
            if is_refuted and strangers:
                fitting = call(partial(_fitting_target, model, self.written), until)
        if strangers:
            which = "the generator" if len(self.maps) == 1 else f"generator {strangers[0] + 1}"
            advice = f"With --on {fitting} it is one" if fitting else _POINTER
            data["warning"] = (
                f"{which} is no symmetry of the model's constraints as they are stated. {advice}"
            )
            lines.append(f"warning: {data['warning']}")
        return replace(conclusion, details=lines + conclusion.details, data=conclusion.data | data)


def given_group(model: Model, group: Generators, on: str | None = None) -> GivenGroup:
    """``group`` is a file, or a list of generators: texts, lists of images, or ``Symmetry`` objects.

    ``on`` says what the generators permute where they do not say so themselves. The default is the variables.
    """
    ready, written = _read(model, group)
    targets, on = Targets(model), (on or "variables").replace(" ", "")
    maps = [targets.image(parts, on) for parts in written] + [each.image for each in ready]
    order = quick_order(maps, len(model.owner))
    words = (
        [described(written, on, None if ready else order) + targets.remarks(written, on)] if written else []
    )
    if ready or not written:
        words.append(
            f"<{', '.join(each.name for each in ready)}>" + (f", of order {order:,}" if order else "")
        )
    strangers = None
    with suppress(OutOfTime, InputError):
        strangers = strangers_among(model, maps, Deadline.after(_CHECK_SECONDS))
    return GivenGroup(maps, written, " with ".join(words), strangers)


def _read(model: Model, group: Generators) -> tuple[list[Symmetry], list[list[Part]]]:
    ready: list[Symmetry] = []
    if isinstance(group, list | tuple):
        ready = [each for each in group if isinstance(each, Symmetry)]
        group = [each for each in group if not isinstance(each, Symmetry)]
        if any(len(each.image) != len(model.owner) for each in ready):
            raise InputError("a symmetry in the group was made for another model or size")
        if not group:
            return ready, []
    text, source = group_text(group)
    written = parse_generators(text, source)
    check_size(len(written), len(model.owner), source)
    return ready, written


def strangers_among(model: Model, maps: list[np.ndarray], deadline: Deadline = NEVER) -> list[int]:
    """The numbers of the maps that are no symmetries of the model, as far as that can be told."""
    if len(_own_blocks(model)) < len(model.blocks):  # the group says nothing of a translation's helpers
        return []
    sides = Sides(tabulate(model, deadline, listed_up_to=0))
    declared = Group([each.image for each in model.symmetries], len(model.owner))

    def is_symmetry(g: np.ndarray) -> bool:
        deadline.check()
        return Symmetry("", g).is_permutation and (sides.may_keep(g) or g in declared)

    return [number for number, g in enumerate(maps) if not is_symmetry(g)]


def _fitting_target(model: Model, written: list[list[Part]]) -> str | None:
    """A value of ``--on`` with which the generators are symmetries."""
    if not written or any(part.target for parts in written for part in parts):
        return None
    targets = Targets(model)
    for on in targets.usual():
        with suppress(InputError):
            if not strangers_among(model, [targets.image(parts, on) for parts in written]):
                return on
    return None


def _own_blocks(model: Model) -> list[Block]:
    """Those that the user has declared. A translated model has its helpers after them."""
    return [model.blocks[name] for name in getattr(model, "own_blocks", None) or model.blocks]


class Targets:
    """The things in a model that a permutation can act on."""

    def __init__(self, model: Model) -> None:
        self.model, self.blocks = model, _own_blocks(model)

    def image(self, parts: list[Part], on: str) -> np.ndarray:
        """The map on assignments that a generator makes."""
        image = np.arange(len(self.model.owner), dtype=np.int32)
        for part in parts:
            for target in (part.target or on).split(","):
                image = self._image(target, part)[image]
        return image.astype(np.int32)

    def size_of(self, target: str) -> int:
        """The number of things that a target permutes. The cases are those of ``_image``."""
        model, largest = self.model, self._largest
        name, _, index = target.rpartition(".")
        self._image(target, Part(target, {}, "--on", 0))  # which refuses an unknown one
        if target in model.blocks or target == "variables":
            return sum(
                each.numbers.size
                for each in ([model.blocks[target]] if target in model.blocks else self.blocks)
            )
        if target == "values" or (target == "points" and self._points):
            return len(largest.domain if target == "values" else self._points)
        if target in _AXES and _AXES[target] < largest.numbers.ndim:
            return int(largest.numbers.shape[_AXES[target]])
        if name in model.blocks:
            return int(model.blocks[name].numbers.shape[int(index) - 1])
        return self._knowledge.tower.layers[self._knowledge.names.index(target)].size

    @property
    def cover_the_model(self) -> bool:
        """Whether the model has no helper variables, of which a permutation would say nothing."""
        return len(self.blocks) == len(self.model.blocks)

    def usual(self) -> Iterator[str]:
        """The targets that users mean most often. The model's group is found only for the last."""
        yield from ("rows,columns", "rows", "columns", "values", "variables", "points")
        yield from self._knowledge.names

    def remarks(self, written: list[list[Part]], on: str) -> str:
        """What the numbers stand for, where the model itself has other names for them."""
        parts = [part for parts in written for part in parts]
        used = {target for part in parts for target in (part.target or on).split(",")}
        first, text = parts[0].first, ""
        for target in sorted(used & {"values", "points"} - self.model.blocks.keys()):
            names = self._largest.domain.tolist() if target == "values" else self._points
            if names != list(range(first, first + len(names))):
                shown = ", ".join(map(label_text, names[:_SHOWN_NAMES]))
                text += (
                    f"; the {target} are {shown}{', ...' if len(names) > _SHOWN_NAMES else ''} in this order"
                )
        return text

    def _image(self, target: str, part: Part) -> np.ndarray:
        model, largest = self.model, self._largest
        name, _, index = target.rpartition(".")
        if target == "variables" or target in model.blocks:
            blocks = [model.blocks[target]] if target in model.blocks else self.blocks
            cells = np.concatenate([block.numbers.ravel() for block in blocks])
            made = symmetry(model, "", cells, cells[part.permutation(len(cells), target)])
        elif target == "values":
            values = largest.domain[part.permutation(len(largest.domain), target)]
            alike = [b.numbers.ravel() for b in self.blocks if np.array_equal(b.domain, largest.domain)]
            made = symmetry(
                model, "", np.concatenate(alike), values=dict(zip(largest.domain, values, strict=True))
            )
        elif target == "points" and self._points:
            made = self._on_labels(part)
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

    def _on_labels(self, part: Part) -> Symmetry:
        """The points are what the labels are made of."""
        images = part.permutation(len(self._points), "points")
        moves = {point: self._points[image] for point, image in zip(self._points, images, strict=True)}
        sources, targets = [], []
        for block in self.blocks:
            numbers = dict(zip(block.labels or (), block.numbers.ravel().tolist(), strict=False))
            are_sets = all(label == _ascending(label) for label in numbers)
            for label, number in numbers.items():
                image = _ascending(_moved(label, moves)) if are_sets else _moved(label, moves)
                if image not in numbers:
                    raise InputError(
                        f"{part.place}: this permutation of the points takes {self.model.name_of(number)} to "
                        f"{label_text(image)}, for which the model has no variable"
                    )
                sources.append(number)
                targets.append(numbers[image])
        return symmetry(self.model, "", sources, targets)

    def _on_layer(self, target: str, part: Part) -> np.ndarray:
        """Interchangeable points that are no index, such as the vertices behind a block of edges."""
        tower, names = self._knowledge.tower, self._knowledge.names
        if target not in names:
            own = [block.name for block in self.blocks[:_SHOWN_NAMES]]
            known = dict.fromkeys(["variables", "values", *_AXES, *own, "BLOCK.INDEX", *names])
            raise InputError(
                f"{part.place}: a permutation cannot act on {target!r}; there are {', '.join(known)}"
            )
        layer = tower.layers[names.index(target)]
        images = np.tile(part.permutation(layer.size, target), (layer.factors, 1))
        return layer.after(np.arange(tower.degree), images)[: len(self.model.owner)]

    @cached_property
    def _largest(self) -> Block:
        if not self.blocks:
            raise InputError("the model has no variables for a group to act on")
        return max(self.blocks, key=lambda block: block.numbers.size)

    @cached_property
    def _points(self) -> list[Hashable]:
        atoms = {atom for block in self.blocks for label in block.labels or () for atom in _atoms(label)}
        return sorted(atoms, key=label_order)

    @cached_property
    def _knowledge(self) -> Knowledge:
        return knowledge_of(TabulatedModel.of(self.model))


def _atoms(label: Hashable) -> Iterator[Hashable]:
    if isinstance(label, tuple | frozenset):
        for part in label:
            yield from _atoms(part)
    else:
        yield label


def _moved(label: Hashable, moves: dict[Hashable, Hashable]) -> Hashable:
    if isinstance(label, tuple | frozenset):
        return type(label)(_moved(part, moves) for part in label)
    return moves[label]


def _ascending(label: Hashable) -> Hashable:
    """Tuples that all ascend, as those of ``combinations`` do, stand for sets."""
    return tuple(sorted(map(_ascending, label), key=label_order)) if isinstance(label, tuple) else label
