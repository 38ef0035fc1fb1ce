"""Verify a file of any kind: the function behind ``streamline verify``."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from streamline.certificate.format import FORMAT, Certificate
from streamline.documents.loading import certificate_in, given_options, how_read, load, naming, source_of
from streamline.errors import InputError, OutOfTime
from streamline.family.checking import model_for, report, verify
from streamline.family.family import load_family, size_text
from streamline.family.formats import Loaded, Source
from streamline.family.plugins import family_of, reading_options
from streamline.files import PathLike, display_name, printable
from streamline.importers.loading import language_of, read_model
from streamline.result import Result, unknown
from streamline.run.deadline import NEVER, Deadline
from streamline.run.workers import call

Size = int | Sequence[int] | None


def verify_file(
    path: PathLike,
    *,
    brute_force: bool = False,
    extend: bool = False,
    model: PathLike | None = None,
    size: Size = None,
    assignments: Sequence[str] = (),
    proof: PathLike | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> Result:
    """Check what a file claims. ``reading`` takes the keywords of ``load``.

    ``brute_force`` forgoes every shortcut for a colouring, and ``extend`` tries further elements at its
    ends. ``model`` is a family, or the file of one. With it, the file is a certificate, or a list of members or a
    matrix for that model at ``size``; ``assignments`` such as ``n=8`` are a MiniZinc model's data. With ``proof``,
    the file is a DIMACS formula, and the claim is that this DRAT proof refutes it.

    A certificate that has no use for ``model`` or ``brute_force`` is checked as it stands, and the key ``unused``
    names their flags.
    """
    format = reading.pop("format", None)
    for_readers = [reading_options()[name].flag for name in given_options(reading)]
    for_models = [flag for flag, given in {"--size": size is not None, "-D": assignments}.items() if given]
    for_colourings = [
        flag for flag, given in {"--brute-force": brute_force, "--extend": extend}.items() if given
    ]
    if proof is not None:
        if model or format or for_readers or for_models or for_colourings:
            raise InputError("--proof takes a formula, and no option that is for another kind of file")
        return _verify_proof(path, proof, Deadline.after(time_limit))
    if model is None and for_models:
        raise InputError(f"{for_models[0]} goes with --model")
    if model is not None and for_readers:
        raise InputError(f"{for_readers[0]} is for another kind of file than --model is; give one of them")

    def work() -> Result:
        with naming(path):
            source = None if model is None else source_of(path, format)
            if source and model is not None and not _may_be_certificate(source):
                if for_colourings:
                    raise InputError(f"{for_colourings[0]} applies to colourings only, and not with --model")
                return _verify_rows(source, model, size, assignments)
            loaded = certificate_in(source) if source else load(path, format=format, **reading)
            if source:
                _check_instance(loaded.certificate, size, assignments)
            result = verify_loaded(loaded, brute_force, extend, model, jobs)
        details = [how_read(path, loaded), *result.details]
        data = result.data | {"file": display_name(path), "read_as": loaded.description}
        return replace(result, details=details, data=data)

    try:
        return within(Deadline.after(time_limit), work)
    except OutOfTime:
        return unknown(f"{display_name(path)}: the time limit ended the check", file=display_name(path))


def _may_be_certificate(source: Source) -> bool:
    """A list in Python's or GAP's notation is often malformed JSON, so it is not parsed as that."""
    return any(mark in source.text for mark in ("witness", FORMAT)) and source.certificate is not None


def _check_instance(certificate: Certificate, size: Size, assignments: Sequence[str]) -> None:
    """A certificate says itself which size and data it is for."""
    own = certificate.problem.get("size")
    asked = list(size) if isinstance(size, Iterable) else [size or 0]
    if size is not None and not isinstance(own, list):
        raise InputError("it is a certificate with no size, so --size does not apply")
    if size is not None and own != asked:
        raise InputError(
            f"the certificate is for the size {size_text(tuple(own or ()))}, not {size_text(tuple(asked))}"
        )
    if assignments:
        raise InputError("a certificate holds its own data, so -D does not apply")


def _verify_rows(source: Source, model: PathLike, size: Size, assignments: Sequence[str]) -> Result:
    from streamline.documents.solutions.verdicts import check_rows
    from streamline.rows import parse_rows

    rows, stated = parse_rows(source.text), None
    if language := language_of(model):
        if size is not None:
            raise InputError(f"a model in {language} takes no --size; give a MiniZinc model's data with -D")
        stated = read_model(model, assignments=assignments)
        problem = {"language": language, "file": Path(model).name, **stated.data}
    else:
        if assignments:
            raise InputError("-D gives data to a MiniZinc model; give this model a --size")
        family = load_family(model)
        try:
            numbers = family.size(() if size is None else size)
        except InputError as misfit:
            raise InputError(f"{misfit}; give it with --size") from None
        problem = {"family": family.name, "size": list(numbers)}
    checked = check_rows(rows, stated or family.stated(numbers), problem, source.format)
    verdict = replace(checked.verdict, message=printable(checked.verdict.message))
    result = report(
        verdict,
        checked.certificate,
        printable(f"read {source.name} as {checked.description}"),
        *checked.hints,
    )
    return replace(result, data=result.data | {"file": source.name, "read_as": checked.description})


def _verify_proof(formula: PathLike, proof: PathLike, deadline: Deadline) -> Result:
    from streamline.importers.dimacs import read_dimacs
    from streamline.sat.proofs import verify_proof

    if str(formula) == str(proof) == "-":
        raise InputError("only one of the formula and its proof can be standard input")
    clauses = read_dimacs(formula)
    result = verify_proof(clauses, proof, time_limit=None if deadline == NEVER else deadline.remaining)
    return replace(result, data=result.data | {"file": display_name(formula)})


def verify_loaded(
    loaded: Loaded,
    brute_force: bool = False,
    extend: bool = False,
    model: PathLike | None = None,
    jobs: int | None = None,
) -> Result:
    """Check what was read. A valid result holds the certificate that was proved."""
    problem = loaded.content.problem
    family = family_of(problem)
    is_of_model = problem.get("name") == "model"
    # A model's solution always goes to the checker of models, whatever its family offers.
    check = family.check if family and not is_of_model else None
    if check:
        result = check(loaded, brute_force=brute_force, extend=extend, jobs=jobs)
    elif extend:
        raise InputError("--extend applies to colourings only, and only to those of the integers")
    else:
        certificate = loaded.certificate
        result = report(verify(certificate, model=model_for(certificate, model)), certificate)
    unused = {}
    if model is not None and not is_of_model and not (family and family.name == str(model)):
        unused["--model"] = (
            f"this is a solution of the problem {problem['name']!r}, which has a checker of its own"
        )
    if brute_force and not check:
        unused["--brute-force"] = "it applies to colourings of the integers only"
    if not unused:
        return result
    details = [*result.details, *(f"{flag} was not used: {why}" for flag, why in unused.items())]
    return replace(result, details=details, data=result.data | {"unused": unused})


def within(deadline: Deadline, work: Callable[[], Result]) -> Result:
    """A child process is worth its start-up only if there is a deadline at which to end it."""
    return work() if deadline == NEVER else call(work, deadline)
