"""A magic square: every row, every column and both diagonals have the same sum.

The arithmetic is on Python's integers, so it is exact at any size. docs/reference/certificates.md gives the format.
"""

from collections import Counter
from typing import Any

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.verify.verdict import Verdict

MAX_ORDER = 2000  # four million entries, as Python's integers
MAX_DIGITS = 100  # room for squares of large primes or powers
KINDS = {
    "normal": "it does not hold each of 1 to {cells} once",
    "associative": "the cells opposite each other across the centre do not all have the same sum",
    "pandiagonal": "a broken diagonal has another sum",
}

Rows = list[list[int]]


def check(certificate: Certificate) -> Verdict:
    rows = rows_of(certificate)
    claim = certificate.claim
    if "magic" not in claim or claim.keys() - {"magic", *KINDS} or any(v is not True for v in claim.values()):
        raise InputError(f'the claim must be "magic": true, and may add {", ".join(KINDS)} in the same way')

    order, lines = len(rows), _line_sums(rows)
    total = _intended_sum(rows, list(lines.values()))
    data: dict[str, Any] = {"order": order, "square": rows, "sum": total}
    if failing := [(line, value) for line, value in lines.items() if value != total]:
        data["violation"] = {"lines": [{"kind": k, "number": i, "sum": value} for (k, i), value in failing]}
        return Verdict(False, f"not magic: {_describe(failing, total)}", data)

    entries = {entry for row in rows for entry in row}
    distinct = len(entries) == order**2
    data["normal"] = distinct and min(entries) == 1 and max(entries) == order**2
    data["associative"] = _is_associative(rows)
    data["pandiagonal"] = _is_pandiagonal(rows, total)
    for kind, cause in KINDS.items():
        if kind in claim and not data[kind]:
            data["violation"] = {"lines": [], "kind": kind}
            return Verdict(False, f"magic, but not {kind}: {cause.format(cells=order**2)}", data)
    kinds = [kind for kind in KINDS if data[kind]]
    if not data["normal"]:
        kinds.insert(0, "not normal" if distinct else "not normal, since entries repeat")
    return Verdict(True, f"a magic square of order {order} with sum {total} ({', '.join(kinds)})", data)


def rows_of(certificate: Certificate) -> Rows:
    """The witness, once it is known to be a square of integers of the stated order."""
    order, witness = certificate.problem.get("order"), certificate.witness
    if certificate.problem.keys() != {"name", "order"} or type(order) is not int:
        raise InputError('the problem must have a "name", an integer "order" and nothing else')
    if not 1 <= order <= MAX_ORDER:
        raise InputError(f"the order must be between 1 and the limit of {MAX_ORDER}")
    if witness.keys() != {"kind", "square"} or witness["kind"] != "explicit":
        raise InputError('the witness must be {"kind": "explicit", "square": ROWS}')
    rows, bound = witness["square"], 10**MAX_DIGITS
    if not isinstance(rows, list) or len(rows) != order:
        raise InputError(f"a square of order {order} is a list of {order} rows")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != order or set(map(type, row)) != {int}:
            raise InputError(f"row {number} is not a list of {order} integers")
        if max(map(abs, row)) >= bound:
            raise InputError(f"row {number} has an entry of more than {MAX_DIGITS} digits")
    return rows


def _line_sums(rows: Rows) -> dict[tuple[str, int], int]:
    """Rows and columns count from 1. Diagonal 1 starts at the top left, and diagonal 2 at the top right."""
    sums = {("row", i): sum(row) for i, row in enumerate(rows, 1)}
    sums |= {("column", i): sum(column) for i, column in enumerate(zip(*rows, strict=True), 1)}
    sums["diagonal", 1] = sum(row[i] for i, row in enumerate(rows))
    sums["diagonal", 2] = sum(row[-1 - i] for i, row in enumerate(rows))
    return sums


def _intended_sum(rows: Rows, sums: list[int]) -> int:
    """Misplaced entries leave the rows' mean right, and a mistyped entry leaves most lines right."""
    if len(set(sums)) == 1:
        return sums[0]
    entries = [entry for row in rows for entry in row]
    mean, remainder = divmod(sum(entries), len(rows))
    are_consecutive = max(entries) - min(entries) + 1 == len(entries) == len(set(entries))
    if not remainder and (are_consecutive or mean in sums):
        return mean
    return Counter(sums).most_common(1)[0][0]


def _describe(failing: list[tuple[tuple[str, int], int]], total: int) -> str:
    def name(kind: str, number: int) -> str:
        if kind == "diagonal":
            return f"the diagonal from the top {'left' if number == 1 else 'right'}"
        return f"{kind} {number}"

    (line, value), others = failing[0], [name(*line) for line, _ in failing[1:]]
    shown = ", ".join(others[:3]) + (f" and {len(others) - 3} more" if len(others) > 3 else "")
    return f"{name(*line)} sums to {value}, not {total}" + (f" (also failing: {shown})" if others else "")


def _is_associative(rows: Rows) -> bool:
    entries = [entry for row in rows for entry in row]
    return len({a + b for a, b in zip(entries, reversed(entries), strict=True)}) == 1


def _is_pandiagonal(rows: Rows, total: int) -> bool:
    """Sliding row i by i places, either way, stands the broken diagonals upright."""
    for step in (1, -1):
        slid = [row[step * i :] + row[: step * i] for i, row in enumerate(rows)]
        if any(sum(column) != total for column in zip(*slid, strict=True)):
            return False
    return True
