"""Read a file as a colouring. What the user says of it takes the place of what the file says."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from constructions.formats.colourings.in_json import text_in_json
from constructions.formats.colourings.readers import Reading
from constructions.formats.colourings.recognition import recognise
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family.formats import Loaded, Source
from streamline.rows import parse_rows

_SAMPLE = 1 << 16  # characters
_R_VECTOR = re.compile(r"\s*\[1\] ")  # one sequence, however R has wrapped it

_DESCRIPTIONS = {
    "digits": "a string of digits",
    "letters": "a string of letters",
    "integers": "separated integers",
    "headed": "a header with a length for each colour, then integers",
    "tex": "TeX run lengths",
    "classes": "a list of colour classes",
    "columns": "a column for each colour class",
    "positions": "each integer with its colour",
    "words": "a word for each colour",
}


@dataclass(frozen=True)
class _Options:
    length: int | None = None
    lengths: Sequence[int] | None = None
    colours: int | None = None
    cyclic: bool = False


def read(source: Source, **given: Any) -> Loaded | None:
    """The colouring in a file, or None for a certificate of another problem."""
    options = _Options(**given)
    if options.length is not None and options.lengths is not None:
        raise InputError("give --length or --lengths, not both")
    if certificate := source.certificate:
        if source.format not in (None, "json"):
            raise InputError(f"it is a certificate, and not in the format {source.format}")
        return _adjusted(certificate, options) if certificate.problem.get("name") == "vdw" else None
    if source.document is None:
        return _colouring(source.text, source.format, options)
    text, key = text_in_json(source.document)
    loaded = _colouring(text, None if source.format == "json" else source.format, options)
    holder = f"whose {key!r}" if key else "that"
    return replace(loaded, description=f"JSON {holder} is {loaded.description}")


def _colouring(text: str, format: str | None, options: _Options) -> Loaded:
    reading, found, title_lines, note_lines, empty_ends = recognise(text, format)
    is_guess = format is None and options == _Options()
    if is_guess:
        _refuse_too_many_colours(reading, found)
    # Only now, so that a bad file is refused before the compiler loads.
    from constructions.formats.colourings.bare import BareColouring

    colouring = BareColouring.from_reading(reading, **asdict(options))
    if is_guess:
        colouring = replace(colouring, doubt=_doubt_of_equal_rows(text, found))
    how = _DESCRIPTIONS[found]
    if title_lines:
        how += f", under {_lines(title_lines)} of title"
    if note_lines:
        how += f", above {_lines(note_lines)} of notes"
    if empty_ends:
        how += f", passing over an empty {' and '.join(empty_ends)} cell"
    what = f"{len(colouring.colours)} integers in the colours {' '.join(map(str, colouring.symbols))}"
    if options.cyclic:
        what = f"a period of {what}"
    return Loaded(colouring, f"{how}: {what}")


def _lines(count: int) -> str:
    return "1 line" if count == 1 else f"{count} lines"


def _refuse_too_many_colours(reading: Reading, format: str) -> None:
    """With no claim to check, any list of numbers would be a valid colouring, a mistyped square included."""
    colours, n = len(reading.used), len(reading.values)
    rarely_recur = (colours >= 5 and n <= 3 * colours) or colours == n >= 3
    if format in ("digits", "integers") and rarely_recur:
        raise InputError(
            f"{n} numbers with {colours} different values make no square, and are an unlikely colouring; "
            f"if they are one, give --length or --format {format}, and for a model's solution --model"
        )
    if format == "classes" and (colours, n) == (2, 4):
        raise InputError(
            "it could be a square or colour classes; give --format square or classes, or --length"
        )


def _doubt_of_equal_rows(text: str, format: str) -> str | None:
    """The words of a code, or the blocks of a design, would be a valid colouring too."""
    if format not in ("integers", "digits", "letters", "words") or _R_VECTOR.match(text):
        return None
    if len(text) > 2 * _SAMPLE:  # its first and last lines show the shape
        text = text[:_SAMPLE].rpartition("\n")[0] + "\n" + text[-_SAMPLE:].partition("\n")[2]
    try:
        rows = [row.symbols for row in parse_rows(text).main().rows]
    except InputError:
        return None
    if len(rows) > 3 and len(rows[0]) < len(rows[1]):  # the first may give the counts
        rows = rows[1:]
    are_separated = format in ("integers", "words") or all(len(each) == 1 for row in rows for each in row)
    if len(rows) < 2 or not are_separated or not all(len(row) == len(rows[0]) > 1 for row in rows):
        return None
    return (
        f"equal rows of {len(rows[0])} symbols may be a code, a design or a colouring; give --model and --size "
        f"for a model's solution, or --length or --format {format} for a colouring"
    )


def _adjusted(certificate: Certificate, options: _Options) -> Loaded:
    """A certificate, under the options in place of its own problem."""
    from constructions.formats.colourings.bare import BareColouring, choose_lengths
    from constructions.formats.colourings.witnesses import expand
    from streamline.verify.vdw.claim import read_lengths

    own = read_lengths(certificate)
    if options.colours not in (None, len(own)):
        raise InputError(f"the certificate has {len(own)} colours, not {options.colours}")
    lengths = choose_lengths(len(own), options.length, options.lengths or own)
    description = "a certificate"
    if lengths != own:
        description += ", with the lengths given in place of its own"
    if options.cyclic:
        return Loaded(BareColouring(expand(certificate), range(len(own)), lengths, cyclic=True), description)
    return Loaded(replace(certificate, problem=certificate.problem | {"lengths": lengths}), description)
