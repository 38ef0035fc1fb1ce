"""Cut a plain text into pieces of line, labels such as ``blocks :=``, and nested brackets."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from streamline.errors import InputError
from streamline.rows.notations import ROW_BREAK

_DEEPEST = 20  # a list of matrices in a record in a call is five deep
_MARK = r"""(?:[\[(][\w, ]{1,40}+[\])])?["' \t]*+[<>]?(?::=|=|:)"""
_TOKEN = re.compile(
    rf"""(?P<break>[\n{ROW_BREAK}])
    | (?:^[ \t"']*+(?P<phrase>[^\W\d][\w \#.'-]{{0,80}}+) | (?<![\w.])(?P<word>[\w.]++)) {_MARK}
    | (?:(?<![\w.])(?P<caller>[^\W\d][\w.]*+)(?=\())? (?P<open>[\[({{])
    | (?P<close>[\])}}])""",
    re.X | re.M,
)


@dataclass(frozen=True)
class Text:
    """A piece of one line."""

    line: int
    text: str


@dataclass(frozen=True)
class Label:
    """The name before ``=``, ``:=`` or ``:``."""

    name: str


@dataclass(frozen=True)
class Break:
    """The end of a line, or of a row in LaTeX."""


@dataclass
class Bracket:
    """A pair of brackets of any kind. ``caller`` is the function whose arguments they hold, if any."""

    line: int
    caller: str = ""
    items: list[Item] = field(default_factory=list)

    @property
    def children(self) -> list[Bracket]:
        return [item for item in self.items if isinstance(item, Bracket)]

    @property
    def is_record(self) -> bool:
        """Whether it has named fields, at any depth, as in JSON or GAP's ``rec``."""
        has_fields = any(isinstance(item, Label) for item in self.items)
        if self.caller and self.caller != "rec" and self.children:  # such as `array([...], dtype=int)`
            return False
        return has_fields or any(child.is_record for child in self.children)

    @property
    def weight(self) -> int:
        """How many characters it holds."""
        own = sum(len(item.text) for item in self.items if isinstance(item, Text))
        return own + sum(child.weight for child in self.children)


Item = Text | Label | Break | Bracket


def items_of(text: str) -> list[Item]:
    """What stands outside all brackets, with the outermost brackets as single items."""
    stack, line, end = [Bracket(1)], 1, 0
    for token in _TOKEN.finditer(text + "\n"):
        items = stack[-1].items
        if (between := text[end : token.start()]).strip():
            items.append(Text(line, between))
        end = token.end()
        if token["break"]:
            items.append(Break())
            line += token["break"] == "\n"
        elif token["open"]:
            stack.append(Bracket(line, token["caller"] or ""))
            items.append(stack[-1])
            if len(stack) > _DEEPEST:
                raise InputError(f"line {line}: the brackets are nested past the limit of {_DEEPEST}")
        elif not token["close"]:
            items.append(Label((token["phrase"] or token["word"]).strip(" '")))
        elif len(stack) == 1:
            raise InputError(f"line {line}: this {token['close']!r} closes no bracket")
        else:
            stack.pop()
    if len(stack) > 1:
        raise InputError(f"line {stack[-1].line}: a bracket is never closed; is the file cut short?")
    return stack[0].items
