"""Tell which form a file has, and hand it to the parser of that form."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from constructions.formats.graphs.reading import format_of
from streamline.errors import InputError
from streamline.spreadsheets import refuse_error_cells, whole_number

from .circulants import DISTANCE_LABEL, circulant, circulant_in
from .graphs import graph_readings
from .reading import MAX_CHARACTERS, MOST_ALTERNATIVES, Reading, lines_of, stated_order
from .tables import LONGEST_NUMBER, Row, is_packed, read_edges, read_first_row, read_matrix, rows_of, values

_ORDER_KEYS = ("n", "order", "vertices", "num_vertices", "size", "modulus")
_OWN_FORMATS = (None, "matrix", "edges", "circulant", "first-row")  # the graph readers keep no colours
_MAY_HAVE_COLOURS = ("dimacs", "market", "pajek")  # as the weights of their edges
_NO_FIRST_ROW = "--cyclic is for a first row, and this is not one"
_SPARE_LINES = 3  # a circulant has a line for each colour, and about so many for its order and a title


def readings(text: str, colours: int, format: str | None, cyclic: bool) -> list[Reading]:
    """The ways to read a text, the likeliest first. There is at least one."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it holds more than the limit of {MAX_CHARACTERS >> 20} MiB")
    shown = format
    if format is None:
        with suppress(InputError):  # a format that holds no graph, such as LaTeX, may still hold a matrix
            shown = format_of(text)
    if shown in _OWN_FORMATS:
        return _own_readings(text, colours, format, cyclic)
    if cyclic:
        raise InputError(_NO_FIRST_ROW)
    if format is None and shown in _MAY_HAVE_COLOURS:
        try:
            return _own_readings(text, colours, "edges", cyclic)
        except InputError:
            if len({row.words[2] for row in rows_of(text)[1:] if len(row.words) == 3}) in range(
                2, colours + 1
            ):
                raise
    return graph_readings(text, shown)


def _own_readings(text: str, colours: int, format: str | None, cyclic: bool) -> list[Reading]:
    refuse_error_cells(text)
    rows = rows_of(text)
    if (format or _format_of(rows, colours)) == "circulant":
        return _circulant_or_graph(text, colours, may_be_graph=format is None)
    if not rows:
        raise InputError("it has no rows of numbers")
    return _from_rows(rows, format or _format_of(rows, colours), colours, stated_order(text), cyclic)


def _circulant_or_graph(text: str, colours: int, may_be_graph: bool) -> list[Reading]:
    """Lists of distances look like lists of neighbours, but are far fewer."""
    cause = "it is not a matrix, a graph, a list of edges, a first row, or a circulant's order and distances"
    try:
        if reading := circulant_in(text, colours):
            return [reading]
    except InputError as problem:
        cause = str(problem)
    if not may_be_graph or len(lines_of(text)) < colours + _SPARE_LINES:
        raise InputError(cause)
    try:
        return graph_readings(text, None)
    except InputError as problem:
        raise InputError(f"{cause}; as a graph: {problem}") from None


def _from_rows(rows: Sequence[Row], format: str, colours: int, n: int | None, cyclic: bool) -> list[Reading]:
    if cyclic and format != "first-row":
        raise InputError(_NO_FIRST_ROW)
    if format == "matrix":
        return [read_matrix(rows)]
    if format == "edges":
        return [read_edges(rows, colours, n)]
    if len(rows) > 1 and len(rows[0].words) == 1 and _is_order(rows[0].words[0]):
        n, rows = int(rows[0].words[0]), rows[1:]
    return read_first_row(rows, colours, n, cyclic)


def _is_order(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 4


def _format_of(rows: Sequence[Row], colours: int) -> str:
    """Rows of colours repeat a few small numbers, while distances and vertices take many values."""
    body = rows[1:] if len(rows) > 1 and len(rows[0].words) <= 2 and _is_order(rows[0].words[0]) else rows
    if not body:
        return "circulant"
    if is_packed(body):
        lengths = [len(row.words[0]) for row in body]
        if max(lengths) <= 2 and len(body) < 3:
            return "circulant"
        wrapped = len(body) > 1 and len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0] > 2 * len(body)
        return "first-row" if len(body) == 1 or wrapped else "matrix"
    widths = {len(row.words) for row in body}
    repeats = any(len(set(row.words)) < len(row.words) for row in body)
    if len(body) == 1:
        return "first-row" if repeats else "circulant"
    if max(widths) <= 3 and len(rows) > colours:
        return "matrix" if len(body) == max(widths) and _is_symmetric(body) else "edges"
    heads_differ = len({tuple(row.words[:1]) for row in body}) == len(body)  # as in adjacency lists
    if 2 * sum(len(row.words) <= 3 for row in body) > len(body) > 10 and not heads_differ:
        return "edges"  # with a stray line, which the parser will name
    return "matrix" if repeats else "circulant"


def _is_symmetric(rows: Sequence[Row]) -> bool:
    table = [tuple(values(row)) for row in rows]
    return table == list(zip(*table, strict=False))


def json_readings(document: Any, colours: int, cyclic: bool) -> list[Reading]:
    """The ways to read a JSON document. One that lists several colourings gives them all, the largest first."""
    if not isinstance(document, dict):
        return _json_value(document, colours, None, cyclic)
    fields = {key.lower(): value for key, value in document.items()}
    n = next(filter(None, (_integer(fields.get(key)) for key in _ORDER_KEYS)), None)
    for key, value in fields.items():
        if isinstance(value, list | str) and any(
            word in key for word in ("matrix", "adjacency", "edges", "row")
        ):
            return _json_value(value, colours, n, cyclic, "edges" if "edges" in key else None)
        if isinstance(value, str) and key in ("graph6", "g6"):
            return graph_readings(value, "graph6")
    if n is not None and (lists := _distance_lists(document)):
        return [circulant(n, lists, colours)]
    for value in document.values():
        if isinstance(value, dict) or _is_list_of(dict, value):
            return json_readings(value, colours, cyclic)
    raise InputError('the JSON has no "matrix", "edges", "first_row" or "graph6", nor "n" and "distances"')


def _json_value(
    value: Any, colours: int, n: int | None, cyclic: bool, format: str | None = None
) -> list[Reading]:
    if _is_list_of(dict, value):
        found = [
            replace(reading, description=f"{reading.description}, entry {number} of {len(value)}")
            for number, entry in enumerate(value[:MOST_ALTERNATIVES], 1)
            for reading in json_readings(entry, colours, cyclic)
        ]
        return sorted(found, key=lambda reading: -len(reading.classes))
    listed = value if _is_list_of(list, value) or _is_list_of(str, value) else [value]
    rows = [
        Row(f"row {number}", list(map(str, row)) if isinstance(row, list) else str(row).split())
        for number, row in enumerate(listed, 1)
    ]
    if not all(row.words for row in rows):
        raise InputError("the JSON has an empty row")
    format = format or _format_of(rows, colours)
    if format == "circulant":
        raise InputError('a circulant needs its order, as in {"n": 13, "distances": [1, 5]}')
    return _from_rows(rows, format, colours, n, cyclic)


def _distance_lists(document: dict[str, Any]) -> dict[str, list[int]]:
    """The lists of integers, also one level down. If some are named like distances, only those."""
    lists: dict[str, Any] = {}
    for key, value in document.items():
        if isinstance(value, dict):
            lists |= {f"{key} {name}": each for name, each in value.items()}
        elif _is_list_of(list, value):
            lists |= {f"{key} {number}": each for number, each in enumerate(value, 1)}
        else:
            lists[key] = value
    lists = {key: list(map(_integer, value)) for key, value in lists.items() if isinstance(value, list)}
    lists = {key: value for key, value in lists.items() if _is_list_of(int, value)}
    return {key: value for key, value in lists.items() if DISTANCE_LABEL.search(key)} or lists


def _integer(value: Any) -> int | None:
    """The integer that a JSON value spells, as 13, 13.0 or "13"."""
    text = str(value) if isinstance(value, int | float | str) else ""
    return whole_number(text) if len(text) <= LONGEST_NUMBER else None


def _is_list_of(kind: type, items: Any) -> bool:
    return isinstance(items, list) and set(map(type, items)) == {kind}
