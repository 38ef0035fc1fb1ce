"""Cut the text of a square into rows of cells, through whatever markup stands round them."""

import re
from typing import Any, NamedTuple

from streamline.certificate.format import json_in
from streamline.errors import InputError
from streamline.pastes import unwrapped
from streamline.spreadsheets import ERROR_CELL, RULE
from streamline.verify.magic import MAX_ORDER

MAX_LINES = 10 * MAX_ORDER  # room for rules and empty lines between the rows
_MAX_CELLS = 2 * MAX_ORDER**2

_SQUARE_KEYS = ("square", "clues", "puzzle", "partial", "grid", "matrix", "rows", "data")
_PLAIN = str.maketrans(dict.fromkeys("−–", "-") | dict.fromkeys("│┃║&", "|") | dict.fromkeys("\u200b`", ""))
_COMMENT = rf"(?<!#)(?!{ERROR_CELL}|#++[,;\t])#.*|^\s*(?://|%).*"
_TEX = r"\\(?:hline|(?:top|mid|bottom)rule|(?:begin|end)(?:\{[^{}]*\})+)"
_BOLD = r"\*\*(?=-?\d)|(?<=\d)\*\*(?!\d)"
_PRINTED = r"dtype=[\w.]+|\[,\d+\]|^\s*\[\d+,\](?= )"  # by NumPy and by R
_MARKUP = re.compile("|".join([_COMMENT, _TEX, _BOLD, _PRINTED]))
_SCALAR = re.compile(r"np\.\w++\(([-\d.]++)\)")
_ASSIGNMENT = re.compile(r"^[^\[{]*[=(:]\s*(?=[\[{])")  # such as `square = np.array(`
_WRAPPED_ROW = re.compile(r"\[[^\[\]|;&\\]*+\]")
_ROW_BREAK = re.compile(r"[\]})][\s,;]*+(?=[\[{(])|\\\\")
_PUNCTUATION = "[]{}()\"'“”$"
_WITHOUT_PUNCTUATION = str.maketrans(dict.fromkeys(_PUNCTUATION, " "))
_STRONG_DELIMITER = re.compile(r"[\t;|]")
_SHORT_DASHES = re.compile(r"[|\s]*+(?:--?(?!-)[|\s]*+)+")
_BRACKETED = re.compile(r"\(\d+\)")  # how an accountant's spreadsheet writes a negative number


class Row(NamedTuple):
    """A row's ``cells``, the empty ones included. It stands on ``line``, which reads ``text``."""

    line: int
    cells: list[str]
    text: str = ""

    def with_cells(self, cells: list[str]) -> "Row":
        return Row(self.line, cells, self.text)

    def stray(self) -> str | None:
        """A cell that holds punctuation alone, which was taken for markup."""
        alone = [cell for cell in _cells(self.text) if cell and not cell.strip(_PUNCTUATION)]
        return next((cell for cell in alone if cell not in ('""', "''")), None)


def rows_of(text: str, name: str, dashes_are_cells: bool = False) -> list[Row]:
    """Every row of the text, with its title and notes. A row of short dashes may be taken for a rule, or not."""
    text = unwrapped(text)
    if re.search(r"\{\s*[\"']", text) and isinstance(document := json_in(text, name), dict):
        text = str(_square_in_json(document, name))
    if text.count("\n") > MAX_LINES and len(re.findall(r"\n[^\n]", text[: 1 << 24])) > MAX_LINES:
        raise InputError(f"{name}: too many lines for a square; the largest order is {MAX_ORDER}")
    if sum(map(text.count, ",;\t|")) > 2 * _MAX_CELLS or len(text.split(None, _MAX_CELLS)) > _MAX_CELLS:
        raise InputError(f"{name}: too many entries for a square; the largest order is {MAX_ORDER}")
    text = _SCALAR.sub(r"\1", text.translate(_PLAIN))
    if re.search(r"\[\s*\[", text):
        text = _WRAPPED_ROW.sub(_on_one_line, text)
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip(" ") or line.startswith("sep="):
            continue
        for part in _ROW_BREAK.split(_ASSIGNMENT.sub("", _MARKUP.sub("", line))):
            for row in _rows_on_one_line(_bare(part)):
                is_cells = dashes_are_cells and _SHORT_DASHES.fullmatch(row.strip())
                if row.strip(" ") and (is_cells or not RULE.fullmatch(row.strip())):
                    rows.append(Row(number, _cells(row), part))
        if len(rows) > MAX_LINES:
            raise InputError(f"{name}: too many lines for a square; the largest order is {MAX_ORDER}")
    return rows


def _on_one_line(row: re.Match[str]) -> str:
    """NumPy wraps a long row. Its line ends go behind it, so that the later lines keep their numbers."""
    return row[0].replace("\n", " ") + "\n" * row[0].count("\n")


def _square_in_json(document: dict[str, Any], name: str) -> Any:
    """The list of rows in a certificate, in what ``--json`` prints, or in someone's own JSON."""
    if isinstance(document.get("witness"), dict):
        document = document["witness"]
    lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
    named = [key for key in lists if key.lower() in _SQUARE_KEYS]
    keys = named or [key for key, value in lists.items() if isinstance(value[0], list)]
    if len(keys) > 1:
        raise InputError(f"{name}: the JSON holds several squares ({keys[0][:20]!r} and {keys[1][:20]!r})")
    if not keys:
        raise InputError(f'{name}: the JSON holds no list of rows, such as "square": [[4, 9, 2], ...]')
    rows = lists[keys[0]]
    order = document.get("n", document.get("order"))
    if type(order) is int and len(rows) not in (order, order * order):
        raise InputError(f"{name}: the JSON gives the order {order}, but {len(rows)} rows")
    return rows


def _bare(part: str) -> str:
    """The text without brackets and quotes. A number in brackets of its own, among others, keeps them."""
    if _BRACKETED.search(part) and len(re.findall(r"\d+", part)) > 1:
        return part.replace('"', " ")
    return part.translate(_WITHOUT_PUNCTUATION)


def _rows_on_one_line(text: str) -> list[str]:
    """Cut ``4 9 2; 3 5 7; 8 1 6`` into rows, but not ``4; 9; 2``, nor ``4,0;9,0`` with its decimal commas."""
    for mark in r"[;/]", r"\|":
        parts = [part for part in re.split(mark, text) if part.strip()]
        widths = [len(part.replace(",", " ").split()) for part in parts]
        least = 3 if "," in text else 2
        wide = sum(width >= least for width in widths)
        # Bars may also part the blocks of one long row, so they must give about as many rows as columns.
        if wide >= 2 and (mark != r"\|" or abs(len(parts) - max(widths)) <= 1):
            return parts
    return [text]


def _cells(row: str) -> list[str]:
    if row.strip().startswith("|"):
        row = row.strip().removeprefix("|").removesuffix("|")
    # Beside a stronger delimiter, a comma between digits belongs to a number.
    strong = _STRONG_DELIMITER.search(row.strip(" \t;|"))
    fields = re.split(r"[\t;|]|(?<!\d),|,(?!\d)" if strong else r"[\t;|,]", row)
    return [cell for field in fields for cell in field.split() or [""]]
