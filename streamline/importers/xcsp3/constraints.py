"""The constraints of XCSP3-core as conditions. A part or an attribute that we do not read is an error."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from streamline.errors import InputError
from streamline.importers import catalogue
from streamline.importers import expressions as ex
from streamline.importers.expressions import Expression
from streamline.importers.statements import shortened
from streamline.importers.xcsp3 import terms as text
from streamline.importers.xcsp3.document import Element
from streamline.importers.xcsp3.terms import COMPARISONS, Terms

REMARKS = frozenset(["id", "class", "note"])  # the attributes that say nothing of the meaning


class Parts:
    """The children and attributes of one element, and a record of which have been read."""

    def __init__(self, element: Element, terms: Terms) -> None:
        self.element, self.terms = element, terms
        self._read: set[str] = set()

    def all(self, tag: str) -> list[Element]:
        """The children with this tag."""
        self._read.add(tag)
        return [child for child in self.element.children if child.tag == tag]

    def has(self, tag: str) -> bool:
        """Whether there is such a child."""
        return any(child.tag == tag for child in self.element.children)

    def text(self, tag: str) -> str:
        """The text of the one child with this tag. A lone list or function may stand bare."""
        if not self.element.children and tag in ("list", "function"):
            return self.element.text
        found = self.all(tag)
        if len(found) != 1:
            raise InputError(f"expected one <{tag}>")
        return found[0].text

    def items(self, tag: str = "list") -> list[Expression]:
        """The list in a child."""
        return self.terms.items(self.text(tag))

    def integers(self, tag: str) -> list[int]:
        """The constants in a child, or none if it is absent."""
        return self.terms.integers(self.text(tag)) if self.has(tag) else []

    def lists(self) -> list[list[Expression]]:
        """Each of several lists."""
        return [self.terms.items(child.text) for child in self.all("list")] or [self.items()]

    def attribute(self, tag: str, name: str, default: str, which: int = 0) -> str:
        """An attribute of a child, or with an empty tag, of the element."""
        self._read.add(f"{tag} {name}")
        holders = [child for child in self.element.children if child.tag == tag] if tag else [self.element]
        return holders[which].attributes.get(name, default) if holders else default

    def start(self, tag: str = "list", name: str = "startIndex", which: int = 0) -> int:
        """The number of a list's first place."""
        return text.integer(self.attribute(tag, name, "0", which))

    def meets(self, e: Expression) -> Expression:
        """That ``e`` meets the element's condition."""
        return self.terms.satisfies(e, self.text("condition"))

    def check_all_read(self) -> None:
        """Refuse what would otherwise be ignored."""
        if self.element.children and self.element.text:
            raise InputError(f"cannot read the text {shortened(self.element.text)} beside its parts")
        for tag, holder in [("", self.element), *((child.tag, child) for child in self.element.children)]:
            if tag and (tag not in self._read or holder.children):
                raise InputError(f"its part <{tag}> is not supported")
            for name in holder.attributes.keys() - REMARKS:
                if f"{tag} {name}" not in self._read:
                    raise InputError(f"its attribute {name} is not supported")


def _extension(p: Parts) -> Expression:
    args, positive = p.items(), p.has("supports")
    listed = p.text("supports" if positive else "conflicts")
    if len(args) == 1 and "(" not in listed:
        inside = ex.member(args[0], text.domain(listed))
    else:
        inside = catalogue.starred_table(args, text.table_rows(listed))
    return inside if positive else ex.negation(inside)


def _arcs(p: Parts) -> list[tuple[str, int, str]]:
    return [(a, text.integer(value), b) for a, value, b in text.tuples(p.text("transitions"))]


def _mdd(p: Parts) -> Expression:
    arcs = _arcs(p)
    sources, targets = {arc[0] for arc in arcs}, {arc[2] for arc in arcs}
    (root,) = sources - targets
    return catalogue.automaton(p.items(), arcs, root, targets - sources)


def _rows_and_columns(p: Parts) -> list[list[list[Expression]]]:
    rows = p.terms.matrix(p.text("matrix"))
    return [rows, [list(column) for column in zip(*rows, strict=True)]]


def _all_different(p: Parts) -> Expression:
    if p.has("matrix"):
        lines = [line for half in _rows_and_columns(p) for line in half]
    elif len(lines := p.lists()) > 1:
        ignored = (
            [tuple(map(text.integer, row)) for row in text.tuples(p.text("except"))]
            if p.has("except")
            else []
        )
        return ex.all_of(
            ex.any_of([ex.table(a, ignored), *(ex.unequal(x, y) for x, y in zip(a, b, strict=True))])
            for a, b in catalogue.pairs_of(lines, len(lines[0]))
        )
    if excepted := p.integers("except"):
        return ex.all_of(catalogue.all_different_except(line, excepted) for line in lines)
    return ex.all_of(map(ex.all_different, lines))


def _all_equal(p: Parts) -> Expression:
    return (
        catalogue.all_equal_except(p.items(), p.integers("except"))
        if p.has("except")
        else ex.all_equal(p.items())
    )


def _ordered(p: Parts) -> Expression:
    args, compare = p.items(), COMPARISONS[p.text("operator")]
    lengths = p.items("lengths") if p.has("lengths") else [0] * (len(args) - 1)
    steps = zip(pairwise(args), lengths, strict=True)
    return ex.all_of(compare(ex.total([a, length]), b) for (a, b), length in steps)


def _lex(p: Parts) -> Expression:
    step, strictly = {"lt": (1, True), "le": (1, False), "gt": (-1, True), "ge": (-1, False)}[
        p.text("operator")
    ]
    chains = _rows_and_columns(p) if p.has("matrix") else [p.lists()]
    return ex.all_of(catalogue.lex_chain(chain[::step], strictly) for chain in chains)


def _precedence(p: Parts) -> Expression:
    args = p.items()
    values = p.integers("values") or catalogue.values_of(args)
    covered = p.attribute("values", "covered", "false") == "true"
    last_taken = ex.less(0, catalogue.count(args, values[-1])) if covered else 1
    return ex.all_of([catalogue.precedence(args, values), last_taken])


def weighted(p: Parts) -> list[Expression]:
    """The items of the list, each times its coefficient."""
    args = p.items()
    weights = p.items("coeffs") if p.has("coeffs") else [1] * len(args)
    return [ex.times(weight, arg) for weight, arg in zip(weights, args, strict=True)]


def _count(p: Parts) -> Expression:
    values = p.items("values")
    if all(isinstance(value, int) for value in values):
        return p.meets(catalogue.among(p.items(), p.integers("values")))
    catalogue.check_parts(len(p.items()) * len(values))
    return p.meets(ex.total(ex.any_of(ex.equal(arg, value) for value in values) for arg in p.items()))


def _distinct_values(p: Parts) -> Expression:
    if "".join(p.text("condition").split()) in ("(gt,1)", "(ge,2)") and not p.has("except"):
        return ex.negation(ex.all_equal(p.items()))  # the usual way to say so, and far shorter
    return p.meets(catalogue.distinct_values(p.items(), p.integers("except")))


def _cardinality(p: Parts) -> Expression:
    args, values = p.items(), p.items("values")
    wanted: list[range | Expression] = []
    for word in p.text("occurs").split():
        span, _, repeats = word.partition("x")
        if word[0].isdigit() and ".." in word:
            wanted += [text.interval(span)] * min(text.integer(repeats or "1"), len(values) + 1)
        else:
            wanted += p.terms.items(word)
    conditions = []
    for count, times in zip(catalogue.counts(args, values), wanted, strict=True):
        conditions.append(ex.member(count, times) if isinstance(times, range) else ex.equal(count, times))
    if p.attribute("values", "closed", "false") == "true":
        conditions += [ex.any_of(ex.equal(arg, value) for value in values) for arg in args]
    return ex.all_of(conditions)


def _place_of(
    p: Parts, args: list[Expression], value: Expression, tag: str, meets: Callable[..., Expression]
) -> Expression:
    """That a place where the list has the value meets a condition: the first, the last or any."""
    rank, start = p.attribute(tag, "rank", "any"), p.start()
    if rank == "any":
        return ex.any_of(
            ex.all_of([ex.equal(arg, value), meets(place)]) for place, arg in enumerate(args, start)
        )
    if rank == "first":
        return meets(ex.total([start, catalogue.first_place(args, value)]))
    if rank == "last":
        return meets(ex.minus(start + len(args) - 1, catalogue.first_place(args[::-1], value)))
    raise InputError(f"the rank {shortened(rank)} is not supported")


def _extreme(p: Parts, choose: Callable[[Sequence[Expression]], Expression]) -> Expression:
    args = p.items()
    conditions = [p.meets(choose(args))] if p.has("condition") or not p.has("index") else []
    if p.has("index"):
        index = p.terms.one(p.text("index"))
        conditions.append(_place_of(p, args, choose(args), "index", lambda place: ex.equal(index, place)))
    return ex.all_of(conditions)


def _element(p: Parts) -> Expression:
    def meets(e: Expression) -> Expression:
        return ex.equal(e, p.terms.one(p.text("value"))) if p.has("value") else p.meets(e)

    if not p.has("index"):
        return ex.any_of(map(meets, p.items()))
    if p.attribute("index", "rank", "any") != "any":
        raise InputError("a rank is not supported here")
    if p.has("matrix"):
        rows = p.terms.matrix(p.text("matrix"))
        items, shape = [item for row in rows for item in row], [len(rows), len(rows[0])]
        starts = [p.start("matrix", "startRowIndex"), p.start("matrix", "startColIndex")]
    else:
        items = p.items()
        shape, starts = [len(items)], [p.start()]
    indices = [ex.minus(index, start) for index, start in zip(p.items("index"), starts, strict=True)]
    item, inside = catalogue.cell(indices, shape, items)
    return ex.all_of([inside, meets(item)])


def _channel(p: Parts) -> Expression:
    lists = p.lists()
    starts = [p.start(which=which) for which in range(len(lists))]
    if p.has("value"):
        value = ex.minus(p.terms.one(p.text("value")), starts[0])
        flags = [ex.equal(ex.equal(flag, 1), ex.equal(value, place)) for place, flag in enumerate(p.items())]
        return ex.all_of([ex.member(value, range(len(flags))), *flags])
    if len(lists) > 2 or len(lists[0]) > len(lists[-1]):
        raise InputError("expected one list, or two of which the first is not the longer")
    forward = [ex.minus(arg, starts[-1]) for arg in lists[0]]
    backward = [ex.minus(arg, starts[0]) for arg in lists[-1]]
    if len(forward) == len(backward):
        return catalogue.inverse(forward, backward)
    catalogue.check_parts(len(forward) * len(backward))
    conditions = [ex.member(arg, range(len(backward))) for arg in forward]
    for i, arg in enumerate(forward):
        conditions += [ex.implies(ex.equal(arg, j), ex.equal(back, i)) for j, back in enumerate(backward)]
    return ex.all_of(conditions)


def _no_overlap(p: Parts) -> Expression:
    corners, sizes = (
        p.terms.matrix(p.text(tag)) if p.text(tag).startswith("(") else [[item] for item in p.items(tag)]
        for tag in ("origins", "lengths")
    )
    zero_ignored = p.attribute("", "zeroIgnored", "true") == "true"
    conditions = []
    for (corner, size), (other, other_size) in catalogue.pairs_of(list(zip(corners, sizes, strict=True))):
        empty = [ex.equal(side, 0) for side in [*size, *other_size] if zero_ignored]
        conditions.append(ex.any_of([*empty, catalogue.no_overlap([corner, other], [size, other_size])]))
    return ex.all_of(conditions)


def _cumulative(p: Parts) -> Expression:
    starts, lengths, heights = p.items("origins"), p.items("lengths"), p.items("heights")
    if not p.text("condition").strip("( ").startswith(("le", "lt")) or any(
        ex.bounds(h)[0] < 0 for h in heights
    ):
        raise InputError("only an upper limit on heights that are not negative is supported")
    if len(heights) != len(starts):
        raise InputError("expected a height for each origin")
    conditions = [p.meets(level) for level in catalogue.load_levels(starts, lengths, heights)]
    if p.has("ends"):
        tasks = zip(starts, lengths, p.items("ends"), strict=True)
        conditions += [ex.equal(ex.total([start, length]), end) for start, length, end in tasks]
    return ex.all_of(conditions)


def _bin_packing(p: Parts) -> Expression:
    bins, sizes = p.items(), p.integers("sizes")

    catalogue.check_parts(len(bins) * len(catalogue.values_of(bins)))

    def load(which: int) -> Expression:
        return ex.linear((size, ex.equal(chosen, which)) for size, chosen in zip(sizes, bins, strict=True))

    if p.has("condition"):
        if not p.text("condition").strip("( ").startswith(("le", "lt")):
            raise InputError("only an upper limit on each bin's load is supported")
        return ex.all_of(p.meets(load(which)) for which in catalogue.values_of(bins))
    compare, tag = (ex.equal, "loads") if p.has("loads") else (ex.at_most, "limits")
    return ex.all_of(compare(load(which), limit) for which, limit in enumerate(p.items(tag)))


def _knapsack(p: Parts) -> Expression:
    conditions = [child.text for child in p.all("limit") + p.all("condition")]
    totals = [ex.linear(zip(p.integers(tag), p.items(), strict=True)) for tag in ("weights", "profits")]
    return ex.all_of(p.terms.satisfies(e, condition) for e, condition in zip(totals, conditions, strict=True))


def _circuit(p: Parts) -> Expression:
    successors = [ex.minus(arg, p.start()) for arg in p.items()]
    moved = ex.total(ex.unequal(successor, place) for place, successor in enumerate(successors))
    one_cycle = catalogue.circuit if moved == len(successors) else catalogue.subcircuit
    size = ex.equal(moved, p.terms.one(p.text("size"))) if p.has("size") else 1
    return ex.all_of([one_cycle(successors), ex.less(0, moved), size])


def _instantiation(p: Parts) -> Expression:
    return ex.all_of(ex.equal(arg, value) for arg, value in zip(p.items(), p.integers("values"), strict=True))


CONSTRAINTS: dict[str, Callable[[Parts], Expression]] = {
    "intension": lambda p: ex.unequal(p.terms.expression(p.text("function")), 0),
    "extension": _extension,
    "regular": lambda p: catalogue.automaton(p.items(), _arcs(p), p.text("start"), p.text("final").split()),
    "mdd": _mdd,
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": lambda p: p.meets(ex.total(weighted(p))),
    "count": _count,
    "nValues": _distinct_values,
    "cardinality": _cardinality,
    "minimum": lambda p: _extreme(p, ex.least),
    "maximum": lambda p: _extreme(p, ex.greatest),
    "minimumArg": lambda p: _place_of(p, p.items(), ex.least(p.items()), "", p.meets),
    "maximumArg": lambda p: _place_of(p, p.items(), ex.greatest(p.items()), "", p.meets),
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "instantiation": _instantiation,
    "clause": lambda p: ex.any_of(ex.unequal(literal, 0) for literal in p.items()),
}
