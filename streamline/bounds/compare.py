"""The function behind ``streamline bounds``. Each family brings its own tables, and none is known here."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from streamline.bounds.standings import Standings, tally
from streamline.certificate.format import Certificate
from streamline.documents.checking import verify_file
from streamline.errors import InputError
from streamline.family.entry_points import registered
from streamline.family.lazy import resolved
from streamline.family.plugins import families
from streamline.files import PathLike, printable
from streamline.result import Result, Status, error
from streamline.run import progress, workers
from streamline.run.deadline import Deadline
from streamline.tables import aligned, plural

# A batch loads the verifier once. More batches would balance the cores better, and load it more often.
_BATCHES_A_CORE = 2

_File = tuple[Path, PathLike | None]  # a certificate, and its model if that is needed


def compare_bounds(
    directory: PathLike,
    *,
    plot: PathLike | None = None,
    model: PathLike | Sequence[PathLike] = (),
    time_limit: float | None = None,
    jobs: int | None = None,
) -> Result:
    """Verify every .json file under ``directory``, and set the best of each cell beside the published value.

    The result has a list of rows for each table: ``bounds`` for Van der Waerden colourings with one length,
    ``mixed`` for those with several, and ``ramsey``. ``plot`` names an SVG or PNG file to draw them in.
    ``model`` gives the files of your own models. We have no table for those, and ``models`` lists their solutions.
    """
    if not Path(directory).is_dir():
        raise InputError(f"{directory}: no such folder")
    if plot is not None:
        from streamline.draw.canvas import check_picture_path

        check_picture_path(plot)

    paths = sorted(Path(directory).rglob("*.json"))
    problems = _model_problems(paths)
    # Beside certificates that need no model, those that do are passed over unless some model is given.
    names = {path: _model_name(problem) for path, problem in problems.items()}
    unchecked = {path for path, name in names.items() if not model and name not in registered("families")}
    unchecked = unchecked if len(unchecked) < len(paths) else set()
    paths = [path for path in paths if path not in unchecked]
    models = _models_for(problems, [model] if isinstance(model, str | os.PathLike) else model)
    results = _verified([(path, models.get(path)) for path in paths], Deadline.after(time_limit), jobs)
    faults = [result for result in results.values() if result.status is not Status.VALID]
    tables = [Standings(resolved(table)) for family in families() for table in family.tables]
    for path, result in results.items():
        if result.status is Status.VALID:
            for standings in tables:
                standings.offer(path, result.data)
    filled = [standings for standings in tables if standings.best]
    valid = [path for path in paths if path in problems and results[path].status is Status.VALID]
    own = [_own_row(path, problems[path], results[path]) for path in valid]
    if plot is not None and own and not filled:
        raise InputError(
            f"{directory}: holds nothing to draw, since no table of published bounds has these models"
        )
    if not filled and not faults and not own:
        raise InputError(f"{directory}: holds no certificate for a table of published bounds")

    details = [line for standings in filled for line in standings.lines()]
    if filled:
        details.append("ahead means above the best published value that we know of, as of its date")
    if own:
        details.append("Solutions of other models, for which we have no published values")
        details += aligned(["model", "size", "objective", "file"], map(_printed, own))
    if unchecked:
        details.append(
            f"not checked: {plural(len(unchecked), 'certificate')} of models; give those with --model"
        )
    details += [f"not counted, {fault.status}: {fault.summary}" for fault in faults]
    if plot is not None and filled:
        from streamline.bounds.plot import plot_bounds

        plot_bounds(filled, plot)
        details.append(f"wrote {plot}")

    entries = [entry for standings in filled for entry in standings.entries]
    data: dict[str, Any] = {"count": len(entries), "models": own}
    for standings in tables:
        data[standings.table.key] = [entry.data for entry in standings.entries]
    counts = [tally(entries)] if entries or not own else []
    if own:
        counts.append(f"{len(own)} valid for other models")
    if not faults:
        return Result(Status.DONE, "; ".join(counts), details, data)
    status = max((fault.status for fault in faults), key=lambda each: each.exit_code)
    summary = f"{'; '.join(counts)}; {len(faults)} of {len(results)} files are not valid"
    return Result(status, summary, details, data | {"reason": faults[0].summary})


def _model_problems(paths: list[Path]) -> dict[Path, dict[str, Any]]:
    """The problem of each certificate of a model. Verifying will say what is wrong with a file that is none."""
    problems = {}
    for path in paths:
        with suppress(InputError):
            if (problem := Certificate.read(path).problem).get("name") == "model":
                problems[path] = problem
    return problems


def _models_for(problems: dict[Path, dict[str, Any]], models: Sequence[PathLike]) -> dict[Path, PathLike]:
    """Each certificate names its model. One model that none of them names has been renamed, and is for all."""
    by_name = {Path(model).stem: model for model in models}
    names = {path: Path(_model_name(problem)).stem for path, problem in problems.items()}
    if len(models) == 1 and problems and by_name.keys().isdisjoint(names.values()):
        return dict.fromkeys(problems, models[0])
    if idle := by_name.keys() - names.values():
        raise InputError(f"{by_name[min(idle)]}: no certificate in the folder is of this model")
    return {path: by_name[name] for path, name in names.items() if name in by_name}


def _model_name(problem: dict[str, Any]) -> str:
    return str(problem.get("family") or problem.get("file") or "")


def _own_row(path: Path, problem: dict[str, Any], result: Result) -> dict[str, Any]:
    row = {
        "model": _model_name(problem),
        "size": problem.get("size", []),
        "objective": result.data.get("objective"),
    }
    return row | {"file": str(path), "comparison": "no claim"}


def _printed(row: dict[str, Any]) -> list[Any]:
    objective = "-" if row["objective"] is None else row["objective"]
    return [printable(row["model"]), ",".join(map(str, row["size"])), objective, printable(row["file"])]


def _verified(files: list[_File], deadline: Deadline, jobs: int | None) -> dict[Path, Result]:
    """The verdict on each file, in the order of the files."""
    paths = [path for path, _ in files]
    batches = min(_BATCHES_A_CORE * workers.cores(jobs), len(paths))
    tasks = [partial(_verify_each, files[start::batches]) for start in range(batches)]
    results: dict[Path, Result] = {}
    with closing(workers.stream(tasks, deadline, jobs)) as stream, progress.bar("verify", len(paths)) as bar:
        for _, (path, result) in stream:
            if path not in results:  # a batch whose worker died starts again
                bar.update()
            results[path] = result
    return {path: results[path] for path in paths}


def _verify_each(files: list[_File]) -> Iterator[tuple[Path, Result]]:
    for path, model in files:
        try:
            result = verify_file(path, model=model, jobs=1)
        except InputError as problem:
            yield path, error(str(problem))
        else:
            yield path, Result(result.status, f"{path}: {result.summary}", data=result.data)
