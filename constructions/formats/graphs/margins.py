"""Tell the title above a graph's rows, and the notes below them, from the rows themselves.

Either mistake gives another graph with no fault to show for it, so a line in doubt is refused.
"""

import re
from collections.abc import Sequence

from constructions.formats.graphs.words import Line, integer, vertex_name
from streamline.spreadsheets import is_number

MOST_LINES = 10  # of title, and of notes; past that, the file is taken for something else
_STATEMENT = re.compile(r"[:=]")
_NOTE_WORD = re.compile(r"total|sum|count|seed|end|notes?|edges|vertices|nodes|rows|source|page", re.I)


def without_margins(lines: list[Line], notes: list[str]) -> list[Line]:
    """The lines between the title and the notes. ``notes`` gains a line for each that is dropped."""
    lines = without_notes(lines, notes)
    for _ in range(MOST_LINES):
        if len(lines) < 2 or not _is_title(lines[0], lines[1:]):
            break
        notes.append(f"line {lines[0].number} was taken for a title")
        lines = lines[1:]
    return lines


def without_notes(lines: list[Line], notes: list[str]) -> list[Line]:
    """The lines above the notes at the end."""
    for _ in range(MOST_LINES):
        if len(lines) < 3 or not _is_note(lines[-1], lines[:-1]):
            break
        notes.append(f"line {lines[-1].number} was taken for a note")
        lines = lines[:-1]
    return lines


def _is_title(first: Line, rest: Sequence[Line]) -> bool:
    if _is_unlike(first, rest):
        return True
    if _all_numbers(first) or len(first.words) > 2:
        return False
    strangers = _strangers(first, rest)
    numeric = _all_numbers(rest[len(rest) // 2]) and _all_numbers(rest[-1])
    if len(strangers) == len(first.words) and numeric:
        return True
    if len(strangers) == len(first.words) or (strangers and all(map(_all_numbers, rest))):
        raise first.refusal(
            f"{first.shown} could be a title or part of the graph; "
            "put # before a title, or give the format 'edges'"
        )
    return False


def _is_note(last: Line, rest: Sequence[Line]) -> bool:
    if _is_unlike(last, rest):
        return True
    strangers = _strangers(last, rest)
    if not strangers or strangers[0] != last.words[0]:
        return False
    numeric = all(map(_all_numbers, rest[len(rest) // 2 :][:-1] or rest[-1:]))
    set_apart = last.number > rest[-1].number + 1 and rest[-1].number <= rest[-2].number + 1
    if numeric and (len(strangers) == len(last.words) or set_apart):
        return True
    if numeric or (set_apart and _NOTE_WORD.fullmatch(last.words[0])):
        raise last.refusal(
            f"{last.shown} could be a note or part of the graph; "
            "put # before a note, or give the format 'edges'"
        )
    return False


def _is_unlike(line: Line, others: Sequence[Line]) -> bool:
    """Whether the line has words of its own, and a shape that the others lack."""
    typical = others[len(others) // 2]
    strangers = [] if _all_numbers(line) else _strangers(line, others)
    if not strangers:
        return False
    if _STATEMENT.search(line.text) and typical.text and not _STATEMENT.search(typical.text):
        return True
    if line.words[0] in strangers and _all_numbers(typical) and len(line.words) != len(typical.words):
        return True
    if len(line.words) <= 2:
        return False
    # An edge with a damaged or an extra word still has a known vertex in its second place.
    if line.words[1] not in strangers and (line.words[0] not in strangers or not _all_numbers(typical)):
        return False
    if len(line.words) != len(typical.words):
        return True
    return line.words[0] in strangers and is_number(typical.words[-1]) and not is_number(line.words[-1])


def _strangers(line: Line, others: Sequence[Line]) -> list[str]:
    """The words that are no number, and stand in no other line."""
    words = [word for word in line.words if integer(word) is None and not is_number(word)]
    known = {word for other in others for word in other.words} if words else set()
    return [word for word in words if vertex_name(word) not in known]


def _all_numbers(line: Line) -> bool:
    return all(map(is_number, line.words))
