"""Undo what a chat, a mail or a Markdown page puts round a file's text. Every line keeps its number."""

import re

from streamline.errors import InputError

_FENCE = re.compile(r"^[ \t]*`{3,}[ \t]*[\w+.-]{0,20}[ \t]*$", re.M)
_QUOTE = re.compile(r"^>(?: |$)", re.M)
_UNQUOTED_LINE = re.compile(r"^(?!> |>$)[^\S\n]*\S", re.M)
_INLINE_CODE = re.compile(r"\s*(`+)([^`\n]+)\1\s*")
_GRAPH6 = re.compile(r"\s*`[?-~]{88}\s*")  # of 33 vertices, which begins with a backtick and may end in one


def unwrapped(text: str) -> str:
    """The one fenced block of a Markdown text, a quoted text without its marks, or else the text itself."""
    if text[:1000].lstrip().startswith("> ") and not _UNQUOTED_LINE.search(text):
        text = _QUOTE.sub("", text)
    if "`" not in text:
        return text
    if (inline := _INLINE_CODE.fullmatch(text)) and not _GRAPH6.fullmatch(text):
        return inline[2] + "\n"
    fences = _FENCE.finditer(text)
    opening, closing, further = (next(fences, None) for _ in range(3))
    if opening is None:
        return text
    if closing is None:
        raise InputError(
            f"line {_line(text, opening)}: this Markdown fence is never closed; is it cut short?"
        )
    if further is not None:
        raise InputError(f"line {_line(text, further)}: a second Markdown block begins; give one a file")
    return "\n" * (_line(text, opening) - 1) + text[opening.end() : closing.start()]


def _line(text: str, match: re.Match[str]) -> int:
    return text.count("\n", 0, match.start()) + 1
