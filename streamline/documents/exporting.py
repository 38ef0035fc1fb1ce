"""Write a file in another format: the function behind ``streamline export``."""

import gzip
import lzma
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from streamline.certificate.format import Certificate, provenance
from streamline.documents.checking import verify_loaded, within
from streamline.documents.exports import MODEL_FORMATS
from streamline.documents.loading import how_read, load, naming
from streamline.errors import InputError
from streamline.family.checking import model_for
from streamline.family.formats import Writer, Written
from streamline.family.plugins import family_of, output_formats
from streamline.files import PathLike, atomic_write
from streamline.result import Result, Status
from streamline.run.deadline import Deadline
from streamline.run.workers import call

# Compressing is slow, so the deadline is checked after this many bytes.
_BYTES_A_STEP = 1 << 18


def export_file(
    path: PathLike,
    to: str,
    output: PathLike,
    *,
    model: PathLike | None = None,
    extend: bool = False,
    jobs: int | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> Result:
    """Write ``path`` to ``output`` in the format ``to``. ``reading`` takes the keywords of ``load``.

    The formats ``json`` and ``headed`` state a claim, so it is verified first, and nothing is written if
    it is false. ``json`` holds a recipe if one is found. ``-`` is standard output; .gz and .xz compress.

    A model's solution has the formats of ``MODEL_FORMATS``, and is verified first too. ``model`` is the file of
    a model that is not installed.
    """
    if to not in (formats := [*output_formats(), *MODEL_FORMATS]):
        raise InputError(f"unknown format {to!r}; the formats are {', '.join(formats)}")
    deadline = Deadline.after(time_limit)
    loaded = load(path, **reading)
    content, details = loaded.content, [how_read(path, loaded)]
    data: dict[str, Any] = {"file": str(output), "format": to}
    with naming(path):
        writer = _writer(content.problem, to, jobs, model, deadline)
        if writer.precheck:
            writer.precheck(content)
        if extend or writer.states_claim:
            checked = within(deadline, lambda: verify_loaded(loaded, extend=extend, model=model, jobs=jobs))
            if checked.certificate is None:
                return replace(checked, details=[*details, "nothing was written"])
            content, data = checked.certificate, checked.data | data
            details += [*checked.details, f"verified: {checked.summary}"]
        written = writer.write(content)
        if isinstance(written, str):
            written = Written([written.encode()], f"the format {to}")
        _write(written.pieces, output, deadline)
    return Result(Status.DONE, f"wrote {written.what} to {output}", details, data | written.data)


def _writer(
    problem: dict[str, Any], to: str, jobs: int | None, model: PathLike | None, deadline: Deadline
) -> Writer:
    if to == "json":
        return Writer("json", partial(_json, jobs=jobs), states_claim=True)
    is_of_model = problem.get("name") == "model"
    if is_of_model and to in MODEL_FORMATS:
        return Writer(
            to, lambda content: call(partial(_of_model, content, to, model), deadline), states_claim=True
        )
    family = family_of(problem)
    own = {writer.format: writer for writer in family.writers} if family else {}
    if to not in own:
        formats = ", ".join([*own, *(MODEL_FORMATS if is_of_model else ()), "json"])
        raise InputError(f"the problem {problem.get('name')!r} has no format {to!r}; it has {formats}")
    return own[to]


def _of_model(certificate: Certificate, to: str, model: PathLike | None) -> Written:
    from streamline.documents.objects import Solved

    stated = model_for(certificate, model)
    assert stated is not None
    solved, (module, what) = Solved(stated, certificate), MODEL_FORMATS[to]
    text = getattr(import_module(f"streamline.documents.exports.{module}"), to)(solved)
    data = {} if to in ("members", "checker") else {"automorphism_order": solved.incidence.order}
    return Written([text.encode(errors="backslashreplace")], what, data)


def _json(certificate: Certificate, jobs: int | None) -> Written:
    family = family_of(certificate.problem)
    if family and family.shorten:
        certificate = family.shorten(certificate, jobs=jobs)
    certificate = replace(certificate, provenance=certificate.provenance or provenance())
    kind = certificate.witness.get("kind")
    what = f"a certificate with a witness of kind {kind}"
    return Written([certificate.to_json().encode()], what, {"kind": kind})


def _write(pieces: Iterable[bytes], output: PathLike, deadline: Deadline) -> None:
    with ExitStack() as stack:
        file: Any = sys.stdout.buffer if str(output) == "-" else stack.enter_context(atomic_write(output))
        if str(output).endswith(".gz"):
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        elif str(output).endswith(".xz"):
            file = stack.enter_context(lzma.LZMAFile(file, "wb"))
        for piece in pieces:
            for first in range(0, len(piece), _BYTES_A_STEP):
                deadline.check()
                file.write(piece[first : first + _BYTES_A_STEP])
        file.flush()
