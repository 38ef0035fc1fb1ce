"""What a learner has found, as conjectures for people: the best rules, with the sizes that bear them out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from streamline.learning.detection import run_links
from streamline.learning.formulas import LawWriter, RunWriter, class_of, stretch_line
from streamline.learning.growth import CHECKS, Reading, Survivor
from streamline.learning.instances import Size, is_like
from streamline.learning.learner import Learner
from streamline.learning.moves import Kind
from streamline.learning.racing import Racer
from streamline.learning.runs import RunRule, tracks_of

_MOST_OF_RUNS, _MOST_OF_LAWS, _MOST_GROWN = 4, 4, 3
_OFTEN = 3  # middle sizes at which a weak rule has to hold, since chance gives many at one or two
_LEAST_MERIT = 0.25  # of the best rule's, for one that is worth showing beside it


@dataclass(frozen=True)
class Conjecture:
    """A rule, which nothing has proved. It was seen at the training ``sizes``, and gave a solution at the
    larger ones in ``confirmed``. ``kind`` is "runs", "laws" or "action".
    """

    kind: str
    heading: str
    lines: Sequence[str]
    sizes: Sequence[Size]
    confirmed: Sequence[Size] = field(default=())

    @property
    def text(self) -> str:
        """The whole rule on one line."""
        return f"{self.heading}: {'; '.join(self.lines)}" if self.lines else self.heading

    def to_data(self) -> dict[str, Any]:
        """Its entry in the JSON key ``rules``."""
        sizes = {"sizes": [*map(list, self.sizes)], "confirmed": [*map(list, self.confirmed)]}
        return {"text": self.text, "kind": self.kind, "status": "conjecture", **sizes}

    def printed(self, label: str = "conjecture") -> list[str]:
        """Its lines of output."""
        evidence = f"seen at {sizes_text(self.sizes)}"
        evidence += f"; it also gives a solution at {sizes_text(self.confirmed)}" if self.confirmed else ""
        return [f"{label}: {self.heading}", *(f"    {line}" for line in [*self.lines, evidence])]


def sizes_text(sizes: Sequence[Size]) -> str:
    """Such as "the sizes 4, 6 and 10"."""
    words = [",".join(map(str, size)) for size in sizes]
    if len(words) < 2:
        return f"the size {words[0]}" if words else "no size"
    return f"the sizes {('; ' if len(sizes[0]) > 1 else ', ').join(words[:-1])} and {words[-1]}"


def conjectures(learner: Learner, names: Sequence[str]) -> list[Conjecture]:
    """The best first. A rule of runs leaves nothing to search, so those lead."""
    chosen: list[RunRule] = []
    for rule in sorted(
        learner.run_rules, key=lambda rule: (sum(rule.step) * len(rule.runs.length) ** 2, rule.base)
    ):
        if not any(all(each.times(rule.size(t)) is not None for t in (0, 1)) for each in chosen):
            chosen.append(rule)
    found = [of_runs(learner, rule, names) for rule in chosen[:_MOST_OF_RUNS]]
    racers = best_racers(learner)
    strong = [racer for racer in racers if racer.is_strong(each.size for each in learner.middle)]
    if learner.growth and not strong and (not chosen or learner.rounds > 2):
        # Where formulas are hard to find, the other ways in which solutions have grown are worth knowing.
        closed = {_reading_of(rule) for rule in chosen[:_MOST_OF_RUNS]}
        grown = [each for each in learner.growth.survivors() if each.reading not in closed]
        found += [of_survivor(learner, each) for each in grown[:_MOST_GROWN]]
    return found + [of_laws(learner, racer, names) for racer in (strong if strong or found else racers)]


def best_racers(learner: Learner) -> list[Racer]:
    """The rules of laws that the race bears out, less those that a better one with the same moves outdoes."""
    middle = {each.size for each in learner.middle}
    ranked = [racer for racer in learner.race.ranked() if _is_borne_out(racer, middle, learner)]
    kept: list[Racer] = []
    for racer in ranked:
        if len(kept) == _MOST_OF_LAWS or racer.merit < _LEAST_MERIT * ranked[0].merit:
            break
        # With no middle size to tell them apart, rules of different kinds are all worth seeing.
        rivals = kept if middle else [each for each in kept if _kinds(each) == _kinds(racer)]
        if not any(
            all(each.free.get(size, np.inf) <= free + 1 for size, free in racer.free.items())
            for each in rivals
        ):
            kept.append(racer)
    return kept


def _is_borne_out(racer: Racer, middle: set[Size], learner: Learner) -> bool:
    if middle:
        is_lasting = any(size in racer.free for size in sorted(middle)[-_OFTEN:])
        return racer.is_strong(middle) or (
            is_lasting and len(racer.free.keys() & middle) >= min(_OFTEN, len(middle))
        )
    return len(racer.free) >= min(2, sum(len(sample.solutions) > 0 for sample in learner.samples))


def _kinds(racer: Racer) -> set[Kind]:
    return {move.kind for law in racer.rule for move in law.places.moves} - {Kind.STAY}


def of_laws(learner: Learner, racer: Racer, names: Sequence[str], sharpen: bool = True) -> Conjecture:
    """With ``sharpen``, the constants that need not be free become literals."""
    small, middle = [each.instance for each in learner.samples], learner.middle
    raced = [*small, *middle]
    holding = [each for each in raced if each.size in racer.free]
    rule = learner.race.sharpened(racer, holding) if sharpen else racer.rule
    known = [
        each
        for each in [*learner.instances.made, learner.target]
        if each and is_like(raced[0].model, each.model)
    ]
    lines = LawWriter(names, {each.size: each.model for each in known}, learner.axes).lines(rule)
    words = {Kind.REPEAT: "a period", Kind.TIMES: "a multiplier", Kind.REVERSE: "a reflection"}
    maps = [next((words[m.kind] for m in law.places.moves if m.kind in words), "a shift") for law in rule]
    maps = [
        "a transposition" if law.places.transposed else word for law, word in zip(rule, maps, strict=True)
    ]
    *others, last = (f"{word[2:]}s" if maps.count(word) > 1 else word for word in dict.fromkeys(maps))
    heading = f"{', '.join(others)} and {last}" if others else last
    if len(names) == 1 and middle:
        failing = [each.size[0] for each in middle if each not in holding]
        if sizes := class_of(names[0], [each.size[0] for each in holding], failing):
            heading += f", for {sizes}"
    seen = [each.size for each in small if each in holding]
    return Conjecture("laws", heading, lines, seen, [each.size for each in middle if each in holding])


def of_runs(learner: Learner, rule: RunRule, names: Sequence[str]) -> Conjecture:
    writer = RunWriter(rule, names, *(learner.instances.required(rule.size(times)) for times in CHECKS[:2]))
    least = 0
    while (rule.runs_at(least - 1).length > 0).all() and min(rule.size(least - 1)) > 0:
        smaller = learner.instances.get(rule.size(least - 1))
        if (
            smaller is None
            or not is_like(writer.instances[0].model, smaller.model)
            or rule.solution(smaller) is None
        ):
            break
        least -= 1
    seen = _seen(learner, _reading_of(rule), len(rule.runs.length)) or [rule.base]
    confirmed = [rule.size(times) for times in (0, 1, *CHECKS) if rule.size(times) not in seen]
    return Conjecture("runs", writer.heading(rule.size(least)), writer.lines(), seen, confirmed)


def of_survivor(learner: Learner, survivor: Survivor) -> Conjecture:
    reading, size = survivor.reading, survivor.instance.size
    blocks = learner.samples[0].instance.model.blocks.values()
    block = max(
        (each for each in blocks if len(learner.axes[each.name]) == 1), key=lambda each: each.numbers.size
    )
    heading, line = stretch_line(block, learner.axes[block.name][0], *reading)
    return Conjecture(
        "runs", heading, [line], _seen(learner, reading, learner.samples[-1].instance.count), [size]
    )


def _reading_of(rule: RunRule) -> Reading:
    return Reading(rule.stride, abs(int(rule.runs.slope[rule.longer.argmax()])))


def _seen(learner: Learner, reading: Reading, most: int) -> list[Size]:
    """The training sizes at which a solution has runs of this stride and slope, and at most so many runs."""
    fewest = {}
    for sample in learner.samples:
        tracks = tracks_of(sample.instance.model, learner.axes, reading.stride)
        rows = sample.solutions[:, tracks.order]
        links = run_links(rows, tracks.joined, reading.slope)
        typical = (links & (np.abs(np.diff(rows)) == reading.slope)).any(axis=1)
        if typical.any():
            fewest[sample.instance.size] = sample.instance.count - links[typical].sum(axis=1).max()
    return [size for size, runs in fewest.items() if runs <= max(most, min(fewest.values()))]


def remarks(learner: Learner) -> list[str]:
    """Plain words on the training sizes that gave nothing to learn from."""
    empty = [sample for sample in learner.samples if not len(sample.solutions)]
    groups = {
        "there is no solution at {}, so nothing is learned there": [
            s.instance.size for s in empty if s.complete
        ],
        "no solution was found at {}; a smaller size may teach more": [
            s.instance.size for s in empty if not s.complete
        ],
        "the model has other blocks of variables at {}, so nothing is learned there": learner.unlike,
    }
    return [words.format(sizes_text(sizes)) for words, sizes in groups.items() if sizes]
