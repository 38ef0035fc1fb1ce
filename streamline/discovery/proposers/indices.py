"""Maps of a block's indices and values that need not be solution symmetries: affine maps, and periods.

A draw makes its choices before it looks at the size, so a seed means the same at every size, and one that
served a small size can be drawn again for a large one.
"""

import math
from random import Random

import numpy as np

from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.engines.flat import collapsed
from streamline.model.problem import Block, Model
from streamline.symmetry.abstract import factorised
from streamline.symmetry.impose import impose
from streamline.symmetry.maps import UNMAPPED
from streamline.tables import plural

SHORTEST_LINE = 8  # a period in anything shorter means nothing
_POWERS = (1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10, 12)  # of a primitive element, for a multiplier
_IN_A_FIELD = 0.8  # the chance that a multiplier takes the labels that make its modulus prime
_SPARE = {"from 0": 0, "from 1": 1, "less the last": -1}  # the modulus, less the length
_MOST_EXCEPTIONS = 0.25  # of the variables


def affine(problem: TabulatedModel, rng: Random) -> Streamliner | None:
    """One or two maps, each of which shifts, reverses or multiplies along each index and on the values."""
    blocks, excepting = main_blocks(problem.model), rng.random() < 0.5
    shape, domain = blocks[0].numbers.shape, blocks[0].domain
    labels = [rng.choice(["from 0", "from 0", "from 1", "less the first", "less the last"]) for _ in range(2)]
    maps, titles = [], []
    for _ in range(rng.choice([1, 1, 2])):
        drawn = [_on_a_line(Random(rng.getrandbits(32)), length, labels[0]) for length in shape]
        if rng.random() < 0.3:  # alike on all indices of one length
            drawn = [drawn[shape.index(length)] for length in shape]
        values, changed = _on_a_line(Random(rng.getrandbits(32)), len(domain), labels[1])
        places = np.arange(blocks[0].numbers.size).reshape(shape)[np.ix_(*(to for to, _ in drawn))]
        words = [f"{_index_name(axis, len(shape))} {word}" for axis, (_, word) in enumerate(drawn) if word]
        if rng.random() < 0.15 and len(shape) == 2 and shape[0] == shape[1]:
            places, words = places.T, [*words, "transposed"]
        if not words:
            return None
        maps.append(_map(problem.model, blocks, places.ravel(), values))
        titles.append(", ".join([*words, f"values {changed}"] if changed else words))
    made = Streamliner.of(maps, "; ".join(titles))
    return with_exceptions(problem, made) if excepting else made


def _index_name(axis: int, axes: int) -> str:
    if axes <= 2:
        return "positions" if axes == 1 else ("rows", "columns")[axis]
    return f"positions on axis {axis + 1},"


def periodic(problem: TabulatedModel, rng: Random) -> Streamliner | None:
    """A period along the last index, and a multiplier modulo it. Both may cycle the values."""
    blocks = main_blocks(problem.model)
    n, colours = blocks[0].numbers.shape[-1], len(blocks[0].domain)
    parts, spare = (
        rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8]),
        rng.choice([0, 0, 1, 1, 1, -1, 2, 3, 4]),
    )
    stretch = rng.random() if rng.random() < 0.3 else 0  # towards the next fewer parts
    centre, free_zero = rng.choice([0, 0, -1]), rng.random() < 0.6
    ends = (rng.randrange(4), rng.randrange(4)) if rng.random() < 0.25 else (0, 0)
    exponent, mirrored = rng.choice((0, 0, *_POWERS)), rng.random() < 0.2
    turns = [_cycled(rng, colours, chance) for chance in (0.1, 0.6, 0.4)]
    excepting = rng.random() < 0.3

    period = (n - spare) // parts if parts > 1 else n - spare * (abs(spare) == 1)
    period += int(stretch * period / (parts - 1)) if parts > 1 else 0
    if period < 3:
        return None
    residue = (np.arange(n) - centre) % period
    regular = (np.arange(n) >= ends[0]) & (np.arange(n) < n - ends[1]) & ~(free_zero & (residue == 0))
    first = np.full(period, -1)  # by residue: its first regular place
    first[residue[regular][::-1]] = np.flatnonzero(regular)[::-1]
    onward = np.arange(n) + period
    targets = [(np.where(regular & regular[onward.clip(max=n - 1)] & (onward < n), onward, -1), turns[0])]
    words = [f"period {period}{turns[0][1]}"]
    multipliers = [(pow(_primitive(period), exponent, period), turns[1])] if exponent else []
    for multiplier, turn in multipliers + ([(period - 1, turns[2])] if mirrored else []):
        targets.append(
            (np.where(first[residue] == np.arange(n), first[residue * multiplier % period], -1), turn)
        )
        words.append(f"×{multiplier} about {centre}{turn[1]}")
    if not regular.all():
        words.append(f"with {plural(int((~regular).sum()), 'free place')}")
    lines = np.arange(blocks[0].numbers.size).reshape(-1, n)
    maps = [
        _map(problem.model, blocks, np.where(to < 0, -1, lines[:, to]).ravel(), turn[0])
        for to, turn in targets
    ]
    made = Streamliner.of(maps, ", ".join(words))
    return with_exceptions(problem, made) if excepting else made


def with_exceptions(problem: TabulatedModel, streamliner: Streamliner) -> Streamliner | None:
    """Free the few variables that the maps leave no value, as a mirror does where a + a = n + 1 - a."""
    model, symmetries = problem.model, streamliner.symmetries(problem.assignments)
    imposed = impose(model, symmetries)
    possible = imposed.possible & ~collapsed(problem.flat, imposed.orbit)
    stuck = np.bincount(model.owner[possible], minlength=len(model.domains)) == 0
    if not stuck.any():
        return streamliner
    if stuck.mean() > _MOST_EXCEPTIONS:
        return None
    free = stuck[model.owner]
    maps = [
        np.where(free | (free[each.image] & (each.image >= 0)), UNMAPPED, each.image) for each in symmetries
    ]
    return Streamliner.of(maps, f"{streamliner.title}, but for {plural(int(stuck.sum()), 'variable')}")


def main_blocks(model: Model) -> list[Block]:
    """The largest block, and those of the same shape and domain, which are moved alike."""
    largest = max(model.blocks.values(), key=lambda block: block.numbers.size)
    shape, domain = largest.numbers.shape, largest.domain.tobytes()
    return [b for b in model.blocks.values() if b.numbers.shape == shape and b.domain.tobytes() == domain]


def _map(model: Model, blocks: list[Block], places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each block's variables go to ``places``, or nowhere at -1, and its values to their places in ``values``."""
    image = np.arange(len(model.owner))
    for block in blocks:
        firsts = model.first[block.numbers.ravel()]
        targets = np.where(places[:, None] < 0, UNMAPPED, firsts[places][:, None] + values)
        image[firsts[:, None] + np.arange(len(values))] = targets
    return image


def _on_a_line(rng: Random, length: int, labels: str) -> tuple[np.ndarray, str]:
    """Where each place goes, and that in words. The places are residues, labelled as ``labels`` says."""
    kind = rng.choice(["stay", "stay", "shift", "shift", "shift", "reverse", "multiply", "multiply"])
    step, exponent, parts = rng.choice([1, 1, 1, 2, 3, 0, 0]), rng.choice(_POWERS), rng.randint(2, 6)
    if rng.random() < _IN_A_FIELD and kind == "multiply":
        labels = next((each for each, spare in _SPARE.items() if _is_prime(length + spare)), labels)
    places = np.arange(length)
    if kind == "reverse" and length > 1:
        return places[::-1], "reversed"
    offset = 1 if labels == "less the first" else 0
    modulus = length - 1 if labels.startswith("less") else length
    if kind == "stay" or modulus < 2:
        return places, ""
    if kind == "multiply" and labels == "from 1":
        factor = pow(_primitive(length + 1), exponent, length + 1)
        return (places + 1) * factor % (
            length + 1
        ) - 1, f"×{factor} mod {length + 1} from 1" if factor > 1 else ""
    if kind == "multiply":
        factor = pow(_primitive(modulus), exponent, modulus)
        images, word = np.arange(modulus) * factor % modulus, f"×{factor}"
    else:
        step = step or (modulus // parts if modulus % parts == 0 else rng.randrange(1, modulus))
        images, word = (np.arange(modulus) + step) % modulus, f"+{step % modulus}"
    places[offset : offset + modulus] = images + offset
    return places, f"{word} mod {modulus}" if (images != np.arange(modulus)).any() else ""


def _cycled(rng: Random, count: int, chance: float) -> tuple[np.ndarray, str]:
    """With this chance, a cycle of all values or of all but the last; and words for it."""
    moves, kept = rng.random() < chance, rng.choice([0, 0, 0, 1])
    values = np.arange(count)
    if not moves or count - kept < 2:
        return values, ""
    values[: count - kept] = np.roll(values[: count - kept], -1)
    return values, f" cycling {count - kept} values"


def _is_prime(n: int) -> bool:
    return factorised(n) == {n: 1}


def _primitive(modulus: int) -> int:
    """The least unit of the highest order."""
    parts = [(p - 1) * p ** (e - 1) // (2 if p == 2 and e > 2 else 1) for p, e in factorised(modulus).items()]
    highest = math.lcm(*parts)
    units = (unit for unit in range(1, modulus + 1) if math.gcd(unit, modulus) == 1)
    return next(u for u in units if all(pow(u, highest // p, modulus) != 1 for p in factorised(highest)))
