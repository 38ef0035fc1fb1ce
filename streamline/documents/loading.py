"""Hand a file to the reader that knows it, and say how it was read."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.family import plugins
from streamline.family.formats import Loaded, Reader, Source
from streamline.family.named import example
from streamline.files import PathLike, display_name, printable

_FORMULA = re.compile(r"^p +cnf +[0-9]", re.M)
_TOP = 1 << 16  # characters in which a formula's header is looked for


def load(
    path: PathLike,
    *,
    format: str | None = None,
    length: int | None = None,
    lengths: Sequence[int] | None = None,
    colours: int | None = None,
    cyclic: bool = False,
    graph: PathLike | None = None,
    **options: Any,
) -> Loaded:
    """Read a certificate, or a file that an installed family knows; ``-`` is standard input.

    Each keyword is an option of some family's reader, and ``options`` takes any others. For a colouring,
    ``length`` or ``lengths`` replace the file's own, ``colours`` admits unused ones, and with ``cyclic`` the
    file is one period. With ``graph`` the file is a labelling, and ``format`` is the graph's. If there is no
    such file, ``path`` may name an example.
    """
    options |= {"length": length, "lengths": lengths, "colours": colours, "cyclic": cyclic, "graph": graph}
    given = given_options(options)
    readers = _readers_for(format, list(given))
    with naming(path):
        source = source_of(path, format)
        if not given and source.certificate:
            return certificate_in(source)
        if not given and _FORMULA.search(source.text, 0, _TOP):
            raise InputError(
                "it is a formula; give --proof FILE to check a refutation, or use `streamline solve`"
            )
        return _read(source, readers, given)


def source_of(path: PathLike, format: str | None) -> Source:
    """The file, or else the example of that name."""
    named = None if str(path) == "-" or os.path.lexists(path) else example(str(path))
    return _Example(path, format, named) if named else Source(path, format)


def certificate_in(source: Source) -> Loaded:
    """For a source that holds a certificate."""
    assert source.certificate
    if source.format not in (None, "json"):
        raise InputError(f"it is a certificate, and not in the format {source.format}")
    return Loaded(
        source.certificate, "a built-in example" if isinstance(source, _Example) else "a certificate"
    )


def how_read(path: PathLike, loaded: Loaded) -> str:
    """The line that every command prints about its file. It may quote the file, so it is kept to one line."""
    return printable(f"read {display_name(path)} as {loaded.description}")


def input_formats() -> list[str]:
    """What ``format`` may be when no option says what kind of file it is."""
    return _formats([reader for reader in plugins.readers() if not reader.needs_option])


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before the message of an ``InputError``."""
    try:
        yield
    except InputError as error:
        name = display_name(path)
        raise InputError(str(error) if str(error).startswith(f"{name}:") else f"{name}: {error}") from None


class _Example(Source):
    """A named example, which is read as if it were a file that holds its certificate."""

    def __init__(self, path: PathLike, format: str | None, certificate: Certificate) -> None:
        super().__init__(path, format)
        self.text = certificate.to_json()


def given_options(options: dict[str, Any]) -> dict[str, Any]:
    """Those of the readers' options that are set."""
    known = plugins.reading_options()
    for name in options:
        if name not in known:
            raise TypeError(f"load() got an unexpected keyword argument {name!r}")
    return {name: value for name, value in options.items() if value is not None and value is not False}


def _readers_for(format: str | None, given: Sequence[str]) -> list[Reader]:
    """The readers that take this format and all of these options."""
    readers = plugins.readers()
    if given:
        readers = [reader for reader in readers if _takes(reader, given)]
    else:
        readers = [reader for reader in readers if not reader.needs_option]
    if given and not readers:
        raise InputError(_scope(given))
    if format is None:
        return readers
    if format in _formats(readers):
        return [reader for reader in readers if format in reader.formats]
    if given and format in input_formats() and not any(reader.needs_option for reader in readers):
        raise InputError(_scope(given))
    raise InputError(f"unknown format {format!r}; the formats are {', '.join(_formats(readers))}")


def _takes(reader: Reader, names: Sequence[str]) -> bool:
    return set(names) <= {option.name for option in reader.options}


def _formats(readers: Sequence[Reader]) -> list[str]:
    return list(dict.fromkeys(format for reader in readers for format in reader.formats))


def _scope(given: Sequence[str]) -> str:
    """What each of these options is for."""
    clauses = []
    for name in given:
        kinds = " and ".join(reader.what for reader in plugins.readers() if _takes(reader, [name]))
        clauses.append(f"{plugins.reading_options()[name].flag} applies to {kinds} only")
    return ", and ".join(clauses)


def _read(source: Source, readers: list[Reader], given: dict[str, Any]) -> Loaded:
    endings = {ending.lower() for ending in Path(source.path).suffixes}
    readers = [reader for reader in readers if endings.intersection(reader.endings)] or readers
    for last_resort in False, True:
        asked = [reader for reader in readers if reader.last_resort == last_resort]
        if loaded := _only_reading(source, asked, given):
            return loaded
    if given:
        raise InputError(_scope(list(given)))
    raise InputError(f"it is not a certificate, nor one of the {' or '.join(r.what for r in readers)}")


def _only_reading(source: Source, readers: list[Reader], given: dict[str, Any]) -> Loaded | None:
    """A reader's refusal counts only if no other reader takes the file."""
    taken: list[tuple[Reader, Loaded]] = []
    refusals = []
    for reader in readers:
        try:
            if loaded := reader.read(source, **given):
                taken.append((reader, loaded))
        except InputError as refusal:
            refusals.append(refusal)
    if len(taken) > 1:
        ways = " or as ".join(loaded.description for _, loaded in taken)
        formats = ", ".join(_formats([reader for reader, _ in taken]))
        raise InputError(f"it can be read as {ways}; choose with --format ({formats})")
    if taken:
        return taken[0][1]
    if refusals:
        raise refusals[0]
    return None
