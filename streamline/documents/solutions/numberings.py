"""The ways in which a file's symbols may stand for a model's points or values."""

import string
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from streamline.spreadsheets import whole_number

_LONGEST_NUMBER = 30  # characters; numpy.savetxt writes 24
_NAMED = {"+": 1, "-": -1, "true": 1, "false": 0}
_INFINITY = {"∞", "inf", "infty", "infinity", "oo"}
_LETTERS = string.digits + string.ascii_lowercase


class Numbering(NamedTuple):
    """The value of each symbol that occurs. A file from 1 for a model from 0 has the ``shift`` -1."""

    values: dict[str, Any]
    remark: str
    origin: int | None = None
    shift: int = 0

    def symbol_of(self, value: Any) -> str:
        """What the file calls a value, or would call it."""
        own = next((symbol for symbol, each in self.values.items() if each == value), None)
        return own or str(value - self.shift if self.shift else value)


def number_in(symbol: str) -> int | None:
    """The integer that a symbol spells."""
    named = _NAMED.get(symbol.lower())
    return whole_number(symbol) if named is None and len(symbol) <= _LONGEST_NUMBER else named


def numberings(symbols: set[str], alphabet: Sequence[Any]) -> Iterator[Numbering]:
    """The model's own first. ``alphabet`` ascends, and a numbering may well lead outside it."""
    if not isinstance(alphabet, range) and not all(isinstance(each, int) for each in alphabet):
        by_text = {str(each): each for each in alphabet}
        yield Numbering({symbol: by_text.get(symbol, symbol) for symbol in symbols}, "")
        return
    numbers = {symbol: number for symbol in symbols if (number := number_in(symbol)) is not None}
    others = sorted(symbols - numbers.keys())
    if not others:
        yield from _shifts(numbers, alphabet, None)
        yield from _signs(numbers, alphabet)
    elif len(others) == 1 and others[0].lower() in _INFINITY:
        yield from _shifts(numbers, alphabet, others[0])
    else:
        yield from _names(sorted(symbols), numbers, alphabet)


def _shifts(numbers: dict[str, int], alphabet: Sequence[int], infinity: str | None) -> Iterator[Numbering]:
    """From 0 and from 1, if the model counts from either. Infinity is the last point."""
    least = alphabet[0]
    for origin in (least, 1 - least) if least in (0, 1) else (None,):
        shift = 0 if origin is None else least - origin
        values = {symbol: number + shift for symbol, number in numbers.items()}
        remark = "" if origin is None else f"counted from {origin}"
        if infinity is None:
            yield Numbering(values, remark, origin, shift)
        elif alphabet[-1] not in values.values():
            remark = f"{remark or 'numbered'}, with {infinity} last"
            yield Numbering(values | {infinity: alphabet[-1]}, remark, origin, shift)


def _signs(numbers: dict[str, int], alphabet: Sequence[int]) -> Iterator[Numbering]:
    """A matrix of signs for a model of bits or of residues, and the other way round."""
    used, model = set(numbers.values()), list(alphabet[:4])
    if used == {-1, 1} and model == [0, 1]:
        old, new = -1, 0
    elif used == {0, 1} and model == [-1, 1]:
        old, new = 0, -1
    elif used == {-1, 0, 1} and model == [0, 1, 2]:
        old, new = -1, 2
    else:
        return
    values = {symbol: new if number == old else number for symbol, number in numbers.items()}
    yield Numbering(values, f"with {old} for the model's {new}")


def _names(symbols: list[str], numbers: dict[str, int], alphabet: Sequence[int]) -> Iterator[Numbering]:
    """Letters that follow the digit 9, or names in alphabetical order. One stray word is a slip, and neither."""
    lowered = [symbol.lower() for symbol in symbols]
    if "9" in numbers and all(len(symbol) == 1 and symbol in _LETTERS for symbol in lowered):
        digits = {symbol: _LETTERS.index(symbol.lower()) for symbol in symbols}
        if 10 in digits.values():
            for each in _shifts(digits, alphabet, None):
                yield each._replace(remark=f"{each.remark or 'numbered'}, with a for 10")
    elif 2 * len(numbers) < len(symbols) <= len(alphabet):
        shown = " ".join(symbols[:8]) + (" ..." if symbols[8:] else "")
        yield Numbering(dict(zip(symbols, alphabet, strict=False)), f"with the symbols in the order {shown}")
