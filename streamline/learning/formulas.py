"""Rules as formulas in the size's parameters, with indices from 0 as the model has them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from streamline.learning.instances import Instance, Size
from streamline.learning.laws import Law, LawRule, Sheet, sheets_of
from streamline.learning.moves import Kind, Labels, Move, Parameter
from streamline.learning.runs import RunRule, tracks_of
from streamline.model.conway import prime_factors
from streamline.model.problem import Block, Model

_INDICES = "ijklpqrs"
_FEWEST_IN_A_CLASS = 3  # sizes, from which a class is guessed


def linear(slope: Fraction | int, symbol: str, constant: Fraction | int) -> str:
    """Such as ``2n - 1``, ``n/2 + 3`` or ``(3n - 1)/4``."""
    slope, constant = Fraction(slope), Fraction(constant)
    if not slope:
        return str(constant)
    if constant.denominator > 1:
        common = math.lcm(slope.denominator, constant.denominator)
        return f"({linear(slope * common, symbol, constant * common)})/{common}"
    times = "" if len(symbol.rstrip("²³")) == 1 else "·"
    factor = {1: "", -1: "-"}.get(slope.numerator, f"{slope.numerator}{times}")
    return _plus(
        f"{factor}{symbol}" + (f"/{slope.denominator}" if slope.denominator > 1 else ""), int(constant)
    )


def _plus(text: str, number: int | str) -> str:
    if isinstance(number, str):
        return f"{text} + {number}"
    return f"{text} {'+' if number > 0 else '-'} {abs(number)}" if number else text


def _bracketed(text: str) -> str:
    return f"({text})" if " " in text.split("]")[-1] else text


def class_of(name: str, holding: Sequence[int], failing: Sequence[int]) -> str:
    """The simplest class of numbers that has all of the first and none of the second, if there is one."""

    def classes(n: int) -> list[str]:
        primes = [
            f"{_plus(name, plus)} prime" for plus in (0, 1, -1, 2) if prime_factors(n + plus) == [n + plus]
        ]
        coprime = [f"{name} coprime to 6"] if math.gcd(n, 6) == 1 else []
        return [
            f"every {name}",
            f"{'odd' if n % 2 else 'even'} {name}",
            *primes,
            *coprime,
            f"{name} ≡ {n % 4} (mod 4)",
        ]

    if len(holding) < _FEWEST_IN_A_CLASS:
        return ""
    shared = [each for each in classes(holding[0]) if all(each in classes(n) for n in holding)]
    return next((each for each in shared if not any(each in classes(n) for n in failing)), "")


class _Sized(NamedTuple):
    size: Size
    model: Model
    sheets: list[Sheet]


class LawWriter:
    """Writes lengths and moduli as the functions of the size that fit all the ``models``."""

    def __init__(
        self, names: Sequence[str], models: Mapping[Size, Model], axes: Mapping[str, tuple[int, ...]]
    ) -> None:
        self.names, self.indices = names, [letter for letter in _INDICES if letter not in names]
        self.instances = [_Sized(size, model, sheets_of(model, axes)) for size, model in models.items()]

    def lines(self, rule: LawRule) -> list[str]:
        """One for each law and part, and one that names the free constants."""
        lines = [line for law in rule for line in self._law(law)]
        every = [move for law in rule for move in (*law.places.moves, *law.values)]
        free = list(dict.fromkeys(move.constant for move in every if isinstance(move.constant, str)))
        return lines + ([f"with {', '.join(free)} free"] if free else [])

    def _law(self, law: Law) -> Iterator[str]:
        axis, classes = law.places.classes
        for part, move in enumerate(law.values):
            number = part // classes
            sheet = self.instances[0].sheets[number]
            images, remarks = [], []
            for k, each in enumerate(law.places.moves):
                image, remark = self._index(each, self.indices[k], partial(self._length, number, k))
                images.append(image)
                remarks += remark
            if classes > 1:
                remarks.append(f"for {'odd' if part % 2 else 'even'} {self.indices[axis]}")
            if law.places.inner:
                remarks.append("off the diagonal and the fixed lines")
            left = _cell(sheet, images[::-1] if law.places.transposed else images)
            equation = self._equation(move, left, _cell(sheet, self.indices), sheet.block)
            yield ", ".join([equation, *dict.fromkeys(remarks)])

    def _length(self, sheet: int, axis: int, instance: _Sized) -> int:
        return int(instance.sheets[sheet].numbers.shape[axis])

    def _index(self, move: Move, index: str, length: Callable[[_Sized], int]) -> tuple[str, list[str]]:
        """The image of an index, and what has to be said of it."""
        if move.kind in (Kind.STAY, Kind.SHIFT):
            return _plus(index, move.constant), []
        if move.kind is Kind.REVERSE:
            return f"{self._fitted(lambda at: length(at) - 1, 'last')} - {index}", []
        labels = move.labels
        if labels.parts != 1:
            period = f"m = ⌊{_bracketed(self._fitted(length, 'length'))} / {_bracketed(self._parts(labels))}⌋"
            remarks = [f"unless m divides {_plus(index, labels.first)}"]
            remarks += (
                [f"with the period {period}"] if move.kind is Kind.REPEAT else [f"indices mod {period}"]
            )
        else:
            remarks = [f"indices mod {self._fitted(lambda at: length(at) + labels.spare, 'their number')}"]
            remarks += [f"the {'first' if labels.first else 'last'} index fixed"] if labels.spare < 0 else []
        if move.kind is Kind.TIMES:
            return _plus(f"{move.constant}·{_bracketed(_plus(index, labels.first))}", -labels.first), remarks
        return _plus(index, "m" if move.kind is Kind.REPEAT else move.constant), remarks

    def _parts(self, labels: Labels) -> str:
        parts = labels.parts
        return _plus(self.names[parts.place], parts.plus) if isinstance(parts, Parameter) else str(parts)

    def _equation(self, move: Move, left: str, right: str, block: str) -> str:
        if move.kind is Kind.STAY:
            return f"{left} = {right}"

        def width(at: _Sized) -> int:
            return len(at.model.blocks[block].domain)

        domains = [each.model.blocks[block].domain for each in self.instances]
        least = int(domains[0][0])
        if not all(domain[0] == least and domain[-1] == least + len(domain) - 1 for domain in domains):
            left, right, least = f"rank {left}", f"rank {right}", 0
        if move.kind is Kind.REVERSE:
            return f"{left} = {self._fitted(lambda at: width(at) - 1 + 2 * least, 'last')} - {right}"
        if move.kind is Kind.DIGITS:
            base = self._fitted(lambda at: move.modulus(width(at), at.size), f"of {move.digits} digits")
            sides = _plus(left, -least), _bracketed(_plus(right, -least))
            return (
                f"{sides[0]} = {sides[1]} ⊕ {move.constant}, where ⊕ adds digits in base {base} with no carry"
            )
        labels = move.labels
        modulus = f"(mod {self._fitted(lambda at: width(at) + labels.spare, 'the number of values')})"
        fixed = f", the {'least' if labels.first else 'greatest'} value fixed" if labels.spare < 0 else ""
        if move.kind is Kind.ADD:
            return f"{left} ≡ {_plus(right, move.constant)} {modulus}{fixed}"
        offset = labels.first - least
        return f"{_plus(left, offset)} ≡ {move.constant}·{_bracketed(_plus(right, offset))} {modulus}{fixed}"

    def _fitted(self, quantity: Callable[[_Sized], int], otherwise: str) -> str:
        """A multiple of a parameter or of its square or cube, plus a constant; or these words."""
        values = [quantity(each) for each in self.instances]
        if len(set(values)) == 1 and (len(values) > 1 or not self.names):
            return str(values[0])
        for power, mark in (1, ""), (2, "²"), (3, "³"):
            for place, name in enumerate(self.names):
                points = sorted(
                    {
                        (each.size[place] ** power, value)
                        for each, value in zip(self.instances, values, strict=True)
                    }
                )
                (x, y), (far_x, far_y) = points[0], points[-1]
                slope = Fraction(far_y - y, far_x - x) if far_x > x else Fraction(1)
                # A line through two points is evidence only if its slope is a plain one.
                is_evident = len(points) > 2 or (slope.denominator == 1 and abs(y - slope * x) <= 2)
                if is_evident and all(b == y + slope * (a - x) for a, b in points):
                    return linear(slope, name + mark, y - slope * x)
        return otherwise


def _cell(sheet: Sheet, indices: Sequence[str]) -> str:
    moving = iter(indices)
    return f"{sheet.block}[{', '.join(next(moving) if at is None else str(at) for at in sheet.at)}]"


class RunWriter:
    """Writes a rule of runs. It holds at ``near`` and at ``far``, through which each formula is a line."""

    def __init__(self, rule: RunRule, names: Sequence[str], near: Instance, far: Instance) -> None:
        self.rule, self.names, self.instances = rule, names, (near, far)
        self.place = int(np.flatnonzero(rule.step)[0])
        self.values, self.ranks, self.members = [], [], []  # at each of the two: by variable, and by run
        for instance in self.instances:
            runs = rule.runs_at(rule.times(instance.size) or 0)
            tracks = tracks_of(instance.model, rule.axes, rule.stride)
            self.ranks.append(runs.ranks(tracks))
            self.values.append(instance.values(self.ranks[-1]))
            self.members.append(np.split(tracks.order, runs.starts[1:]))

    def heading(self, least: Size) -> str:
        """The maps in the paper's notation, and the sizes from ``least`` on."""
        rule, name = self.rule, self.names[self.place]
        steps = {self._step(run) for run in np.flatnonzero(rule.longer).tolist()}
        period, start = rule.step[self.place], least[self.place]
        if period <= 2:
            sizes = f"{'every' if period == 1 else 'odd' if start % 2 else 'even'} {name} ≥ {start}"
        else:
            sizes = f"{name} ≡ {start % period} (mod {period}) from {start}"
        parameters = zip(self.names, *(each.size for each in self.instances), strict=True)
        others = [f"{each} = {self._formula(pair)}" for each, *pair in parameters if each != name]
        maps = " and ".join(f"σ{step:+}" for step in sorted(steps, reverse=True))
        return f"{maps} with stride {rule.stride}, for {' and '.join([sizes, *others])}"

    def lines(self) -> list[str]:
        """One for each run that grows, and one for all the other variables."""
        lines, rest = [], []
        for run, longer in enumerate(self.rule.longer):
            if longer:
                lines.append(self._run(run))
            else:
                rest += [
                    (self.members[0][run][k], self._assignment(run, k))
                    for k in range(self.rule.runs.length[run])
                ]
        return lines + ([", ".join(text for _, text in sorted(rest))] if rest else [])

    def _run(self, run: int) -> str:
        block, index = self._block(run), next(each for each in _INDICES if each not in self.names)
        axis = self.rule.axes[block.name][0]
        first, second, last = (self._indices(run, member) for member in (0, 1, -2))
        left, right = (
            _named(block, [*first[:axis], each, *first[axis + 1 :]])
            for each in (_plus(index, self.rule.stride), index)
        )
        stretch = f"{index} = {first[axis]}, {second[axis]}, …, {last[axis]}"
        return f"{left} = {_plus(right, self._step(run))} for {stretch}, from {self._assignment(run, 0)}"

    def _assignment(self, run: int, member: int) -> str:
        block = self._block(run)
        numbers = self.values if value_step(block) else self.ranks
        value = self._formula(
            [each[members[run][member]] for each, members in zip(numbers, self.members, strict=True)]
        )
        return f"{_named(block, self._indices(run, member))} = {value}"

    def _indices(self, run: int, member: int) -> list[str]:
        name, indices = self._block(run).name, []
        for instance, members in zip(self.instances, self.members, strict=True):
            indices.append(np.argwhere(instance.model.blocks[name].numbers == members[run][member])[0])
        return [self._formula(pair) for pair in zip(*indices, strict=True)]

    def _block(self, run: int) -> Block:
        return next(
            each
            for each in self.instances[0].model.blocks.values()
            if self.members[0][run][0] in each.numbers
        )

    def _step(self, run: int) -> int:
        return int(self.rule.runs.slope[run]) * (value_step(self._block(run)) or 1)

    def _formula(self, pair: Sequence[int]) -> str:
        near, far = (each.size[self.place] for each in self.instances)
        slope = Fraction(int(pair[1]) - int(pair[0]), far - near)
        return linear(slope, self.names[self.place], int(pair[0]) - slope * near)


def stretch_line(block: Block, axis: int, stride: int, slope: int) -> tuple[str, str]:
    """A heading and a formula for runs that rise or fall by ``slope``, where no formula says where they lie."""
    step, indices = slope * (value_step(block) or 1), list("kjlpqrs"[: block.numbers.ndim])
    left, right = (
        _named(block, [*indices[:axis], each, *indices[axis + 1 :]]) for each in (f"i + {stride}", "i")
    )
    steps = sorted({step, -step}, reverse=True)
    heading = f"{' and '.join(f'σ{each:+}' for each in steps)} with stride {stride}, on stretches"
    return heading, " or ".join(f"{left} = {_plus(right, each)}" for each in steps) + " for most i"


def value_step(block: Block) -> int:
    """The step between neighbouring values, or 0 if the domain is uneven, so that formulas speak of ranks."""
    steps = set(np.diff(block.domain).tolist()) or {1}
    return steps.pop() if len(steps) == 1 else 0


def _named(block: Block, indices: Sequence[str]) -> str:
    variable = f"{block.name}[{', '.join(indices)}]" if indices else block.name
    return variable if value_step(block) else f"rank {variable}"
