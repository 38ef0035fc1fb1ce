"""Which reader a model needs. This module is cheap to import, and each reader is loaded on demand."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from streamline.errors import InputError
from streamline.files import PathLike, display_name, read_text
from streamline.pastes import unwrapped
from streamline.run.deadline import NEVER, Deadline

if TYPE_CHECKING:
    import numpy as np

    from streamline.certificate.format import Certificate
    from streamline.importers.source import Source
    from streamline.model.problem import Model

LANGUAGES = {
    ".mzn": "MiniZinc",
    ".fzn": "FlatZinc",
    ".opb": "OPB",
    ".pb": "OPB",
    ".wbo": "OPB",
    ".xml": "XCSP3",
    ".xcsp3": "XCSP3",
}

_ARCHIVE = re.compile(r"(\.(gz|xz|bz2|lzma|txt))+$")


def language_of(path: PathLike) -> str | None:
    """The language that a file's name shows, compressed or not."""
    return LANGUAGES.get(Path(_ARCHIVE.sub("", str(path).lower())).suffix)


def is_model_file(path: PathLike) -> bool:
    """Whether this names a MiniZinc, FlatZinc, OPB or XCSP3 file."""
    return language_of(path) is not None


def read_model(
    path: PathLike,
    data: Sequence[PathLike] = (),
    *,
    assignments: Sequence[str] = (),
    language: str | None = None,
    keep_marked: bool = False,
    places: bool = False,
    deadline: Deadline = NEVER,
) -> Source:
    """Read a model's file. A MiniZinc model may have ``data`` files, and ``assignments`` such as ``n=8``."""
    language, name = language or language_of(path), display_name(path)
    if language == "MiniZinc":
        from streamline.importers.flatzinc.minizinc import read_minizinc

        given = [(str(file), read_text(file)) for file in data] + [("-D", each) for each in assignments]
        return read_minizinc(path, given, keep_marked=keep_marked, places=places, deadline=deadline)
    if data or assignments:
        raise InputError(f"{name}: only a MiniZinc model takes data")
    source: Source
    if language == "FlatZinc":
        from streamline.importers.flatzinc.reading import read_flatzinc

        source = read_flatzinc(unwrapped(read_text(path)), name)
    elif language == "OPB":
        from streamline.importers.opb import read_opb

        source = read_opb(unwrapped(read_text(path)), name)
    elif language == "XCSP3":
        from streamline.importers.xcsp3.reading import read_xcsp3

        source = read_xcsp3(unwrapped(read_text(path)), name)
    else:
        raise InputError(f"{name}: expected a file that ends in {', '.join(LANGUAGES)}")
    if keep_marked:
        for statement in source.statements:
            statement.marked = False
    return source


def as_source(built: Any) -> Source | None:
    """A CPMpy model as a ``Source``, and None for anything else.

    CPMpy's examples return the model in a tuple with its variables, and that will do too.
    """
    cpmpy = sys.modules.get("cpmpy")
    if isinstance(built, tuple) and built:
        built = built[0]
    if cpmpy is None or not isinstance(built, cpmpy.Model):
        return None
    from streamline.importers.cpmpy import Reader

    return Reader(built).source


def source_for(certificate: Certificate, path: PathLike) -> Source:
    """The model in a file, with the data that the certificate records."""
    data = certificate.problem.get("data", [])
    if not isinstance(data, list) or not all(isinstance(text, str) for text in data):
        raise InputError('the problem\'s "data" must be a list of texts')
    values = certificate.witness.get("values")
    if language_of(path) == "OPB" and not data and isinstance(values, dict) and "x" in values:
        from streamline.importers.opb import read_opb

        return read_opb(unwrapped(read_text(path)), display_name(path), as_array=True)
    return read_model(path, assignments=data, keep_marked=certificate.problem.get("marked") == "kept")


def model_and_solution(source: Source, certificate: Certificate) -> tuple[Model, np.ndarray]:
    """The source's model without its symmetry breaking, and a valid certificate's solution of it."""
    from streamline.importers import checking

    return checking.model_and_solution(source, certificate)
