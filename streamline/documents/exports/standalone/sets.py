"""The checker of a model over spaces."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import Any

# The meet of two members is their common points, their equal places, or the dimension of their intersection.
# SETS gives for each set its space, its allowed sizes, the meets that two members may have, and pairs that clash.
# RULES says that for all members of a space, a total of counts lies in some ranges, where None is no bound.
# A count is of the members that have one of some meets with that one, or that are among some listed ones.
# DATA
TITLE: str = ""
VALUES: dict = {}
CLAIMED_OBJECTIVE: Any = None
OBJECTIVE: Any = None
FIELDS: dict = {}
SETS: dict = {}
RULES: list = []
# END OF DATA


def is_list(row: Any, length: int, below: int) -> bool:
    return (
        isinstance(row, list) and len(row) == length and all(type(x) is int and 0 <= x < below for x in row)
    )


def is_member(space: tuple, member: Any) -> bool:
    kind, n, k = space[:3]
    if kind == "subsets":
        return is_list(member, k, n) and len(set(member)) == k
    if kind == "subspaces":
        is_matrix = (
            isinstance(member, list) and len(member) == k and all(is_list(r, n, space[3]) for r in member)
        )
        return is_matrix and len(points(space, member)) == common_points(space, k)
    return is_list(member, n, k) and (kind == "words" or len(set(member)) == n)


def points(space: tuple, member: Any) -> frozenset:
    """Its elements, its pairs of a place and a symbol, or its vectors whose first non-zero entry is 1."""
    if space[0] != "subspaces":
        return frozenset(member if space[0] == "subsets" else enumerate(member))
    _, n, _, q = space
    add, mul, span = FIELDS[q]["add"], FIELDS[q]["mul"], [(0,) * n]
    for row in member:
        span = [tuple(add[v[i]][mul[c][row[i]]] for i in range(n)) for v in span for c in range(q)]
    return frozenset(v for v in span if next((x for x in v if x), 0) == 1)


def common_points(space: tuple, meet: int) -> int:
    return (space[3] ** meet - 1) // (space[3] - 1) if space[0] == "subspaces" else meet


def all_members(space: tuple) -> Iterator:
    kind, n, k = space[:3]
    if kind == "subsets":
        yield from combinations(range(n), k)
    elif kind == "subspaces":
        for pivots in combinations(range(n), k):  # of the reduced echelon form
            entries = [
                [[int(i == pivot)] if i <= pivot or i in pivots else range(space[3]) for i in range(n)]
                for pivot in pivots
            ]
            yield from product(*(product(*row) for row in entries))
    else:
        yield from product(range(k), repeat=n) if kind == "words" else permutations(range(n))


class Chosen:
    """The members of one set. For each point, an integer has a bit for each member that holds the point."""

    def __init__(self, name: str) -> None:
        self.space, listed = SETS[name]["space"], VALUES.get(name)
        if not isinstance(listed, list) or not all(is_member(self.space, member) for member in listed):
            sys.exit(f"invalid: {name!a} holds something that is no member of {self.space}")
        self.members = [points(self.space, member) for member in listed]
        self.distinct = set(self.members)
        digits: dict = defaultdict(lambda: bytearray(b"0") * len(listed))
        for number, member in enumerate(self.members):
            for point in member:
                digits[point][number] = ord("1")
        self.holding = {point: int(each, 2) for point, each in digits.items()}

    def count(self, other: frozenset, meets: list) -> int:
        """The members that have one of these meets with the other."""
        wanted = {common_points(self.space, meet) for meet in meets}
        most_missed = len(other) - min(wanted, default=0)
        missing = [(1 << len(self.members)) - 1]  # by j: the members that miss j of the points so far
        for point in other:
            holds = self.holding.get(point, 0)
            hit = [each & holds for each in missing]
            missed = [missing[j] ^ hit[j] for j in range(min(len(missing), most_missed))]
            missing = hit + [0] * (len(missed) + 1 - len(hit))
            for j, each in enumerate(missed):
                missing[j + 1] |= each
        return sum(ones(each) for j, each in enumerate(missing) if len(other) - j in wanted)

    def has(self, member: Any) -> bool:
        return points(self.space, member) in self.distinct


def ones(bits: int) -> int:
    return bits.bit_count() if hasattr(bits, "bit_count") else bin(bits).count("1")


def is_within(number: int, ranges: list) -> bool:
    return any((low is None or low <= number) and (high is None or number <= high) for low, high in ranges)


def check_set(name: str, chosen: Chosen) -> None:
    rules, size = SETS[name], len(chosen.members)
    if len(chosen.distinct) < size:
        sys.exit(f"invalid: {name!a} has a member twice")
    if not is_within(size, rules["sizes"]) or (name == OBJECTIVE and CLAIMED_OBJECTIVE not in (None, size)):
        sys.exit(f"invalid: {name!a} may not have {size} members")
    rank = chosen.space[2 if chosen.space[0] in ("subsets", "subspaces") else 1]
    forbidden = [meet for meet in range(rank) if meet not in rules["meets"]]
    for number, member in enumerate(chosen.members if forbidden else []):
        if chosen.count(member, forbidden):
            sys.exit(f"invalid: in {name!a}, {VALUES[name][number]} has a forbidden meet with another member")
    for one, other in rules["clashes"]:
        if chosen.has(one) and chosen.has(other):
            sys.exit(f"invalid: in {name!a}, {one} and {other} clash")


def check_rule(rule: dict, sets: dict) -> None:
    for part in all_members(rule["for_all"]) if rule["for_all"] else [None]:
        total = 0
        for count in rule["counts"]:
            chosen = sets[count["set"]]
            if "meets" in count:
                total += count["times"] * chosen.count(points(rule["for_all"], part), count["meets"])
            else:
                total += count["times"] * sum(map(chosen.has, count["among"]))
        if not is_within(total, rule["totals"]):
            sys.exit(f"invalid: a count is {total}" + ("" if part is None else f" at {part}"))


def main() -> None:
    sets = {name: Chosen(name) for name in SETS}
    for name, chosen in sets.items():
        check_set(name, chosen)
    for rule in RULES:
        check_rule(rule, sets)
    sizes = " and ".join(f"{name!a} has {len(chosen.members)} members" for name, chosen in sets.items())
    print(f"valid: a solution of {TITLE!a}, in which {sizes}")


if __name__ == "__main__":
    main()
