"""From a name to a group. docs/guides/groups.md lists the names, which never change their meaning."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

from streamline.catalogue import families, gap, library
from streamline.catalogue.lattice import subgroup_named
from streamline.catalogue.linear import KINDS, linear_group, singer
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.unions import action_named
from streamline.errors import InputError
from streamline.model.conway import prime_factors, prime_power

_LONGEST = 2000  # characters of a name
_DEEPEST = 20  # brackets
_SUGGESTED = 5
# Other ways to write the same thing, as patterns and their replacements in a name without capitals or spaces.
_SPELLINGS = (
    (r"[_{}]|\$", ""),
    (r"\\?gamma", "γ"),
    (r"\\?sigma", "σ"),
    (r"\\times|[×*]", "x"),
    (r"\\rtimes|⋊", ":"),
    ("≀", "wr"),
    ("normalizer", "normaliser"),
)
_NUMBER = r"\(?(\d{1,9})\)?"
_PAIR = r"\(?(\d{1,9})[,(](\d{1,9})\)"  # PSL(2,7), or PSL2(7)


class UnknownName(InputError):
    """The text is no name at all, as against the name of a group that cannot be."""


def lookup(name: str, suggest: bool = True) -> NamedGroup:
    """The group with this name, such as ``PSL(2,11)``, ``7:3 x Z2`` or the action ``M11 on 12+11``.

    The error for an unknown name gives the nearest names, unless ``suggest`` is false.
    """
    if len(name) > _LONGEST or name.count("(") + name.count(" of ") > _DEEPEST:
        raise UnknownName("that is too long to be the name of a group")
    if match := re.fullmatch(r"\s*subgroup (\d{1,9}[a-z]*) of (.*)", name):
        return subgroup_named(lookup(match[2]), match[1])
    abstract, on, orbits = name.partition(" on ")
    try:
        group = _expression(_normalised(abstract))
    except UnknownName as unknown:
        if not suggest:
            raise
        nearest = ", ".join(nearest_names(str(unknown)))
        raise UnknownName(
            f"no group is named {abstract.strip()!r}; the nearest names are {nearest}"
        ) from None
    return action_named(group, orbits) if on else group


def nearest_names(text: str) -> list[str]:
    """Names of groups that look most like the text."""
    text = _normalised(text)
    numbers = [int(each) for each in re.findall(r"\d{1,6}", text)]
    names = []
    if titled := _titles().get(_bare(text)):  # a title such as 2^4:A5 may describe several groups
        first = _expression(_normalised(titled[0]))
        listing = library.primitive(first.degree)
        names = [each.name for each in listing if each.order == first.order]
    candidates = {_normalised(name): name for name in _candidates(numbers)}
    # Letters that are the same but for their order count too, since that is the commonest slip.
    likeness = {each: difflib.SequenceMatcher(None, each, text) for each in candidates}
    for close in sorted(likeness, key=lambda each: -likeness[each].ratio() - likeness[each].quick_ratio()):
        if len(names) < _SUGGESTED and _exists(close):
            names.append(candidates[close])
    return names


def _candidates(numbers: list[int]) -> Iterator[str]:
    """Each family with the numbers of the text, and the groups that have names of their own."""
    yield from (f"M{n}" for n in families.MATHIEU)
    yield from ("Z13", "7:3", "PSL(2,11)", "AGL(1,13)", "SmallGroup(21,1)", "HS", "J2", "Sz(8)", "M10")
    for n in numbers[:2]:
        yield from (f"{letter}{n}" for letter in ("Z", "D", "S", "A", "Q", "Frob"))
        yield from (f"PSL(2,{n})", f"AGL(1,{n})", f"SmallGroup({n},1)")
    if len(numbers) > 1:
        a, b = numbers[:2]
        yield f"{a}:{b}"
        yield from (f"{prefix}{kind}({a},{b})" for prefix in ("", "P", "A") for kind in KINDS)
        yield from (
            f"{each}({a},{b})" for each in (*library.FUNCTIONS.values(), "Singer", "SingerNormaliser")
        )


def _exists(text: str) -> bool:
    try:
        return bool(_expression(text, ask_gap=False))
    except InputError:
        return False


def _normalised(name: str) -> str:
    text = "".join(name.split()).lower().replace("ς", "σ")
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


@lru_cache(256)
def _expression(text: str, ask_gap: bool = True) -> NamedGroup:
    """A product binds least, then a wreath product, and then a power."""
    if len(parts := _split(text, "x")) > 1:
        return families.direct_product(*(_expression(part, ask_gap) for part in parts))
    if len(parts := _split(text, "wr")) == 2:
        return families.wreath_product(*(_expression(part, ask_gap) for part in parts))
    if match := re.fullmatch(r"([^:^]+|\(.*\))\^(\d{1,9})", text):
        return families.power(_expression(match[1], ask_gap), int(match[2]))
    if text.startswith("(") and text.endswith(")") and len(_split(text[1:-1], "")) > 0:
        return _expression(text[1:-1], ask_gap)
    return _single(text, ask_gap)


def _split(text: str, sign: str) -> list[str]:
    """The parts between the signs that stand in no brackets. There are none if the brackets do not match."""
    parts, depth, start = [], 0, 0
    for place, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return []
        if sign and depth == 0 and text.startswith(sign, place):
            parts.append(text[start:place])
            start = place + len(sign)
    return [] if depth else [*parts, text[start:]]


def _single(text: str, ask_gap: bool) -> NamedGroup:
    if not _split(text, ""):
        raise UnknownName(text)
    for pattern, make in _FAMILIES.items():
        if match := re.fullmatch(pattern, text):
            return make(*(int(each) for each in match.groups() if each is not None))
    kinds = {kind.lower(): kind for kind in KINDS}
    if match := re.fullmatch(f"([pa]?)({'|'.join(kinds)}){_PAIR}", text):
        return linear_group(match[1].upper(), kinds[match[2]], int(match[3]), int(match[4]))
    call = re.fullmatch(r"([a-z]+)\((-?\d{1,9}(?:,\d{1,9}){0,2})\)", text)
    function = {each.lower(): each for each in gap.FUNCTIONS}.get(call[1], "") if call else ""
    arguments = [int(each) for each in call[2].split(",")] if call else []
    if function in library.FUNCTIONS.values() and (group := library.numbered(function, arguments)):
        return group
    if titled := _by_title(text):
        return titled
    if function and ask_gap:
        return gap.from_gap(function, arguments)
    raise UnknownName(text)


def _mathieu(n: int) -> NamedGroup:
    if group := families.mathieu(n) if n in families.MATHIEU else _by_title(f"m{n}"):
        return group
    raise UnknownName(f"m{n}")


def _frobenius_of_order(order: int) -> NamedGroup:
    """Such as Frob21, where the order is that of a field times a divisor of its number of units."""
    for prime in prime_factors(order):
        m = next(m for m in range(order) if order % prime ** (m + 1))
        k = order // prime**m
        if k > 1 and (prime**m - 1) % k == 0:
            return families.metacyclic(prime, k) if m == 1 else families.field_frobenius(prime, m, k)
    raise UnknownName(f"frob{order}")


def _elementary(order: int) -> NamedGroup:
    if (factored := prime_power(order)) is None:
        raise UnknownName(f"e{order}")
    return families.power(families.cyclic(factored[0]), factored[1])


def _dihedral_of_order(order: int) -> NamedGroup:
    if order % 2:
        raise InputError(
            f"DihedralGroup takes the order, as in GAP, and {order} is odd; D{order} has order {2 * order}"
        )
    return families.dihedral(order // 2)


_FAMILIES: dict[str, Callable[..., NamedGroup]] = {
    f"(?:z|c|cyclicgroup|){_NUMBER}": families.cyclic,
    f"(?:d|dih){_NUMBER}": families.dihedral,
    f"dihedralgroup{_NUMBER}": _dihedral_of_order,
    f"(?:q|quaterniongroup){_NUMBER}": families.dicyclic,
    f"(?:s|sym|symmetricgroup){_NUMBER}": families.symmetric,
    f"(?:a|alt|alternatinggroup){_NUMBER}": families.alternating,
    f"(?:m|mathieugroup){_NUMBER}": _mathieu,
    f"(?:f|frob){_NUMBER}": _frobenius_of_order,
    f"(?:e|elementaryabeliangroup){_NUMBER}": _elementary,
    "v4": lambda: _elementary(4),
    r"[zc]?(\d{1,9}):[zc]?(\d{1,9})(?:\((-?\d{1,9})\))?": families.metacyclic,
    r"[zc]?(\d{1,9})\^(\d{1,9}):[zc]?(\d{1,9})": families.field_frobenius,
    f"l{_PAIR}": lambda n, q: linear_group("P", "SL", n, q),
    f"u{_PAIR}": lambda n, q: _expression(f"psu({n},{q})"),
    f"singer{_PAIR}": lambda n, q: singer(n, q, normaliser=False),
    f"singernormaliser{_PAIR}": lambda n, q: singer(n, q, normaliser=True),
}


def _by_title(text: str) -> NamedGroup | None:
    """A primitive group on its fewest points, by a title such as HS. One that is an extension is ambiguous."""
    names = _titles().get(title := _bare(text))
    return _expression(_normalised(names[0])) if names and "." not in title else None


def _bare(text: str) -> str:
    """GAP writes M(10) and Alt(5) for M10 and A5."""
    return re.sub(r"\((\d+)\)", r"\1", text.replace("alt(", "a(").replace("sym(", "s(").replace(":", "."))


@cache
def _titles() -> dict[str, list[str]]:
    """By the bare form of a title: the name of each primitive group that has it."""
    titles: dict[str, list[str]] = {}
    for degree in range(2, library.MOST_PRIMITIVE_DEGREE + 1):
        listing = library.primitive(degree)
        for title, number in zip(listing.titles, listing.numbers, strict=True):
            for part in filter(None, _normalised(title).split("=")):
                titles.setdefault(_bare(part), []).append(f"PrimitiveGroup({degree},{number})")
    return titles
