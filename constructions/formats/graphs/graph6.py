"""McKay's graph6 and sparse6: a graph a line. We check each line, and networkx decodes it."""

import math
import re
from collections.abc import Iterator

from constructions.formats.graphs.graph import Graph, check_size
from constructions.formats.graphs.words import Line, quoted
from streamline.errors import InputError

_CODE = re.compile(r":?[?-~]+")
_PREFIX = re.compile(r"^>>(graph|sparse)6<<", re.I)
_MAX_DENSE_VERTICES = 1_500  # the code grows with the square


def is_graph6(text: str) -> bool:
    """No other format ends in a lone word from this alphabet and has one for nearly every line."""
    sample = [line for _, line in _lines(text[:10_000])]
    coded = sum(bool(_CODE.fullmatch(line)) for line in sample)
    spaced = sum(bool(re.search(r"[\s,;]", line)) for line in sample[2:])
    if any(sample[-1] in line.split()[1:] for line in sample):  # the last vertex of an adjacency list
        return False
    if spaced and _is_whole(sample[-1]) and 3 * sum(map(_is_whole, sample)) >= max(len(sample), 6):
        return True  # each graph has a title
    return coded > 0 and not spaced and bool(_CODE.fullmatch(sample[-1]) or coded > 2)


def parse_graph6(text: str, title: str) -> Iterator[Graph]:
    """Every line is checked before the first graph is decoded."""
    codes = _codes(text)
    for number, (code, notes) in enumerate(codes, 1):
        yield _decoded(code, title if len(codes) == 1 else f"graph {number} of {title}", notes)


def has_titles(text: str) -> bool:
    """Whether the graphs each have a title, and so are not the alike members of one collection."""
    return all(notes for _, notes in _codes(text))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if (code := _PREFIX.sub("", line.strip())) and not code.startswith(("#", "%")):
            yield number, code


def _codes(text: str) -> list[tuple[str, list[str]]]:
    """Each code, with a note on each line of its title. A later graph may have a title only if the first has."""
    codes: list[tuple[str, list[str]]] = []
    notes: list[str] = []
    lines = _lines(text)
    for number, code in lines:
        place = Line(number, [])
        if not _CODE.fullmatch(code):
            if len(notes) > 1 or (codes and not (codes[0][1] and re.search(r"\s\S*\s|[0-9]", code))):
                raise place.refusal(f"{quoted(code)} is not graph6")
            notes.append(f"line {number} was taken for a title")
            continue
        count, start = _order(code.removeprefix(":"))
        sparse = code.startswith(":")
        if count == 0:
            raise place.refusal("the graph has no vertices, or its line is cut short")
        if not sparse:
            if count > _MAX_DENSE_VERTICES:
                raise place.refusal(
                    f"graph6 passes its limit of {_MAX_DENSE_VERTICES:,} vertices; use sparse6"
                )
            code = _whole(code, count, start, lines, place)
        check_size(count, len(code) // 3 if sparse else 0)
        codes.append((code, notes))
        notes = []
    if not codes:
        raise InputError("the file holds no graph")
    if notes:
        raise place.refusal(f"{quoted(code)} is not graph6")
    return codes


def _is_whole(line: str) -> bool:
    """Whether a line is sparse6, or has just the length of graph6 for its number of vertices."""
    if not _CODE.fullmatch(line):
        return False
    count, start = _order(line)
    return line.startswith(":") or len(line) == start + math.ceil(count * (count - 1) / 12) > 1


def _order(code: str) -> tuple[int, int]:
    """The number of vertices, and of characters that give it."""
    first, end = 0, 1
    if code.startswith("~"):
        first, end = (2, 8) if code.startswith("~~") else (1, 4)
    digits = [ord(character) - 63 for character in code[first:end]] if len(code) >= end else []
    count = 0
    for digit in digits:
        count = 64 * count + digit
    return count, end


def _whole(code: str, count: int, start: int, lines: Iterator[tuple[int, str]], place: Line) -> str:
    """A long code that a mailer or an editor has wrapped goes on in the next lines."""
    bits = count * (count - 1) // 2
    length, width, piece = start + math.ceil(bits / 6), len(code), code
    while len(code) < length and len(piece) == width >= 20 and (piece := next(lines, (0, ""))[1]):
        code += piece
    if len(code) != length or not _CODE.fullmatch(code):
        raise place.refusal(
            f"graph6 for {count} vertices has {length:,} characters, but {quoted(code)} has {len(code):,}; "
            "is it cut short, wrapped, or a title that needs a # before it?"
        )
    if (ord(code[-1]) - 63) % (1 << -bits % 6):
        raise place.refusal(f"{quoted(code)} is not graph6: its padding is not zero")
    return code


def _decoded(code: str, title: str, notes: list[str]) -> Graph:
    import networkx

    sparse = code.startswith(":")
    graph = (networkx.from_sparse6_bytes if sparse else networkx.from_graph6_bytes)(code.encode())
    notes = ["read as sparse6" if sparse else "read as graph6", *notes]
    return Graph.from_edges(graph.edges(), vertices=graph.nodes, title=title, notes=notes)
