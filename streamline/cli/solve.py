"""``streamline solve``."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from streamline.cli import stopping
from streamline.cli.common import command, options, saved, shown_details
from streamline.errors import InputError, OutOfTime
from streamline.files import printable
from streamline.importers.loading import LANGUAGES, language_of
from streamline.result import Result, Status, unknown

_LITERALS_A_LINE = 16
_WIDTH = 100
_FORMATS = {"cnf": None} | {suffix: LANGUAGES[f".{suffix}"] for suffix in ("mzn", "fzn", "opb", "xml")}

assignments_option = click.option(
    "-D", "assignments", multiple=True, metavar="NAME=VALUE", help="Data for a MiniZinc model, such as n=8."
)


def breaking_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add ``--drop-breaking`` and ``--keep-breaking``, which set the argument ``breaking``."""
    drop = "Drop an imported model's unmarked symmetry breaking too: the answer need not satisfy it."
    keep = "Search an imported model as it is written, with all its symmetry breaking."
    # Where options share an argument, the releases of click differ on whose default counts. So each has the callback.
    option = partial(click.option, callback=lambda _, __, chosen: chosen or "auto")
    function = option("--auto-breaking", "breaking", flag_value="auto", default=True, hidden=True)(function)
    function = option("--keep-breaking", "breaking", flag_value="keep", help=keep)(function)
    return option("--drop-breaking", "breaking", flag_value="drop", help=drop)(function)


@command()
@click.argument("formula", metavar="FILE")
@click.argument("data", nargs=-1, metavar="[DATA.dzn]...")
@assignments_option
@click.option("--format", "kind", type=click.Choice(list(_FORMATS)), help="The format, if the name hides it.")
@breaking_options
@click.option("--proof", metavar="FILE", help="If there is no solution, write a DRAT proof of that.")
@click.option("--write-cnf", metavar="FILE", help="Save the reduced formula, with its map in the comments.")
@click.option(
    "--subgroup", type=click.IntRange(0), metavar="N", help="Try only this subgroup; 0 is the plain formula."
)
@click.option(
    "--solver",
    type=click.Choice(["pycosat", "cadical"]),
    help="The SAT solver (default cadical if installed).",
)
@click.option("--ledger", metavar="FILE", help="Record the search in this file, and resume from it.")
@options("output", "time_limit", "seed", "jobs", "scheduler", "option")
def solve(formula: str, kind: str | None, output: str | None, **settings: Any) -> Result:
    """Solve a DIMACS, OPB, XCSP3, FlatZinc or MiniZinc file, trying its symmetries beside the plain search.

    Prints the answer as that language's solvers do. With -o it also writes a certificate.
    """
    context = click.get_current_context()
    as_json, quiet = context.params["as_json"], context.params["quiet"]
    language = _FORMATS[kind] if kind else language_of(formula)
    is_minizinc = language in ("MiniZinc", "FlatZinc")

    def improved(better: Result) -> None:
        if output:
            saved(better, output, output, interim=True)
        if not as_json and not is_minizinc:
            click.echo(f"o {better['objective']}")

    try:
        result = (
            _model(formula, language, improved, **settings) if language else _formula(formula, **settings)
        )
    except KeyboardInterrupt:
        result = unknown("interrupted")
    except OutOfTime:
        result = unknown("the time limit ended the work")
    if output:
        result = saved(result, output, output)
    if as_json:
        return result
    told = [] if quiet else [*shown_details(result, context.params["is_verbose"]), result.summary]
    comments = [line for each in told for line in each.split("\n")]
    lines = [f"{'%' if is_minizinc else 'c'} {printable(comment)}" for comment in comments]
    lines += minizinc_lines(result) if is_minizinc else _competition_lines(result, language)
    with stopping.shielded():
        click.echo("\n".join(lines))
    context.exit(result.status.exit_code)


def _formula(
    path: str, data: tuple[str, ...], assignments: tuple[str, ...], breaking: str, **settings: Any
) -> Result:
    if data or assignments:
        raise InputError(
            f"{path}: only a MiniZinc model takes data, and its name must end in .mzn and come first"
        )
    if path.lower().endswith(".py"):
        raise InputError(f"{path}: a Python model is searched by streamline discover")
    from streamline.discovery.solving import solve_formula

    return solve_formula(path, **settings)


def _model(
    path: str,
    language: str,
    improved: Callable[[Result], object],
    write_cnf: str | None,
    subgroup: int | None,
    **settings: Any,
) -> Result:
    if write_cnf is not None or subgroup is not None:
        raise InputError("--write-cnf and --subgroup apply to DIMACS files only")
    from streamline.discovery.imported.solving import solve_file

    return solve_file(path, language=language, improved=improved, **settings)


def minizinc_lines(result: Result) -> list[str]:
    """A result as MiniZinc prints it. The model's text keeps its line breaks and tabs, but no other control code."""
    if result.status is not Status.FOUND:
        return ["=====UNSATISFIABLE=====" if result.status is Status.NONE else "=====UNKNOWN====="]
    lines = ["\t".join(map(printable, line.split("\t"))) for line in result["output"].split("\n")]
    return [*lines, "----------", *(["=========="] if result.data.get("optimal") else [])]


def _competition_lines(result: Result, language: str | None) -> list[str]:
    if result.status is not Status.FOUND:
        return ["s UNSATISFIABLE" if result.status is Status.NONE else "s UNKNOWN"]
    if language == "XCSP3":
        rows = result["output"].split("\n")
    elif language == "OPB":
        rows = textwrap.wrap(result["output"], _WIDTH, break_on_hyphens=False, break_long_words=False) or [""]
    else:
        literals = [*map(str, result["model"]), "0"]
        rows = [
            " ".join(literals[i : i + _LITERALS_A_LINE]) for i in range(0, len(literals), _LITERALS_A_LINE)
        ]
    return [
        "s OPTIMUM FOUND" if result.data.get("optimal") else "s SATISFIABLE",
        *(f"v {row}" for row in rows),
    ]
