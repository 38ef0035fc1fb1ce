"""Telling the format of a graph file from its content and, for the formats that look alike, its ending."""

import re
from collections.abc import Iterator
from pathlib import Path

from constructions.formats.graphs.graph import MAX_FILE_BYTES, Graph
from streamline.errors import InputError
from streamline.files import PathLike, display_name, read_text
from streamline.pastes import unwrapped

_TABLES = ("edges", "indexed", "counted", "matrix", "adjacency", "neighbours")
FORMATS = (*_TABLES, "graph6", "dimacs", "gml", "market", "pajek")

_COMPRESSED = (".gz", ".xz", ".bz2")
# A damaged file of these formats would pass for an edge list.
_ENDINGS = {
    ".mtx": "market",
    ".net": "pajek",
    ".paj": "pajek",
    ".gml": "gml",
    ".adjlist": "adjacency",
    ".metis": "neighbours",
    ".g6": "graph6",
    ".s6": "graph6",
}
# Only a list of rows, or an object from vertices to their neighbours, is read. Any other object matches.
_JSON = (
    r"""[\[{ ]*+["'](?:nodes|vertices|links|edges|source)["']\s*:"""
    r"""|[\[ ]*+\{\s*+"[^"\n]*"\s*:\s*+(?:[^\[]|\[\s*[\[{])"""
)
# The formats that are refused by name: their endings, and what a line near the top of one looks like.
_NOT_READ = {
    "DOT": (".dot .gv", r"(?:strict\s+)?(?:di)?graph\b[^\n{\[=]*\s*\{(?!\s*[({]|\s*\w+\s*[,:])"),
    "GraphML": (".graphml .graphmlz", r"(?:<\?.*\?>\s*)?<graphml\b"),
    "GEXF": (".gexf", r"(?:<\?.*\?>\s*)?<gexf\b"),
    "XML": (".xml .xgmml .gxl .html .svg", r"<[?!]?[a-z][^<>\n]*>"),
    "JSON of nodes and links": (".cyjs .cx", _JSON),
    "Mermaid": (".mmd .mermaid", r"(?:graph|flowchart)\s+(?:TD|TB|BT|LR|RL)\b"),
    "GDF": (".gdf", r"(?:node|edge)def>"),
    "LEDA": (".gw .lgr .leda", r"LEDA\.GRAPH"),
    "LEMON": (".lgf", r"@(?:nodes|arcs|edges)\b"),
    "UCINET DL": (".dl", r"DL[\s,]+N\s*="),
    "Netdraw VNA": (".vna", r"\*(?:node|tie) data"),
    "Tulip": (".tlp", r"\(tlp\b"),
    "LaTeX": (".tex .tikz", r"\\(?:begin\{tikzpicture|draw\b)"),
    "digraph6": (".d6", r"(?:>>digraph6<<)?&[?-~]+$"),
    "Trivial Graph Format": (".tgf", r"(?!)"),
    "LGL": (".lgl", r"(?!)"),
    "SIF": (".sif", r"(?!)"),
    "YAML": (".yaml .yml", r"(?!)"),
    "Harwell-Boeing": (".hb .rb .rua .rsa .psa", r"(?!)"),
}
_TOP = 2000  # characters in which a format shows itself
_TRIVIAL = re.compile(r"\s*(?:\d+(?: [^\d\s].*)?\n)+#\n\d+ \d+")  # the vertices, a lone #, and the edges
_NETWORKX_LISTS = re.compile(r"#.*\n# GMT \w+ \w+ .*\n#")  # the comment above its adjacency lists


def read_graphs(path: PathLike, *, format: str | None = None) -> Iterator[Graph]:
    """The graphs in a file. Only graph6 holds more than one."""
    if format not in (None, *FORMATS):
        raise InputError(f"unknown graph format {format!r}; the formats are {', '.join(FORMATS)}")
    text, name = read_text(path, MAX_FILE_BYTES), display_name(path)
    try:
        yield from parse_graphs(text, name, format)
    except InputError as problem:
        raise InputError(f"{name}: {problem}") from None


def parse_graphs(text: str, title: str, format: str | None = None) -> Iterator[Graph]:
    """The graphs in a text. ``title`` is the file's name."""
    # Only now, since every command imports this module for the names of the formats.
    from constructions.formats.graphs import dimacs, gml, graph6, market, pajek, tables

    text = unwrapped(text)
    match format := format or format_of(text, title):
        case "graph6":
            yield from graph6.parse_graph6(text, title)
        case "dimacs":
            yield dimacs.parse_dimacs(text, title)
        case "gml":
            yield gml.parse_gml(text, title)
        case "market":
            yield market.parse_market(text, title)
        case "pajek":
            yield pajek.parse_pajek(text, title)
        case _:
            yield tables.parse_table(text, title, format)


def _ending(name: str) -> str:
    path = Path(name.lower())
    return Path(path.stem).suffix if path.suffix in _COMPRESSED else path.suffix


def format_of(text: str, file_name: str = "") -> str | None:
    """None for a table of words, which ``tables`` tells apart."""
    from constructions.formats.graphs import dimacs, gml, graph6, market, pajek

    ending = _ending(file_name)
    for name, (_, opening) in _NOT_READ.items():
        if re.search(rf"^[ \t]*{opening}", text[:_TOP], re.I | re.M):
            raise _not_read(name)
    for format, mark in ("market", market.BANNER), ("pajek", pajek.OPENING), ("gml", gml.OPENING):
        if mark.search(text):
            return format
    if dimacs.HEADER.search(text):
        return "dimacs"
    for name, (endings, _) in _NOT_READ.items():
        if ending in endings.split():
            raise _not_read(name, f", as the ending {ending} says (if it is something else, give --format),")
    if _TRIVIAL.match(text[:_TOP]):
        raise _not_read("Trivial Graph Format")
    if ending in _ENDINGS:
        return _ENDINGS[ending]
    if _NETWORKX_LISTS.match(text):
        return "adjacency"
    return "graph6" if graph6.is_graph6(text) else None


def _not_read(name: str, why: str = "") -> InputError:
    return InputError(
        f"{name}{why} is not read as a graph; save an edge list, a matrix, graph6, DIMACS or GML"
    )
