"""What spreadsheets, pandas, R and NumPy do to a table, whatever it holds."""

import csv
import re
from collections.abc import Sequence
from decimal import Decimal

from streamline.errors import InputError

# What a spreadsheet shows for a failed formula. It begins like a comment, which would drop the row unseen.
ERROR_CELL = r"#(?i:ref!|n/a\b|value!|div/0!|name\?|num!|null!|spill!|calc!|error!)"
# A line that is drawn under a table's heading, or round its cells.
RULE = re.compile(r"(?=.*(?:--|==|:-|-:|[─━═]))[-=+:|\s\u2500-\u257f]+|\|?-(?:\|-)+\|?")
MISSING = frozenset(["NA", "N/A", "NaN", "nan", "<NA>", "None", "null", "NULL"])

_TOP = 4000  # characters in which a heading stands, and of a row that are cut into cells
_LONGEST_TABLE = 1 << 24  # characters; rows are cut in Python, at a few seconds for this many
_ERROR_OUTSIDE_COMMENT = re.compile(rf"^[^#%\n]*+({ERROR_CELL})", re.M)
_NUMBER = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)*+|[.,]\d++)(?:[eE][-+]?\d{1,3})?")
# Programs write 4 as 4.0, 4. or 4.000e+00. But 4.000 may be four thousand, and 1.2E+11 has lost digits.
_INTEGER = re.compile(r"([-+]?\d+)(?:[.,](?!000$)0*)?")
_SCIENTIFIC = re.compile(r"[-+]?\d[.,]?(\d*)[eE][-+](\d{1,2})|[-+]?\d\.(\d*)[eE](\d{1,2})")


def refuse_error_cells(text: str) -> None:
    """Refuse a text in which a spreadsheet's error, such as #REF!, stands for a value."""
    if "#" in text and (found := _ERROR_OUTSIDE_COMMENT.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line}: {found[1]!r} is a spreadsheet's error, and no value")


def with_columns(text: str, *wanted: re.Pattern[str]) -> str:
    """The text with only the columns that its heading names so, if it is a table that has others too."""
    for place, line in enumerate(text[:_TOP].split("\n")):
        for delimiter in ",;\t":
            heading = [cell.strip('" ') for cell in line.split(delimiter)]
            found = [[i for i, cell in enumerate(heading) if name.fullmatch(cell)] for name in wanted]
            if all(found) and sum(map(bool, heading)) > len(wanted) and len(text) <= _LONGEST_TABLE:
                lines = text.split("\n")
                rows = (_picked(row, delimiter, [each[0] for each in found]) for row in lines[place:])
                return "\n".join([*lines[:place], *rows])
    return text


def _picked(line: str, delimiter: str, columns: list[int]) -> str:
    cells = next(csv.reader([line[:_TOP]], delimiter=delimiter), [])
    if len(cells) <= max(columns):
        return line
    return ",".join(f'"{cells[column]}"' for column in columns)


def is_number(cell: str) -> bool:
    """Whether the cell is a number of any kind, with a decimal point or a decimal comma."""
    return bool(_NUMBER.fullmatch(cell))


def whole_number(cell: str) -> int | None:
    """The integer that a cell spells exactly, or None. The caller bounds the cell's length."""
    if match := _INTEGER.fullmatch(cell):
        return int(match[1])
    if match := _SCIENTIFIC.fullmatch(cell):
        decimals, exponent = (group for group in match.groups() if group is not None)
        numerator, denominator = Decimal(cell.replace(",", ".")).as_integer_ratio()
        if len(decimals) >= int(exponent) and denominator == 1:
            return numerator
    return None


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1, as a table numbers its rows or its columns."""
    if not cells or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))
