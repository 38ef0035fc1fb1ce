"""Streamline as one of MiniZinc's solvers: ``streamline register-minizinc``, and what MiniZinc then runs."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from streamline.cli import stopping
from streamline.cli.common import command, explanation
from streamline.cli.solve import breaking_options
from streamline.files import printable
from streamline.result import Result, Status, none, unknown
from streamline.run.deadline import Deadline

if TYPE_CHECKING:
    from streamline.importers.flatzinc.reading import FlatZinc

# MiniZinc ends a solver soon after its limit. This part of the time is kept for checking and printing.
_RESERVE = 0.1


@command("register-minizinc")
@click.option(
    "--folder", metavar="FOLDER", help="A folder on MZN_SOLVER_PATH (default: MiniZinc's own for you)."
)
def register(folder: str | None) -> Result:
    """Make minizinc --solver streamline work."""
    from streamline.importers.flatzinc.minizinc import register as write

    path = write(folder)
    details = ["run it as: minizinc --solver streamline MODEL.mzn DATA.dzn"]
    if folder:
        details.append(f"{path.parent} must be on MZN_SOLVER_PATH")
    return Result(Status.DONE, f"wrote {path}", details, {"file": str(path)})


@click.command()
@click.argument("file")
@click.option("-a", "every", is_flag=True, help="Print every solution, or every better one.")
@click.option("-i", "intermediate", is_flag=True, help="Print every better solution.")
@click.option("-n", "wanted", type=click.IntRange(0), help="Print this many solutions.")
@click.option("-p", "jobs", type=click.IntRange(1), help="Cores to use (default all).")
@click.option("-r", "seed", type=int, default=0, help="Seed the search.")
@click.option("-t", "milliseconds", type=click.IntRange(0), help="Stop after this many milliseconds.")
@click.option("-s", "statistics", is_flag=True, help="Print statistics.")
@click.option("-v", "verbose", is_flag=True, help="Say how the solution was found, on stderr.")
@click.option("-f", is_flag=True, expose_value=False, help="Search freely, as it always does.")
@breaking_options
def flatzinc(
    file: str,
    every: bool,
    intermediate: bool,
    wanted: int | None,
    jobs: int | None,
    seed: int,
    milliseconds: int | None,
    statistics: bool,
    verbose: bool,
    breaking: str,
) -> int:
    """Solve a FlatZinc file with the flags and the output that MiniZinc expects of a solver."""
    from streamline.discovery.imported.search import solve_source
    from streamline.files import read_text
    from streamline.importers.flatzinc.reading import read_flatzinc

    started = time.monotonic()
    deadline = Deadline.after(milliseconds * (1 - _RESERVE) / 1000 if milliseconds else None)
    printed: list[str] = []

    def show_text(text: str) -> None:
        if [text] != printed:
            printed[:] = [text]
            click.echo(f"{text}\n----------")

    def show(result: Result) -> None:
        show_text(source.solution_text(result["values"]))

    try:
        source = read_flatzinc(read_text(file), "the model as FlatZinc")
        if source.goal is None and (wanted != 1 if wanted is not None else every):
            result = _list_solutions(source, wanted or None, deadline, show_text)
        else:
            settings: dict[str, Any] = {
                "seed": seed % 2**63,
                "improved": show if every or intermediate else None,
                "jobs": jobs,
            }
            result = solve_source(source, {}, breaking=breaking, deadline=deadline, **settings)
    except (Exception, KeyboardInterrupt) as problem:
        if (explained := explanation(problem)) is None:
            raise
        result = explained
    if result.status is Status.FOUND:
        show(result)
    if verbose or result.status is Status.ERROR:
        click.echo(
            "\n".join(map(printable, [f"{result.status}: {result.summary}", *result.details])), err=True
        )
    if result.status is Status.DONE or result.data.get("optimal"):
        click.echo("==========")
    elif result.status is Status.NONE:
        click.echo("=====UNSATISFIABLE=====")
    elif result.status is Status.UNKNOWN and not printed:
        click.echo("=====UNKNOWN=====")
    if statistics:
        click.echo(f"%%%mzn-stat: solveTime={time.monotonic() - started:.3f}\n%%%mzn-stat-end")
    return result.status.exit_code if result.status is Status.ERROR else 0


def _list_solutions(
    source: "FlatZinc", most: int | None, deadline: Deadline, show: Callable[[str], None]
) -> Result:
    """Show each different output once, checked against the source. The result is ``done`` if these are all."""
    from streamline.enumeration.search import solutions
    from streamline.importers.checking import violation
    from streamline.importers.translation import translate

    translation = translate(source, (), deadline)
    run = solutions(translation.model, time_limit=deadline.remaining)
    seen: set[str] = set()
    for solution in run:
        values = translation.values(solution)
        text = source.solution_text(source.named(values))
        if text not in seen:
            if problem := violation(source, source.statements, values):
                raise AssertionError(f"the verifier rejected the result of a search: {problem}")
            seen.add(text)
            show(text)
        if len(seen) == most or deadline.expired:
            break
    else:
        if run.complete:
            return Result(Status.DONE, f"{len(seen):,} solutions") if seen else none("there is no solution")
    return unknown(f"{len(seen):,} solutions, and there may be more")


if __name__ == "__main__":
    stopping.listen()  # a signal is MiniZinc's way to ask for the best so far
    sys.exit(flatzinc.main(standalone_mode=False))
