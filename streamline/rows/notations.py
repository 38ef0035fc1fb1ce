"""Rewrite what LaTeX, GAP, R, MiniZinc and NumPy print as plain lines and bracketed lists."""

import re
from collections import Counter

from streamline.errors import InputError
from streamline.spreadsheets import RULE, refuse_error_cells

ROW_BREAK = "\v"  # it ends a row and no line, so that the lines keep their numbers

_LONGEST_RANGE = 10_000  # no block is longer, and a few characters must not fill the memory
_MOST_FROM_RANGES = 10_000_000
_COMMENT = re.compile(r"(?:#(?!\d+ *[:=])|%|//).*")  # but `Block #1:` is a label
_DOTTED_ROW = re.compile(r"(?m)^ *(?:[.#1] ?){3,}+ *$")
_ELLIPSIS = re.compile(r"(?:^|[\s,\[])(?:\.\.\.|…|\\[lc]?dots)(?=[\s,\]]|$)")
_RANGE = re.compile(r"(?:(\[) *)?(?<![\w.])(-?\d{1,9}) *\.\. *(-?\d{1,9})(?(1) *\])")
_REWRITES = [
    (re.compile(pattern, re.M), replacement)
    for pattern, replacement in [
        # LaTeX
        (r"\\begin\{(?:array|tabular)\}\{[^{}\n]*\}|\\(?:begin|end)\{\w+\*?\}", ""),
        (r"\\(?:left|right)[(\[)\]]|\\(?:hline|\w+rule|left|right|q?quad)\b|\\[\[\],;]|\$", " "),
        (r"\\\\", ROW_BREAK),
        (r"\\infty", "∞"),
        (r"\\([{}])", r"\1"),
        # GAP breaks a long line after a backslash, and Magma marks an indexed set.
        (r"\\\n", ""),
        (r"(?<=\{)[@*]|[@*](?=\})", ""),
        # R numbers its rows, columns and lists, and MiniZinc states an array's index sets.
        (r"^ *\[\[\d+\]\] *$|\[,\d+\]|^ *\[\d+,\]|^ *\[\d+\](?= +[-\w])", ""),
        (r"array\dd\((?: *-?\d+\.\.-?\d+ *,)+", "array("),
        (r"np\.\w++\(([-\d.]++)\)", r"\1"),
        # The colons in a time of day mark no labels.
        (r"\b\d\d?:\d\d:\d\d\b", "time"),
        # A numbered or bulleted list. In `1. 0. 1.` the first word is a float.
        (r"^[ \t]*\(?(\d+)[.)][ \t]+(?=\S)(?![-\d]+\.(?:\s|$))", r"\1: "),
        (r"^[ \t]*(?:•|[-*](?= +[\[({]))", ""),
    ]
]
_SIGN, _SIGNS = re.compile(r"[-+01]"), re.compile(r"\s*[-+01][-+01\s]*")
_PROGRAM_NOTE = re.compile(r'"?sep=."?|\[\d+ rows x \d+ columns\]')  # of Excel and of pandas
_DASH_BULLET = re.compile(r"(?m)^[ \t]*[-*] +(?=\d)")
_LONE_DASH = re.compile(r"\S[ \t,]+-(?!\S)")
_CHARACTERS = str.maketrans({"\u2212": "-", "–": "-", "\xa0": " ", "\u200b": "", "⟨": "(", "⟩": ")"})


def plain(text: str) -> str:
    """The same rows with no comments and no rules, in words, brackets and labels alone."""
    refuse_error_cells(text)
    text = _from_dots(_from_hexadecimal(text.translate(_CHARACTERS)))
    text = _without_rules(_COMMENT.sub("", text))
    if cut := _ELLIPSIS.search(text):
        line = text.count("\n", 0, cut.end()) + 1
        raise InputError(f"line {line}: the dots stand for entries that were left out; save the whole list")
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    if not _LONE_DASH.search(text):  # or else a dash is the entry -1
        text = _DASH_BULLET.sub("", text)
    return _without_ranges(text)


def _without_rules(text: str) -> str:
    """A line such as ``+--+--`` or ``----`` is a rule, unless it is like the rows of signs round it."""
    lines = text.split("\n")
    shapes = [_SIGN.sub("+", line.strip()) if _SIGNS.fullmatch(line) else None for line in lines]
    shape, count = Counter(filter(None, shapes)).most_common(1)[0] if any(shapes) else ("", 0)
    rows = [line for line, each in zip(lines, shapes, strict=True) if each == shape]
    has_both_signs = any("-" in row and _SIGN.search(row.replace("-", "")) for row in rows)
    is_of_signs = has_both_signs and 2 * count > sum(bool(line.strip()) for line in lines)
    kept = set(rows) if is_of_signs else set()
    return "\n".join(
        "" if line not in kept and (RULE.fullmatch(line) or _PROGRAM_NOTE.fullmatch(line)) else line
        for line in lines
    )


def _from_hexadecimal(text: str) -> str:
    """Brouwer's tables of codes give binary words in hexadecimal, under the line ``$BASE=16``."""
    if re.search(r"(?m)^\$EXEC\b", text):
        raise InputError("it gives a code by a group and its orbits ($EXEC); list every word")
    if not re.search(r"(?m)^\$BASE *= *16\b", text):
        return text
    word = re.compile(r"(?mi)^[ \t]*([0-9a-f]{1,256})[ \t]*$")
    width = max((int(each, 16).bit_length() for each in word.findall(text)), default=0)
    return word.sub(lambda match: f"{int(match[1], 16):0{width}b}", text)


def _from_dots(text: str) -> str:
    """An incidence matrix may have a dot for 0, and 1 or # for 1."""
    rows = _DOTTED_ROW.findall(text)
    if sum("." in row and bool(row.strip(". ")) for row in rows) < 2:
        return text
    return _DOTTED_ROW.sub(lambda row: row[0].replace(".", "0").replace("#", "1"), text)


def _without_ranges(text: str) -> str:
    """GAP prints a block as ``[ 1 .. 3 ]`` at times, and MiniZinc as ``1..3``."""
    total = 0

    def listed(match: re.Match[str]) -> str:
        nonlocal total
        numbers = range(int(match[2]), int(match[3]) + 1)
        total += len(numbers)
        if len(numbers) > _LONGEST_RANGE or total > _MOST_FROM_RANGES:
            raise InputError(f"the range {match[0]} is too long")
        return f"[{' '.join(map(str, numbers))}]"

    return _RANGE.sub(listed, text) if ".." in text else text
