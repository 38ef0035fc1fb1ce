"""The checker of a model of variables."""

import sys
from typing import Any

# BLOCKS has the shape and the domain of each block. In a constraint, v lists all the values of VALUES in turn.
# DATA
TITLE: str = ""
VALUES: dict = {}
CLAIMED_OBJECTIVE: Any = None
BLOCKS: dict = {}
OBJECTIVE: Any = None
CONSTRAINTS: list = []
# END OF DATA


def all_different(terms: list) -> bool:
    return len(set(terms)) == len(terms)


def none_taken(v: list, rows_of_variables: list, rows_of_values: list) -> bool:
    return all([v[i] for i in row] != rows_of_values[n] for n, row in enumerate(rows_of_variables))


def flat(nested: Any, shape: tuple, name: str) -> list:
    if not shape and type(nested) is int:
        return [nested]
    if not shape or not isinstance(nested, list) or len(nested) != shape[0]:
        sys.exit(f"invalid: the values of {name!a} are not integers in the shape of its block")
    return [value for part in nested for value in flat(part, shape[1:], name)]


def main() -> None:
    v = []
    for name, (shape, domain) in BLOCKS.items():
        for value in flat(VALUES.get(name), shape, name):
            if value not in domain:
                sys.exit(f"invalid: {value} is outside the domain of {name!a}")
            v.append(value)
    for number, holds in enumerate(CONSTRAINTS, 1):
        if not holds(v):
            sys.exit(f"invalid: constraint {number} fails")
    if CLAIMED_OBJECTIVE is not None and OBJECTIVE(v) != CLAIMED_OBJECTIVE:
        sys.exit(f"invalid: the objective is {OBJECTIVE(v)}, and not {CLAIMED_OBJECTIVE}")
    print(f"valid: a solution of {TITLE!a}, which meets all {len(CONSTRAINTS)} constraints")


if __name__ == "__main__":
    main()
