"""Permutations as GAP, Magma, Sage, SymPy, Mathematica and dreadnaut print them: cycles, or lists of images.

``read_group`` gives the group on one set of points. ``parse_generators`` also keeps what each generator says
that it acts on, as in ``rows: (1,2,3) & columns: (1,2)``. Such a name holds until the next.

Points count from 1, unless a 0 stands anywhere in the text, or the notation is SymPy's.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from streamline.errors import InputError, OutOfTime
from streamline.files import PathLike, display_name, read_text
from streamline.run.deadline import Deadline
from streamline.symmetry.group import Group, Permutation

MAX_BYTES = 16 << 20
MAX_GENERATORS = 100_000  # room for every element of S8, pasted in place of generators
MAX_IMAGES = 100_000_000  # generators times the points that they act on: 400 MB

_GAP_LINE = range(70, 81)  # the lengths of a line that GAP has broken
_SHOWN_GENERATORS = 6
_SHOWN_CHARACTERS = 60  # of each
_ORDER_SECONDS = 2.0  # a group that takes longer is described without its order

_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\\\n|(?:\#(?![A-Z]+[!?/])|//|%)[^\n]*|GeneratorsOfGroup\(\s*\w+\s*\)
    |(?i:generators?|group)\s*:(?!=)|Permutation\ Group\ with\ generators|,\s*size\s*=\s*\d+
    |(?<![^\n])(?:gap>|sage:|>+)|```\w*|\w+\s*:?=(?!=))
    |(?P<target>[^\W\d][\w.]*(?:\s*,\s*[^\W\d][\w.]*)*\s*:(?!=))
    |(?P<open>[A-Za-z]\w*\s*\((?=\s*[\[(A-Z"'])|\((?=\s*[\[(])|[A-Z]\w*\[(?=\s*\{)|\{(?!\s*\d)
    |\w+\s*<[^|<>\n]*\|)
    |(?P<cycle>(?:Permutation|Cycle)?\((?:[\d\s,]|\\\n)*(?:size\s*=\s*\d+\s*)?\)|\{[\d\s,]*\})
    |(?P<images>\[(?:[\s,.]|\\\n)*\d(?:[\d\s,.]|\\\n)*\])
    |(?P<mark>[\[\])}>,;&*\n"'])""",
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": ">"}
# A call whose argument is one permutation, so that the commas in it part cycles and not generators.
_ONE_PERMUTATION = re.compile(r"(Permutation|PermutationGroupElement|Cycles)\s*[(\[]")
# SymPy's ``repr``, its cyclic form, and its ``str`` of a group. Sage would put commas between the points.
_SYMPY = re.compile(
    r"\b(?:Permutation|Cycle)\(\s*\d|\bPermutation\(\s*\[\s*\[|\bPermutationGroup\(\[\s*(?:\(\d+\))?\(\d+ \d"
)
# SymPy's ``str`` of one permutation puts its last point first, if that is fixed.
_LAST_POINT_FIRST = re.compile(r"(?<![)\w])\((\d+)\)((?:\(\d+(?: \d+)+\))+)")
# Images with no brackets, also as a spreadsheet or numpy saves them.
_ROW = re.compile(r"""[^\S\n]*"?\d[\d,;".eE+ \t]*(?![^\n])""")
# A spreadsheet cuts a cycle at its commas, and saves the cells in its own way.
_CUT_CYCLE = re.compile(r"""\(\d+(?:(?:"?[,;]"?|\t)\d+(?:\.0+)?)+\)""")
_FLOAT = re.compile(r"\b\d{1,9}(?:\.\d+(?:[eE]\+0?\d)?|[eE]\+0?\d)\b")
# Words above the generators. A line that names a target might mean it, so that is not passed over.
_TITLE = re.compile(
    r"Permutation group \w+ acting on [^\n]*|Order = [\d *^=]+"
    r"|(?![^\n]*(?:[(\[<=]|\d[,;\s]+\d+[,;\s]+\d|(?i:rows|columns|values|points)))[^\W\d][^\n:]* [^\n]*"
)


class Part(NamedTuple):
    """What one generator does to one target. ``images`` holds the points that were written, from 0."""

    target: str | None
    images: dict[int, int]
    place: str
    first: int  # the number of the first point in the text: 0 or 1
    is_wrapped: bool = False  # whether we took a new line to continue it, though no bracket says so

    def permutation(self, degree: int, points: str) -> Permutation:
        """The images of so many points. ``points`` says what they are, in a refusal."""
        if (highest := max(self.images, default=-1)) >= degree:
            raise InputError(
                f"{self.place}: the point {highest + self.first} is past the model's {degree:,} {points}, "
                f"counted from {self.first}"
            )
        images = np.arange(degree, dtype=np.int32)
        images[list(self.images)] = list(self.images.values())
        return images

    @property
    def cycles(self) -> str:
        """Its cycles, with the points numbered as in the text. A long text is cut short."""
        text, seen = "", set()
        for start, image in sorted(self.images.items()):
            if start in seen or image == start:
                continue
            cycle = [start]
            while self.images[cycle[-1]] != start:
                cycle.append(self.images[cycle[-1]])
            seen.update(cycle)
            text += f"({','.join(str(point + self.first) for point in cycle)})"
        if len(text) > _SHOWN_CHARACTERS:
            half = _SHOWN_CHARACTERS // 2
            return f"{text[:half].rpartition(',')[0]},...,{text[-half:].partition(',')[2]}"
        return text or "()"


class ReadGroup(NamedTuple):
    """``generators`` are arrays of images from 0. ``description`` repeats them as they were understood."""

    generators: list[Permutation]
    description: str


def read_group(text: str, degree: int, source: str = "group", points: str = "points") -> ReadGroup:
    """The group that a text gives on ``degree`` points. ``source`` and ``points`` are words for messages."""
    written = parse_generators(text, source)
    check_size(len(written), degree, source)
    for part in (part for parts in written for part in parts):
        if part.target not in (None, points):
            raise InputError(f"{part.place}: here a permutation acts on {points}, and not on {part.target!r}")
    if joined := next((parts[1] for parts in written if len(parts) > 1), None):
        raise InputError(f"{joined.place}: '&' joins permutations of different things, and all are {points}")
    generators = [part.permutation(degree, points) for (part,) in written]
    return ReadGroup(generators, described(written, points, quick_order(generators, degree)))


def group_text(group: PathLike | Sequence[Any]) -> tuple[str, str]:
    """The text of a group, and what to call it in messages.

    ``group`` is a file, a text, a SymPy group, or a list of generators: texts, lists of images, lists of
    cycles as tuples, or SymPy permutations.
    """
    if (
        isinstance(group, str)
        and re.match(r"\s*(\w*Group|Permutation)?[(\[]", group)
        and not os.path.exists(group)
    ):
        return group, "group"
    if isinstance(group, str | os.PathLike):
        return read_text(group, MAX_BYTES), display_name(group)
    listed = [group] if hasattr(group, "array_form") else getattr(group, "generators", group)
    return ",\n".join(map(_as_text, listed)), "group"


def _as_text(generator: Any) -> str:
    if isinstance(generator, str):
        return generator
    items = getattr(generator, "array_form", generator)
    items = items.tolist() if isinstance(items, np.ndarray) else items
    if isinstance(items, list | tuple) and items and all(isinstance(each, tuple) for each in items):
        return "".join(f"({','.join(map(str, cycle))})" for cycle in items)
    return f"[{','.join(map(str, items))}]" if isinstance(items, Iterable) else str(items)


def check_size(generators: int, degree: int, source: str) -> None:
    """Refuse a group whose generators would not fit in memory."""
    if generators * degree > MAX_IMAGES:
        raise InputError(
            f"{source}: {generators:,} generators are too many for a model of this size, which takes "
            f"{MAX_IMAGES // degree:,}; give a few that generate the group"
        )


def quick_order(generators: Sequence[Permutation], degree: int) -> int | None:
    """The group's order, or None if it is not proved within moments, or a map is no permutation."""
    if any(g.min(initial=0) < 0 or len(np.unique(g)) < degree for g in generators):
        return None
    try:
        return Group.exact(generators, degree, Deadline.after(_ORDER_SECONDS)).order
    except (OutOfTime, InputError):
        return None


def described(generators: Sequence[Sequence[Part]], on: str, order: int | None) -> str:
    """Such as ``<(1,2,3), (1,2)> on rows, counted from 1, of order 6``. ``on`` is for parts with no target."""
    parts = [part for generator in generators for part in generator]
    targets = {part.target or on for part in parts}

    def shown(part: Part) -> str:
        return part.cycles if len(targets) == 1 else f"{part.target or on}: {part.cycles}"

    listed = [" & ".join(map(shown, generator)) for generator in generators[:_SHOWN_GENERATORS]]
    if len(generators) > _SHOWN_GENERATORS:
        listed.append(f"and {len(generators) - _SHOWN_GENERATORS:,} more")
    text = f"<{', '.join(listed)}>"
    if len(targets) == 1:
        text += f" on {' and '.join(targets.pop().split(','))}"
    text += f", counted from {parts[0].first}"
    if order is not None:
        text += f", of order {order:,}"
    if wrapped := next((part for part in parts if part.is_wrapped), None):
        text += f" ({wrapped.place}: this permutation goes on in the next line; a comma would end it)"
    return text


@dataclass
class _Written:
    """A permutation with its points as they stand in the text."""

    target: str | None
    place: str
    indent: int
    images: dict[int, int] = field(default_factory=dict)
    listed: Sequence[int] | None = None
    widths: set[int] = field(default_factory=set)  # of its points, with the spaces before them
    is_wrapped: bool = False


class _Token(NamedTuple):
    kind: str
    text: str
    place: str
    column: int  # from 0


def parse_generators(text: str, source: str = "group") -> list[list[Part]]:
    """For each generator, its parts."""
    generators = _Parser().generators_in(_tokens(_CUT_CYCLE.sub(_rejoined, text), source))
    if not generators:
        raise InputError(f"{source}: holds no permutation; write one as (1,2,3)(4,5) or as [2,3,1,5,4]")
    parts = [part for generator in generators for part in generator]
    has_zero = any(0 in part.images or 0 in (part.listed or ()) for part in parts)
    first = 0 if has_zero or _is_sympys(text) else 1
    return [[_from_zero(part, first) for part in generator] for generator in generators]


def _rejoined(cycle: re.Match[str]) -> str:
    """It keeps its length, so that a refusal names the right column."""
    whole = re.sub(r"\.0+\b", lambda zeros: " " * len(zeros[0]), cycle[0])
    return whole.replace('"', " ").replace(";", ",")


def _is_sympys(text: str) -> bool:
    text = re.sub(r"(#|//|%)[^\n]*", "", text)
    return bool(_SYMPY.search(text)) or any(
        int(last[:18]) > max(int(point[:18]) for point in re.findall(r"\d+", cycles))
        for last, cycles in _LAST_POINT_FIRST.findall(text)
    )


def _from_zero(part: _Written, first: int) -> Part:
    images = part.images
    if isinstance(part.listed, range) and part.listed.start == first:  # the identity, however long
        images = {point: point for point in part.listed[-1:]}
    elif part.listed is not None:
        images = dict(enumerate(part.listed[:1] if isinstance(part.listed, range) else part.listed, first))
        if missing := images.keys() - images.values():
            raise InputError(f"{part.place}: this list is no permutation, since it lacks {min(missing)}")
    shifted = {point - first: image - first for point, image in images.items()}
    return Part(part.target, shifted, part.place, first, part.is_wrapped)


class _Parser:
    """Decides where one permutation ends and the next begins."""

    def __init__(self) -> None:
        self.generators: list[list[_Written]] = []
        self.opened: list[_Token] = []
        self.target: str | None = None
        self.current: _Written | None = None  # the permutation that a further cycle would continue
        self.is_joined = False  # by "&" to the generator before
        self.line_ended_at: int | None = None  # the column of a line's end that no bracket spans

    def generators_in(self, tokens: Iterator[_Token]) -> list[list[_Written]]:
        for token in tokens:
            if token.kind in ("cycle", "images", "row"):
                self._add_points(token)
            elif token.text != "\n":
                self._punctuate(token)
            elif not self.opened:
                if self.line_ended_at is not None:  # an empty line
                    self.current = None
                self.line_ended_at = token.column
        if self.opened:
            raise InputError(f"{self.opened[-1].place}: this bracket is never closed")
        return self.generators

    def _add_points(self, token: _Token) -> None:
        points = _numbers(token.text, token.place)
        is_cycle = token.kind == "cycle" or (token.kind == "images" and self._in_cyclic_form)
        widths = {len(point) for point in re.findall(r" *\d+", token.text)} if is_cycle else set()
        if self.current is None or not is_cycle or not self._continues(self.current, token, points, widths):
            self.current = self._begin(token)
        elif self.line_ended_at is not None:
            self.current.is_wrapped = True
        if is_cycle:
            _add_cycle(self.current, points, token.place)
            self.current.widths |= widths
        else:
            self.current.listed, self.current = points, None
        self.is_joined, self.line_ended_at = False, None

    def _continues(self, current: _Written, token: _Token, points: Sequence[int], widths: set[int]) -> bool:
        """A new line is a new generator, unless a program has wrapped the line before.

        dreadnaut and Magma indent what they wrap. GAP breaks between two cycles only where it pads all
        points to one width.
        """
        if token.text[0].isalpha():
            return False
        if self.line_ended_at is None:
            return True
        if self.line_ended_at >= _GAP_LINE.stop or not current.images.keys().isdisjoint(points):
            return False
        is_indented = token.column > current.indent + 1
        is_full = self.line_ended_at + (len(token.text) if is_indented else 0) >= _GAP_LINE.start
        return is_full and (is_indented or len(current.widths | widths) == 1)

    def _begin(self, token: _Token) -> _Written:
        written = _Written(self.target, token.place, token.column)
        if self.is_joined and self.generators:
            self.generators[-1].append(written)
        elif len(self.generators) < MAX_GENERATORS:
            self.generators.append([written])
        else:
            raise InputError(f"{token.place}: a group may have at most {MAX_GENERATORS:,} generators")
        return written

    def _punctuate(self, token: _Token) -> None:
        text = token.text
        if text == "*":
            raise InputError(f"{token.place}: products are not read; let GAP multiply them out")
        if text == "," and self._in_one_permutation:
            return
        if token.kind == "target":
            self.target = re.sub(r"[\s:]", "", text)
        elif text[-1] in _CLOSING:
            self.opened.append(token)
        elif text in _CLOSING.values() and (not self.opened or _CLOSING[self.opened.pop().text[-1]] != text):
            raise InputError(f"{token.place}: {text!r} closes no bracket")
        self.current, self.is_joined = None, text == "&" or (self.is_joined and token.kind == "target")

    @property
    def _in_one_permutation(self) -> bool:
        """Sage writes a permutation as a list of cycles, within the list of generators."""
        inner = [each.text for each in self.opened[-2:]]
        if len(inner) < 2:
            return False
        is_nested = all(text in ("[", "(") for text in inner)
        return is_nested or bool(_ONE_PERMUTATION.fullmatch(inner[0]))

    @property
    def _in_cyclic_form(self) -> bool:
        """Whether a list is a cycle, as in SymPy's ``Permutation([[1, 2], [3, 4]])``."""
        return self._in_one_permutation and bool(_ONE_PERMUTATION.fullmatch(self.opened[-2].text))


def _tokens(text: str, source: str) -> Iterator[_Token]:
    at, line, line_start, begun = 0, 1, 0, False
    while at < len(text):
        place = f"{source}, line {line}, column {at - line_start + 1}"
        if not begun and at == line_start and (title := _TITLE.match(text, at)):
            at = title.end()
            continue
        row = _ROW.match(text, at) if at == line_start else None
        if not (match := row or _TOKEN.match(text, at)):
            raise InputError(f"{place}: {_complaint(text[at : at + 200])}")
        if (kind := "row" if row else match.lastgroup or "") != "skip":
            begun |= kind != "mark"
            yield _Token(kind, match[0], place, at - line_start)
        if "\n" in match[0]:
            line, line_start = line + match[0].count("\n"), at + match[0].rindex("\n") + 1
        at = match.end()


def _complaint(rest: str) -> str:
    shown = rest.split("\n")[0][:30]
    if rest.startswith("<"):
        return f"{shown!r} holds no generators; paste what GeneratorsOfGroup prints"
    if rest.startswith("("):
        return f"the cycle {shown!r} is never closed, or holds something other than points"
    return f"expected a permutation such as (1,2,3)(4,5) or [2,3,1], but found {shown!r}"


def _numbers(token: str, place: str) -> Sequence[int]:
    """GAP breaks a long number with a backslash, and shortens a rising list to ``[ 1 .. 9 ]``."""
    token = re.sub(r",\s*size\s*=\s*\d+|\\\n", "", token)
    token = _FLOAT.sub(lambda number: f"{float(number[0]):.17g}", token)
    if re.search(r"\d{8}|,\s*[,)\]]|[(\[]\s*,", token) and token[0] in "([{PC":
        raise InputError(f"{place}: a point is missing or too large in {' '.join(token.split())[:30]!r}")
    if ends := re.fullmatch(r"\[\s*(\d+)\s*\.\.\s*(\d+)\s*\]", token):
        return range(int(ends[1]), int(ends[2]) + 1)
    if re.search(r"[.+]|\d[eE]", token):
        raise InputError(f"{place}: a list of images holds whole numbers, all of them written out")
    return [int(number[:18]) for number in re.findall(r"\d+", token)]


def _add_cycle(permutation: _Written, points: Sequence[int], place: str) -> None:
    if isinstance(points, range):
        raise InputError(f"{place}: a cycle has all its points written out")
    for point, image in zip(points, [*points[1:], *points[:1]], strict=True):
        if point in permutation.images:
            raise InputError(f"{place}: the point {point} stands twice in one permutation")
        permutation.images[point] = image
