"""A labelling that a user brings: labels in the order of the vertices, or each beside its vertex."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from constructions.formats.graphs.graph import MAX_FILE_BYTES, Graph
from constructions.formats.graphs.reading import read_graphs
from constructions.formats.graphs.rows import with_tuples_quoted, without_decoration
from constructions.formats.graphs.words import Line, integer, lines_of, quoted, vertex_name
from streamline.certificate.format import Certificate, json_in
from streamline.errors import InputError
from streamline.family.formats import Loaded, Source
from streamline.files import PathLike, display_name, read_text
from streamline.pastes import unwrapped
from streamline.spreadsheets import is_numbering, refuse_error_cells, with_columns

_LABEL_HEADING = re.compile(r"labels?|values?|f", re.I)
_VERTEX_HEADING = re.compile(r"vertex|node|name|id|v", re.I)
_R_INDEX = re.compile(r"^ *+\[[0-9]++\](?= ++[0-9])", re.M)
_PRINTED = re.compile(r"np\.\w++|\barray(?=\()|dtype[=:] ?[\w.]++|^ *+\w++ *+(?:=|<-) *+c?(?=[\[{(a])", re.M)


def read(source: Source, graph: PathLike) -> Loaded:
    """The file as a labelling of ``graph``."""
    certificate, notes = read_labelling(source.path, graph, format=source.format)
    return Loaded(certificate, "; ".join([f"a labelling of {display_name(graph)}", *notes]))


def read_labelling(
    labels: PathLike, graph: PathLike, *, format: str | None = None
) -> tuple[Certificate, list[str]]:
    """The unverified claim that the labels in one file are graceful on the graph in another.

    Also returns the lines that say how the two files were read. ``format`` is the graph's.
    """
    first, *others = islice(read_graphs(graph, format=format), 2)
    if others:
        raise InputError(f"{display_name(graph)}: holds several graphs, and a labelling is for one")
    text, name = read_text(labels, MAX_FILE_BYTES), display_name(labels)
    try:
        text = unwrapped(text)
        document = json_in(text, "the JSON") if re.search(r'\{\s*"', text) else None
        numbers, how = parse_labels(text, first) if document is None else _from_json(document, first)
    except InputError as problem:
        raise InputError(f"{name}: {problem}") from None
    return first.certificate(numbers, {}), [*(f"{first.title}: {note}" for note in first.notes), how]


def parse_labels(text: str, graph: Graph) -> tuple[list[int], str]:
    """The labels by vertex, and how they were read."""
    count, known = len(graph.names), {name.casefold() for name in graph.names}
    lines = _table(text, known)
    words = [Line(line.number, [word]) for line in lines for word in line.words]
    if not words:
        raise InputError("the file holds no labels")
    in_pairs = all(len(line.words) == 2 for line in lines) and len(lines) > 1
    if len(words) == count and not in_pairs:
        return _in_order([_label(word) for word in words], graph)
    if len(lines) == 2 and len(words) == 2 * count > 4 and not _is_named_twice(lines, known):
        return _by_name(list(zip(lines[0].words, map(_label, words[count:]), strict=False)), graph)
    if all(len(line.words) > 1 and not line.is_numeric for line in lines) and len(lines) == count:
        pairs = [(" ".join(line.words[:-1]), _label(line)) for line in lines]  # names with spaces
        return _by_name(pairs, graph)
    if in_pairs or len(words) == 2 * count:
        return _by_name(
            [(v.words[0], _label(w)) for v, w in zip(words[::2], words[1::2], strict=True)], graph
        )
    for word in words:
        _label(word)
    raise InputError(f"the graph has {count:,} vertices, but there are {len(words):,} labels")


def _table(text: str, known: set[str]) -> list[Line]:
    """The lines of labels, less the title, the notes and the numbers of rows, with each name first."""
    refuse_error_cells(text)
    text = _PRINTED.sub("", _R_INDEX.sub("", without_decoration(text)))
    if any(name.startswith("(") for name in known):
        text = with_tuples_quoted(text)
    lines = list(lines_of(with_columns(text, _VERTEX_HEADING, _LABEL_HEADING)))
    first = 0
    while first < len(lines) and _is_heading(lines[first], lines[first + 1 : first + 2], known):
        first += 1
    heading, lines = (lines[first - 1].words if first else []), lines[first:]
    while lines and not lines[-1].is_numeric and not _holds_a_vertex(lines[-1], known):
        lines.pop()
    widths, numbers = {len(line.words) for line in lines}, [line.words[0] for line in lines]
    if widths == {3} and len(lines) == len(known) and is_numbering(numbers):
        lines = [Line(line.number, line.words[1:]) for line in lines]
    if (
        len(heading) > 1
        and _LABEL_HEADING.fullmatch(heading[-2])
        and not _LABEL_HEADING.fullmatch(heading[-1])
    ):
        lines = [Line(line.number, line.words[1:] + line.words[:1]) for line in lines]
    elif heading == ["x"] and widths == {2} and is_numbering(numbers) and set(numbers) != known:
        lines = [Line(line.number, line.words[1:]) for line in lines]  # a vector, as R writes it
    return lines


def _is_heading(line: Line, below: Sequence[Line], known: set[str]) -> bool:
    """A title, the heads of columns, or the numbers that pandas gives to columns with no name."""
    if line.text.startswith((",", ";")) and below and not below[0].text.startswith((",", ";")):
        return True
    return not line.is_numeric and not _starts_with_a_pair(line, known) and not _is_numbered_pair(line, known)


def _is_numbered_pair(line: Line, known: set[str]) -> bool:
    return len(line.words) > 1 and integer(line.words[0]) is not None and line.words[1].casefold() in known


def _holds_a_vertex(line: Line, known: set[str]) -> bool:
    """Whether a last line could be a label with a slip in it, and so is no note."""
    return integer(line.words[0]) is not None or _starts_with_a_pair(line, known)


def _starts_with_a_pair(line: Line, known: set[str]) -> bool:
    names = line.words[0], " ".join(line.words[:-1])
    return any(vertex_name(name).casefold() in known for name in names)


def _is_named_twice(lines: Sequence[Line], known: set[str]) -> bool:
    """Whether two lines are wrapped pairs, and not a row of vertices above a row of labels."""
    return {vertex_name(word).casefold() for word in lines[0].words} != known


def _label(line: Line) -> int:
    number = integer(line.words[-1])
    if number is None:
        raise line.refusal(f"a label is an integer, not {quoted(line.words[-1])}")
    return number


def _from_json(document: Any, graph: Graph) -> tuple[list[int], str]:
    """An object from vertices to labels, a line that ``--json`` printed, or a certificate."""
    for key in "witness", "labels":
        if isinstance(document, dict) and isinstance(document.get(key), dict | list):
            document = document[key]
    labels = list(document.values()) if isinstance(document, dict) else document
    if not isinstance(labels, list) or any(type(label) is not int for label in labels):
        raise InputError('expected an object from vertices to integers, or one with a list of "labels"')
    return _by_name(list(document.items()), graph) if isinstance(document, dict) else _in_order(labels, graph)


def _in_order(labels: list[int], graph: Graph) -> tuple[list[int], str]:
    if len(labels) != len(graph.names):
        raise InputError(f"the graph has {len(graph.names):,} vertices, but there are {len(labels):,} labels")
    order = ", ".join(graph.names[:5]) + (", ..." if len(labels) > 5 else "")
    return labels, f"labels read in the order of the vertices: {order}"


def _by_name(pairs: list[tuple[str, int]], graph: Graph) -> tuple[list[int], str]:
    places = {vertex_name(name): place for place, name in enumerate(graph.names)}
    if len(folded := {name.casefold(): place for name, place in places.items()}) == len(places):
        places |= {name: folded[name.casefold()] for name, _ in pairs if name.casefold() in folded}
    places |= {name: place for place, name in enumerate(graph.names)}
    labels: dict[int, int] = {}
    for name, label in pairs:
        place = places.get(name, places.get(vertex_name(name)))
        if place is None:
            raise InputError(f"the graph has no vertex {quoted(name)}")
        if place in labels:
            raise InputError(f"vertex {quoted(name)} is labelled twice")
        labels[place] = label
    for place, name in enumerate(graph.names):
        if place not in labels:
            raise InputError(f"vertex {quoted(name)} has no label")
    return [labels[place] for place in range(len(labels))], "labels read beside the names of their vertices"
