"""What each XCSP3 constraint says of a solution, by its definition and with no use of the translation.

The definitions are those of Boussemart et al., "XCSP3-core: A Format for Representing Constraint
Satisfaction/Optimization Problems".
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any

from streamline.importers.statements import Array, Values
from streamline.importers.xcsp3.document import Element
from streamline.importers.xcsp3.values import RELATIONS, Undefined, Valued, span


def holds(element: Element, arrays: Mapping[str, Array], values: Values) -> bool:
    """Whether the values satisfy the constraint."""
    try:
        return bool(_DEFINITIONS[element.tag](Valued(element, arrays, values)))
    except Undefined:
        return False


def objective(element: Element, arrays: Mapping[str, Array], values: Values) -> int:
    """The value of a ``minimize`` or a ``maximize``. It raises ``Undefined`` at a division by zero."""
    c = Valued(element, arrays, values)
    kind = c.attribute("", "type", "expression")
    return c["function"][0] if kind == "expression" else _OBJECTIVES[kind](_weighted(c))


def has_objective(element: Element, arrays: Mapping[str, Array], values: Values) -> bool:
    """Whether the objective divides by no zero."""
    try:
        objective(element, arrays, values)
    except Undefined:
        return False
    return True


def _extension(c: Valued) -> bool:
    tag, x = "supports" if c.children("supports") else "conflicts", c["list"]
    if "(" in c.text(tag):
        is_listed = any(
            tuple(x[place] for place in places) in rows for places, rows in _by_stars(c.text(tag)).items()
        )
    else:
        is_listed = any(x[0] in span(word) for word in c.text(tag).split())
    return is_listed == (tag == "supports")


@lru_cache(maxsize=4)  # the constraints of a group share one table
def _by_stars(table: str) -> dict[tuple[int, ...], set[tuple[int, ...]]]:
    """The rows of a table without their stars, under the places that they keep."""
    rows: dict[tuple[int, ...], set[tuple[int, ...]]] = {}
    for row in "".join(table.split()).strip("()").split(")("):
        kept = {place: int(word) for place, word in enumerate(row.split(",")) if word != "*"}
        rows.setdefault(tuple(kept), set()).add(tuple(kept.values()))
    return rows


def _states_after(c: Valued, states: set[str]) -> set[str]:
    arcs = c.tuples("transitions")
    for value in c["list"]:
        states = {target for source, label, target in arcs if source in states and int(label) == value}
    return states


def _mdd(c: Valued) -> bool:
    sources, _, targets = map(set, zip(*c.tuples("transitions"), strict=True))
    return bool(_states_after(c, sources - targets) - sources)


def _are_distinct(items: Sequence[Any], excepted: Sequence[Any]) -> bool:
    return all(times == 1 or item in excepted for item, times in Counter(items).items())


def _lines(c: Valued) -> list[list[list[int]]]:
    """The rows of the matrix, and its columns."""
    rows = c.rows("matrix")
    return [rows, [list(column) for column in zip(*rows, strict=True)]]


def _all_different(c: Valued) -> bool:
    if c.children("matrix"):
        return all(_are_distinct(line, c["except"]) for lines in _lines(c) for line in lines)
    if len(lists := c.lists()) > 1:
        return _are_distinct([*map(tuple, lists)], [tuple(map(int, row)) for row in c.tuples("except")])
    return _are_distinct(c["list"], c["except"])


def _ordered(c: Valued) -> bool:
    x, relation = c["list"], RELATIONS[c.text("operator")]
    lengths = c["lengths"] or [0] * len(x)
    return all(relation(x[i] + lengths[i], x[i + 1]) for i in range(len(x) - 1))


def _lex(c: Valued) -> bool:
    relation, chains = RELATIONS[c.text("operator")], _lines(c) if c.children("matrix") else [c.lists()]
    return all(relation(a, b) for chain in chains for a, b in pairwise(chain))


def _precedence(c: Valued) -> bool:
    x, order = c["list"], c["values"]
    if not order:  # all values of the domains, ascending
        order = sorted({value for variable in c.variables_read for value in variable.domain or ()} | set(x))
    if c.attribute("values", "covered", "false") == "true" and order[-1] not in x:
        return False
    return all(later not in x or earlier in x[: x.index(later)] for earlier, later in pairwise(order))


def _weighted(c: Valued) -> list[int]:
    x = c["list"]
    return [weight * value for weight, value in zip(c["coeffs"] or [1] * len(x), x, strict=True)]


def _count(c: Valued) -> bool:
    wanted = set(c["values"])
    return c.meets(sum(value in wanted for value in c["list"]))


def _cardinality(c: Valued) -> bool:
    times, values, allowed = Counter(c["list"]), c["values"], []
    for word in c.text("occurs").split():
        if word[0].isdigit():
            interval, _, repeats = word.partition("x")
            allowed += [span(interval)] * int(repeats or 1)
        else:
            allowed += [range(value, value + 1) for value in c.evaluated(word)]
    if c.attribute("values", "closed", "false") == "true" and not times.keys() <= set(values):
        return False
    return all(times[value] in each for value, each in zip(values, allowed, strict=True))


def _places(c: Valued, extreme: Callable[..., int], rank: str) -> list[int]:
    """Where the list has its least or greatest value: the first place, the last or all."""
    x = c["list"]
    best = extreme(x)
    places = [place for place, value in enumerate(x, c.start()) if value == best]
    return {"first": places[:1], "last": places[-1:], "any": places}[rank]


def _extreme(c: Valued, extreme: Callable[..., int]) -> bool:
    if c.children("index") and c["index"][0] not in _places(c, extreme, c.attribute("index", "rank", "any")):
        return False
    return not c.children("condition") or c.meets(extreme(c["list"]))


def _element(c: Valued) -> bool:
    items: dict[tuple[int, ...], int] = {(i,): item for i, item in enumerate(c["list"], c.start())}
    if c.children("matrix"):
        top, left = c.start("matrix", "startRowIndex"), c.start("matrix", "startColIndex")
        for i, row in enumerate(c.rows("matrix"), top):
            items |= {(i, j): item for j, item in enumerate(row, left)}
    index = tuple(c["index"])
    chosen = [item for place, item in items.items() if place == index or not index]
    return any(item == c["value"][0] if c.children("value") else c.meets(item) for item in chosen)


def _channel(c: Valued) -> bool:
    starts = [int(child.attributes.get("startIndex", 0)) for child in c.children("list")]
    lists = [dict(enumerate(x, start)) for x, start in zip(c.lists(), starts, strict=True)]
    if c.children("value"):
        return [place for place, flag in lists[0].items() if flag == 1] == c["value"]
    # With lists of equal length, one direction implies the other.
    return all(lists[-1].get(j) == i for i, j in lists[0].items())


def _no_overlap(c: Valued) -> bool:
    corners, sizes = (
        c.rows(tag) if c.text(tag).startswith("(") else [[value] for value in c[tag]]
        for tag in ("origins", "lengths")
    )
    boxes = [list(zip(*box, strict=True)) for box in zip(corners, sizes, strict=True)]
    if c.attribute("", "zeroIgnored", "true") == "true":
        boxes = [box for box in boxes if all(length for _, length in box)]
    return all(
        any(a + length <= b or b + width <= a for (a, length), (b, width) in zip(*two, strict=True))
        for two in combinations(boxes, 2)
    )


def _cumulative(c: Valued) -> bool:
    """The reader takes only upper limits on heights that are not negative, so the load peaks as a task starts."""
    starts = c["origins"]
    ends = [start + length for start, length in zip(starts, c["lengths"], strict=True)]
    tasks = list(zip(starts, ends, c["heights"], strict=True))
    loads = [sum(height for start, end, height in tasks if start <= moment < end) for moment in starts]
    return c.meets(max([0, *loads])) and (not c.children("ends") or c["ends"] == ends)


def _bin_packing(c: Valued) -> bool:
    loads: Counter[int] = Counter()
    for chosen, size in zip(c["list"], c["sizes"], strict=True):
        loads[chosen] += size
    if c.children("condition"):
        return all(map(c.meets, loads.values()))
    if c.children("loads"):
        return all(loads[number] == load for number, load in enumerate(c["loads"]))
    return all(loads[number] <= limit for number, limit in enumerate(c["limits"]))


def _knapsack(c: Valued) -> bool:
    conditions = [child.text for child in c.children("limit") + c.children("condition")]
    totals = [sum(a * b for a, b in zip(c[tag], c["list"], strict=True)) for tag in ("weights", "profits")]
    return all(map(c.meets, totals, conditions))


def _circuit(c: Valued) -> bool:
    """The places that are not their own successors make one cycle."""
    successors = {place: after for place, after in enumerate(c["list"], c.start()) if place != after}
    if not successors or (c.children("size") and c["size"] != [len(successors)]):
        return False
    first = place = min(successors)
    while place in successors:
        place = successors.pop(place)
    return place == first and not successors


_DEFINITIONS: dict[str, Callable[[Valued], object]] = {
    "intension": lambda c: c["function"][0],
    "extension": _extension,
    "regular": lambda c: _states_after(c, {c.text("start")}) & set(c.text("final").split()),
    "mdd": _mdd,
    "allDifferent": _all_different,
    "allEqual": lambda c: len(set(c["list"]) - set(c["except"])) <= 1,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "sum": lambda c: c.meets(sum(_weighted(c))),
    "count": _count,
    "nValues": lambda c: c.meets(len(set(c["list"]) - set(c["except"]))),
    "cardinality": _cardinality,
    "minimum": lambda c: _extreme(c, min),
    "maximum": lambda c: _extreme(c, max),
    "minimumArg": lambda c: any(map(c.meets, _places(c, min, c.attribute("", "rank", "any")))),
    "maximumArg": lambda c: any(map(c.meets, _places(c, max, c.attribute("", "rank", "any")))),
    "element": _element,
    "channel": _channel,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
    "circuit": _circuit,
    "instantiation": lambda c: c["list"] == c["values"],
    "clause": lambda c: any(c["list"]),
}
_OBJECTIVES: dict[str, Callable[[list[int]], int]] = {
    "sum": sum,
    "product": math.prod,
    "minimum": min,
    "maximum": max,
    "nValues": lambda x: len(set(x)),
}
