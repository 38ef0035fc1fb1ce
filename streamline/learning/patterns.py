"""The laws and runs of a single solution, for ``inspect``. With one size, every constant is a literal."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from streamline.learning import moves
from streamline.learning.backtrack import NOWHERE
from streamline.learning.detection import STEEPEST, laws_in, run_links
from streamline.learning.formulas import LawWriter, value_step
from streamline.learning.instances import Meter, growing_axes
from streamline.learning.laws import links, sheets_of
from streamline.learning.leftovers import on_assignments
from streamline.learning.runs import Runs, slope_tables, tracks_of
from streamline.model.problem import Model
from streamline.symmetry.maps import Symmetry

_EVIDENCE = 12.0  # the logarithm of the odds against a map by chance; some hundred thousand maps are tried
_ALL_MAPS_UP_TO = 1000  # variables; past that only the plainest maps of the indices are tried
_STRIDES = (1, 2, 3, 4)
_FEWEST_VALUES = 5  # with fewer, no run gets far


def fitted_maps(model: Model, solution: np.ndarray) -> Iterator[Symmetry]:
    """Partial maps that the solution contains, and not by chance: the simplest laws first, and then runs."""
    if not len(solution) or any(block.labels is not None for block in model.blocks.values()):
        return
    ranks = model.assignments_of(solution) - model.first[:-1]
    axes = growing_axes([model])
    yield from _laws(model, axes, ranks)
    yield from _runs(model, axes, ranks)


def _laws(model: Model, axes: dict[str, tuple[int, ...]], ranks: np.ndarray) -> Iterator[Symmetry]:
    sheets = sheets_of(model, axes)
    held = laws_in(sheets, (), ranks[None], Meter(), elementary=len(ranks) > _ALL_MAPS_UP_TO)
    pairs = {law: law.places.pairs(sheets, (), {}) for law in held}
    writer = LawWriter((), {(): model}, axes)
    for law, parts in pairs.items():
        # A pair and its mirror image are one piece of evidence.
        different = np.unique(np.sort(np.hstack(parts), axis=0), axis=1).shape[1]
        if (different - len(parts)) * math.log(sheets[0].width) >= _EVIDENCE:
            tables = np.full((2 * len(parts), max(map(len, model.domains))), NOWHERE)
            for part, (move, width) in enumerate(zip(law.values, law.places.widths(sheets), strict=True)):
                tables[2 * part, :width] = moves.images(move, int(move.constant), width, ())
            (image,) = on_assignments(model, *links(len(ranks), [parts]), tables)
            yield Symmetry("; ".join(writer.lines((law,))), image)


def _runs(model: Model, axes: dict[str, tuple[int, ...]], ranks: np.ndarray) -> Iterator[Symmetry]:
    cuts = []
    for stride in _STRIDES:
        tracks = tracks_of(model, axes, stride)
        cuts.append((Runs.of(tracks, ranks, run_links(ranks[None, tracks.order], tracks.joined)[0]), tracks))
    runs, tracks = min(cuts, key=lambda cut: len(cut[0].length))
    for run in np.argsort(-runs.length, kind="stable").tolist():
        members, slope = tracks.order[runs.starts[run] :][: runs.length[run]], int(runs.slope[run])
        block = next(each for each in model.blocks.values() if members[0] in each.numbers)
        if (
            len(block.domain) >= _FEWEST_VALUES
            and (len(members) - 1) * math.log(len(block.domain)) >= _EVIDENCE
        ):
            images, tables = np.full((2, 1, len(ranks)), NOWHERE)
            images[0, members[:-1]], tables[0] = members[1:], slope + STEEPEST
            (image,) = on_assignments(model, images, tables, slope_tables(max(map(len, model.domains))))
            first, second, last = (model.name_of(members[place]) for place in (0, 1, -1))
            step = f"σ{slope * value_step(block):+}" if value_step(block) else f"σ{slope:+} in rank"
            yield Symmetry(f"{step} along {first}, {second}, …, {last}", image)
