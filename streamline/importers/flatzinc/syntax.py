"""The items of a FlatZinc file, parsed but not yet given a meaning."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from streamline.errors import InputError
from streamline.importers.statements import shortened

_TOKEN = re.compile(
    r"""[A-Za-z_]\w*
    | [-+]?(?:0x[0-9a-fA-F]+|0o[0-7]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
    | \.\. | :: | "(?:[^"\\]|\\.)*" | '[^']*' | %.* | \S""",
    re.VERBOSE | re.ASCII,
)
# Nearly every line that a compiler writes has one of these two forms, and then needs no tokens.
_ATOM = r"(?:[A-Za-z]\w*+|-?[0-9]{1,18}+)"
_ARGUMENT = rf"(?:{_ATOM}|\[(?:{_ATOM}(?:,{_ATOM})*+)?\])"
_FLAGS = r"(?: ?:: ?[a-z]\w*+(?!\())*+"
_PLAIN_VARIABLE = re.compile(
    rf"(var (?:bool|int|-?[0-9]{{1,18}}\.\.-?[0-9]{{1,18}})): (?!true|false)([A-Za-z]\w*+)({_FLAGS});",
    re.ASCII,
)
_PLAIN_CONSTRAINT = re.compile(
    rf"constraint ([a-z]\w*+)\(({_ARGUMENT}(?:,{_ARGUMENT})*+)\){_FLAGS}"
    rf"(?: ?:: ?defines_var\(([A-Za-z]\w*+)\){_FLAGS})?;",
    re.ASCII,
)
_LIST_OR_ATOM = re.compile(r"\[[^\]]*\]|[^,]+")
_TRUTH = {"true": 1, "false": 0}
_LONGEST_NUMBER = 30  # characters
_CLOSING = {"[": "]", "{": "}", "(": ")"}


class Call(NamedTuple):
    """A constraint or an annotation. An item of an array is the call ``[]`` of its name and its index."""

    name: str
    args: list[Any]


class Declaration(NamedTuple):
    """``kind`` is int, bool, set or float. ``domain`` is None if the type gives none."""

    name: str
    kind: str
    domain: Any
    is_variable: bool
    length: int | None  # of an array
    notes: dict[str, list[Any]]
    value: Any


class Constraint(NamedTuple):
    """``notes`` has the arguments of its annotations, by name."""

    call: Call
    notes: dict[str, list[Any]]


def items(text: str, name: str) -> Iterator[tuple[int, "Declaration | Constraint | Item"]]:
    """Each item, with the line on which it starts. Those that are not plain are left to be parsed."""
    tokens: list[str] = []
    start = 1
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        if not tokens and (plain := _plain_item(line)):
            yield number, plain
            continue
        for token in _TOKEN.findall(line):
            if not tokens:
                start = number
            if token == ";":
                if tokens:
                    yield start, Item(tokens)
                tokens = []
            elif token[0] != "%":
                tokens.append(token)
    if tokens:
        raise InputError(f"{name}, line {start}: the file ends inside an item, before its semicolon")


def _plain_item(line: str) -> Declaration | Constraint | None:
    if found := _PLAIN_CONSTRAINT.fullmatch(line):
        predicate, arguments, defined = found.groups()
        args = [
            [_atom(atom) for atom in arg[1:-1].split(",") if atom] if arg[0] == "[" else _atom(arg)
            for arg in _LIST_OR_ATOM.findall(arguments)
        ]
        return Constraint(Call(predicate, args), {"defines_var": [defined]} if defined else {})
    if found := _PLAIN_VARIABLE.fullmatch(line):
        type_, name, flags = found.groups()
        return Declaration(name, *_declared_like(type_, flags)[1:])
    return None


def _atom(text: str) -> int | str:
    return _TRUTH.get(text, text) if text[0].isalpha() else int(text)


@lru_cache
def _declared_like(type_: str, flags: str) -> Declaration:
    return Item(_TOKEN.findall(f"{type_}: x {flags}")).declaration()


class Item:
    """A cursor in the tokens of one item. A name is a ``str``, and a set a ``range`` or a ``frozenset``."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens, self._place = [*tokens, ";", ";"], 0

    def takes(self, token: str) -> bool:
        """Move past the token, if it comes next."""
        if self._tokens[self._place] != token:
            return False
        self._place += 1
        return True

    def expect(self, token: str) -> None:
        """Move past the token, which must come next."""
        if not self.takes(token):
            raise InputError(f"expected {token} but found {shortened(self._tokens[self._place])}")

    def value(self) -> Any:
        """A literal, a name, a list or a call."""
        token = self._tokens[self._place]
        self._place += 1
        if token[0].isalpha() or token[0] in "_'":
            if self._tokens[self._place] in ("(", "["):
                opening = self._tokens[self._place]
                self._place += 1
                args = self._values(_CLOSING[opening])
                return Call(token, args) if opening == "(" else Call("[]", [token, *args])
            return int(token == "true") if token in ("true", "false") else token
        if token == "[":
            return self._values("]")
        if token == "{":
            members = self._values("}")
            if any(type(member) is not int for member in members):
                raise InputError("a set of anything but integers, such as floats, is not supported")
            return frozenset(members)
        if token[0] == '"' and len(token) > 1:
            return Call('"', [token[1:-1]])
        low = _number(token)
        if not self.takes(".."):
            return low
        high = self.value()
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else float(low)

    def _values(self, closing: str) -> list[Any]:
        values = []
        while not self.takes(closing):
            values.append(self.value())
            if not self.takes(","):
                self.expect(closing)
                break
        return values

    def notes(self) -> dict[str, list[Any]]:
        """The annotations that come next: the arguments of each, by its name."""
        notes = {}
        while self.takes("::"):
            note = self.value()
            if isinstance(note, Call):
                notes[note.name] = note.args
            elif isinstance(note, str):
                notes[note] = []
        return notes

    def constraint(self) -> Constraint:
        """The rest of the item, after the word ``constraint``."""
        call, notes = self.value(), self.notes()
        self.expect(";")
        if not isinstance(call, Call):
            raise InputError("expected a call of a predicate; is this MiniZinc, and not FlatZinc?")
        return Constraint(call, notes)

    def declaration(self) -> Declaration:
        """The whole item, as a declaration."""
        length = None
        if self.takes("array"):
            self.expect("[")
            indices = self.value()
            if not isinstance(indices, range) or indices.start != 1:
                raise InputError("an array's indices must run from 1; is this MiniZinc, and not FlatZinc?")
            length = max(indices.stop - 1, 0)
            self.expect("]")
            self.expect("of")
        is_variable = self.takes("var")
        is_set = self.takes("set")
        if is_set:
            self.expect("of")
        base = self.value()
        if base == "float" or isinstance(base, float):
            kind, domain = "float", None
        elif base in ("int", "bool") or isinstance(base, range | frozenset):
            kind = "set" if is_set else "bool" if base == "bool" else "int"
            domain = range(2) if base == "bool" else None if base == "int" else base
        else:
            raise InputError(
                f"expected a declaration, a constraint or solve, but found {shortened(str(base))}"
            )
        self.expect(":")
        name = self.value()
        if not isinstance(name, str):
            raise InputError("expected a name after the type")
        notes = self.notes()
        value = self.value() if self.takes("=") else None
        self.expect(";")
        return Declaration(name, kind, domain, is_variable, length, notes, value)


def _number(token: str) -> int | float:
    if len(token) > _LONGEST_NUMBER:
        raise InputError(f"the number {shortened(token)} is too long")
    try:
        return int(token, 0 if "x" in token or "o" in token else 10)
    except ValueError:
        if token[-1] in "0123456789":
            return float(token)
        raise InputError(f"expected a value but found {shortened(token)}") from None
