"""Tables, counts and other lines of text for people."""

from collections.abc import Iterable, Sequence


class Verbose(str):
    """A line of a result's details that a command prints only under ``--verbose``."""

    __slots__ = ()


def plural(count: int, noun: str) -> str:
    """Such as ``1 orbit`` or ``1,024 orbits``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Integers stand to the right of their column, and all else to the left."""
    listed = list(rows)
    right = [any(isinstance(row[i], int) for row in listed) for i in range(len(header))]
    texts = [list(header)]
    for row in listed:
        texts.append([f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row])
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    formats = [f"{'>' if numbers else '<'}{width}" for numbers, width in zip(right, widths, strict=True)]
    return ["  ".join(map(format, row, formats)).rstrip() for row in texts]
