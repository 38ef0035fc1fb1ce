"""Short names for group elements: words in the candidates, or cycles on interchangeable points."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from streamline.model.problem import Model
from streamline.symmetry.factors import Factor
from streamline.symmetry.group import Permutation, cycle_type, inverse, is_identity, orbit_labels, order_of
from streamline.symmetry.maps import Symmetry

_MAX_WORD_CELLS = 4_000_000  # so that naming takes well under a second
_MAX_LETTER_CELLS = 20_000_000  # 160 MB
_MAX_WORD_LENGTH = 4  # a longer word explains nothing
_LONGEST_CYCLES = 48  # characters


def words_fixing(model: Model, candidates: Sequence[Symmetry], made: np.ndarray) -> Iterator[Symmetry]:
    """Short words in the candidates and their powers that map ``made`` onto itself, shortest first."""
    letters = _letters(model, candidates)
    words: list[tuple[int, ...]] = [()]
    images, seen = made[None], {made.tobytes()}
    inside = np.isin(np.arange(len(model.owner)), made)
    for _ in range(_MAX_WORD_LENGTH):
        if not letters or len(letters) * images.size > _MAX_WORD_CELLS:
            return
        longer = [(number, *word) for number in range(len(letters)) for word in words]
        images = np.concatenate([letter.image[images] for letter in letters])
        new = []
        for number, row in enumerate(images):
            if row.tobytes() not in seen:
                seen.add(row.tobytes())
                new.append(number)
        words, images = [longer[i] for i in new], images[new]
        for i in np.flatnonzero(inside[images].all(axis=1)):
            element = letters[words[i][0]]
            for number in words[i][1:]:
                element = element @ letters[number]
            yield element


def _letters(model: Model, candidates: Sequence[Symmetry]) -> list[Symmetry]:
    """The candidates, those on values first as in invert∘rotate180, and then their powers."""
    ordered = sorted(candidates, key=lambda each: bool((model.owner[each.image] != model.owner).any()))
    powers = []
    for candidate in ordered:
        image = candidate.image
        for exponent in range(2, min(order_of(image), _MAX_LETTER_CELLS // (len(image) * len(ordered)))):
            image = candidate.image[image]
            powers.append(Symmetry(f"{bracketed(candidate.name)}^{exponent}", image))
    return ordered + powers


def bracketed(name: str) -> str:
    return name if name.replace("_", "").isalnum() else f"({name})"


def factor_names(model: Model, factors: Sequence[Factor]) -> list[str]:
    """What each factor permutes: ``values``, ``rows``, ``columns``, ``positions`` or else ``points``."""
    return numbered_apart([what_moves(model, factor.swaps[0]) for factor in factors])


def numbered_apart(names: list[str]) -> list[str]:
    """Names that occur more than once get numbers."""
    return [f"{n}{names[:i].count(n) + 1}" if names.count(n) > 1 else n for i, n in enumerate(names)]


def what_moves(model: Model, pairs: np.ndarray) -> str:
    """What the points are, to judge by the pairs of assignments that one swap exchanges."""
    left, right = model.owner[pairs[(pairs < len(model.owner)).all(axis=1)]].T
    if (left == right).all():
        return "values"
    for block in model.blocks.values():
        own = np.isin(left, block.numbers) & np.isin(right, block.numbers)
        if own.any() and block.numbers.ndim in (1, 2):
            here, there = (
                np.array(np.unravel_index(side[own] - block.numbers.flat[0], block.numbers.shape))
                for side in (left, right)
            )
            (axes,) = np.nonzero((here != there).any(axis=1))
            if len(axes) == 1 and len(np.union1d(here[axes[0]], there[axes[0]])) == 2:
                return "positions" if block.numbers.ndim == 1 else ("rows", "columns")[axes[0]]
    return "points"


def by_cycles(model: Model, factors: Sequence[Factor], g: Permutation, otherwise: str) -> str:
    """Such as ``rows(0 1 2)∘columns(1 4)``, where the factors account for the whole element."""
    parts, rest = [], g
    named = list(zip(factor_names(model, factors), factors, strict=True))
    for name, factor in named:
        if factor.size > 2 and (action := factor.action(g)) is not None and not is_identity(action):
            parts.append(name + cycle_notation(action))
            rest = inverse(factor.element(action))[rest]
    for name, factor in named:
        if factor.size == 2 and np.array_equal(rest, factor.element([1, 0])):
            return "∘".join([f"{name}(0 1)", *parts])
    return "∘".join(parts) if is_identity(rest) else f"{otherwise} of order {order_of(g)}"


def cycle_notation(g: Permutation, labels: Sequence[object] | None = None) -> str:
    """The cycles, or only their lengths if they would fill a line."""
    text = ""
    for start in np.unique(orbit_labels([g], len(g))[g != np.arange(len(g))]):
        cycle = [start]
        while g[cycle[-1]] != start:
            cycle.append(g[cycle[-1]])
        text += f"({' '.join(str(labels[point] if labels else point) for point in cycle)})"
    return text if len(text) <= _LONGEST_CYCLES else f"[{cycle_lengths(g)}]"


def spelt_out(name: str) -> str:
    """A name for reading, in which ``values[16+13]`` says that those are the lengths of cycles."""
    return re.sub(r"\[([0-9+×]+)\]", r"(cycle type \1)", name)


def cycle_lengths(g: Permutation) -> str:
    """Such as ``2×5+1``: two cycles of length 5, and a fixed point."""
    return counted(length for length, count in cycle_type(g) for _ in range(count))


def counted(lengths: Iterable[int]) -> str:
    """The lengths of some orbits, written as ``cycle_lengths`` writes them."""
    counts = sorted(Counter(lengths).items(), reverse=True)
    return "+".join(f"{count}×{length}" if count > 1 else str(length) for length, count in counts)
