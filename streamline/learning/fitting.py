"""From the laws that hold in small solutions to rules that mean something at every size.

The laws of one solution are combined until they leave as few of its values free as they can. Then each
constant stays a literal if it is a step of 1 or 2 along an axis, and is otherwise set free. The number of
periods in a line may also be read as one of the size's parameters.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from streamline.learning import moves
from streamline.learning.backtrack import pieces_of
from streamline.learning.detection import index_maps, laws_in
from streamline.learning.instances import WORK_A_CALL, Instance, Size
from streamline.learning.laws import Constants, IndexMap, Law, LawRule, Sheet, intricacy, links
from streamline.learning.moves import Kind, Move, Parameter

_BRANCHES = (4, 1)  # ways in which a second law is added to a rule, and a third
_FEW = 2  # free values, with which a rule needs no further law
_STARTS = 2  # solutions in which each form of law is combined with the others
_MOST_FREE = 0.75  # of the variables; a rule that leaves more says too little
_INDEX_NAMES, _VALUE_NAMES = "abgh", "cdefuvwyz"


def rules_in(
    instance: Instance, sheets: Sequence[Sheet], solutions: np.ndarray
) -> Iterator[tuple[LawRule, Constants, int]]:
    """Rules that the solutions follow, each with its constants there, and the values that it leaves free."""
    held = laws_in(sheets, instance.size, solutions, meter=instance.meter)
    forms = {law: generalised((law,), sheets, instance.size)[0] for law in held}
    by_solution: dict[int, list[Law]] = defaultdict(list)
    for law, numbers in held.items():
        for number in numbers.tolist():
            by_solution[number].append(law)
    instance.meter.count(WORK_A_CALL // 10 * len(held) + 20 * sum(map(len, held.values())))
    pairs = {index: index.pairs(sheets, instance.size, {}) for index in {law.places for law in held}}
    counts: dict[frozenset[IndexMap], int] = {}

    def free(rule: LawRule) -> int:
        key = frozenset(law.places for law in rule)
        if key not in counts:
            instance.meter.count(WORK_A_CALL // 4)
            counts[key] = len(pieces_of(*links(instance.count, map(pairs.__getitem__, key))).first) - 1
        return counts[key]

    def extensions(rule: LawRule, laws: list[Law]) -> list[LawRule]:
        """Those that leave the fewest values free, and the simplest, since small sizes rank them poorly."""
        longer = [(*rule, law) for law in laws if free((*rule, law)) < free(rule)]
        branches = _BRANCHES[len(rule) - 1]
        return list(dict.fromkeys(sorted(longer, key=free)[:branches] + longer[: branches - 1]))

    started: Counter[LawRule] = Counter()
    reported: set[LawRule] = set()
    for laws in sorted(by_solution.values(), key=len, reverse=True):
        starts = [law for law in laws if started[forms[law]] < _STARTS]
        # A form's later laws are mostly powers of its first.
        waiting: list[LawRule] = [(law,) for law in {forms[law]: law for law in reversed(starts)}.values()]
        started.update(forms[law] for (law,) in waiting)
        while waiting:
            rule = tuple(sorted(waiting.pop(), key=laws.index))
            if rule in reported:
                continue
            reported.add(rule)
            instance.meter.count(WORK_A_CALL + 100 * len(laws))
            if len(rule) <= len(_BRANCHES) and free(rule) > _FEW:
                waiting += extensions(rule, [law for law in laws if _are_in_step((*rule, law))])
            if free(rule) <= _MOST_FREE * instance.count:
                general, constants = generalised(rule, sheets, instance.size)
                yield from (
                    (each, constants, free(rule)) for each in _with_parameters(general, instance.size)
                )


def _are_in_step(rule: LawRule) -> bool:
    """Whether the laws take each index modulo one number. Two moduli agree only by chance, at a small size."""
    for along in zip(*(law.places.moves for law in rule), strict=True):
        modular = [move.labels for move in along if move.kind in (Kind.ADD, Kind.TIMES, Kind.REPEAT)]
        if (
            len(
                {
                    (labels.spare, labels.parts, labels.first * (labels.spare < 0 or labels.parts != 1))
                    for labels in modular
                }
            )
            > 1
        ):
            return False
    return True


def elementary_rules(sheets: Sequence[Sheet], size: Size) -> list[LawRule]:
    """Single laws with the plainest index maps. Solving under them brings out solutions that are rare."""
    rules: dict[LawRule, None] = {}
    for index in index_maps(sheets, size, elementary=True):
        kinds = {move.kind for move in index.moves}
        for form in moves.value_forms(sheets[0].width):
            # A reflection only goes with one. Shifts of several axes commute, as multiples and sums do not.
            if (form.kind is Kind.REVERSE) != (
                Kind.REVERSE in kinds or index.transposed
            ) and form != moves.STAY:
                continue
            if form.kind is Kind.TIMES and Kind.TIMES not in kinds and len(index.moves) > 1:
                continue
            law = Law(index, (form,) * (len(sheets) * index.classes[1]))
            rules |= dict.fromkeys(_with_parameters(generalised((law,), sheets, size)[0], size)[-1:])
    return sorted(rules, key=intricacy)


def generalised(rule: LawRule, sheets: Sequence[Sheet], size: Size) -> tuple[LawRule, Constants]:
    """The rule with its constants set free, and their values. A law's equal multipliers share a name."""
    constants: Constants = {}

    def freed(move: Move, length: int, names: str, multipliers: dict[tuple[int, int], str]) -> Move:
        assert isinstance(move.constant, int)
        if move.kind not in (Kind.ADD, Kind.TIMES, Kind.DIGITS):
            return move
        modulus = move.modulus(length, size)
        value = (
            move.constant - modulus
            if move.kind is not Kind.DIGITS and 2 * move.constant > modulus
            else move.constant
        )
        if names == _INDEX_NAMES and move.kind is Kind.ADD and abs(value) == 1 and move.labels.parts == 1:
            return move._replace(constant=value)
        name = multipliers.get((value, modulus)) if move.kind is Kind.TIMES else None
        name = name or _unused_name(names, constants)
        if move.kind is Kind.TIMES and names == _INDEX_NAMES:
            multipliers[value, modulus] = name
        constants[name] = value
        return move._replace(constant=name)

    laws = []
    for law in rule:
        shared: dict[tuple[int, int], str] = {}
        lengths = sheets[0].numbers.shape
        widths = law.places.widths(sheets)
        along = [
            freed(move, n, _INDEX_NAMES, shared) for move, n in zip(law.places.moves, lengths, strict=True)
        ]
        values = [freed(move, n, _VALUE_NAMES, shared) for move, n in zip(law.values, widths, strict=True)]
        laws.append(Law(law.places._replace(moves=tuple(along)), tuple(values)))
    return tuple(laws), constants


def _unused_name(letters: str, used: Constants) -> str:
    names = (letter + suffix for suffix in ["", *map(str, range(2, len(used) + 2))] for letter in letters)
    return next(name for name in names if name not in used)


def _with_parameters(rule: LawRule, size: Size) -> list[LawRule]:
    """The rule, and where it has a number of periods, that number as each parameter which is near it."""
    parts = {move.labels.parts for law in rule for move in law.places.moves} - {1}
    if len(parts) != 1:
        return [rule]
    (count,) = parts
    near = [
        Parameter(place, plus)
        for place, plus in product(range(len(size)), (0, -1, 1))
        if size[place] + plus == count
    ]

    def read_as(parameter: Parameter, law: Law) -> Law:
        along = [
            m if m.labels.parts == 1 else m._replace(labels=m.labels._replace(parts=parameter))
            for m in law.places.moves
        ]
        return law._replace(places=law.places._replace(moves=tuple(along)))

    return [*(tuple(read_as(parameter, law) for law in rule) for parameter in near), rule]


def pinned(rule: LawRule, name: str, value: int) -> LawRule:
    """The rule with a literal for one constant of its value maps."""

    def pin(move: Move) -> Move:
        if move.constant != name:
            return move
        return moves.STAY if value == (move.kind is Kind.TIMES) else move._replace(constant=value)

    return tuple(law._replace(values=tuple(map(pin, law.values))) for law in rule)
