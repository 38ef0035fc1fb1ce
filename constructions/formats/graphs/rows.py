"""Cut a text into rows, whether it is a delimited table, a program's nested list, or words on lines."""

import csv
import re
import unicodedata
from collections.abc import Iterator

from constructions.formats.graphs.words import Line, check_words, lines_of, words_of
from streamline.errors import InputError
from streamline.spreadsheets import RULE, is_number, refuse_error_cells

DELIMITERS = "\t;|,"  # the rarest inside a cell comes first

_NO_CONTENT = re.compile(r"\s*(?:[#%]|//|$)|\"?sep=.\"?$|\[\d+ rows x \d+ columns\]$")
_QUOTED = re.compile(r'"[^"]*"')
_NOT_IN_A_CELL = re.compile(r"[\[\]{}:=;|\t→↔—–]|--|->|\s-\s|\s[#%]|//|(?<!\S)['(]")
_ELLIPSIS = re.compile(r"(?<![\w.])(?:\.\.\.|…)(?![\w.])")

# What networkx writes: an edge's attributes, a grid's vertex such as (0, 1), and NumPy's scalars.
_ATTRIBUTES = re.compile(
    r"""(?<=[^\s,{:=(\[])[ \t,;]++"?\{(?:['"][^{}\n]*+)?\}"?(?=[ \t]*(?:$|[)\]]))""", re.M
)
_TUPLE = r"\((?:[^()\[\]{}\n,\"]++,)++[^()\[\]{}\n,\"]*+\)"
_TWO_TUPLES = re.compile(rf"\s*({_TUPLE})[ \t,;>-]*({_TUPLE})(?:[ \t,;]+[-+.\w]+)?\s*")
_EDGE_OF_TUPLES = re.compile(rf"[\[({{]\s*[\[(]{_TUPLE},\s*{_TUPLE}[,)\]]")
_SCALAR = re.compile(r"np\.\w++\(([^()]*+)\)")

_NESTED = re.compile(r"[\[({]\s*+(?=[\[({][^\[({])")
_ROW = re.compile(r"""[\[({]((?:"[^"\n]*+"|[^\[\](){}"])*+)[\])}][\s,;]*+""")
_MATLAB = re.compile(r"\[([^\[\]]*+)\]")
_DICTIONARY_ENTRY = re.compile(r"(?<=[\])}]),[ \t]*(?=[^,:\n]++:)")
_END = r"""\s*+(?:"[^"]*+"|'[^']*+'|[\w.]++)\s*+"""
_PAIR = rf"[({{\[]{_END},{_END}[)}}\]]|[\w.]++(?: *+(?:<?-+>|--+|[–—→↔]) *+|-| ++- ++)[\w.]++"
_PAIRS = re.compile(rf"(?:\[\s*\d+\]|\w+ *=|(?i:edges) *:)?[\s{{\[]*?((?:(?:{_PAIR})[\s,;]*+)++)[\s}}\];]*+")
_PAIR_MARK = re.compile(r"[-–—→↔({\[]")
_DASH = re.compile(r"(?<=\w)-(?=\w)")


def rows_of(text: str, notes: list[str]) -> list[Line]:
    """The rows that hold words. ``notes`` gains a line for what was passed over."""
    refuse_error_cells(text)
    text = without_decoration(text)
    text = _ATTRIBUTES.sub("", _SCALAR.sub(r"\1", text)) if "{" in text or "np." in text else text
    text = _with_tuples_as_names(text)
    if cut := _ELLIPSIS.search(text):
        line = text.count("\n", 0, cut.start()) + 1
        raise InputError(f"line {line}: '...' stands for rows that a program left out; save the whole table")
    rows = _nested(text, notes) or _several_pairs_a_line(text) or _delimited(text) or _plain(text)
    if not rows:
        raise InputError("the file holds no graph")
    return rows


def without_decoration(text: str) -> str:
    """The text with its comments and a table's rules blanked, and one spelling for accents and quotes."""
    text = unicodedata.normalize("NFC", text).replace("“", '"').replace("”", '"').replace("\u200b", "")
    lines = text.split("\n")
    return "\n".join("" if _NO_CONTENT.match(line) or RULE.fullmatch(line) else line for line in lines)


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of one line of a table, the empty ones included."""
    if delimiter == "|" and line.strip().startswith("|"):
        line = line.strip().removeprefix("|").removesuffix("|")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a cell of over 128 KiB
        cells = [line]
    check_words(len(cells))
    return [cell.strip() for cell in cells]


def with_tuples_quoted(text: str) -> str:
    """Make one word of each tuple, in the spelling that Python prints."""

    def name(match: re.Match[str]) -> str:
        return '"(' + ", ".join(part.strip() for part in match[0].strip('"')[1:-1].split(",")) + ')"'

    return re.sub(rf'"{_TUPLE}"|{_TUPLE}', name, text)


def _with_tuples_as_names(text: str) -> str:
    """``(0, 0) (0, 1)`` is one edge of a grid if the tuples recur, as a list of edges would not."""
    if "(" not in text:
        return text
    if _EDGE_OF_TUPLES.search(text):
        return with_tuples_quoted(text)
    lines = [line for line in text.split("\n") if re.match(rf"[\s\d,;]*+{_TUPLE}", line)]
    tuples = [each.replace(" ", "") for line in lines for each in re.findall(_TUPLE, line)]
    if len(lines) < 2 or len(tuples) == len(lines) or any(line.rstrip().endswith(",") for line in lines):
        return text
    if len(set(tuples)) < len(tuples):
        return with_tuples_quoted(text)
    if all(map(_TWO_TUPLES.fullmatch, lines)):
        raise InputError("a tuple could be an edge or a vertex; put one edge on a line, and quote such names")
    return text


def _nested(text: str, notes: list[str]) -> list[Line] | None:
    """The rows of a list of lists, however it is wrapped, as Python, NumPy, JSON or Mathematica print it."""
    opening = _NESTED.search(text)
    if opening is None or text.count('"', text.rfind("\n", 0, opening.start()) + 1, opening.start()) % 2:
        return _matlab(text)
    rows, total = [], 0
    place, number = opening.end(), text.count("\n", 0, opening.end()) + 1
    while row := _ROW.match(text, place):
        rows.append(Line(number, words_of(row[1].replace("\n", " "))))
        total += len(rows[-1].words) + 1
        check_words(total)
        place, number = row.end(), number + row[0].count("\n")
    if not text.startswith(("]", ")", "}"), place):
        raise Line(number, []).refusal("this list is nested too deeply or never closed; is it cut short?")
    # Blank the list, and what shares its first and last line, such as `A = array(` and `, dtype=int)`.
    above = text[: text.rfind("\n", 0, opening.start()) + 1]
    rest, _, below = text[place:].partition("\n")
    outside = above + "\n" * (number - above.count("\n")) + below
    if _NESTED.search(rest + "\n" + below):
        raise InputError("the file holds several lists of rows; give one a file")
    for line in lines_of(outside):
        if line.is_numeric and len(line.words) > 1:
            raise line.refusal(f"{line.shown} stands outside the list; put # before a note")
        notes.append(f"line {line.number} was taken for a note")
    return [row for row in rows if row.words]


def _matlab(text: str) -> list[Line] | None:
    """``A = [0 1; 1 0]``, with rows that end in a semicolon."""
    lists = _MATLAB.findall(text)
    if len(lists) != 1 or ";" not in lists[0]:
        return None
    return list(lines_of(lists[0].replace(";\n", "\n").replace(";", "\n")))


def _several_pairs_a_line(text: str) -> list[Line] | None:
    """``1-2, 2-3`` and ``(1, 2), (2, 3)``. Only the first lines may be something else, such as a title."""
    if not _PAIR_MARK.search(text):
        return None
    rows: list[Line] = []
    paired = False
    for line in lines_of(text):
        if match := _PAIRS.fullmatch(line.text):
            for pair in re.findall(_PAIR, match[1]):
                rows.append(Line(line.number, words_of(_DASH.sub(" ", pair)), text=pair))
            paired = True
        elif paired:
            return None
        else:
            rows.append(line)
    return rows if paired and not _are_hyphenated_names(text) else None


def _are_hyphenated_names(text: str) -> bool:
    """``a-1 a-2`` is one edge if each line has two such words, and some recur."""
    lines = [line.words for line in lines_of(text) if _DASH.search(line.text)]
    words = [word for line in lines for word in line]
    return all(len(line) == 2 for line in lines) and len(set(words)) < len(words)


def _delimited(text: str) -> list[Line] | None:
    """A table whose cells may be empty or hold spaces. A line with no delimiter is cut into words."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    middle = _QUOTED.sub("", lines[len(lines) // 2][1]).strip(" ") if lines else ""
    delimiter = next((each for each in DELIMITERS if each in middle), None)
    if delimiter is None:
        return None
    rows = list(_table(lines, delimiter))
    tabular = [row for row in rows if row.cells]
    # A title may hold anything, and the first row may be one.
    body = tabular[len(tabular) // 2 :]
    if not body or any(_has_other_separators(row, delimiter) for row in body):
        return None
    if all(len(row.words) == 1 for row in body) and any(" " in row.words[0] for row in body):
        return None  # `a b;`
    if all(len(row.words) == 2 and row.words[0].count(" ") == 1 and is_number(row.words[1]) for row in body):
        return None  # `a b<tab>5`, an edge and its weight
    return [_recut(row) if row.cells and _has_other_separators(row, delimiter) else row for row in rows]


def _table(lines: list[tuple[int, str]], delimiter: str) -> Iterator[Line]:
    total = 0
    for number, line in lines:
        cells = cells_of(line, delimiter) if delimiter in line else None
        words = [cell for cell in cells if cell] if cells else words_of(line)
        total += len(cells or words)
        check_words(total)
        if words:
            yield Line(number, words, cells, line)


def _has_other_separators(row: Line, delimiter: str) -> bool:
    if row.text.replace(delimiter, "").isalnum():
        return False
    bare = [cell.strip() for cell in _QUOTED.sub("", row.text).split(delimiter)]
    for cell in bare:
        if cell.startswith(("#", "%")) or (_NOT_IN_A_CELL.search(cell) and not cell.startswith("Unnamed: ")):
            return True
        if "," in cell and not is_number(cell):
            return True
        if len(parts := cell.split()) > 1 and all(map(is_number, parts)):
            return True
    return False


def _recut(row: Line) -> Line:
    return Line(row.number, words_of(row.text) or row.words, text=row.text)


def _plain(text: str) -> list[Line]:
    """A dictionary of neighbours that stands on one line is first given a line for each vertex."""
    if re.match(r"\s*(?:\w+ *= *)?\{", text):
        text = _DICTIONARY_ENTRY.sub("\n", re.sub(r"\w+ *= *", "", text, count=1))
    return list(lines_of(text))
