"""One reader for each way of spelling a colouring. docs/reference/formats.md shows them.

A reader takes ASCII in lower case, with comments and title blanked but every line still in place.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from streamline.errors import InputError

MAX_INTEGERS = 1 << 27

DIGITS = b"0123456789"
LETTERS = b"abcdefghijklmnopqrstuvwxyz"
SEPARATORS = b" \t\n\f\v,;|&\\$\"'{}[]"

TO_SPACES = bytes.maketrans(SEPARATORS, b" " * len(SEPARATORS))
_TO_VALUES = bytes.maketrans(DIGITS + LETTERS, bytes(range(36)))
_POWER = re.compile(rb"\^(?:\{([0-9]+)\}|([0-9]))")


@dataclass(frozen=True)
class Reading:
    """``values`` are the file's own symbols, as numbers. Where ``spelt``, the letters count from 10.

    Where the file has ``names`` for its colours, the values are places in that list.
    """

    values: NDArray[np.integer]
    spelt: bool = False
    lengths: tuple[int, ...] | None = None
    first: int = 1  # what the file calls the first integer
    names: tuple[str, ...] | None = None

    @cached_property
    def used(self) -> list[int]:
        """The values that occur, ascending."""
        if not self.spelt:
            return list(np.unique(self.values).tolist())
        text = self.values.tobytes()  # far quicker to search than to sort
        return [value for value in range(len(DIGITS + LETTERS)) if value in text]


def read_digits(body: bytes) -> Reading:
    return _characters(body, DIGITS, "a digit")


def read_letters(body: bytes) -> Reading:
    return _characters(body, DIGITS + LETTERS, "a letter")


def read_integers(body: bytes) -> Reading:
    return Reading(numbers(body))


def read_headed(body: bytes) -> Reading:
    """The number of colours, a length for each, n, and n colours."""
    all_numbers = numbers(body)
    k = int(all_numbers[0]) if len(all_numbers) else 0
    if k == 0 or len(all_numbers) < k + 2:
        raise InputError("the header must give the number of colours, a length for each, and n")
    n, values = all_numbers[k + 1], all_numbers[k + 2 :]
    if len(values) != n:
        raise InputError(f"the header promises {n} integers, but {len(values)} follow it")
    return Reading(values, lengths=tuple(all_numbers[1 : k + 1].tolist()))


def read_tex(body: bytes) -> Reading:
    """As in TeX, an exponent without braces is one digit. Its base is a symbol or a group like (01)."""
    _allow(body, DIGITS + LETTERS + b"^()", "part of a run such as 1^{12}")
    text = body.translate(None, SEPARATORS.translate(None, b"{}"))
    total, done = 0, 0
    runs: list[tuple[bytes, bytes, int]] = []
    for power in _POWER.finditer(text):
        plain, exponent, done = text[done : power.start()], power[1] or power[2], power.end()
        cut = plain.rfind(b"(") if plain.endswith(b")") else len(plain) - 1
        plain, base = plain[:cut], plain[cut:].removeprefix(b"(").removesuffix(b")")
        if cut < 0 or not base:
            raise InputError(f"exponent number {len(runs) + 1} has nothing to repeat, or is nested")
        times = int(exponent) if len(exponent) < 20 else MAX_INTEGERS + 1
        total += len(plain) + len(base) * times
        if total > MAX_INTEGERS:
            raise InputError(f"run number {len(runs) + 1} passes the limit of {MAX_INTEGERS:,} integers")
        runs.append((plain, base, times))
    spelt = b"".join(plain + base * times for plain, base, times in runs) + text[done:]
    if stray := re.search(rb"[\^(){}]", spelt):
        raise InputError(f"a broken or nested run ({stray[0].decode()!r}) follows element {stray.start()}")
    return read_letters(spelt)


def read_classes(body: bytes) -> Reading:
    """A colour's integers stand in braces, or in a paragraph, or else on a line. A label ends in a colon."""
    body = re.sub(rb"(?m)^[^\n:=]{0,40}[:=]", b"", body)
    numbers(body)  # so that a fault is reported with its line
    groups = re.split(rb"}", body) if b"}" in body else re.split(rb"\n[ \t]*\n", body.strip())
    if len(groups) == 1:
        groups = body.split(b"\n", 1 << 16)
    classes = [members for members in map(numbers, groups) if len(members)]
    if not classes:
        return Reading(np.zeros(0, np.uint8))
    members = np.concatenate(classes)
    order = np.argsort(members, kind="stable")
    first = 1 if members[order[0]] else 0
    expected = np.arange(first, first + len(members))
    if (members[order] != expected).any():
        wrong = np.argmax(members[order] != expected)
        if members[order[wrong]] < expected[wrong]:
            raise InputError(f"the integer {members[order[wrong]]} is listed twice")
        raise InputError(f"the integer {expected[wrong]} is in no class")
    return Reading(np.repeat(np.arange(1, len(classes) + 1), list(map(len, classes)))[order], first=first)


def numbers(body: bytes) -> NDArray[np.int32]:
    _allow(body, DIGITS, "part of a whole number")
    spaced = body.translate(TO_SPACES)
    if (long := spaced.translate(bytes.maketrans(DIGITS, b"0" * 10)).find(b"0" * 10)) >= 0:
        raise InputError(f"{place(body, long)}: the number is too large")
    return np.fromstring(spaced, np.int32, sep=" ") if spaced.strip() else np.zeros(0, np.int32)


def _characters(body: bytes, alphabet: bytes, expected: str) -> Reading:
    _allow(body, alphabet, expected)
    return Reading(np.frombuffer(body.translate(_TO_VALUES, SEPARATORS), np.uint8), spelt=True)


def _allow(body: bytes, alphabet: bytes, expected: str) -> None:
    if stray := body.translate(None, alphabet + SEPARATORS)[:1]:
        what = "a character outside ASCII" if stray == b"\x7f" else repr(stray.decode())
        raise InputError(f"{place(body, body.index(stray))}: {what} is not {expected}")


def place(body: bytes, offset: int) -> str:
    line, column = body.count(b"\n", 0, offset) + 1, offset - body.rfind(b"\n", 0, offset)
    return f"line {line}, column {column}"
